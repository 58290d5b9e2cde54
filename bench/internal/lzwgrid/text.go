package lzwgrid

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/grep"
	"github.com/lzscan/lzscan/internal/search/seq"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

// A Text is something to search, plain and as a .Z stream.
type Text struct {
	name  string
	kind  shard.Kind
	plain []byte
	z     []byte
}

// English returns the first size bytes of some prose. Each paragraph is made one
// line, with single spaces, since no match may cross a line's end.
func English(r io.Reader, size int) (*Text, error) {
	return newText("English", shard.Text, r, size, func(text, line []byte) []byte {
		words := bytes.Fields(line)
		switch open := len(text) > 0 && text[len(text)-1] != '\n'; {
		case open && len(words) == 0:
			return append(text, '\n')
		case open:
			text = append(text, ' ')
		}
		return append(text, bytes.Join(words, []byte{' '})...)
	})
}

// DNA returns the first size bases of a FASTA file, as one record.
func DNA(r io.Reader, size int) (*Text, error) {
	return newText("DNA", shard.Seq, r, size, func(text, line []byte) []byte {
		if bytes.HasPrefix(line, []byte{'>'}) {
			return text
		}
		return append(text, bytes.ToUpper(bytes.TrimSpace(line))...)
	})
}

func newText(name string, kind shard.Kind, r io.Reader, size int, add func(text, line []byte) []byte) (*Text, error) {
	t := &Text{name: name, kind: kind, plain: make([]byte, 0, size+1)}
	for lines, err := bufio.NewReader(r), error(nil); err != io.EOF && len(t.plain) < size; {
		var line []byte
		if line, err = lines.ReadBytes('\n'); err != nil && err != io.EOF {
			return nil, err
		}
		t.plain = add(t.plain, line)
	}
	t.plain = append(t.plain[:min(len(t.plain), size)], '\n')
	var z bytes.Buffer
	w, err := lzw.NewWriter(&z, lzw.MaxBits)
	if err != nil {
		return nil, err
	}
	_, err = w.Write(t.plain)
	err = errors.Join(err, w.Close())
	t.z = z.Bytes()
	return t, err
}

// pattern picks m ASCII symbols from one line of the text.
func (t *Text) pattern(rng *rand.Rand, m int) (string, error) {
	for try := 0; try < 10_000 && m < len(t.plain); try++ {
		p := t.plain[rng.IntN(len(t.plain)-m):][:m]
		if !slices.ContainsFunc(p, func(c byte) bool { return c < ' ' || c > '~' }) {
			return string(p), nil
		}
	}
	return "", fmt.Errorf("too few lines have %d symbols", m)
}

// A segmenter calls visit with each segment's text.
type segmenter func(visit func(*search.Segment) error) error

func (t *Text) plainSegments(visit func(*search.Segment) error) error {
	for text := range slices.Chunk(t.plain, 1<<20) {
		if err := visit(&search.Segment{Len: int64(len(text)), Plain: text}); err != nil {
			return err
		}
	}
	return nil
}

func (t *Text) lzwSegments(visit func(*search.Segment) error) error {
	splitter, err := lzw.NewSplitter(bytes.NewReader(t.z))
	for err == nil {
		var stretch *lzw.Stretch
		if stretch, err = splitter.Next(); err == io.EOF {
			return nil
		} else if err != nil {
			break
		}
		var text *lzw.Text
		if text, err = stretch.Parse(); err == nil && text.Len() > 0 {
			err = visit(&search.Segment{Len: text.Len(), LZW: text})
		}
		text.Release()
	}
	return err
}

// compile prepares to count the lines, or the sites on one strand, that hold a pattern.
func (t *Text) compile(pattern string, k int, engine query.Engine) (search.Query, error) {
	s := query.Search{Patterns: []query.Pattern{{Text: pattern}}, K: k, Count: true, Engine: engine}
	if t.kind == shard.Text {
		return grep.Compile(s, search.Settings{Kind: t.kind})
	}
	s.Strand = query.Plus
	return seq.Compile(s, search.Settings{Kind: t.kind, Bases: true})
}

// count returns what a search prints.
func (t *Text) count(ctx context.Context, q search.Query, segments segmenter) (string, error) {
	var out strings.Builder
	env, off := &search.Env{Stats: new(search.Stats)}, int64(0)
	merger := search.Print(ctx, q, &out, env)
	if err := merger.Begin(search.Source{Name: t.name}); err != nil {
		return "", err
	}
	err := segments(func(seg *search.Segment) error {
		e := search.Extent{Len: seg.Len, Continued: off > 0 && t.plain[off-1] != '\n', Open: t.plain[off+seg.Len-1] != '\n'}
		seg.Extents = []search.Extent{e}
		part := fastx.Part{Records: []fastx.Record{{Len: int(e.Len)}}, Continued: e.Continued, Open: e.Open}
		seg.Records = recordtable.ViewOf(recordtable.Entry{Part: part, Before: off})
		off += seg.Len
		return q.Scan(ctx, env, seg, func(extent int, frame []byte) error {
			return merger.Frame(search.Frame{Data: frame, Shared: extent == search.Shared})
		})
	})
	err = errors.Join(err, merger.End())
	_, closing := merger.Close()
	return strings.TrimSpace(out.String()), errors.Join(err, closing)
}
