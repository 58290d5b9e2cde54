package executor

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"time"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/corpus/restore"
	"github.com/lzscan/lzscan/internal/output/rowfile"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/plan"
	"github.com/lzscan/lzscan/shard"
)

const (
	outputBuffer = 64 << 10
	// patience is how long output may wait for more before it is written.
	patience = 100 * time.Millisecond
)

// An Outcome is what a merge has to say beside its output.
type Outcome struct {
	Found bool
	Tally Tally
	// Faults name the files that could not be read to their end.
	Faults   []string
	Warnings []string
}

// A Form is one of the ways in which a job can give its answer.
type Form struct {
	// Since leaves out what ends in text that the commits up to this generation
	// have stored.
	Since int64
	// Typed gives the rows to package rowfile, in place of the query's printer.
	Typed bool
}

func (j *Job) newPrinter(w io.Writer, form Form) search.Printer {
	if form.Typed {
		return rowfile.NewWriter(w)
	}
	return j.query.NewPrinter(w)
}

// A Merge prints the rows of a range of sources.
type Merge struct {
	job     *Job
	ctx     context.Context
	since   int64
	out     *bufio.Writer
	headed  search.Headed // between the printer and out
	printer search.Printer
	flushed time.Time
	env     search.Env
	merger  search.Merger
	outcome Outcome
	said    messages

	unread sourceRange   // the pages that have not been read
	queue  []plan.Source // those read and not begun
	source plan.Source   // the current one; it has no slots at first
	ended  bool          // there is no source left
	begun  bool          // the merger is within a source
	slot   int           // of the current source, in a stream

	// The merger has had the shared frames of unit shareUnit from shareLo to shareHi.
	shareUnit int
	shareLo   int
	shareHi   int
	held      [][]byte // those of the current segment, in a stream

	corpus    *restore.Reader
	corpusDir string
	file      refetcher
}

// NewMerge starts a merge of all sources, which writes the whole answer.
func (j *Job) NewMerge(ctx context.Context, w io.Writer, form Form) *Merge {
	m := j.newMerge(ctx, bufio.NewWriterSize(w, outputBuffer), form, j.allSources())
	m.headed.Header = m.printer.Header()
	m.said.warn = j.Warn
	m.said.sayAll(&m.outcome.Warnings, j.Warnings)
	m.said.sayAll(&m.outcome.Faults, j.Faults)
	return m
}

func (j *Job) newMerge(ctx context.Context, out *bufio.Writer, form Form, sources sourceRange) *Merge {
	m := &Merge{job: j, ctx: ctx, since: form.Since, out: out, headed: search.Headed{Out: out}, flushed: time.Now(),
		unread: sources, shareUnit: -1}
	m.env = search.Env{Cores: j.Cores, Stats: new(search.Stats),
		// The output remembers its error.
		Warn:  func(message string) { _ = m.sayInOrder(&m.outcome.Warnings, message) },
		Fault: func(message string) { _ = m.sayInOrder(&m.outcome.Faults, message) },
	}
	m.printer = j.newPrinter(&m.headed, form)
	m.merger = j.query.NewMerger(ctx, m.printer, &m.env)
	return m
}

// Push takes the next item of a scan of all units, whose plan must be
// [plan.Plan.InOrder]. After an error, which may be [search.ErrDone], call Close.
func (m *Merge) Push(it Item) error {
	switch it.Op {
	case opShared:
		m.held = append(m.held[:it.ShareHi-1-it.ShareLo], it.Data)
		return nil
	case opDone:
		tally, err := ReadTally(it.Data)
		m.outcome.Tally.Add(tally)
		if err != nil {
			return err
		}
		if _, err := m.seek(plan.Slot{Unit: it.Unit, Extent: math.MaxInt}); err != nil {
			return err
		}
		return m.flushIfDue(false)
	}
	slot, err := m.seek(plan.Slot{Unit: it.Unit, Extent: it.Extent})
	if slot == nil { // its source was replaced
		return err
	}
	return m.take(it, *slot, func(i int) ([]byte, error) { return m.held[i-it.ShareLo], nil })
}

// seek moves past the slots before want, and returns that one if the plan has it.
func (m *Merge) seek(want plan.Slot) (*plan.Slot, error) {
	for !m.ended {
		if m.slot == len(m.source.Slots) {
			if err := m.nextSource(); err != nil {
				return nil, err
			}
			continue
		}
		switch slot := &m.source.Slots[m.slot]; {
		case want.Before(*slot):
			return nil, nil
		case !slot.Before(want):
			return slot, nil
		}
		m.slot++
	}
	return nil, nil
}

// fill reads the next sources, if the queue is empty and any are left.
func (m *Merge) fill() (err error) {
	for len(m.queue) == 0 && m.unread.firstPage < m.unread.endPage && err == nil {
		m.queue, err = m.job.takeSources(m.ctx, &m.unread)
	}
	return err
}

// nextSource ends the current source, and begins the next if a corpus has it.
func (m *Merge) nextSource() error {
	if err := m.end(); err != nil {
		return err
	}
	if err := m.fill(); err != nil {
		return err
	}
	if len(m.queue) == 0 {
		m.ended = true
		return nil
	}
	s := m.queue[0]
	m.queue = m.queue[1:]
	m.source = s
	m.slot = 0
	if s.Stored == nil {
		return nil
	}
	isNew := func(e shard.Extent) bool { return e.Generation > m.since }
	return m.begin(search.Source{Name: s.Stored.Name, Protein: s.Stored.Protein, Written: written(s),
		Old: m.since > 0 && !slices.ContainsFunc(s.Stored.Extents, isNew),
		Fetch: func(w io.Writer, off, n int64) error {
			if m.corpus == nil || m.corpusDir != s.Dir {
				m.release()
				m.corpus = restore.NewReader(m.ctx, m.job.Cores, m.job.opener(s.Target))
				m.corpusDir = s.Dir
			}
			return m.corpus.WriteText(w, &s.Root.Manifest, s.Stored, off, n)
		}})
}

// written returns when a source was last written, as far as that is known.
func written(s plan.Source) time.Time {
	switch {
	case s.Stored == nil && s.File.Modified != 0:
		return time.Unix(0, s.File.Modified)
	case s.Stored != nil && s.Stored.Seen.Modified != 0:
		return time.Unix(0, s.Stored.Seen.Modified)
	case s.Stored != nil && s.Stored.Packed != 0:
		return time.Unix(s.Stored.Packed, 0)
	}
	return time.Time{}
}

func (m *Merge) begin(s search.Source) error {
	err := m.merger.Begin(s)
	m.begun = err == nil
	return err
}

func (m *Merge) end() error {
	if !m.begun {
		return nil
	}
	m.begun = false
	return m.merger.End()
}

// take handles an item of the current source. share returns a shared frame of its unit.
func (m *Merge) take(it Item, slot plan.Slot, share func(i int) ([]byte, error)) error {
	source := &m.source
	switch it.Op {
	case opBegin:
		r := wire.NewReader(it.Data)
		s, member := search.Source{Name: r.Text(), Protein: r.Bool()}, r.Int(math.MaxInt32)
		s.Written = written(*source)
		if m.job.Kind == shard.Text && !source.File.Pipe {
			if m.file.file != source.File {
				m.file.close()
				m.file = refetcher{ctx: m.ctx, file: source.File}
			}
			s.Fetch = func(w io.Writer, off, n int64) error { return m.file.fetch(w, member, off, n) }
		}
		return m.begin(s)
	case opEnd:
		return m.end()
	case opWarn:
		return m.sayInOrder(&m.outcome.Warnings, string(it.Data))
	case opFault:
		return m.sayInOrder(&m.outcome.Faults, string(it.Data))
	}
	old := source.Stored != nil && slot.Generation <= m.since
	if it.Unit != m.shareUnit || it.ShareLo != m.shareLo {
		m.shareUnit = it.Unit
		m.shareLo = it.ShareLo
		m.shareHi = it.ShareLo
	}
	for ; m.shareHi < it.ShareHi; m.shareHi++ {
		data, err := share(m.shareHi)
		if err == nil {
			err = m.merger.Frame(search.Frame{Data: data, Shared: true, Old: old})
		}
		if err != nil {
			return err
		}
	}
	if err := m.merger.Frame(search.Frame{Data: it.Data, Old: old}); err != nil {
		return err
	}
	return m.flushIfDue(source.File.Pipe)
}

func (m *Merge) flushIfDue(now bool) error {
	if !now && time.Since(m.flushed) < patience {
		return nil
	}
	return m.flush()
}

func (m *Merge) flush() error {
	m.flushed = time.Now()
	return cmp.Or(m.printer.Flush(), m.out.Flush())
}

// sayInOrder puts a message behind the output that precedes it.
func (m *Merge) sayInOrder(list *[]string, text string) error {
	err := m.flush()
	m.said.say(list, text)
	return err
}

func (m *Merge) release() {
	m.file.close()
	if m.corpus != nil {
		m.corpus.Close()
		m.corpus = nil
	}
}

// stop ends the merge, and returns its totals. cause is the error that has stopped
// the scan or the merge, if one has; what was merged before it is still written.
func (m *Merge) stop(cause error) (totals search.Totals, err error) {
	defer m.release()
	for cause == nil && !m.ended {
		cause = m.nextSource()
	}
	if cause == nil || errors.Is(cause, search.ErrDone) {
		totals, cause = m.merger.Close()
	}
	m.outcome.Tally.addStats(m.env.Stats)
	return totals, cmp.Or(cause, m.flush())
}

// Close ends the answer of [Job.NewMerge]. cause is the error of the scan, of Push
// or of Replay, if there was one.
func (m *Merge) Close(cause error) (Outcome, error) {
	totals, err := m.stop(cause)
	if err != nil {
		return m.outcome, err
	}
	m.outcome.Found, err = totals.Conclude(m.printer)
	_, headerErr := m.headed.Write(nil)
	if err = cmp.Or(err, headerErr, m.flush()); err == nil {
		m.said.advise(&m.outcome.Warnings, totals)
	}
	return m.outcome, err
}
