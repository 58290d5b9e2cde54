package seqmatch

import (
	"math/bits"
	"slices"

	"github.com/lzscan/lzscan/internal/match/seqmatch/kernel"
)

// The sweep filter turns a tile of text into a bit plane for each pattern
// letter, once, and runs each of its probes over the planes (see package
// kernel). Its cost for each symbol grows with the number of probes and with k,
// and not with the length of the patterns. If k is more than a kernel takes, a
// probe is swept in j parts, one of which must have at most k/j errors.

const (
	// tileLanes keeps the four planes of DNA, 16 KiB, in the first-level cache.
	tileLanes = 512
	// maxSweepRows is how much of a long pattern is swept. Chance matches are gone
	// by about 90 letters at the largest k that a kernel takes.
	maxSweepRows = 256
)

type sweep struct {
	kernel   *kernel.Sweep
	level    kernel.Level
	parts    []sweptPart // of each probe in turn
	perProbe int
	symbols  []byte  // the first planes are those of these text symbols, in fours
	unions   [][]int // the next ones are for IUPAC codes, each the union of these planes
	pitch    int     // words from one plane to the next
	ahead    int     // lanes that a kernel reads past those it sweeps

	least int // the range of toEnd
	most  int
}

type sweptPart struct {
	probe   int32
	toEnd   int // from the part's first letter to the pattern's end
	slack   int // how far the letters that are not swept can move the end
	pattern kernel.Pattern
}

// sweepParts returns how many parts a probe is swept in, and the errors of each.
func (m *Matcher) sweepParts() (parts, k int) {
	parts = m.k/(kernel.MaxErrors+1) + 1
	return parts, m.k / parts
}

func newSweep(m *Matcher, ids []int32, level kernel.Level) *sweep {
	parts, k := m.sweepParts()
	w := &sweep{level: level, perProbe: parts, least: MaxPatternLen}
	var used [256]bool
	for _, id := range ids {
		letters := m.probes[id].letters
		w.most = max(w.most, len(letters))
		for _, letter := range letters {
			used[letter] = true
		}
	}
	plane := w.assignPlanes(m.alphabet, &used)
	w.kernel = kernel.NewSweep(level, k, m.edits, min(w.most, maxSweepRows))
	w.ahead = w.kernel.Ahead()
	w.pitch = tileLanes + roundUp(w.ahead, 8)

	var (
		cuts    []piece
		offsets []int
		enough  = m.tellingWeight()
	)
	for _, id := range ids {
		p := &m.probes[id]
		cuts = m.cut(cuts, p, parts)
		for _, cut := range cuts {
			letters := sweptLetters(p.letters[cut.lo:cut.hi])
			offsets = offsets[:0]
			for _, letter := range letters {
				offsets = append(offsets, plane[letter]*w.pitch)
			}
			part := sweptPart{probe: id, toEnd: len(p.letters) - cut.lo}
			part.pattern = w.kernel.Pattern(offsets, w.onesPlane()*w.pitch, m.tellingRows(letters, enough))
			if len(letters) < len(p.letters) {
				part.slack = m.drift()
			}
			w.parts = append(w.parts, part)
			w.least = min(w.least, part.toEnd)
		}
	}
	return w
}

func sweptLetters(letters []byte) []byte { return letters[:min(len(letters), maxSweepRows)] }

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// assignPlanes lays out the planes for the letters in use, and returns the plane of each.
func (w *sweep) assignPlanes(a *alphabet, used *[256]bool) (plane [256]int) {
	var codes []byte
	for letter, inUse := range used {
		if !inUse {
			continue
		}
		if a.choices(byte(letter)) > 1 {
			codes = append(codes, byte(letter))
		}
		for symbol := range a.matching(byte(letter)) {
			if !slices.Contains(w.symbols, symbol) {
				plane[symbol] = len(w.symbols)
				w.symbols = append(w.symbols, symbol)
			}
		}
	}
	for len(w.symbols)%4 != 0 {
		w.symbols = append(w.symbols, w.symbols[0])
	}
	for i, code := range codes {
		plane[code] = len(w.symbols) + i
		var parts []int
		for symbol := range a.matching(code) {
			parts = append(parts, plane[symbol])
		}
		w.unions = append(w.unions, parts)
	}
	return plane
}

// onesPlane is the last plane, in which everything matches.
func (w *sweep) onesPlane() int { return len(w.symbols) + len(w.unions) }

func (w *sweep) newPlanes() []uint64 {
	planes := make([]uint64, (w.onesPlane()+1)*w.pitch)
	for i := w.onesPlane() * w.pitch; i < len(planes); i++ {
		planes[i] = ^uint64(0)
	}
	return planes
}

// filter proposes the ends at which a swept probe may have a hit.
func (w *sweep) filter(s *Scanner) {
	// A diagonal is the text position opposite a part's first letter. An
	// alignment strays at most drift from the diagonal of its end.
	drift, stride := s.m.drift(), w.kernel.Stride()
	first := max(s.from-w.most, -drift) - drift
	last := len(s.text) - 1 - w.least + drift
	for origin := first; origin <= last; origin += tileLanes * stride {
		lanes := min(tileLanes, roundUp((last-origin)/stride+1, kernel.Block))
		w.fillPlanes(s.planes, s.text, origin, lanes+w.ahead)
		for parts := range slices.Chunk(w.parts, w.perProbe) {
			s.spans = s.spans[:0]
			for i := range parts {
				w.sweepTile(s, &parts[i], origin, lanes)
			}
			if len(s.spans) > 0 {
				s.proposeSpans(parts[0].probe, origin+tileLanes*stride-drift)
			}
		}
	}
}

// sweepTile adds to s.spans the ends that belong to a part's live diagonals.
func (w *sweep) sweepTile(s *Scanner, part *sweptPart, origin, lanes int) {
	for lane := 0; lane < lanes; {
		at, n := w.kernel.Next(&s.alive, s.planes, &part.pattern, lane, lanes)
		for i, diagonals := range s.alive[:n] {
			end := origin + (at+i)*w.kernel.Stride() + part.toEnd
			for diagonals != 0 {
				carried := diagonals + diagonals&-diagonals // clears the lowest run of ones
				lo, hi := end+bits.TrailingZeros64(diagonals), end+bits.TrailingZeros64(carried)-1
				s.spans = append(s.spans, endRange{lo - part.slack, hi + part.slack})
				diagonals &= carried
			}
		}
		lane = at + n
	}
}

// proposeSpans proposes s.spans in order. Later tiles propose nothing below floor.
func (s *Scanner) proposeSpans(id int32, floor int) {
	slices.SortFunc(s.spans, func(a, b endRange) int { return a.lo - b.lo })
	gap := 0 // spans this close are cheaper to verify as one
	if s.m.edits {
		gap = len(s.m.probes[id].letters)
	}
	for _, ends := range s.spans {
		s.propose(id, ends.lo, ends.hi, min(floor, ends.lo-gap-1))
	}
}

// drift is how far insertions and deletions can move an end.
func (m *Matcher) drift() int {
	if m.edits {
		return m.k
	}
	return 0
}

// fillPlanes makes the planes of the lanes from text position origin on.
// Nothing matches outside the text.
func (w *sweep) fillPlanes(planes []uint64, text []byte, origin, lanes int) {
	stride := w.kernel.Stride()
	for lane := 0; lane < lanes; {
		at := origin + lane*stride
		if at >= len(text) {
			for i := range w.symbols {
				clear(planes[i*w.pitch+lane : i*w.pitch+lanes])
			}
			break
		}
		var padded [64]byte
		source, n := padded[:], 1
		if at >= 0 && at+64 <= len(text) {
			source = text[at:]
			n = min(lanes-lane, (len(text)-64-at)/stride+1)
		} else if at > -64 {
			copy(padded[max(0, -at):], text[max(0, at):])
		}
		for i := 0; i < len(w.symbols); i += 4 {
			w.level.Planes(planes[i*w.pitch+lane:], w.pitch, source, n, stride, [4]byte(w.symbols[i:]))
		}
		lane += n
	}
	for i, parts := range w.unions {
		union := planes[(len(w.symbols)+i)*w.pitch:][:lanes]
		copy(union, planes[parts[0]*w.pitch:])
		for _, part := range parts[1:] {
			for j, matches := range planes[part*w.pitch:][:lanes] {
				union[j] |= matches
			}
		}
	}
}
