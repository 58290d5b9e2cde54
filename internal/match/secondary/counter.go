package secondary

// Let C(x) count the occurrences before x. Within the anchors of a copy, C(x) and C
// at the same place in the source differ by a constant, or for a mirrored copy add
// up to one. So C(x) is found by following copies back until x is primary, which
// takes some ten steps on real collections however many occurrences there are.

import (
	"slices"
	"sort"
)

// checkLen is how many primary occurrences lie between two that have their counts.
const checkLen = 16

// A carrier is the anchors of a copy that has occurrences.
type carrier struct {
	Range
	// The place of x in the source is x-offset or, if it is mirrored, offset-x.
	offset   int64
	mirrored bool
}

// A Counter counts the occurrences of each ID. It is safe for concurrent use.
type Counter struct {
	// A tally has width counts: for each ID, one for the text and one for its mirror.
	width    int
	primary  []Occurrence
	checks   []int64 // the tally before every checkLen-th primary occurrence
	carriers []carrier
	// For each carrier, two tallies: the constant above, and the secondary occurrences through its end.
	tallies []int64
}

// Count returns a counter of the occurrences that [Derive] would list, whose IDs are
// below ids. It returns nil once it has followed maxSteps copies back, which can take
// quadratic time if each is of the one before.
func Count(primary []Occurrence, ids int, p Parse, maxSteps int64) *Counter {
	c := &Counter{width: 2 * ids, primary: primary}
	running := make([]int64, c.width)
	for i := 0; i <= len(primary); i += checkLen {
		c.checks = append(c.checks, running...)
		for _, o := range primary[i:min(i+checkLen, len(primary))] {
			running[place(o)]++
		}
	}
	room := make([]int64, 3*c.width)
	for cp := range p.Copies {
		if cp.Mirrored {
			maxSteps -= c.add(carrier{Range{cp.Dst + p.Reach, cp.Dst + cp.Len}, cp.Dst + p.Reach + cp.Src + cp.Len, true}, room)
		} else {
			// A copy that overlaps its source is periodic, so it is also a row of copies
			// that do not, each as long as all before it.
			for lo, distance := cp.Dst+p.Reach, cp.Dst-cp.Src; lo < cp.Dst+cp.Len; lo, distance = lo+distance, 2*distance {
				maxSteps -= c.add(carrier{Range{lo, min(lo+distance, cp.Dst+cp.Len)}, distance, false}, room)
			}
		}
		if maxSteps < 0 {
			return nil
		}
	}
	return c
}

// place returns the place of an occurrence in a tally.
func place(o Occurrence) int {
	if o.Mirrored {
		return 2*int(o.ID) + 1
	}
	return 2 * int(o.ID)
}

// A view says how a tally is added: negated, and with the two sorts swapped.
type view struct {
	sign int64
	swap int
}

var plain = view{sign: 1}

func (v view) negated() view { return view{-v.sign, v.swap} }

// into returns the place of x in the source, and the view of that source.
func (k *carrier) into(x int64, v view) (int64, view) {
	if k.mirrored {
		return k.offset - x, view{-v.sign, v.swap ^ 1}
	}
	return x - k.offset, v
}

func (v view) add(sum, tally []int64) {
	for i, n := range tally {
		sum[i^v.swap] += v.sign * n
	}
}

// add appends a carrier, unless it has no occurrences. It returns the steps taken.
func (c *Counter) add(k carrier, room []int64) (steps int64) {
	clear(room)
	constant, carried, atStart := room[:c.width], room[c.width:2*c.width], room[2*c.width:]
	lo, v := k.into(k.Lo, plain)
	hi, _ := k.into(k.Hi, plain)
	steps = c.addBefore(atStart, lo, v) + c.addBefore(carried, hi, v)
	plain.negated().add(carried, atStart)
	if !slices.ContainsFunc(carried, func(n int64) bool { return n != 0 }) {
		return steps
	}
	c.addBefore(constant, k.Lo, plain)
	plain.negated().add(constant, atStart)
	if len(c.carriers) > 0 {
		plain.add(carried, c.tallies[len(c.tallies)-c.width:])
	}
	c.carriers = append(c.carriers, k)
	c.tallies = append(c.tallies, room[:2*c.width]...)
	return steps
}

// addBefore adds the tally of the occurrences before x to sum, and returns the steps taken.
func (c *Counter) addBefore(sum []int64, x int64, v view) (steps int64) {
	for n := len(c.carriers); ; steps++ {
		n = sort.Search(n, func(i int) bool { return c.carriers[i].Lo >= x })
		if n == 0 {
			break
		}
		k, tallies := &c.carriers[n-1], c.tallies[2*(n-1)*c.width:]
		if x >= k.Hi {
			v.add(sum, tallies[c.width:2*c.width])
			break
		}
		v.add(sum, tallies[:c.width])
		x, v = k.into(x, v)
	}
	n := sort.Search(len(c.primary), func(i int) bool { return c.primary[i].Pos >= x })
	v.add(sum, c.checks[n/checkLen*c.width:][:c.width])
	for _, o := range c.primary[n-n%checkLen : n] {
		sum[place(o)^v.swap] += v.sign
	}
	return steps
}

// Between visits each ID that occurs in the text itself from lo up to hi, with its count.
func (c *Counter) Between(lo, hi int64, visit func(id uint32, n int64)) {
	sum := make([]int64, c.width)
	c.addBefore(sum, hi, plain)
	c.addBefore(sum, lo, plain.negated())
	for i := 0; i < len(sum); i += 2 {
		if sum[i] > 0 {
			visit(uint32(i/2), sum[i])
		}
	}
}
