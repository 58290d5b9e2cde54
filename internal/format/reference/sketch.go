package reference

import (
	"math"
	"slices"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// A Sketch tells what a reference is about: it has the hashes of one in so many of
// the seeds in its pool: the smallest among those of one lot in sketchLots.
type Sketch struct {
	rate   int64
	hashes []uint64 // ascending
}

const sketchLots = 16

// newSketch returns an empty sketch for a pool of n symbols. It will have about 32
// hashes for a virus, 1,000 for a bacterium, and never many more than 4,096.
func newSketch(n int64) Sketch {
	wanted := min(max(n/4096, 32), 4096)
	return Sketch{rate: max(n/wanted, sketchLots)}
}

func (s *Sketch) limit() uint64 { return math.MaxUint64 / uint64(s.rate) * sketchLots }

// hashesUpTo returns the hashes of the sketched lots of text that are at most limit.
func hashesUpTo(text []byte, limit uint64) (hashes []uint64) {
	s := both(text, strands{})
	for off := range len(text) - seedLen + 1 {
		if s.lotAt(off)%sketchLots != 0 {
			continue
		}
		if hash := s.seedAt(off).hash; hash <= limit {
			hashes = append(hashes, hash)
		}
	}
	slices.Sort(hashes)
	return slices.Compact(hashes)
}

func (s *Sketch) append(b []byte) []byte {
	b = wire.AppendInt(b, s.rate)
	var last uint64
	for _, hash := range s.hashes {
		b = wire.AppendInt(b, hash-last)
		last = hash
	}
	return b
}

// A Summary is what it takes to choose a reference as a parent.
type Summary struct {
	Header
	sketch Sketch
}

// ReadSummary reads the summary of a reference.
func ReadSummary(file *container.Reader) (s Summary, err error) {
	if s.Header, err = ReadHeader(file); err != nil {
		return s, err
	}
	return s, file.Parse(tagSketch, func(r *wire.Reader) {
		s.sketch.rate = max(r.Int64(maxLiterals), sketchLots)
		var last uint64
		for r.Len() > 0 && r.Err() == nil {
			last += r.Uint64()
			s.sketch.hashes = append(s.sketch.hashes, last)
		}
	})
}

// Shared estimates, for each of some references, how many seeds of its own pool occur in text.
func Shared(text []byte, references []Summary) []int64 {
	var limit uint64
	for i := range references {
		limit = max(limit, references[i].sketch.limit())
	}
	shared := make([]int64, len(references))
	if limit == 0 {
		return shared
	}
	hashes := hashesUpTo(text, limit)
	for i := range references {
		sketch := &references[i].sketch
		for _, hash := range sketch.hashes {
			if _, found := slices.BinarySearch(hashes, hash); found {
				shared[i] += sketch.rate
			}
		}
	}
	return shared
}
