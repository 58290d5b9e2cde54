package reference

import (
	"context"
	"errors"
	"io"
	"math/bits"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/basepool"
	"github.com/lzscan/lzscan/internal/match/secondary"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// A Text is a chain in memory. It is safe for concurrent use.
type Text struct {
	links   []chainLink
	phrases []phrase // and one more, which starts at the end
	mirrors bool     // some copy is mirrored
	// pools[i] is the link whose pool has the offset i*basepool.BlockLen. Each pool
	// begins at such an offset.
	pools []*chainLink

	// Phrases are dense in the first genomes and sparse in the later ones. So each
	// region of the text has its own size of bucket, and one or two for each phrase.
	regions []region
	buckets []uint32 // the phrase that holds a bucket's first position

	steps    atomic.Int64 // that extraction has taken
	unfolded atomic.Pointer[rope]
	unfoldMu sync.Mutex
}

// A chainLink is one reference of a chain.
type chainLink struct {
	Header
	digest      container.Digest
	firstPhrase int
	poolOff     int64
	pool        *basepool.Pool
	// plain is the pool at a byte a symbol, if it is small beside the phrases: extraction
	// then reads each literal many times.
	plain []byte
}

const regionBits = 18

type region struct {
	firstBucket uint32
	shift       uint8
}

// Len returns the length of the text.
func (t *Text) Len() int64 { return t.phrases[len(t.phrases)-1].start }

// Phrases returns the number of phrases.
func (t *Text) Phrases() int64 { return int64(len(t.phrases) - 1) }

// Literals returns the number of symbols in the pools.
func (t *Text) Literals() int64 { return t.links[len(t.links)-1].Chain.Literals }

// Mirrors reports whether some of the copies are mirrored.
func (t *Text) Mirrors() bool { return t.mirrors }

// Stretches returns the stretch of the text that each reference adds. Its name is
// the same in every chain that has the reference.
func (t *Text) Stretches() []secondary.Stretch {
	stretches := make([]secondary.Stretch, len(t.links))
	for i, l := range t.links {
		stretches[i] = secondary.Stretch{Name: l.digest.String(), Range: secondary.Range{Lo: l.base(), Hi: l.Chain.TextLen}}
	}
	return stretches
}

// index makes the buckets.
func (t *Text) index(ctx context.Context, cores *par.Cores) error {
	t.regions = make([]region, t.Len()>>regionBits+1)
	firsts := make([]int, len(t.regions)+1) // the phrase at the start of each region
	last := len(t.phrases) - 2
	buckets := uint32(0)
	for r := range t.regions {
		end := int64(r+1) << regionBits
		rest := t.phrases[firsts[r]+1 : last+1]
		n := 1
		for n < len(rest) && rest[n].start <= end {
			n *= 2
		}
		n = sort.Search(min(n, len(rest)), func(i int) bool { return rest[i].start > end })
		firsts[r+1] = firsts[r] + n
		bucketBits := min(bits.Len(uint(n)), regionBits)
		t.regions[r] = region{buckets, uint8(regionBits - bucketBits)}
		buckets += 1 << bucketBits
	}
	t.buckets = mem.Slice[uint32](int(buckets) + 1)
	t.buckets[buckets] = uint32(last)
	tasks := min(len(t.regions), 4*cores.Threads())
	return par.Each(ctx, cores, tasks, func(task int) error {
		for r := task * len(t.regions) / tasks; r < (task+1)*len(t.regions)/tasks; r++ {
			t.indexRegion(r, firsts[r], firsts[r+1])
		}
		return nil
	})
}

// indexRegion fills the buckets of a region, which has the phrases first to last.
func (t *Text) indexRegion(r, first, last int) {
	shift := t.regions[r].shift
	buckets := t.buckets[t.regions[r].firstBucket:][:1<<(regionBits-shift)]
	// Each phrase is counted in the first bucket that begins in or after it.
	for _, p := range t.phrases[first+1 : last+1] {
		if b := (p.start - int64(r)<<regionBits + 1<<shift - 1) >> shift; b < int64(len(buckets)) {
			buckets[b]++
		}
	}
	sum := uint32(first)
	for b, n := range buckets {
		sum += n
		buckets[b] = sum
	}
}

func (t *Text) bucketOf(pos int64) uint32 {
	r := t.regions[pos>>regionBits]
	return r.firstBucket + uint32(pos&(1<<regionBits-1))>>(r.shift&31)
}

// find returns the phrase that holds pos.
func (t *Text) find(pos int64) int {
	b := t.bucketOf(pos)
	lo, hi := int(t.buckets[b]), int(t.buckets[b+1])
	for lo < hi {
		if mid := (lo + hi + 1) >> 1; t.phrases[mid].start <= pos {
			lo = mid
		} else {
			hi = mid - 1
		}
	}
	return lo
}

// readPool fills dst with the literals from poolOff on, which are of one phrase.
func (t *Text) readPool(dst []byte, poolOff int64) {
	l := t.pools[poolOff/basepool.BlockLen]
	if l.plain != nil {
		copy(dst, l.plain[poolOff-l.poolOff:])
		return
	}
	_, _ = l.pool.ReadAt(dst, poolOff-l.poolOff) // it is loaded, and the phrases fit it
}

// ReadAt implements [io.ReaderAt].
func (t *Text) ReadAt(dst []byte, off int64) (n int, err error) {
	if off < 0 {
		return 0, errors.New("reference: negative offset")
	}
	if rest := max(t.Len()-off, 0); int64(len(dst)) > rest {
		dst = dst[:rest]
		err = io.EOF
	}
	const step = 1 << 20 // bounds the stretches that wait
	for ; n < len(dst); n += step {
		part := dst[n:min(n+step, len(dst))]
		lo := off + int64(n)
		if err := t.Gather(part, []secondary.Range{{Lo: lo, Hi: lo + int64(len(part))}}); err != nil {
			return n, err
		}
	}
	return len(dst), err
}

// Expect unfolds the text, if that is faster than extracting so many symbols.
func (t *Text) Expect(symbols int64) (rebuilt int64, err error) {
	// Otherwise extraction on all cores does as well, or else unfolds it before long.
	if t.unfolded.Load() != nil || symbols < t.Len()/2 || t.Len() >= shortLeaf*t.Phrases() {
		return 0, nil
	}
	if err := t.unfold(); err != nil {
		return 0, err
	}
	return int64(t.unfolded.Load().storeLen()), nil
}

// unfold makes long reads as fast as copying, for memory and time that follow the
// number of phrases.
func (t *Text) unfold() error {
	t.unfoldMu.Lock()
	defer t.unfoldMu.Unlock()
	if t.unfolded.Load() != nil {
		return nil
	}
	r := new(rope)
	if err := t.addTo(r); err != nil {
		return err
	}
	t.unfolded.Store(r)
	return nil
}

// addTo fills an empty rope with the text.
func (t *Text) addTo(r *rope) error {
	for i := range len(t.phrases) - 1 {
		p := &t.phrases[i]
		if !r.hasRoom(int64(p.literals)) {
			return errors.New("the text of a chain of references is too fragmented to unfold in 1 GiB")
		}
		r.addLiterals(int64(p.literals), func(dst []byte, done int64) { t.readPool(dst, int64(p.poolOff)+done) })
		switch n := t.phrases[i+1].start - p.copyOff(); {
		case n == 0:
		case p.diagonal == run:
			r.addRun(n)
		default:
			r.addCopy(p.diagonal, n)
		}
	}
	return nil
}
