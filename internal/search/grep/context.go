package grep

import "bytes"

// Which lines are context is settled in two steps. The framer sends those near a
// selected line of its chunk. Near a cut or an end of the chunk it cannot tell, so
// it sends those too, unless they lie in a block that the search has skipped. The
// merger fetches such a gap in the rare case that it needs one.

// settle writes the idle lines: the first and the last as context, and the rest
// as a gap. toEdge says that no selected line follows them.
func (f *framer) settle(toEdge bool) error {
	idle, fromEdge := f.idle, f.atEdge
	f.idle = f.idle[:0]
	f.atEdge = toEdge
	for want := f.after; want > 0 && len(idle) > 0 && !f.leaves(idle[0], fromEdge); {
		s := &idle[0]
		size, n, err := s.outer(want, firstLines)
		if err == nil {
			err = f.addText(itemContext, slice{s.Passage, s.lo, s.lo + size})
		}
		if err != nil {
			return err
		}
		s.lo += size
		want -= n
		if s.lo == s.hi {
			idle = idle[1:]
		}
	}
	from, fromOff := len(idle), 0 // where the last lines start
	for want := f.before; want > 0 && from > 0 && !f.leaves(idle[from-1], toEdge); {
		from--
		size, n, err := idle[from].outer(want, lastLines)
		if err != nil {
			return err
		}
		fromOff = idle[from].hi - size
		want -= n
	}
	for i, s := range idle {
		split := s.hi
		if i == from {
			split = fromOff
		} else if i > from {
			split = s.lo
		}
		if err := f.addGap(slice{s.Passage, s.lo, split}); err != nil {
			return err
		}
		if err := f.addText(itemContext, slice{s.Passage, split, s.hi}); err != nil {
			return err
		}
	}
	return nil
}

// leaves reports whether s is left for the merger to fetch.
func (f *framer) leaves(s slice, atEdge bool) bool { return atEdge && s.Costly && f.chunk.Fetchable }

// An end is one of the two ends of some lines.
type end bool

const (
	firstLines end = false
	lastLines  end = true
)

// outer returns the size and the number of up to want lines at one end of s,
// without reading all of it.
func (s slice) outer(want int64, e end) (size int, n int64, err error) {
	for window := 2 << 10; ; window *= 4 {
		lo, hi := s.lo, min(s.lo+window, s.hi)
		if e == lastLines {
			lo = max(s.hi-window, s.lo)
			hi = s.hi
		}
		text, err := s.Read(lo, hi)
		if err != nil {
			return 0, 0, err
		}
		if size, n = outerLines(text, want, e); size < len(text) || len(text) == s.hi-s.lo {
			return size, n, nil
		}
	}
}

// outerLines returns the size and the number of up to want lines at one end of text.
func outerLines(text []byte, want int64, e end) (size int, n int64) {
	for ; n < want && size < len(text); n++ {
		if e == lastLines {
			size = len(text) - bytes.LastIndexByte(text[:len(text)-size-1], '\n') - 1
		} else if i := bytes.IndexByte(text[size:], '\n'); i >= 0 {
			size += i + 1
		} else {
			size = len(text)
		}
	}
	return size, n
}

// A backlog holds the latest lines that were not printed, as many as may yet
// become context.
type backlog struct {
	stretches []stretch
	lines     int64
}

// push adds s, and forgets what lies more than keep lines back.
func (b *backlog) push(s stretch, keep int64) {
	b.stretches = append(b.stretches, s)
	b.lines += s.lines
	for len(b.stretches) > 0 && b.lines-b.stretches[0].lines >= keep {
		b.stretches[0].joined.Close()
		b.lines -= b.stretches[0].lines
		b.stretches[0] = stretch{}
		b.stretches = b.stretches[1:]
	}
}

func (b *backlog) clear() {
	for _, s := range b.stretches {
		s.joined.Close()
	}
	clear(b.stretches)
	b.stretches = b.stretches[:0]
	b.lines = 0
}
