package grep

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/base/par"
	stored "github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/format/linepool"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

const mark = "\xEF\xBB\xBF"

type source struct {
	name, text string
	old        int // bytes that an earlier run reported on
	// timely, if set, says which lines, from 0, are within --since and --until.
	timely func(line int) bool
}

type codec uint8

const (
	asPlain codec = iota
	asLZ77
	asLZW
	asOther // one that the text search has no engine for
	codecs
)

// A layout says how sources become segments.
type layout struct {
	codec      codec
	segmentLen int
	tuning     linepool.Tuning
	fetchable  bool
}

func randomLayout(rng *rand.Rand, scale int) layout {
	return layout{codec: codec(rng.IntN(int(codecs))), segmentLen: scale * (1 + rng.IntN(1<<rng.IntN(12))), fetchable: rng.IntN(2) == 0,
		tuning: linepool.Tuning{BlockLen: scale * (20 + rng.IntN(300)), MinCopy: 1 + rng.IntN(30)}}
}

// A draft is a segment that is still text. owners has the source of each extent.
type draft struct {
	text    []byte
	extents []search.Extent
	owners  []int
	old     []bool
}

func (l layout) split(sources []source) []*draft {
	drafts := []*draft{{}}
	for i, s := range sources {
		for off := 0; off < len(s.text); {
			d := drafts[len(drafts)-1]
			// A source that has grown goes on in the same segment, as after compaction.
			if len(d.text) >= l.segmentLen {
				d = &draft{}
				drafts = append(drafts, d)
			} else if len(d.text) > 0 && d.text[len(d.text)-1] != '\n' {
				d.text = append(d.text, '\n')
			}
			end := min(len(s.text), off+max(1, l.segmentLen-len(d.text)))
			if off < s.old {
				end = min(end, s.old)
			}
			d.extents = append(d.extents, search.Extent{Index: len(d.extents), Off: int64(len(d.text)), Len: int64(end - off),
				Continued: off > 0 || strings.HasPrefix(s.text, mark), Open: s.text[end-1] != '\n'})
			d.text, d.owners, d.old = append(d.text, s.text[off:end]...), append(d.owners, i), append(d.old, off < s.old)
			off = end
		}
	}
	return drafts
}

var lzwWriter = sync.OnceValues(func() (*lzw.Writer, error) { return lzw.NewWriter(io.Discard, 10) })

func (l layout) segment(t testing.TB, d *draft) *search.Segment {
	seg := &search.Segment{Len: int64(len(d.text)), Extents: d.extents, Fetchable: l.fetchable}
	var file bytes.Buffer
	switch l.codec {
	case asLZW:
		w, err := lzwWriter()
		check(t, err)
		w.Reset(&file)
		_, err = w.Write(d.text)
		check(t, errors.Join(err, w.Close()))
		seg.LZW, err = lzw.Parse(file.Bytes())
		check(t, err)
	case asLZ77:
		var starts []linepool.Start
		for _, e := range d.extents {
			starts = append(starts, linepool.Start{Off: e.Off, Continued: e.Continued})
		}
		w := container.NewWriter(&file)
		_, err := l.tuning.Store(t.Context(), nil, w, d.text, starts)
		check(t, err)
		size, _, err := w.Close()
		check(t, err)
		r, err := container.Open("shard", bytes.NewReader(file.Bytes()), size)
		check(t, err)
		seg.Shard = &shardfile.Shard{Header: shardfile.Header{TextLen: seg.Len}, File: &container.File{Reader: r}}
	case asOther:
		seg.Stored = func() (stored.View, error) { return stored.View{Text: stored.Plain(d.text)}, nil }
	default:
		seg.Plain = d.text
	}
	return seg
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// frames scans the sources, and returns the frames of each.
func (l layout) frames(t testing.TB, q search.Query, env *search.Env, sources []source) [][]search.Frame {
	frames := make([][]search.Frame, len(sources))
	enough := -1
	for _, d := range l.split(sources) {
		if len(d.text) == 0 {
			continue
		}
		seg := l.segment(t, d)
		err := q.Scan(t.Context(), env, seg, func(extent int, data []byte) error {
			if i := d.owners[extent]; i != enough {
				frames[i] = append(frames[i], search.Frame{Data: data, Old: d.old[extent]})
			}
			return nil
		})
		if seg.LZW != nil {
			seg.LZW.Release()
		}
		if last := len(d.owners) - 1; !errors.Is(err, search.ErrEnough) {
			check(t, err)
		} else if !d.old[last] {
			enough = d.owners[last]
		}
	}
	return frames
}

func (l layout) merge(t testing.TB, q search.Query, env *search.Env, sources []source, frames [][]search.Frame) (string, bool, error) {
	var out strings.Builder
	m := search.Print(t.Context(), q, &out, env)
	var err error
	for i := 0; i < len(sources) && err == nil; i++ {
		s := search.Source{Name: sources[i].name}
		if text := sources[i].text; l.fetchable {
			s.Fetch = func(w io.Writer, off, n int64) error {
				_, err := io.Copy(w, io.NewSectionReader(strings.NewReader(text), off, n))
				return err
			}
		}
		err = m.Begin(s)
		for j := 0; j < len(frames[i]) && err == nil; j++ {
			err = m.Frame(frames[i][j])
		}
		if err == nil {
			err = m.End()
		}
	}
	if errors.Is(err, search.ErrDone) {
		err = nil
	}
	found, closeErr := m.Close()
	return out.String(), found, errors.Join(err, closeErr)
}

// run answers a search as the graph would.
func (l layout) run(t testing.TB, s query.Search, sources ...source) (out string, found bool, stats *search.Stats) {
	t.Helper()
	q, err := Compile(s, search.Settings{Kind: shard.Text, Several: len(sources) > 1})
	check(t, err)
	env := &search.Env{Cores: par.New(2), Stats: new(search.Stats), Warn: func(string) {}, Fault: func(message string) { t.Error(message) }}
	out, found, err = l.merge(t, q, env, sources, l.frames(t, q, env, sources))
	check(t, err)
	return out, found, env.Stats
}

func patterns(texts ...string) (list []query.Pattern) {
	for _, text := range texts {
		list = append(list, query.Pattern{Text: text})
	}
	return list
}
