package input

import (
	"io"
	"testing"
	"time"

	"github.com/lzscan/lzscan/shard"
)

func TestALivePipeIsReadAsItComes(t *testing.T) {
	r, w := io.Pipe()
	go func() { _, _ = io.WriteString(w, "a hit\n") }()
	o, file := Options{Stdin: NewLiveStdin(r)}, File{Path: StdinPath, Pipe: true}
	if head, err := Sniff(t.Context(), file, o); head.Kind != shard.Text || err != nil {
		t.Fatalf("got %+v, %v", head, err)
	}
	err := Walk(t.Context(), file, o, func(s *Source) error {
		first := make([]byte, 100)
		n, err := s.Read(first)
		if string(first[:n]) != "a hit\n" || err != nil {
			t.Errorf("first got %q, %v", first[:n], err)
		}
		go func() {
			_, err := io.WriteString(w, "more\n")
			w.CloseWithError(err)
		}()
		rest, err := io.ReadAll(s)
		if string(rest) != "more\n" {
			t.Errorf("then got %q", rest)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestAPauseAfterAHeaderDecidesNothing(t *testing.T) {
	r, w := io.Pipe()
	go func() {
		_, _ = io.WriteString(w, ">a\n")
		time.Sleep(3 * pause)
		_, err := io.WriteString(w, "GATTACA\n")
		w.CloseWithError(err)
	}()
	head, err := Sniff(t.Context(), File{Path: StdinPath, Pipe: true}, Options{Stdin: NewLiveStdin(r)})
	if head.Kind != shard.Seq || err != nil {
		t.Errorf("got %+v, %v", head, err)
	}
}
