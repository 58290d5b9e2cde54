package subseq

// Counting along the copies carries the primary and secondary occurrences of
// Gagie et al. over to windows, which have no bounded length.
//
// A minimal window's tally depends on the text from the start of the minimal
// window before it to its own end. So once one minimal window lies wholly in a
// copy, all later ones in that copy count as they do in its source. Let T(x) be
// the tally of the minimal windows that end by x. From the end of that first
// window to the end of the copy, T(x) - T(x-distance) is a constant. Only the
// text between such jumps is scanned, in parallel, and T(x) is found by
// following jumps back to scanned text. Minimal windows are nearly always
// short, so that is the literals and a little on both sides of each copy.

import (
	"context"
	"errors"
	"io"
	"math/bits"
	"sort"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/match/secondary"
)

// ErrNotLocal means that counting along the copies would be too slow, because
// the pattern is missing from long stretches or the copies are nested too deeply.
var ErrNotLocal = errors.New("the windows cannot be counted along the copies")

const (
	// maxGap is the most text that is read in search of one minimal window.
	maxGap = 4 << 20
	// maxHops is the most jumps that may be followed for each copy, on average.
	// Genome collections take about 15.
	maxHops = 2048
)

// A Parse is a text and what is known of its repeats.
type Parse struct {
	Text io.ReaderAt
	Len  int64
	// Copies are in order and do not overlap each other. Any may be left out, and
	// those of up to 2*Reach symbols save nothing.
	Copies []secondary.Copy
	// Reach is how far a scan mostly has to go to meet a whole minimal window:
	// see [Survey]. It bears on speed only.
	Reach int64
}

// Uncopied returns the number of symbols outside the copies.
func (p Parse) Uncopied() int64 {
	n := p.Len
	for _, c := range p.Copies {
		n -= c.Len
	}
	return n
}

// A leg covers the window ends from start (exclusive) to the next leg's start.
// Those up to jump were scanned, and the others are copied.
type leg struct {
	start    int64
	jump     int64
	distance int64
	gain     tally // T(x) - T(x-distance), from jump on
	before   tally // T(start)
	marks    []mark
}

// A mark is a scanned minimal window: its end, and the tally up to and
// including it, both from the start of its leg.
type mark struct {
	end        uint32
	bounded    uint32
	goodStarts uint32
}

// Copies is the [Index] of a parse.
type Copies struct {
	p     *Pattern
	parse Parse
	legs  []leg
	total tally // T at the end of the last leg

	buckets []int32 // buckets[b] is the leg that covers the end 1 + b<<shift
	shift   uint

	scanned int64
	hops    int64
}

// NewCopies scans the literals and the edges of the copies. It may fail with
// [ErrNotLocal].
func (p *Pattern) NewCopies(ctx context.Context, cores *par.Cores, parse Parse) (*Copies, error) {
	x := &Copies{p: p, parse: parse}
	expected := int64(len(parse.Copies)) + 1 + min(parse.Uncopied(), 1<<30)/1024
	x.shift = uint(bits.Len64(uint64(parse.Len / expected / 2)))
	x.legs = make([]leg, 0, expected)
	x.buckets = make([]int32, 0, parse.Len>>x.shift+1)

	walkers := make(chan *walker, 2*cores.Threads()+1) // idle ones, for their buffers
	rest := task{copies: parse.Copies}
	err := par.Stream(ctx, cores, par.Loop[task, *walker]{
		Next: func() (task, bool, error) {
			t := rest.take(parse.Len)
			return t, t.lo < t.hi, nil
		},
		Work: func(_ context.Context, t task, emit func(*walker) error) error {
			var w *walker
			select {
			case w = <-walkers:
			default:
				w = &walker{Scanner: p.NewScanner(), parse: &x.parse}
			}
			if err := w.walk(t); err != nil {
				return err
			}
			return emit(w)
		},
		Out: func(w *walker) error {
			err := x.link(w)
			select {
			case walkers <- w:
			default:
			}
			return err
		},
	})
	if err != nil {
		return nil, err
	}
	return x, nil
}

// link appends the legs that w has found, and works out their tallies.
func (x *Copies) link(w *walker) error {
	x.scanned += w.Scanned
	for i, l := range w.legs {
		end := w.pos
		if i+1 < len(w.legs) {
			end = w.legs[i+1].start
		}
		l.before = x.total
		x.total = l.upTo(l.jump)
		x.legs = append(x.legs, l)
		for int64(len(x.buckets))<<x.shift < end {
			x.buckets = append(x.buckets, int32(len(x.legs)-1))
		}
		if l.jump == end {
			continue
		}
		source, hops := x.upTo(l.jump - l.distance)
		x.legs[len(x.legs)-1].gain = x.total.minus(source)
		x.hops += hops
		x.total, hops = x.upTo(end)
		x.hops += hops
		if x.hops > maxHops*int64(len(x.parse.Copies)) {
			return ErrNotLocal
		}
	}
	return nil
}

// upTo returns T(end), and the number of jumps that it followed.
func (x *Copies) upTo(end int64) (t tally, hops int64) {
	for ; end > 0; hops++ {
		l := x.find(end)
		if end <= l.jump {
			return t.plus(l.upTo(end)), hops
		}
		if over := end - l.jump; over <= l.distance {
			t = t.plus(l.gain)
			end -= l.distance
		} else { // the copy overlaps its source
			periods := (over + l.distance - 1) / l.distance
			t = t.plus(l.gain.times(periods))
			end = end - periods*l.distance
		}
	}
	return t, hops
}

// find returns the leg that covers end.
func (x *Copies) find(end int64) *leg {
	b := int((end - 1) >> x.shift)
	lo, hi := int(x.buckets[b]), len(x.legs)-1
	if b+1 < len(x.buckets) {
		hi = int(x.buckets[b+1])
	}
	for lo < hi {
		if mid := (lo + hi + 1) >> 1; x.legs[mid].start < end {
			lo = mid
		} else {
			hi = mid - 1
		}
	}
	return &x.legs[lo]
}

// upTo returns T(end), for an end that was scanned.
func (l *leg) upTo(end int64) tally {
	n := sort.Search(len(l.marks), func(i int) bool { return int64(l.marks[i].end) > end-l.start })
	if n == 0 {
		return l.before
	}
	last := l.marks[n-1]
	return l.before.plus(tally{int64(n), int64(last.bounded), int64(last.goodStarts)})
}

// Scanned implements [Index].
func (x *Copies) Scanned() int64 { return x.scanned }

func (x *Copies) text() io.ReaderAt { return x.parse.Text }

// summarize reads inwards from both edges as far as the first minimal window,
// which settles the inclusions, and takes the tally between them from T.
func (x *Copies) summarize(s *Scanner, dst *Summary, lo, hi int64) error {
	head, err := x.edge(s, lo, hi, false)
	if err != nil {
		return err
	}
	x.p.join(dst, head, nil, 0)
	mid := lo + head.size
	if mid == hi {
		return nil
	}
	tail, err := x.edge(s, lo, hi, true)
	if err != nil {
		return err
	}
	from, _ := x.upTo(mid)
	to, _ := x.upTo(hi)
	dst.size, dst.tally = dst.size+hi-mid, dst.plus(to.minus(from))
	copy(dst.right, tail.right)
	return nil
}

// edge summarises a prefix or a suffix of [lo, hi) that holds the pattern, or
// else all of it.
func (x *Copies) edge(s *Scanner, lo, hi int64, suffix bool) (*Summary, error) {
	for n := min(x.parse.Reach, hi-lo); ; n = min(2*n, hi-lo) {
		at := lo
		if suffix {
			at = hi - n
		}
		sum, err := s.summarizeAt(x.parse.Text, at, at+n)
		if err != nil || sum.minimal > 0 || n == hi-lo {
			return sum, err
		}
	}
}
