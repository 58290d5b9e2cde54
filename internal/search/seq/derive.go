package seq

import (
	"context"
	"errors"
	"io"
	"iter"
	"slices"
	"sync"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/match/secondary"
	"github.com/lzscan/lzscan/internal/match/seqmatch"
)

// A hitSet has all the hits in some text.
type hitSet struct {
	variants []string // coded, by ID
	isRow    []bool   // by ID: a row, whatever came before it
	list     *secondary.List
	// counter, if it is not nil, has the hits that are rows, and list only the others.
	counter *secondary.Counter

	// frame returns the frame of the variants, and their checksum.
	frame func() ([]byte, uint32)
}

func newHitSet(t *hitTable) *hitSet {
	s := &hitSet{variants: t.variants, isRow: make([]bool, len(t.variants))}
	for id, coded := range t.variants {
		s.isRow[id] = seqmatch.HitKind(coded[0]) == seqmatch.Row
	}
	s.frame = sync.OnceValues(func() ([]byte, uint32) { return variantsFrame(s.variants) })
	return s
}

const (
	// From this many hits for each phrase, counting them by their copies beats listing them.
	hitsPerPhrase = 64
	// maxCounted is the most variants that are counted so.
	maxCounted = 32
	// symbolsPerStep is how much text can be scanned in the time of a step of [secondary.Count].
	symbolsPerStep = 64
	// keptStretches is how many stretches keep their primary hits for the texts that
	// begin with them too.
	keptStretches = 8
)

var errDense = errors.New("too many hits to hold, or to derive")

// A stretchKey names the primary hits of a stretch.
type stretchKey struct {
	name    string
	mirrors bool
}

// allHits returns the hits in all of the route's text, or nil if they are too many.
// Those of a shared text are found once.
func (j *segmentScan) allHits(view codec.View) (*hitSet, error) {
	derive := func(cores *par.Cores) (*hitSet, error) {
		hits, err := j.derive(cores)
		if errors.Is(err, errDense) {
			return nil, nil
		}
		return hits, err
	}
	if !view.Shared {
		return derive(j.env.Cores)
	}
	return j.derived.Get(view.Text, j.env.Cores.Threads(), func() (*hitSet, error) { return derive(j.env.Cores.Apart()) })
}

func (j *segmentScan) derive(cores *par.Cores) (*hitSet, error) {
	t := j.phrased
	primary, err := j.primaryHits(cores)
	if err != nil {
		return nil, err
	}
	hits := newHitSet(primary)
	parse := secondary.Parse{Len: t.Len(), Reach: j.reach, Phrases: t.Phrases(), Copies: t.Copies(secondary.Range{Hi: t.Len()}, j.reach)}
	room := j.limits.listHits
	countable := j.answer != answerRows && len(hits.variants) <= maxCounted
	if countable {
		room = min(room, hitsPerPhrase*t.Phrases()+int64(len(primary.hits)))
	}
	hits.list = secondary.Derive(primary.hits, parse, room)
	if hits.list == nil && countable {
		isRow := func(o secondary.Occurrence) bool { return hits.isRow[o.ID] }
		rows := slices.DeleteFunc(slices.Clone(primary.hits), func(o secondary.Occurrence) bool { return !isRow(o) })
		hits.counter = secondary.Count(rows, len(hits.variants), parse, t.Phrases()+t.Len()/symbolsPerStep)
		if hits.counter != nil {
			hits.list = secondary.Derive(slices.DeleteFunc(slices.Clone(primary.hits), isRow), parse, j.limits.listHits)
		}
	}
	if hits.list == nil {
		return nil, errDense
	}

	found, all := int64(0), hits.list.Len()
	for _, o := range primary.hits {
		if !o.Mirrored {
			found++
		}
	}
	if hits.counter != nil {
		hits.counter.Between(0, t.Len(), func(_ uint32, n int64) { all += n })
	}
	j.env.Stats.Primary.Add(found)
	j.env.Stats.Secondary.Add(all - found)
	return hits, nil
}

// primaryHits scans what the copies do not account for.
func (j *segmentScan) primaryHits(cores *par.Cores) (*hitTable, error) {
	text := sync.OnceValues(j.primaryText)
	stretches := j.phrased.Stretches()
	all := new(hitTable)
	err := par.Stream(j.ctx, cores, par.Loop[int, *hitTable]{
		Next: par.Count(len(stretches)),
		Work: func(ctx context.Context, i int, out func(*hitTable) error) error {
			scan := func() (*hitTable, error) { return j.scanStretch(ctx, cores, text, stretches[i].Range) }
			var t *hitTable
			var err error
			// Chains branch off near their start, where most of their literals are.
			if s := stretches[i]; s.Name != "" && i < min(len(stretches)-1, keptStretches) {
				t, err = j.primary.Get(stretchKey{s.Name, j.phrased.Mirrors()}, keptStretches, scan)
			} else {
				t, err = scan()
			}
			if err != nil {
				return err
			}
			return out(t)
		},
		Out:  func(t *hitTable) error { return j.addTable(all, t) },
		Size: (*hitTable).size,
	})
	return all, err
}

func (j *segmentScan) scanStretch(ctx context.Context, cores *par.Cores, text func() (io.ReaderAt, error), stretch secondary.Range) (_ *hitTable, err error) {
	b := j.newBatcher()
	b.ctx = ctx
	b.mirrors = j.phrased.Mirrors()
	if b.text, err = text(); err != nil {
		return nil, err
	}
	// A batch's anchors are listed only when its turn comes, while others are scanned.
	nextAnchors, stop := j.primaryBatches(stretch)
	defer stop()
	all := new(hitTable)
	err = par.Stream(ctx, cores, par.Loop[[]secondary.Range, *hitTable]{
		Next: func() ([]secondary.Range, bool, error) {
			anchors, ok := nextAnchors()
			return anchors, ok, nil
		},
		Work: func(_ context.Context, anchors []secondary.Range, out func(*hitTable) error) error {
			batch := b
			batch.anchors = anchors
			span := secondary.Range{Lo: anchors[0].Lo, Hi: anchors[len(anchors)-1].Hi}
			return batch.scanBatch(span, func(_ secondary.Range, t *hitTable) error { return out(t) })
		},
		Out:  func(t *hitTable) error { return j.addTable(all, t) },
		Size: (*hitTable).size,
	})
	return all, err
}

// primaryBatches returns the primary anchors of a stretch, a batch at a time.
func (j *segmentScan) primaryBatches(stretch secondary.Range) (next func() ([]secondary.Range, bool), stop func()) {
	size := max(j.limits.batchLen, 8*j.reach)
	return iter.Pull(func(yield func([]secondary.Range) bool) {
		var batch []secondary.Range
		room := size
		for r := range secondary.Primary(stretch, j.phrased.Copies(stretch, j.reach), j.reach) {
			for r.Lo < r.Hi {
				if room <= 0 {
					if !yield(batch) {
						return
					}
					batch = make([]secondary.Range, 0, len(batch)+len(batch)/4)
					room = size
				}
				hi := min(r.Hi, r.Lo+room)
				room -= hi - r.Lo + j.reach + 1
				batch = append(batch, secondary.Range{Lo: r.Lo, Hi: hi})
				r.Lo = hi
			}
		}
		if len(batch) > 0 {
			yield(batch)
		}
	})
}

// addTable appends the hits of a later table to all, unless that grows too large.
func (j *segmentScan) addTable(all, later *hitTable) error {
	all.add(later)
	if all.size() > j.limits.tableBytes {
		return errDense
	}
	return nil
}
