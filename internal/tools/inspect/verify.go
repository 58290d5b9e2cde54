package inspect

import (
	"context"
	"errors"
	"io"
	"maps"
	"slices"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/corpus/restore"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// Damage is what is wrong with one file of a corpus.
type Damage struct {
	Err error // names the file
	// Lost lists the sources that cannot be given back whole, and Touched the others
	// that the file has a part of, whose searches may fail.
	Lost    []string
	Touched []string
}

// Verify checks every stored byte of a corpus, and that every source comes back as
// it was packed. It reports each damaged file, and progress. It holds one page of
// sources at a time.
func Verify(ctx context.Context, cores *par.Cores, root *shard.Root, report func(Damage) error, progress func(done, total int64)) error {
	if err := verifyFile(ctx, root.Dir, shard.File{Name: shard.ManifestName}); err != nil {
		return err
	}
	others := slices.Concat(root.PageFiles(), root.Indexes)
	v := &verifier{
		root:       root,
		opener:     shardfile.NewOpener(cores, root.Dir, root.References),
		cores:      cores,
		report:     report,
		progress:   progress,
		total:      int64(len(root.Shards) + len(root.References) + len(others)),
		shards:     make([]shardCheck, len(root.Shards)),
		references: map[string]*Damage{},
	}
	for _, page := range root.Pages {
		for _, i := range page.Shards() {
			v.shards[i].pagesLeft++
		}
	}
	for i, s := range root.Shards {
		if v.shards[i].pagesLeft == 0 {
			others = append(others, s.File)
		}
	}
	sound := true
	err := par.Map(ctx, cores, len(others), func(i int) (Damage, error) {
		return Damage{Err: verifyFile(ctx, root.Dir, others[i])}, context.Cause(ctx)
	}, func(d Damage) error {
		sound = sound && d.Err == nil
		return v.finish(d)
	})
	if err != nil {
		return err
	}
	if err := v.checkReferences(ctx); err != nil {
		return err
	}
	for page := range root.Pages {
		sources, err := root.Sources(ctx, page)
		if err != nil && sound { // or else it has been reported, and the shards can still be checked
			return err
		}
		if err := v.checkPage(ctx, root.Pages[page].Shards(), sources); err != nil {
			return err
		}
	}
	if err := v.reportReferences(); err != nil {
		return err
	}
	if !sound {
		return nil
	}
	return root.EachInput(ctx, func(*shard.Input) error { return nil })
}

type verifier struct {
	root     *shard.Root
	opener   *shardfile.Opener
	cores    *par.Cores
	report   func(Damage) error
	progress func(done, total int64)
	done     int64 // files
	total    int64
	shards   []shardCheck
	// references has the damaged ones, by name. They are reported last, once the
	// shards have told which sources are lost with them.
	references map[string]*Damage
}

// A shardCheck is how far a shard has been checked. It may serve several pages.
type shardCheck struct {
	pagesLeft int
	damage    *Damage // nil until its bytes are checked, and again once it is finished
	cause     *Damage // of a reference that the shard needs, if its own bytes are sound
}

// A sourceExtent is an extent, with the name of its source.
type sourceExtent struct {
	shard.Extent
	source string
}

// checkReferences checks the bytes of each reference, and keeps the damage for later.
func (v *verifier) checkReferences(ctx context.Context) error {
	references := v.root.References
	faults := make([]error, len(references))
	err := par.Each(ctx, v.cores, len(references), func(i int) error {
		faults[i] = verifyFile(ctx, v.root.Dir, references[i].File)
		return context.Cause(ctx)
	})
	if err != nil {
		return err
	}
	for i, fault := range faults {
		if fault != nil {
			v.references[references[i].Name] = &Damage{Err: fault}
		} else if err := v.finish(Damage{}); err != nil {
			return err
		}
	}
	return nil
}

func (v *verifier) reportReferences() error {
	for _, name := range slices.Sorted(maps.Keys(v.references)) {
		if err := v.finish(*v.references[name]); err != nil {
			return err
		}
	}
	return nil
}

// damagedReference returns the damage of the first reference that a shard needs and cannot have, or nil.
func (v *verifier) damagedReference(listed shard.Shard) *Damage {
	for _, r := range v.opener.Chain(listed.Reference) {
		if d := v.references[r.Name]; d != nil {
			return d
		}
	}
	return nil
}

// checkPage restores the sources of a page, which lie in these shards.
func (v *verifier) checkPage(ctx context.Context, shards []int, sources []shard.Source) error {
	byShard := map[int][]sourceExtent{}
	for _, s := range sources {
		for _, e := range s.Extents {
			byShard[e.Shard] = append(byShard[e.Shard], sourceExtent{e, s.Name})
		}
	}
	return par.Map(ctx, v.cores, len(shards), func(i int) (*shardCheck, error) {
		check, listed := &v.shards[shards[i]], v.root.Shards[shards[i]]
		if check.damage == nil {
			check.damage = &Damage{Err: verifyFile(ctx, v.root.Dir, listed.File)}
			if check.damage.Err == nil {
				check.cause = v.damagedReference(listed)
			}
		}
		v.restore(ctx, listed, byShard[shards[i]], check.damage)
		return check, context.Cause(ctx)
	}, func(check *shardCheck) error {
		check.pagesLeft--
		if check.pagesLeft > 0 {
			return nil
		}
		d := *check.damage
		check.damage = nil
		if check.cause != nil {
			check.cause.Lost = append(check.cause.Lost, d.Lost...)
			check.cause.Touched = append(check.cause.Touched, d.Touched...)
			return v.finish(Damage{})
		}
		return v.finish(d)
	})
}

// restore tries extents of a shard, and notes their sources in d.
func (v *verifier) restore(ctx context.Context, listed shard.Shard, extents []sourceExtent, d *Damage) {
	r := restore.NewReader(ctx, v.cores, v.opener)
	defer r.Close()
	for _, e := range extents {
		stored, err := r.Extent(listed, e.Extent)
		if err == nil {
			err = stored.WriteContent(io.Discard)
		}
		if err == nil {
			d.Touched = append(d.Touched, e.source)
			continue
		}
		d.Lost = append(d.Lost, e.source)
		if d.Err == nil {
			d.Err = err
		}
	}
}

// finish counts a file, and reports it if it is damaged.
func (v *verifier) finish(d Damage) error {
	v.done++
	v.progress(v.done, v.total)
	if d.Err == nil || errors.Is(d.Err, shard.ErrNewer) {
		return d.Err
	}
	d.Lost = slices.Compact(d.Lost)
	d.Touched = slices.Compact(d.Touched)
	return v.report(d)
}

func verifyFile(ctx context.Context, dir string, listed shard.File) error {
	f, err := container.OpenFile(ctx, store.Join(dir, listed.Name), container.Digest(listed.Digest))
	if err != nil {
		return err
	}
	defer f.Close()
	return f.Verify(ctx)
}
