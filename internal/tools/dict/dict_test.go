package dict

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/codecs/pom"
	"github.com/lzscan/lzscan/internal/input"
)

func build(t *testing.T, list string, coding pom.Coding) (string, error) {
	path, o := filepath.Join(t.TempDir(), "dict"), input.Options{Stdin: input.NewStdin(strings.NewReader(list))}
	return path, Build(t.Context(), []string{input.StdinPath}, o, path, pom.Options{Coding: coding})
}

func TestAnswers(t *testing.T) {
	for _, coding := range []pom.Coding{pom.Plain, pom.Huffman, pom.Fibonacci} {
		path, err := build(t, "\ufeffabe\r\naba\n\n>x\ty\nabd\naba\r\nabb\naca", coding)
		if err != nil {
			t.Fatal(err)
		}
		for _, c := range []struct {
			mode        Mode
			words, want string
			found       bool
		}{
			{Exact, "abe abc aca", "abe\t5\nabc\t-\naca\t6\n", true},
			{Exact, "ab", "ab\t-\n", false},
			{Floor, "abc z aba", "abb\t3\naca\t6\naba\t2\n", true},
			{Floor, "0", "0\t-\n", false},
			{Prefix, "ac >", "aca\t6\n>x\\ty\t1\n", true},
			{Prefix, "abc", "", false},
		} {
			var got strings.Builder
			l, err := Open(t.Context(), path, c.mode, &got)
			if err != nil {
				t.Fatal(err)
			}
			for word := range strings.FieldsSeq(c.words) {
				err = errors.Join(err, l.Ask(word))
			}
			if err = errors.Join(err, l.Close()); err != nil || got.String() != c.want || l.Found != c.found {
				t.Errorf("%v, %+v: got %q, %v, %v", coding, c, got.String(), l.Found, err)
			}
		}
	}
}

func TestLongWords(t *testing.T) {
	longest := strings.Repeat("x", pom.MaxWordLen)
	if _, err := build(t, "\ufeff"+longest+"\r\n", pom.Plain); err != nil {
		t.Error(err)
	}
	for _, extra := range []string{"x", longest} {
		path, err := build(t, "a\n"+longest+extra+"\n", pom.Plain)
		if _, statErr := os.Stat(path); err == nil || !strings.Contains(err.Error(), "line 2") || statErr == nil {
			t.Errorf("got %v, and %v for the file", err, statErr)
		}
	}
}
