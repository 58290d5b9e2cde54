// Package secondary derives the secondary occurrences in a text from its primary
// ones (Gagie, Gawrychowski and Puglisi, section 2.5).
//
// An occurrence is anchored at a position p, and is a function of the window
// text[p-reach..p]. If that window lies inside a copy, the same symbols stand in
// the copy's source, so there is an occurrence at p exactly if there is one at the
// same place in the source. Such an anchor is secondary. A source comes before its
// copy, so by induction one pass over the copies gets every occurrence from the
// primary ones, and only those have to be searched for.
//
// A mirrored copy has the mirror of its source's windows, and what a matcher finds
// there need not follow from what it finds in the windows themselves. So where
// there are such copies, the occurrences in the mirror of each window are carried
// along too. A mirrored copy swaps the two sorts.
//
// A [List] has every occurrence. A [Counter] counts them without listing them.
package secondary

import "iter"

// A Copy says that text[Dst:Dst+Len] equals text[Src:Src+Len], or its mirror. The
// source begins before the copy, and if it is mirrored ends before the copy's anchors.
type Copy struct {
	Dst      int64
	Src      int64
	Len      int64
	Mirrored bool
}

// A Range is the positions from Lo up to, but not including, Hi.
type Range struct {
	Lo int64
	Hi int64
}

// A Stretch is a range of a text that other texts may begin with too, as it is and
// with all that comes before it. So it has the same primary occurrences in each.
type Stretch struct {
	Range
	Name string
}

// An Occurrence is something found at Pos. What it is, ID tells the caller.
type Occurrence struct {
	Pos      int64
	ID       uint32 // below 1<<29
	Mirrored bool   // it is in the mirror of the window
}

// Primary yields the ranges within span in which anchors are primary. The copies
// must be longer than reach, and their anchors in order, apart and within span.
func Primary(span Range, copies iter.Seq[Copy], reach int64) iter.Seq[Range] {
	return func(yield func(Range) bool) {
		lo := span.Lo
		for c := range copies {
			if hi := c.Dst + reach; lo < hi && !yield(Range{lo, hi}) {
				return
			}
			lo = c.Dst + c.Len
		}
		if lo < span.Hi {
			yield(Range{lo, span.Hi})
		}
	}
}

// A Parse is what derivation needs of a text.
type Parse struct {
	Len    int64
	Reach  int64
	Copies iter.Seq[Copy] // as for Primary
	// Phrases is about how many copies there are. It sizes the indexes.
	Phrases int64
}
