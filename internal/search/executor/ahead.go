package executor

// partsAhead is how many spools a replay fetches before their turn. In a cloud
// store each takes two round trips, and most hold next to nothing.
const partsAhead = 32

// An ahead opens spools in the background, in the order of their first use.
type ahead struct {
	open    func(unit int) (*spool, error)
	units   []int // not yet begun
	pending []opening
}

type opening struct {
	unit  int
	spool chan *spool // gets nil if it failed
}

func (m *Merge) newAhead(d SpoolFolders) *ahead {
	a := &ahead{open: func(unit int) (*spool, error) { return openSpool(m.ctx, m.job.spoolPath(d, unit), unit) }}
	listed := make([]bool, len(m.job.Units))
	for _, source := range m.sources {
		for _, slot := range source.Slots {
			if !listed[slot.Unit] {
				listed[slot.Unit], a.units = true, append(a.units, slot.Unit)
			}
		}
	}
	return a
}

// take returns the spool of a unit that is used for the first time. Otherwise, and
// after a fault, it returns nil, and leaves the spool for the caller to open.
func (a *ahead) take(unit int) *spool {
	for ; len(a.units) > 0 && len(a.pending) < partsAhead; a.units = a.units[1:] {
		o := opening{a.units[0], make(chan *spool, 1)}
		a.pending = append(a.pending, o)
		go func() {
			p, _ := a.open(o.unit)
			o.spool <- p
		}()
	}
	if len(a.pending) == 0 || a.pending[0].unit != unit {
		return nil
	}
	next := a.pending[0]
	a.pending = a.pending[1:]
	return <-next.spool
}

func (a *ahead) close() {
	for _, o := range a.pending {
		if p := <-o.spool; p != nil {
			p.Close()
		}
	}
}
