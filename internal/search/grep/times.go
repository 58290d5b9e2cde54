package grep

import (
	"bytes"
	"time"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/input/timestamp"
	"github.com/lzscan/lzscan/internal/search/linescan"
	"github.com/lzscan/lzscan/internal/search/timeline"
	"github.com/lzscan/lzscan/query"
)

// Where times matter, the lines that the patterns select are only candidates.
// The framer dates those that have a full stamp of their own, and drops them if
// they are out of range. The merger dates the others, with its timeline.

func compileTimes(s query.Search) (*timeline.Rules, error) {
	return timeline.New(timeline.Options{
		Options: timestamp.Options{Layout: s.TimeFormat, Field: s.TimeField, Zone: s.TimeZone},
		Since:   s.Since,
		Until:   s.Until,
		Now:     s.Now,
	})
}

// A when is what a frame says of the time of the candidates that follow.
type when struct {
	dated bool // the framer knows their date; else it is the timeline's
	date  time.Duration
}

// needsDates reports whether the merger needs each line's own date.
func (q *compiled) needsDates() bool { return q.times.Rolls() || q.output == outSummary }

// whenOf blurs a date that is in range as far as the answer allows, so that lines
// in a row can share one item.
func (q *compiled) whenOf(date time.Duration) when {
	switch {
	case q.needsDates():
		return when{true, date}
	case q.output == outHistogram:
		return when{true, q.times.Floor(date, q.Histogram)}
	}
	return when{dated: true}
}

// A run is candidates with the same time. If they are shown, they lie in a row.
type run struct {
	slice
	when  when
	lines int
}

// addTimed adds a passage of whole lines, some of which may be in range.
func (f *framer) addTimed(p *linescan.Passage) error {
	if least, greatest, ok := f.times.Within(p); ok && f.output != outSummary && !f.times.Rolls() && f.whenOf(least) == f.whenOf(greatest) {
		f.setWhen(f.whenOf(least))
		return f.addPassage(p)
	}
	candidates, err := f.candidates(p)
	if err != nil {
		return err
	}
	if f.output.showsText() && !f.Invert {
		f.reserve(p, candidates)
	}
	r := run{slice: slice{Passage: p}}
	for _, c := range candidates {
		if err := f.addCandidate(&r, int(c.Start), int(c.End)); err != nil {
			return err
		}
	}
	return f.endRun(&r, p.Len)
}

// candidates returns the lines of p that the patterns select.
func (f *framer) candidates(p *linescan.Passage) ([]linescan.Span, error) {
	matches, err := p.Matches()
	if !f.Invert || err != nil {
		return matches, err
	}
	text, err := p.Text()
	var others []linescan.Span
	var line linescan.Span
	for text := range bytes.Lines(text) {
		line = linescan.Span{Start: line.End, End: line.End + int32(len(text))}
		if len(matches) > 0 && matches[0].Start == line.Start {
			matches = matches[1:]
		} else {
			others = append(others, line)
		}
	}
	return others, err
}

// addCandidate adds the line from lo up to hi to r, or starts the next run with it.
func (f *framer) addCandidate(r *run, lo, hi int) error {
	line, err := r.Read(lo, hi)
	if err != nil {
		return err
	}
	date, dated := f.times.DateOf(line)
	if dated && !f.times.MayHold(date) {
		return nil
	}
	if f.output == outSummary {
		f.note.take(f.output, f.chunk.Scanner, line)
	}
	var at when
	f.record = f.record[:0]
	if dated {
		at = f.whenOf(date)
	} else if f.record, err = f.stamps.UpTo(f.record, hi); err != nil {
		return err
	}
	if r.lines == 0 || at != r.when || len(f.record) > 0 || lo != r.hi && f.output.showsText() {
		if err := f.endRun(r, lo); err != nil {
			return err
		}
		f.data = append(f.data, f.record...)
	}
	r.when = at
	r.hi = hi
	r.lines++
	if f.output == outSummary { // each line has its own note
		return f.endRun(r, hi)
	}
	return nil
}

// endRun adds a run, and the idle lines from its end up to next, where it starts anew.
func (f *framer) endRun(r *run, next int) (err error) {
	if r.lines > 0 {
		f.setWhen(r.when)
	}
	if f.output.showsText() {
		if err = f.add(r.slice, true); err == nil {
			err = f.add(slice{r.Passage, r.hi, next}, false)
		}
	} else {
		f.addTally(r.lines, next-r.lo)
	}
	*r = run{slice: slice{r.Passage, next, next}}
	return err
}

func (f *framer) setWhen(at when) {
	if at != f.when {
		f.when = at
		f.data = wire.AppendInt(wire.AppendBool(wire.AppendInt(f.data, itemWhen), at.dated), uint64(at.date))
	}
}

func readWhen(r *wire.Reader) when { return when{dated: r.Bool(), date: time.Duration(r.Uint64())} }

// sure reports whether the merger will select the candidates that are being added.
func (f *framer) sure() bool { return f.times == nil || f.when.dated && !f.times.Rolls() }

// dateOf returns the date of candidates, if they have one, and whether they are selected.
func (m *merger) dateOf(at when) (dated when, selected bool, err error) {
	switch {
	case m.times == nil || at.dated && !m.times.Rolls():
		return at, true, nil
	case m.old: // they are not reported, so neither is their lack of a time
		return at, false, nil
	case !at.dated:
		at.date, at.dated, err = m.timeline.Date()
	}
	if !at.dated {
		return at, m.output == outSummary && !m.times.Bounded(), err
	}
	return at, m.times.Holds(at.date), err
}

// reportFlaws tells why lines of the source have been left out, or may have a wrong date.
func (m *merger) reportFlaws() error {
	if m.times == nil || m.source.Old {
		return nil
	}
	optional := m.output == outSummary && !m.times.Bounded() // lines count without a time
	if optional && m.count == 0 {
		return nil
	}
	flaw, err := m.timeline.Flaw(m.joiner.Off())
	switch {
	case flaw == timeline.Sound:
	case flaw == timeline.Doubtful && !optional:
		m.env.Fault(m.timeline.Explain(flaw))
	case flaw == timeline.Doubtful, flaw == timeline.YearGuess, optional:
		m.env.Warn(m.timeline.Explain(flaw))
	case m.count == 0:
		m.env.Warn(m.timeline.Explain(flaw) + ", so its lines are left out")
	}
	return err
}
