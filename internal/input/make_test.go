package input

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"

	"github.com/lzscan/lzscan/codecs/lzw"
)

const sample = "one\na hit\nthree\n"

// Go has no bzip2 writer: these are what bzip2 makes of sample and of nothing.
var bzipped = map[string]string{
	sample: "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x69\x8c\xce\xc4\x00\x00\x06\x51\x80\x00\x10\x40\x00\x22\x61\x94\x00\x20\x00\x31\x00\x30\x20\xd0\xc9\xa5\xc3\xcb\x58\xc9\x4d\x06\x3c\x5d\xc9\x14\xe1\x42\x41\xa6\x33\x3b\x10",
	"":     "\x42\x5a\x68\x39\x17\x72\x45\x38\x50\x90\x00\x00\x00\x00",
}

var allCompressions = []Compression{Gzip, Zstd, XZ, Bzip2, LZ4, LZW}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func compress(c Compression, content string) string {
	var b bytes.Buffer
	var w io.WriteCloser
	switch c {
	case None:
		return content
	case Bzip2:
		return bzipped[content]
	case Gzip:
		w = gzip.NewWriter(&b)
	case Zstd:
		w = must(zstd.NewWriter(&b, zstd.WithZeroFrames(true), zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1)))
	case XZ:
		w = must(xz.WriterConfig{DictCap: 1 << 16}.NewWriter(&b))
	case LZ4:
		l := lz4.NewWriter(&b)
		check(l.Apply(lz4.BlockSizeOption(lz4.Block64Kb)))
		w = l
	case LZW:
		w = must(lzw.NewWriter(&b, 16))
	}
	must(io.WriteString(w, content))
	check(w.Close())
	return b.String()
}

// tarOf takes names and contents in turn, as does zipOf.
func tarOf(members ...string) string {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	check(w.WriteHeader(&tar.Header{Name: "folder/", Typeflag: tar.TypeDir}))
	for ; len(members) > 0; members = members[2:] {
		check(w.WriteHeader(&tar.Header{Name: members[0], Size: int64(len(members[1]))}))
		must(io.WriteString(w, members[1]))
	}
	check(w.Close())
	return b.String()
}

func zipOf(members ...string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	must(w.Create("folder/"))
	for ; len(members) > 0; members = members[2:] {
		must(io.WriteString(must(w.Create(members[0])), members[1]))
	}
	check(w.Close())
	return b.String()
}

func write(path, content string) string {
	check(os.MkdirAll(filepath.Dir(path), 0o700))
	check(os.WriteFile(path, []byte(content), 0o600))
	return path
}

// A result is all that a walk has told, with "f" for the file's name.
type result struct {
	sources  []string // name=content
	heads    []Head
	warnings []string
	err      error // the first
}

func (r result) String() string { return strings.Join(r.sources, "|") }

func (r result) failsWith(cause string) bool {
	return r.err != nil && strings.Contains(r.err.Error(), cause)
}

func walkFile(t testing.TB, f File, o Options) (r result) {
	o.Warn = func(line string) { r.warnings = append(r.warnings, strings.Replace(line, f.Path, "f", 1)) }
	err := Walk(t.Context(), f, o, func(s *Source) error {
		content, err := io.ReadAll(s)
		r.sources = append(r.sources, fmt.Sprintf("f%s=%s", strings.TrimPrefix(s.Name, f.Path), content))
		r.heads = append(r.heads, s.Head)
		if r.err == nil {
			r.err = err
		}
		return nil
	})
	if r.err == nil {
		r.err = err
	}
	return r
}

func walkPipe(t testing.TB, r io.Reader) result {
	return walkFile(t, File{Path: StdinPath, Pipe: true}, Options{Stdin: NewStdin(r)})
}

func walk(t testing.TB, stored string) result { return walkPipe(t, strings.NewReader(stored)) }
