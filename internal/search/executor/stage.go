package executor

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// maxOpenSpools bounds the spools that a replay keeps open.
const maxOpenSpools = 32

// SpoolSuffix ends the name of a spool.
const SpoolSuffix = ".part"

// A SpoolFolders is where a job's spools are stored.
type SpoolFolders struct {
	Shared  string // a folder for those of shards, which other jobs reuse
	Private string // one for those of files, which may change
}

// spoolPath returns the path of a unit's spool.
func (j *Job) spoolPath(d SpoolFolders, unit int) string {
	if _, listed := j.Unit(unit); listed != nil {
		return store.Join(d.Shared, j.key(), container.Digest(listed.Digest).String()+SpoolSuffix)
	}
	return store.Join(d.Private, strconv.Itoa(unit)+SpoolSuffix)
}

// Stage makes sure that the units from lo up to hi have their spools.
func (j *Job) Stage(ctx context.Context, d SpoolFolders, lo, hi int) (total Tally, err error) {
	err = par.Map(ctx, j.Cores, hi-lo, func(i int) (Tally, error) {
		unit := lo + i
		if _, listed := j.Unit(unit); listed != nil {
			switch err := verifySpool(ctx, j.spoolPath(d, unit)); {
			case err == nil:
				j.progress(listed.TextLen)
				return Tally{Shards: 1, ShardsReused: 1, TextBytes: listed.TextLen}, nil
			case !isLost(err):
				return Tally{}, err
			}
		}
		return j.writeSpool(ctx, d, unit)
	}, func(t Tally) error {
		total.Add(t)
		return nil
	})
	return total, err
}

// isLost reports whether err means that a spool must be made again.
func isLost(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, shard.ErrCorrupt) || errors.Is(err, shard.ErrNewer)
}

func verifySpool(ctx context.Context, path string) error {
	return store.Reread(func() error {
		p, err := openSpool(ctx, path, 0)
		if err != nil {
			return err
		}
		defer p.Close()
		return p.Verify(ctx)
	})
}

func (j *Job) writeSpool(ctx context.Context, d SpoolFolders, unit int) (tally Tally, err error) {
	_, _, err = container.WriteFile(ctx, j.spoolPath(d, unit), store.Condition{}, func(w *container.Writer) error {
		p := spoolWriter{w: w}
		err := j.scanUnit(ctx, unit, func(it Item) (err error) {
			if it.Op == opDone {
				tally, err = ReadTally(it.Data)
				return err
			}
			return p.add(it)
		})
		if err != nil {
			return err
		}
		return p.close()
	})
	return tally, err
}

// Replay merges the spools that Stage has stored. Call Close with its error.
func (m *Merge) Replay(d SpoolFolders) error {
	var open []*spool // the one used last comes last
	defer func() {
		for _, p := range open {
			p.Close()
		}
	}()
	ahead := m.newAhead(d)
	defer ahead.close()
	for _, source := range m.sources {
		if err := m.nextSource(); err != nil {
			return err
		}
		for _, slot := range source.Slots {
			var p *spool
			if i := slices.IndexFunc(open, func(p *spool) bool { return p.unit == slot.Unit }); i >= 0 {
				p = open[i]
				open = slices.Delete(open, i, i+1)
			} else if p = ahead.take(slot.Unit); p == nil {
				var err error
				if p, err = m.openSpool(d, slot.Unit); err != nil {
					return err
				}
			}
			open = append(open, p)
			if len(open) > maxOpenSpools {
				open[0].Close()
				open = slices.Delete(open, 0, 1)
			}
			if err := p.each(slot.Extent, func(it Item) error { return m.take(it, slot, p.shared) }); err != nil {
				return err
			}
		}
	}
	return nil
}

// openSpool scans the unit again if another job has cleared its spool away.
func (m *Merge) openSpool(d SpoolFolders, unit int) (*spool, error) {
	p, err := openSpool(m.ctx, m.job.spoolPath(d, unit), unit)
	if !errors.Is(err, fs.ErrNotExist) {
		return p, err
	}
	if _, err := m.job.writeSpool(m.ctx, d, unit); err != nil {
		return nil, err
	}
	return openSpool(m.ctx, m.job.spoolPath(d, unit), unit)
}

// Tidy deletes the spools that no later job needs: with keep, those of other
// questions and of shards that are gone, and else the job's own.
func (j *Job) Tidy(ctx context.Context, d SpoolFolders, keep bool) error {
	own := map[string]bool{}
	for unit := range j.Units {
		own[j.spoolPath(d, unit)] = true
	}
	return store.RemoveIf(ctx, d.Shared, func(path string) bool { return own[path] != keep && strings.HasSuffix(path, SpoolSuffix) })
}
