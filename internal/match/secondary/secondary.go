// Package secondary derives the secondary occurrences in a text from its primary
// ones (Gagie, Gawrychowski and Puglisi, section 2.5).
//
// An occurrence is anchored at a position p, and is a function of the window
// text[p-reach..p]. If that window lies inside a copy, the occurrence is
// secondary: there is one at p exactly if there is one at the same place in the
// copy's source. All others are primary, and only they have to be searched for.
//
// A [List] is itself LZ77-compressed: a copy of text becomes a copy of a range of
// the list. So it counts without listing, and lists in bounded memory.
package secondary

import (
	"iter"
	"math"
	"sort"
)

// A Copy says that text[Dst:Dst+Len] equals text[Src:Src+Len], with Src < Dst.
type Copy struct {
	Dst int64
	Src int64
	Len int64
}

// A Range is the positions from Lo up to, but not including, Hi.
type Range struct {
	Lo int64
	Hi int64
}

// An Occurrence is something found at Pos. What it is, ID tells the caller.
type Occurrence struct {
	Pos int64
	ID  uint32
}

// Primary yields the ranges of a text of length n in which anchors are primary.
// The copies must be in order, disjoint, and longer than reach.
func Primary(n int64, copies []Copy, reach int64) iter.Seq[Range] {
	return func(yield func(Range) bool) {
		var lo int64
		for _, c := range copies {
			if hi := c.Dst + reach; lo < hi && !yield(Range{lo, hi}) {
				return
			}
			lo = c.Dst + c.Len
		}
		if lo < n {
			yield(Range{lo, n})
		}
	}
}

// run is a copy that carries occurrences. Occurrence first+j is occurrence
// from+j, moved on by shift; the two ranges overlap if the copy's do.
type run struct {
	Range           // of its anchors
	first           int64
	from            int64
	n               int64
	shift           int64
	secondaryBefore int64
}

func (r *run) secondaryThrough() int64 { return r.secondaryBefore + r.n }

// A List holds all the occurrences in a text, in order of position.
type List struct {
	primary []Occurrence
	runs    []run
	reach   int64
	listed  listing
}

// Derive returns the list of all occurrences. The primary ones must be in order
// and lie in the ranges that [Primary] yields for the same copies.
func Derive(primary []Occurrence, copies []Copy, reach int64) *List {
	return TryDerive(primary, copies, reach, math.MaxInt64)
}

// TryDerive is Derive, but returns nil once it has followed runs back maxSteps
// times. That is needed only in a list too long to write out, and can take
// quadratic time if each copy is of the one before.
func TryDerive(primary []Occurrence, copies []Copy, reach, maxSteps int64) *List {
	if len(copies) < fewCopies {
		return derive(primary, copies, reach, shortListing, maxSteps)
	}
	return derive(primary, copies, reach, maxListed, maxSteps)
}

func derive(primary []Occurrence, copies []Copy, reach, room, maxSteps int64) *List {
	l := &List{primary: primary, reach: reach}
	if len(primary) == 0 || len(copies) == 0 {
		return l
	}
	l.listed = newListing(primary, copies, room)
	var next int // the first primary occurrence at or after the copy
	var secondary, steps int64
	listed, listing := &l.listed, true
	for _, c := range copies {
		r := run{Range: Range{c.Dst + reach, c.Dst + c.Len}, shift: c.Dst - c.Src, secondaryBefore: secondary}
		before := next
		for next < len(primary) && primary[next].Pos < r.Lo {
			next++
		}
		r.first = int64(next) + secondary
		listing = listing && listed.reserve(r.first, r.Lo)
		if listing {
			listed.add(primary[before:next], r.Lo)
		}
		r.from = l.rank(r.Lo-r.shift, &steps)
		if steps > maxSteps {
			return nil
		}
		if r.from == r.first || r.from < listed.len() && listed.pos(listed.items[r.from]) >= r.Hi-r.shift {
			continue
		}
		periods := (r.Hi - r.Lo) / r.shift
		r.n = periods*(r.first-r.from) + l.rank(r.Hi-(periods+1)*r.shift, &steps) - r.from
		if r.n == 0 {
			continue
		}
		l.runs = append(l.runs, r)
		secondary += r.n
		listing = listing && listed.reserve(r.first+r.n, r.Hi)
		if listing {
			listed.repeat(&r)
		}
	}
	return l
}

// Secondary returns the number of secondary occurrences.
func (l *List) Secondary() int64 {
	if len(l.runs) == 0 {
		return 0
	}
	return l.runs[len(l.runs)-1].secondaryThrough()
}

// Carriers returns the copies that carry occurrences. Derive gives the same
// list from these alone.
func (l *List) Carriers() []Copy {
	copies := make([]Copy, len(l.runs))
	for i, r := range l.runs {
		dst := r.Lo - l.reach
		copies[i] = Copy{Dst: dst, Src: dst - r.shift, Len: r.Hi - dst}
	}
	return copies
}

// search returns the number of occurrences before pos.
func search(list []Occurrence, pos int64) int64 {
	if len(list) == 0 {
		return 0
	}
	lo, n := 0, len(list)
	for n > 1 {
		half := n >> 1
		lo += half & int((list[lo+half-1].Pos-pos)>>63) // no branch to mispredict
		n -= half
	}
	if list[lo].Pos < pos {
		lo++
	}
	return int64(lo)
}

// Rank returns the number of occurrences before pos.
func (l *List) Rank(pos int64) int64 { return l.rank(max(pos, 0), new(int64)) }

func (l *List) rank(pos int64, steps *int64) (rank int64) {
	for runs := l.runs; pos > l.listed.end; *steps++ {
		runs = runs[:sort.Search(len(runs), func(i int) bool { return runs[i].Lo > pos })]
		if len(runs) == 0 {
			return rank + search(l.primary, pos)
		}
		r := &runs[len(runs)-1]
		if pos >= r.Hi {
			return rank + r.secondaryThrough() + search(l.primary, pos)
		}
		periods := (pos - r.Lo) / r.shift
		rank += (periods + 1) * (r.first - r.from)
		pos -= (periods + 1) * r.shift
	}
	return rank + l.listed.rank(pos)
}

// Each visits the occurrences at positions from lo up to hi, in order, until
// visit returns false. It reports whether it got to the end.
func (l *List) Each(lo, hi int64, visit func(Occurrence) bool) bool {
	return l.each(l.Rank(lo), l.Rank(hi), 0, visit)
}

// each visits occurrences i to j-1, moved on by shift.
func (l *List) each(i, j, shift int64, visit func(Occurrence) bool) bool {
	for listed := &l.listed; i < min(j, listed.len()); i++ {
		if item := listed.items[i]; !visit(Occurrence{listed.pos(item) + shift, listed.id(item)}) {
			return false
		}
	}
	if i >= j {
		return true
	}
	for next := sort.Search(len(l.runs), func(k int) bool { return l.runs[k].first > i }); i < j; next++ {
		var secondary int64
		if next > 0 {
			r := &l.runs[next-1]
			for end, period := min(j, r.first+r.n), r.first-r.from; i < end; {
				periods, into := (i-r.first)/period, (i-r.first)%period
				n := min(end-i, period-into)
				if !l.each(r.from+into, r.from+into+n, shift+(periods+1)*r.shift, visit) {
					return false
				}
				i += n
			}
			secondary = r.secondaryThrough()
		}
		end := j
		if next < len(l.runs) {
			end = min(j, l.runs[next].first)
		}
		for ; i < end; i++ {
			if o := l.primary[i-secondary]; !visit(Occurrence{o.Pos + shift, o.ID}) {
				return false
			}
		}
	}
	return true
}
