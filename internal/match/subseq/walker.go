package subseq

import (
	"slices"

	"github.com/lzscan/lzscan/internal/match/secondary"
)

const (
	// A task takes about a millisecond.
	taskCopies   = 1024
	taskLiterals = 1 << 20

	// legMarks is the most marks in a leg. Minimal windows are at most
	// 2*maxGap+chunkSize apart, so the sums in a mark fit.
	legMarks = 128
)

// A task is the window ends in (lo, hi], and the copies among them.
type task struct {
	lo     int64
	hi     int64
	copies []secondary.Copy
}

// take cuts the next task off the front of t, in a text of n symbols.
func (t *task) take(n int64) task {
	next := task{lo: t.lo, hi: t.lo}
	room, i := int64(taskLiterals), 0
	for ; i < min(len(t.copies), taskCopies) && t.copies[i].Dst-next.hi <= room; i++ {
		room -= t.copies[i].Dst - next.hi
		next.hi = t.copies[i].Dst + t.copies[i].Len
	}
	if i < taskCopies {
		next.hi = min(next.hi+room, n)
	}
	next.copies, t.copies, t.lo = t.copies[:i], t.copies[i:], next.hi
	return next
}

// A walker finds the legs of a task.
type walker struct {
	*Scanner
	parse *Parse

	pos   int64 // the windows that end by here are dealt with
	legs  []leg // the last is still open
	marks []mark
}

// walk fills w.legs, but for their tallies.
func (w *walker) walk(t task) error {
	w.Scanned = 0
	w.pos = t.lo
	w.marks = w.marks[:0]
	w.legs = append(w.legs[:0], leg{start: t.lo})
	reach := w.parse.Reach
	for back, copies := reach, t.copies; w.pos < t.hi; {
		next := secondary.Copy{Dst: t.hi}
		if len(copies) > 0 {
			next = copies[0]
		}
		// Looking as far ahead as back keeps the rereading linear.
		hi := min(max(next.Dst, w.pos)+back, w.pos+max(back, chunkSize), t.hi)
		lo, err := w.loadAnchored(back, hi)
		if err != nil {
			return err
		}
		if w.record(lo, next) {
			back = reach
		} else if w.pos, back = hi, max(hi-lo, reach); len(w.starts) > 0 {
			back = max(hi-lo-int64(w.starts[len(w.starts)-1]), reach)
		}
		for len(copies) > 0 && copies[0].Dst+copies[0].Len <= w.pos {
			copies = copies[1:]
		}
	}
	if open := &w.legs[len(w.legs)-1]; open.start < w.pos {
		open.jump = w.pos
	} else {
		w.legs = w.legs[:len(w.legs)-1]
	}
	kept := slices.Clone(w.marks)
	for i := range w.legs {
		n := len(w.legs[i].marks)
		w.legs[i].marks = kept[:n]
		kept = kept[n:]
	}
	return nil
}

// loadAnchored loads the text up to hi, from so far back that it holds a
// minimal window that ends by w.pos, or from the very start. It returns from where.
func (w *walker) loadAnchored(back, hi int64) (lo int64, err error) {
	for ; back <= maxGap; back *= 2 {
		lo = max(w.pos-back, 0)
		text, err := w.read(w.parse.Text, lo, hi)
		if err != nil {
			return 0, err
		}
		w.load(text)
		if lo == 0 || (len(w.ends) > 0 && lo+int64(w.ends[0]) <= w.pos) {
			return lo, nil
		}
	}
	return 0, ErrNotLocal
}

// record marks the new windows of the text loaded from lo. At the first window
// inside c it jumps to the end of c instead, and reports so.
func (w *walker) record(lo int64, c secondary.Copy) (jumped bool) {
	before := lo - 1
	for i := range w.starts {
		start, end := lo+int64(w.starts[i]), lo+int64(w.ends[i])
		if end > w.pos {
			w.mark(end, w.p.weigh(end-start, start-before))
		}
		if at := max(end, w.pos); start >= c.Dst && at < c.Dst+c.Len {
			open := &w.legs[len(w.legs)-1]
			open.jump = at
			open.distance = c.Dst - c.Src
			w.pos = c.Dst + c.Len
			w.legs = append(w.legs, leg{start: w.pos})
			return true
		}
		before = start
	}
	return false
}

// mark adds a minimal window to the open leg.
func (w *walker) mark(end int64, t tally) {
	open := &w.legs[len(w.legs)-1]
	n := len(open.marks)
	var last mark
	if n > 0 {
		last = open.marks[n-1]
	}
	if n == legMarks {
		open.jump = open.start + int64(last.end)
		w.legs = append(w.legs, leg{start: open.jump})
		open = &w.legs[len(w.legs)-1]
		n = 0
		last = mark{}
	}
	w.marks = append(w.marks, mark{uint32(end - open.start), last.bounded + uint32(t.bounded), last.goodStarts + uint32(t.goodStarts)})
	open.marks = w.marks[len(w.marks)-n-1:]
}
