package textmatch

import (
	"slices"

	"github.com/lzscan/lzscan/internal/match/qgram"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/crossing"
	"github.com/lzscan/lzscan/internal/storage/logblock"
)

// This file searches a block of templates and columns without rendering it. It
// is the scheme of primary and secondary occurrences (Kärkkäinen and Ukkonen,
// 1996), with templates and values as the phrases. A match lies in one of three places:
//
//   - In one stretch of fixed text. It is found once, and holds for all lines of the template.
//   - In one value. It is found once, and holds for all lines that use the value.
//   - Across the edge of a slot. Package crossing says which slots that can be,
//     and only their surroundings are rendered and searched.
//
// Where finding a clue does not settle a line, as with most regular expressions,
// the line is in doubt, and is rendered whole and searched.

// A Sifting says which lines of a block match. It is valid until its Scanner sifts again.
type Sifting struct {
	// Count is the number of matching lines.
	Count int
	// Searched is how many bytes were given to a matcher, and Rendered how many of
	// those had to be decoded from the columns.
	Searched int
	Rendered int
	// Primary is how many matches were found in those bytes.
	Primary int

	always  []bool // by template
	matched []bool // by line; empty while the templates alone say
}

// Lines returns, for each line of the block that was sifted, whether it matches.
func (s *Sifting) Lines(b *logblock.Block) ([]bool, error) {
	if len(s.matched) == b.Lines {
		return s.matched, nil
	}
	ids, err := b.IDs()
	if err != nil {
		return nil, err
	}
	s.matched = slices.Grow(s.matched, len(ids))[:len(ids)]
	matched, always := s.matched, s.always
	for line, id := range ids {
		matched[line] = always[id]
	}
	return matched, nil
}

// A sifter is the part of a Scanner that sifts blocks.
type sifter struct {
	Sifting
	*clues
	scanner *Scanner
	// finds finds the clues, and evident says that each one found is a match.
	finds   *Scanner
	evident bool
	// anywhere says that a match does not depend on what lies around it.
	anywhere bool

	block    *logblock.Block
	open     []bool // by template: not yet known to match, nor in doubt
	doubted  []bool // by template
	doubts   []bool // by line; empty while the templates alone say
	findings crossing.Findings
	outline  crossing.Outline
	text     logblock.Rendering
	places   [2][]uint64 // of the values that match, and of those in doubt
}

// use makes f sift for the patterns of s. It keeps its buffers.
func (f *sifter) use(s *Scanner) {
	if f.scanner == s {
		return
	}
	f.scanner = s
	f.clues = s.matcher.templateClues()
	f.evident = f.own && s.edges.Free()
	e, isRegex := s.matcher.engine.(*regexEngine)
	f.anywhere = isRegex && !e.union.Asserts()
	f.finds = s
	if f.finder != nil {
		f.finds = f.finder.NewScanner()
	}
}

// narrowed returns a Scanner for those of a long list of literals that a block's
// filter lets pass, if they are few, and otherwise s. A few literals leave fewer
// lines in doubt than the outlines of many do, and are faster to look for.
func (s *Scanner) narrowed(filter qgram.Filter) *Scanner {
	e, isExact := s.matcher.engine.(*exactEngine)
	if !isExact || len(e.empty) > 0 || e.set.Len() <= maxAutomata {
		return s
	}
	var passed []term
	test := gramTest{filter: filter}
	for id := range e.set.Len() {
		if !test.mayHold(e.set.Literal(id), e.fold, 0) {
			continue
		}
		if len(passed) == maxAutomata {
			return s
		}
		passed = append(passed, term{text: string(e.set.Literal(id))})
	}
	few := &Matcher{options: s.matcher.options, engine: newExactEngine(passed, s.matcher.options)}
	return few.NewScanner()
}

// zeroed returns s with n zero items.
func zeroed[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// Sift finds the matching lines of b, whose filter may be nil. It returns nil if it
// would have to render most of them, so that the caller had better render and
// search the whole text.
func (s *Scanner) Sift(b *logblock.Block, filter qgram.Filter) (*Sifting, error) {
	if s.sifter == nil {
		s.sifter = new(sifter)
	}
	f := s.sifter
	f.use(s.narrowed(filter))
	f.block = b
	f.Sifting = Sifting{always: zeroed(f.always, len(b.Templates)), matched: f.matched[:0]}
	f.doubted = zeroed(f.doubted, len(b.Templates))
	f.doubts = f.doubts[:0]
	if f.strings == nil {
		return f.withoutClues(), nil
	}
	f.searchFixed()
	f.survey()
	inDoubt := 0
	for i, t := range b.Templates {
		if f.always[i] {
			f.Count += t.Lines
		} else if f.doubted[i] {
			inDoubt += t.Lines
		}
	}
	if inDoubt > b.Lines*3/4 {
		return nil, nil
	}
	err := f.searchValues()
	if err == nil {
		err = f.searchCrossings()
	}
	if err == nil && (inDoubt > 0 || len(f.doubts) > 0) {
		err = f.searchDoubts()
	}
	if len(f.matched) > 0 {
		n := 0
		for _, matched := range f.matched {
			n += one(matched)
		}
		f.Count = n
	}
	return &f.Sifting, err
}

// withoutClues serves the empty pattern, which is in every line.
func (f *sifter) withoutClues() *Sifting {
	if e, ok := f.scanner.matcher.engine.(*exactEngine); !ok || len(e.empty) == 0 || !f.scanner.edges.Free() {
		return nil
	}
	for i := range f.always {
		f.always[i] = true
	}
	f.Count = f.block.Lines
	return &f.Sifting
}

// settles reports whether a stretch of a line, in which a clue was found, surely holds a match.
func (f *sifter) settles(stretch []byte, cutLeft, cutRight bool) bool {
	if f.evident {
		return true
	}
	if f.anywhere {
		return f.scanner.holds(stretch)
	}
	return f.scanner.Inside(stretch, cutLeft, cutRight)
}

// searchFixed searches the fixed text, in which each stretch between slots looks like a line.
func (f *sifter) searchFixed() {
	b := f.block
	f.Searched += len(b.Fixed)
	for i, from := 0, 0; ; {
		start, end, ok := f.finds.Next(b.Fixed, from)
		if !ok {
			return
		}
		for b.Templates[i].End <= start {
			i++
		}
		t := &b.Templates[i]
		from = end + 1
		if f.settles(b.Fixed[start:end], start > t.Start, from < t.End) {
			f.always[i] = true
			f.Primary++
			from = t.End
		} else if t.FirstSlot < t.EndSlot {
			f.doubted[i] = true
		}
	}
}

// survey works out, for the templates that are still open, which slots and
// columns have to be searched.
func (f *sifter) survey() {
	b := f.block
	f.open = zeroed(f.open, len(b.Templates))
	for i := range b.Templates {
		t := &b.Templates[i]
		f.doubted[i] = !f.always[i] && (f.doubted[i] || f.hasInnerCR(t))
		f.open[i] = !f.always[i] && !f.doubted[i] && t.FirstSlot < t.EndSlot
	}
	f.findings.Inside = zeroed(f.findings.Inside, len(b.Columns))
	f.findings.Crossed = zeroed(f.findings.Crossed, len(b.Slots))
	for _, a := range f.automata {
		a.Survey(&f.findings, b, f.open)
	}
	// Surroundings are enough only for a match of bounded length.
	needsLines := !f.own || f.scanner.edges.Line
	for i := range b.Templates {
		t := &b.Templates[i]
		crossed := f.findings.Crossed[t.FirstSlot:t.EndSlot]
		if f.open[i] && (f.outlines != nil && f.outlineMatches(t) || needsLines && slices.Contains(crossed, true)) {
			f.open[i] = false
			f.doubted[i] = true
			clear(crossed)
		}
	}
}

// hasInnerCR reports whether a stretch or a value of t may end in a carriage
// return in the middle of a line. A search of that alone would take it for the
// line's end, and miss a match that ends in it.
func (f *sifter) hasInnerCR(t *logblock.Template) bool {
	b := f.block
	for _, s := range b.Slots[t.FirstSlot:t.EndSlot] {
		if int(s.At) > t.Start && b.Fixed[s.At-1] == '\r' || b.Columns[s.Column].Alphabet.ASCII[0]&(1<<'\r') != 0 {
			return true
		}
	}
	return false
}

// outlineMatches reports whether a clue may take something of a slot of t.
func (f *sifter) outlineMatches(t *logblock.Template) bool {
	o := &f.outline
	o.Reset()
	if !o.AddTemplate(f.block, t) || o.LongestRun >= f.shortestRun {
		return true
	}
	return f.outlines.Find(o.Text, 0, len(o.Text), func(_, start, end int) bool { return slices.Contains(o.Varies[start:end], true) }) >= 0
}

// needLines gives each line a verdict of its own, to start from that of its template.
func (f *sifter) needLines() error {
	_, err := f.Lines(f.block)
	return err
}

// lineDoubts returns f.doubts, with room for each line.
func (f *sifter) lineDoubts() []bool {
	if len(f.doubts) == 0 {
		f.doubts = zeroed(f.doubts, f.block.Lines)
	}
	return f.doubts
}

// one turns a verdict into a number, so that loops over lines need no branch.
func one(b bool) int {
	if b {
		return 1
	}
	return 0
}

// searchValues searches the values of the columns in which a clue may lie.
func (f *sifter) searchValues() error {
	b := f.block
	if !slices.Contains(f.findings.Inside, true) {
		return nil
	}
	const matching, doubtful = 0, 1
	var columns [2][]int
	f.places[matching] = f.places[matching][:0]
	f.places[doubtful] = f.places[doubtful][:0]
	for _, column := range f.insideColumns() {
		text, place, err := b.Values(column)
		if err != nil {
			return err
		}
		f.Searched += len(text)
		f.Rendered += len(text)
		for from := 0; ; {
			start, end, ok := f.finds.Next(text, from)
			if !ok {
				break
			}
			from = end + 1
			verdict := doubtful
			if f.settles(text[start:end], true, true) {
				verdict = matching
				f.Primary++
			}
			f.places[verdict] = withBit(f.places[verdict], place+start)
			if n := len(columns[verdict]); n == 0 || columns[verdict][n-1] != column {
				columns[verdict] = append(columns[verdict], column)
			}
		}
	}
	if columns[matching] == nil && columns[doubtful] == nil {
		return nil
	}
	err := f.needLines()
	if err == nil && columns[matching] != nil {
		err = b.MarkUses(f.matched, columns[matching], f.places[matching])
	}
	if err == nil && columns[doubtful] != nil {
		err = b.MarkUses(f.lineDoubts(), columns[doubtful], f.places[doubtful])
	}
	return err
}

// insideColumns returns the columns that may hold a clue and matter to an open
// template. A slot that is crossed is searched with its surroundings anyway.
func (f *sifter) insideColumns() (columns []int) {
	b, inside := f.block, f.findings.Inside
	for i, t := range b.Templates {
		for slot := t.FirstSlot; slot < t.EndSlot && f.open[i]; slot++ {
			if column := b.Slots[slot].Column; inside[column] && !f.findings.Crossed[slot] {
				inside[column] = false
				columns = append(columns, int(column))
			}
		}
	}
	return columns
}

func withBit(set []uint64, i int) []uint64 {
	if missing := i/64 + 1 - len(set); missing > 0 {
		set = append(set, make([]uint64, missing)...)
	}
	set[i/64] |= 1 << (i % 64)
	return set
}

// searchCrossings searches the surroundings of the slots that a match may cross.
func (f *sifter) searchCrossings() error {
	if !slices.Contains(f.findings.Crossed, true) {
		return nil
	}
	err := f.needLines()
	if err == nil {
		err = f.block.RenderAround(&f.text, f.findings.Crossed, f.scanner.matcher.reach())
	}
	if err != nil {
		return err
	}
	f.searchRendered(func(line int, stretch []byte) bool {
		f.matched[line] = f.matched[line] || f.settles(stretch, true, true)
		if !f.matched[line] {
			f.lineDoubts()[line] = true
		}
		return f.matched[line]
	})
	return nil
}

// searchDoubts searches the lines that are in doubt.
func (f *sifter) searchDoubts() error {
	if err := f.needLines(); err != nil {
		return err
	}
	ids, err := f.block.IDs()
	if err != nil {
		return err
	}
	doubts, doubted, matched := f.lineDoubts(), f.doubted, f.matched
	for line, id := range ids {
		doubts[line] = (one(doubts[line])|one(doubted[id]))&^one(matched[line]) != 0
	}
	if !slices.Contains(f.doubts, true) {
		return nil
	}
	if err := f.block.RenderLines(&f.text, f.doubts); err != nil {
		return err
	}
	f.searchRendered(func(line int, _ []byte) bool {
		f.matched[line] = true
		return true
	})
	return nil
}

// searchRendered calls found for each stretch of f.text in which the patterns
// match. found returns true if it needs no more stretches of that line.
func (f *sifter) searchRendered(found func(line int, stretch []byte) bool) {
	text, ends := f.text.Text, f.text.Ends
	f.Searched += len(text)
	f.Rendered += len(text)
	for line, from := 0, 0; ; {
		start, end, ok := f.scanner.Next(text, from)
		if !ok {
			return
		}
		for int(ends[line]) <= start {
			line++
		}
		from = end + 1
		if found(line, text[start:end]) {
			f.Primary++
			from = int(ends[line])
		}
	}
}
