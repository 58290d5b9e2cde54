package seq

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/format/reference/referencetest"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// split cuts sources into plain segments of about size symbols. An extent's
// Index is that of its source.
func split(sources []source, size int) (segments []*search.Segment) {
	seg, parts := new(search.Segment), []recordtable.Entry(nil)
	closeSegment := func() {
		seg.Len = int64(len(seg.Plain))
		if seg.Len > 0 {
			seg.Records = recordtable.ViewOf(parts...)
			segments = append(segments, seg)
		}
		seg, parts = new(search.Segment), nil
	}
	for index, s := range sources {
		for i, r := range s.records {
			text := r.residues + "\n"
			if s.cut && i == len(s.records)-1 {
				text = r.residues
			}
			for before := 0; before < len(text); {
				if len(seg.Plain) >= size {
					closeSegment()
				}
				if n := len(seg.Extents); n == 0 || seg.Extents[n-1].Index != index {
					if n > 0 && seg.Extents[n-1].Open {
						seg.Plain = append(seg.Plain, '\n')
					}
					seg.Extents = append(seg.Extents, search.Extent{Index: index, Off: int64(len(seg.Plain)), Continued: before > 0})
				}
				piece := text[before:min(len(text), before+max(size-len(seg.Plain), 1))]
				e := &seg.Extents[len(seg.Extents)-1]
				e.Len, e.Open = e.Len+int64(len(piece)), !strings.HasSuffix(piece, "\n")
				parts = append(parts, recordtable.Entry{TextOff: int64(len(seg.Plain)), Before: int64(before),
					Part: fastx.Part{Records: []fastx.Record{{Name: r.name, Len: len(piece)}}, Open: e.Open}})
				seg.Plain, before = append(seg.Plain, piece...), before+len(piece)
			}
		}
	}
	closeSegment()
	return segments
}

func stored(view codec.View) func() (codec.View, error) {
	return func() (codec.View, error) { return view, nil }
}

func storedLZ77(text *lz77.Text) func() (codec.View, error) {
	return stored(codec.View{Text: codec.NewLZ77(text)})
}

// asViews makes the segments views of one chain of references.
func asViews(t testing.TB, rng *rand.Rand, plain []*search.Segment) (segments []*search.Segment) {
	var text []byte
	var offs []int
	for _, p := range plain {
		offs = append(offs, len(text))
		text = append(append(text, p.Plain...), '\n')
	}
	chain := referencetest.Load(t, referencetest.Files(t, rng, append(text, '\n'), 1+rng.IntN(3)))
	for i, p := range plain {
		seg := *p
		seg.Plain = nil
		seg.Stored = stored(codec.View{Text: chain, Off: int64(offs[i]), Shared: true})
		segments = append(segments, &seg)
	}
	return segments
}

func asLZ77(t testing.TB, plain []*search.Segment) (segments []*search.Segment) {
	for _, p := range plain {
		phrases := lz77.Parse(p.Plain, lz77.Options{})
		text, err := lz77.NewText(phrases, bytes.NewReader(lz77.AppendLiterals(nil, p.Plain, phrases)))
		check(t, err)
		seg := *p
		seg.Plain, seg.Stored = nil, storedLZ77(text)
		segments = append(segments, &seg)
	}
	return segments
}

func asLZW(t testing.TB, plain []*search.Segment) (segments []*search.Segment) {
	var stream bytes.Buffer
	w, err := lzw.NewWriter(&stream, lzw.MinBits)
	check(t, err)
	for _, p := range plain {
		stream.Reset()
		w.Reset(&stream)
		_, err = w.Write(p.Plain)
		check(t, errors.Join(err, w.Close()))
		seg := *p
		seg.Plain = nil
		seg.LZW, err = lzw.Parse(stream.Bytes())
		check(t, err)
		segments = append(segments, &seg)
	}
	return segments
}

// A run is a compiled search, and the frames that it made for each source.
type run struct {
	*compiled
	env    *search.Env
	frames map[int][]search.Frame
}

func newRun(t testing.TB, q query.Search) *run {
	t.Helper()
	s, err := Compile(q, search.Settings{})
	check(t, err)
	return &run{s.(*compiled), &search.Env{Cores: par.New(3), Stats: new(search.Stats)}, map[int][]search.Frame{}}
}

func (r *run) scan(t testing.TB, old bool, segments ...*search.Segment) *run {
	t.Helper()
	for _, seg := range segments {
		check(t, r.Scan(t.Context(), r.env, seg, func(extent int, data []byte) error {
			for _, e := range seg.Extents {
				if extent == e.Index || extent == search.Shared {
					r.frames[e.Index] = append(r.frames[e.Index], search.Frame{Data: data, Shared: extent == search.Shared, Old: old})
				}
			}
			return nil
		}))
	}
	return r
}

func (r *run) tryMerge(t testing.TB, sources ...search.Source) (text string, found bool, err error) {
	var out strings.Builder
	m := search.Print(t.Context(), r, &out, r.env)
	err = func() error {
		for i, s := range sources {
			if err := m.Begin(s); err != nil {
				return err
			}
			for _, f := range r.frames[i] {
				if err := m.Frame(f); err != nil {
					return err
				}
			}
			if err := m.End(); err != nil {
				return err
			}
		}
		return nil
	}()
	if err == nil || errors.Is(err, search.ErrDone) {
		found, err = m.Close()
	}
	return out.String(), found, err
}

func (r *run) merge(t testing.TB, sources []source) (text string, found bool) {
	t.Helper()
	var named []search.Source
	for _, s := range sources {
		named = append(named, search.Source{Name: s.name})
	}
	text, found, err := r.tryMerge(t, named...)
	check(t, err)
	return text, found
}

func patterns(texts ...string) (list []query.Pattern) {
	for _, text := range texts {
		list = append(list, query.Pattern{Text: text})
	}
	return list
}
