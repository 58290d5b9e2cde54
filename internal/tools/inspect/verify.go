package inspect

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/corpus/restore"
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

// Verify checks every stored byte of the corpus at dir, and that every source
// comes back as it was packed. It reports each damaged file, and progress.
func Verify(ctx context.Context, cores *par.Cores, dir string, m *shard.Manifest, report func(Damage) error, progress func(done, total int64)) error {
	type placed struct {
		source string
		shard.Extent
	}
	byShard := make([][]placed, len(m.Shards))
	for _, s := range m.Sources {
		for _, e := range s.Extents {
			byShard[e.Shard] = append(byShard[e.Shard], placed{s.Name, e})
		}
	}
	if err := verifyFile(ctx, dir, shard.File{Name: shard.ManifestName}); err != nil {
		return err
	}
	done, total := int64(0), int64(len(m.Shards)+len(m.Indexes))
	return par.Map(ctx, cores, int(total), func(i int) (d Damage, _ error) {
		if i >= len(m.Shards) {
			return Damage{Err: verifyFile(ctx, dir, m.Indexes[i-len(m.Shards)])}, nil
		}
		d.Err = verifyFile(ctx, dir, m.Shards[i].File)
		r := restore.NewReader(ctx, cores, dir)
		defer r.Close()
		for _, p := range byShard[i] {
			e, err := r.Extent(m.Shards[i], p.Extent)
			if err == nil {
				err = e.WriteContent(io.Discard)
			}
			if err == nil {
				d.Touched = append(d.Touched, p.source)
			} else if d.Lost = append(d.Lost, p.source); d.Err == nil {
				d.Err = err
			}
		}
		d.Lost, d.Touched = slices.Compact(d.Lost), slices.Compact(d.Touched)
		return d, context.Cause(ctx)
	}, func(d Damage) error {
		done++
		progress(done, total)
		if d.Err == nil {
			return nil
		} else if errors.Is(d.Err, shard.ErrNewer) {
			return d.Err
		}
		return report(d)
	})
}

func verifyFile(ctx context.Context, dir string, listed shard.File) error {
	f, err := container.OpenFile(ctx, store.Join(dir, listed.Name), container.Digest(listed.Digest))
	if err != nil {
		return err
	}
	defer f.Close()
	return f.Verify(ctx)
}
