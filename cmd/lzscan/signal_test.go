//go:build unix

package main

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func commandIn(t *testing.T, dir string, args ...string) *exec.Cmd {
	c := exec.CommandContext(t.Context(), "lzscan", args...)
	c.Dir = dir
	return c
}

// TestAPackThatIsStoppedLeavesTheCorpusWhole stops an append while it has written
// shards and waits for more input.
func TestAPackThatIsStoppedLeavesTheCorpusWhole(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
		dir := t.TempDir()
		must(t, os.WriteFile(filepath.Join(dir, "old"), []byte("old\n"), 0o666))
		must(t, commandIn(t, dir, "pack", "old", "-o", "corpus").Run())
		pack := commandIn(t, dir, "pack", "-", "-o", "corpus", "--append", "--shard-size", "1MiB")
		stdin, err := pack.StdinPipe()
		must(t, errors.Join(err, pack.Start()))
		shards := func() []string {
			files, _ := filepath.Glob(filepath.Join(dir, "corpus", "shards", "*"))
			return files
		}
		for len(shards()) < 3 {
			_, err := stdin.Write(bytes.Repeat([]byte("new\n"), 1<<16))
			must(t, err)
		}
		must(t, pack.Process.Signal(signal))
		_ = pack.Wait()
		if signal == syscall.SIGINT && (pack.ProcessState.ExitCode() != int(statusInterrupted) || len(shards()) != 1) {
			t.Errorf("%v, and it left %v", pack.ProcessState, shards())
		}
		again := commandIn(t, dir, "pack", "-", "-o", "corpus", "--append")
		again.Stdin = strings.NewReader("new\n")
		must(t, again.Run())
		if got, err := commandIn(t, dir, "cat", "corpus").Output(); err != nil || string(got) != "old\nnew\n" {
			t.Errorf("after %v: %q, %v", signal, got, err)
		}
	}
}

// The source has grown out of order, so the search has part files to clean up.
func TestAClosedPipeStopsASearchQuietly(t *testing.T) {
	dir, temp := t.TempDir(), t.TempDir()
	for _, lines := range []int{1, 1 << 18} {
		must(t, os.WriteFile(filepath.Join(dir, "a"), bytes.Repeat([]byte("hit a\n"), lines), 0o666))
		must(t, os.WriteFile(filepath.Join(dir, "b"), []byte("hit b\n"), 0o666))
		must(t, commandIn(t, dir, "pack", "a", "b", "-o", "corpus", "--append").Run())
	}
	var stderr bytes.Buffer
	search := commandIn(t, dir, "search", "hit", "corpus")
	search.Stderr, search.Env = &stderr, append(os.Environ(), "TMPDIR="+temp)
	stdout, err := search.StdoutPipe()
	must(t, errors.Join(err, search.Start()))
	line, err := bufio.NewReader(stdout).ReadString('\n')
	must(t, errors.Join(err, stdout.Close(), search.Wait()))
	if left, _ := os.ReadDir(temp); line != "a:hit a\n" || stderr.Len() > 0 || len(left) > 0 {
		t.Errorf("%q, %q, %v", line, stderr.String(), left)
	}
}

func TestLinesFromAPipeArePrintedAsTheyCome(t *testing.T) {
	search := commandIn(t, t.TempDir(), "search", "--kind", "text", "hit")
	stdin, inErr := search.StdinPipe()
	stdout, outErr := search.StdoutPipe()
	must(t, errors.Join(inErr, outErr, search.Start()))
	lines := bufio.NewReader(stdout)
	for _, miss := range []string{strings.Repeat("miss\n", 5000), ""} { // the first tells the format
		_, err := io.WriteString(stdin, miss+"hit\n")
		must(t, err)
		if line, err := lines.ReadString('\n'); line != "hit\n" {
			t.Fatalf("%q, %v", line, err)
		}
	}
	must(t, errors.Join(stdin.Close(), search.Wait()))
}
