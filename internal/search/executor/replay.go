package executor

import (
	"errors"
	"io/fs"
	"slices"

	"github.com/lzscan/lzscan/internal/search/plan"
)

// maxOpenSpools bounds the spools that a replay keeps open.
const maxOpenSpools = 32

// Replay merges the spools that [Job.Stage] has stored. Call Close with its error.
func (m *Merge) Replay() error {
	for {
		if err := m.fill(); err != nil || len(m.queue) == 0 {
			return err
		}
		if err := m.replayQueue(); err != nil {
			return err
		}
	}
}

func (m *Merge) replayQueue() error {
	spools := m.newSpoolSet(m.queue)
	defer spools.close()
	for len(m.queue) > 0 {
		if err := m.nextSource(); err != nil {
			return err
		}
		for _, slot := range m.source.Slots {
			p, err := spools.get(slot.Unit)
			if err == nil {
				err = p.each(slot.Extent, func(it Item) error { return m.take(it, slot, p.shared) })
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// A spoolSet opens the spools of some sources.
type spoolSet struct {
	merge  *Merge
	unused []int // the units that have not been asked for, in the order that they will be
	ahead  *ahead
	open   []*spool // the one used last comes last
}

func (m *Merge) newSpoolSet(sources []plan.Source) *spoolSet {
	var units []int
	listed := map[int]bool{}
	for _, source := range sources {
		for _, slot := range source.Slots {
			if !listed[slot.Unit] {
				listed[slot.Unit] = true
				units = append(units, slot.Unit)
			}
		}
	}
	needAt := func(i int) need { return needOf(m.job.spoolPath(units[i])) }
	return &spoolSet{merge: m, unused: units, ahead: newAhead(m.ctx, len(units), spoolChunkLen, needAt)}
}

// get returns the spool of a unit, which stays open until the next call.
func (s *spoolSet) get(unit int) (p *spool, err error) {
	if i := slices.IndexFunc(s.open, func(p *spool) bool { return p.unit == unit }); i >= 0 {
		p = s.open[i]
		s.open = slices.Delete(s.open, i, i+1)
	} else if p, err = s.openSpool(unit); err != nil {
		return nil, err
	}
	if len(s.open) == maxOpenSpools {
		s.open[0].Close()
		s.open = slices.Delete(s.open, 0, 1)
	}
	s.open = append(s.open, p)
	return p, nil
}

// openSpool scans the unit again if another job has cleared its spool away.
func (s *spoolSet) openSpool(unit int) (*spool, error) {
	ctx, job := s.merge.ctx, s.merge.job
	path := job.spoolPath(unit)
	var object loaded
	if len(s.unused) > 0 && s.unused[0] == unit {
		s.unused = s.unused[1:]
		object = s.ahead.next()
	} else {
		object = needOf(path).load(ctx, spoolChunkLen)
	}
	file, err := object.open(ctx, path)
	if errors.Is(err, fs.ErrNotExist) {
		if _, err = job.writeSpool(ctx, unit); err == nil {
			file, err = openWorkFile(ctx, path)
		}
	}
	if err != nil {
		return nil, err
	}
	return readSpool(file, unit)
}

func (s *spoolSet) close() {
	s.ahead.close()
	for _, p := range s.open {
		p.Close()
	}
}
