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
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/plan"
	"github.com/lzscan/lzscan/shard"
)

const (
	outputBuffer = 64 << 10
	// patience is how long output may wait for more before it is written.
	patience = 100 * time.Millisecond
	// maxMessages bounds the warnings, and the faults, that an Outcome lists.
	maxMessages = 1000
)

// An Outcome is what a merge has to say beside its output.
type Outcome struct {
	Found bool
	Tally Tally
	// Faults name the files that could not be read to their end.
	Faults   []string
	Warnings []string
}

// A Merge writes one answer.
type Merge struct {
	job     *Job
	ctx     context.Context
	since   int64
	out     *bufio.Writer
	flushed time.Time
	env     search.Env
	merger  *search.Printing
	outcome Outcome
	last    string // message

	sources []plan.Source
	at      int  // the current source; -1 at first
	begun   bool // the merger is within a source
	slot    int  // of the current source, in a stream

	// The merger has had the shared frames of unit shareUnit from shareLo to shareHi.
	shareUnit int
	shareLo   int
	shareHi   int
	held      [][]byte // those of the current segment, in a stream

	corpus    *restore.Reader
	corpusDir string
	file      refetcher
}

// NewMerge starts an answer. It leaves out what ends in text that the commits up
// to generation since have stored.
func (j *Job) NewMerge(ctx context.Context, w io.Writer, since int64) *Merge {
	m := &Merge{job: j, ctx: ctx, since: since, out: bufio.NewWriterSize(w, outputBuffer), flushed: time.Now(),
		env: search.Env{Cores: j.Cores, Stats: new(search.Stats)}, sources: j.Sources(), at: -1, shareUnit: -1}
	m.env.Warn = func(message string) { _ = m.sayInOrder(&m.outcome.Warnings, message) } // out remembers its error
	m.merger = search.Print(ctx, j.query, m.out, &m.env)
	for _, fault := range j.Faults {
		m.say(&m.outcome.Faults, fault)
	}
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
	for m.at < len(m.sources) {
		if m.at < 0 || m.slot == len(m.sources[m.at].Slots) {
			if err := m.nextSource(); err != nil {
				return nil, err
			}
			continue
		}
		switch slot := &m.sources[m.at].Slots[m.slot]; {
		case want.Before(*slot):
			return nil, nil
		case !slot.Before(want):
			return slot, nil
		}
		m.slot++
	}
	return nil, nil
}

// nextSource ends the current source, and begins the next if a corpus has it.
func (m *Merge) nextSource() error {
	if err := m.end(); err != nil {
		return err
	}
	m.at = m.at + 1
	m.slot = 0
	if m.at >= len(m.sources) || m.sources[m.at].Stored == nil {
		return nil
	}
	s := m.sources[m.at]
	isNew := func(e shard.Extent) bool { return e.Generation > m.since }
	return m.begin(search.Source{Name: s.Stored.Name, Protein: s.Stored.Protein,
		Old: m.since > 0 && !slices.ContainsFunc(s.Stored.Extents, isNew),
		Fetch: func(w io.Writer, off, n int64) error {
			if m.corpus == nil || m.corpusDir != s.Dir {
				m.release()
				m.corpus = restore.NewReader(m.ctx, m.job.Cores, s.Dir)
				m.corpusDir = s.Dir
			}
			return m.corpus.WriteText(w, s.Manifest, s.Stored, off, n)
		}})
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
	source := m.sources[m.at]
	switch it.Op {
	case opBegin:
		r := wire.NewReader(it.Data)
		s, member := search.Source{Name: r.Text(), Protein: r.Bool()}, r.Int(math.MaxInt32)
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
	if m.out.Buffered() == 0 || !now && time.Since(m.flushed) < patience {
		return nil
	}
	m.flushed = time.Now()
	return m.out.Flush()
}

// sayInOrder puts a message behind the output that precedes it.
func (m *Merge) sayInOrder(list *[]string, text string) error {
	err := m.out.Flush()
	m.say(list, text)
	return err
}

func (m *Merge) say(list *[]string, text string) {
	if text == m.last { // a cut archive fails in its member, and again after it
		return
	}
	m.last = text
	if len(*list) < maxMessages {
		*list = append(*list, text)
	}
	if m.job.Warn != nil {
		m.job.Warn(text)
	}
}

func (m *Merge) release() {
	m.file.close()
	if m.corpus != nil {
		m.corpus.Close()
		m.corpus = nil
	}
}

// Close ends the answer. cause is the error that stopped the scan or the merge, if
// one did; what was merged before it is still written.
func (m *Merge) Close(cause error) (Outcome, error) {
	defer m.release()
	for cause == nil && m.at < len(m.sources) {
		cause = m.nextSource()
	}
	if cause == nil || errors.Is(cause, search.ErrDone) {
		m.outcome.Found, cause = m.merger.Close()
	}
	cause = cmp.Or(cause, m.out.Flush())
	m.outcome.Tally.addStats(m.env.Stats)
	return m.outcome, cause
}
