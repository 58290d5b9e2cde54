package lzwmatch

import "math"

// A layout packs the ends of the pieces into the bits of a word, for Shift-Or.
//
// The word has a level for each position of the window, and a level has a bit
// for each lane: position j of lane l is bit j*lanes+l. Interleaved like this,
// the lanes advance by one shift, and none can overflow into another. With more
// pieces than lanes, a lane accepts at each position the byte of any of its
// pieces. Before the start of a short piece, its lane accepts anything.
type layout struct {
	lanes    int
	levels   int
	mismatch [256]uint64 // the bits that a byte does not fit
	exact    bool        // a lane that reaches the last level has read a piece
	rate     float64     // expected candidates a byte
}

// bestLayout returns the layout with the fewest candidates that has at most
// maxLanes, given how many levels each number of lanes leaves room for.
func bestLayout(set *pieceSet, maxLanes int, levels func(lanes int) int) *layout {
	var best *layout
	for lanes := min(len(set.sorted), maxLanes); lanes > 0; lanes-- {
		if l := newLayout(set, lanes, levels(lanes)); best == nil || l.rate < best.rate {
			best = l
		}
		if best.levels == levels(1) {
			break
		}
	}
	return best
}

func newLayout(set *pieceSet, lanes, levels int) *layout {
	l := &layout{lanes: lanes, levels: levels, exact: lanes == len(set.sorted) && levels == set.maxLen}
	var fits [256]uint64
	var anything uint64
	for lane := range lanes {
		// Neighbours in the order share their ends, so they cost a lane least.
		pieces := set.sorted[lane*len(set.sorted)/lanes : (lane+1)*len(set.sorted)/lanes]
		rate := 1.0
		for depth := range levels {
			bit, letters := uint64(1)<<((levels-1-depth)*lanes+lane), 0.0
			for _, p := range pieces {
				if depth >= len(p) {
					anything, letters = anything|bit, math.Inf(1)
				} else if c := fromEnd(p, depth); fits[c]&bit == 0 {
					fits[c] |= bit
					letters++
				}
			}
			rate *= min(1, letters/set.sigma())
		}
		l.rate += rate
	}
	for c := range fits {
		l.mismatch[c] = l.firstLevels(levels) &^ fits[c] &^ anything
	}
	return l
}

// firstLevels returns the bits of the first n levels.
func (l *layout) firstLevels(n int) uint64 { return 1<<(n*l.lanes) - 1 }
