package byname

import (
	"context"
	"slices"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/nameindex"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// The indexes of a manifest cover its first shards, in order. The rest are read
// through, so an index is made only once they have more than so many records or
// shards: reading fewer takes about 2 ms.
const (
	maxLooseRecords = 1 << 15
	maxLooseShards  = 8
)

// Index stores a name index for the shards of m that lack one, if it is worth
// having, under name, and adds it to m. Only the first unmoved shards still have
// the numbers that m's indexes know them by: an index of any other is dropped.
func Index(ctx context.Context, cores *par.Cores, dir string, m *shard.Manifest, unmoved int, name string) error {
	if m.Kind != shard.Seq {
		return nil
	}
	first := 0
	for n := len(m.Indexes); n > 0; n-- {
		err := withIndex(ctx, dir, m.Indexes[n-1], func(index *container.Reader) (err error) {
			first, err = nameindex.End(index)
			return err
		})
		if err != nil {
			return err
		} else if first <= unmoved {
			break
		}
		first = 0
		m.Indexes = m.Indexes[:n-1]
	}
	var loose int64
	for _, source := range m.Sources {
		for _, e := range source.Extents {
			if e.Shard >= first {
				loose += e.Records
			}
		}
	}
	if loose <= maxLooseRecords && len(m.Shards)-first <= maxLooseShards {
		return nil
	}
	var b nameindex.Builder
	defer b.Close()
	for i := first; i < len(m.Shards); i++ {
		if err := addShard(ctx, cores, &b, dir, m.Shards[i], i); err != nil {
			return err
		}
	}
	size, digest, err := container.WriteFile(ctx, store.Join(dir, name), store.Condition{},
		func(w *container.Writer) error { return b.Write(ctx, w) })
	if err == nil {
		m.Indexes = append(m.Indexes, shard.File{Name: name, Size: size, Digest: shard.Digest(digest)})
	}
	return err
}

func addShard(ctx context.Context, cores *par.Cores, b *nameindex.Builder, dir string, listed shard.Shard, number int) error {
	s, err := openShard(ctx, dir, listed)
	if err != nil {
		return err
	}
	defer s.Close()
	return par.Map(ctx, cores, s.Records.Pages(), s.Records.Page, func(parts []recordtable.Entry) error {
		b.StartPage(number)
		for _, part := range parts {
			for i, r := range part.Records {
				if i > 0 || !part.Continued {
					if err := b.Add(r.Name); err != nil {
						return err
					}
				}
			}
		}
		return nil
	})
}

func openShard(ctx context.Context, dir string, listed shard.Shard) (*shardfile.Shard, error) {
	s, err := shardfile.Open(ctx, dir, listed)
	if err == nil && s.Records == nil {
		s.Close()
		return nil, s.Corrupt("text in a corpus of sequences")
	}
	return s, err
}

func withIndex(ctx context.Context, dir string, listed shard.File, use func(*container.Reader) error) error {
	index, err := container.OpenFile(ctx, store.Join(dir, listed.Name), container.Digest(listed.Digest))
	if err != nil {
		return err
	}
	defer index.Close()
	return use(index.Reader)
}

// lookup returns, in order, the indexed pages on which a record of one of these
// names may begin, and the first shard that no index covers.
func lookup(ctx context.Context, dir string, m *shard.Manifest, wanted []string) (places []nameindex.Place, loose int, err error) {
	for _, listed := range m.Indexes {
		err := withIndex(ctx, dir, listed, func(index *container.Reader) (err error) {
			if loose, err = nameindex.End(index); err != nil {
				return err
			} else if loose > len(m.Shards) {
				return index.Corrupt("it covers %d shards of %d", loose, len(m.Shards))
			}
			for _, name := range wanted {
				more, err := nameindex.Lookup(index, name)
				if err != nil {
					return err
				}
				places = append(places, more...)
			}
			return nil
		})
		if err != nil {
			return nil, 0, err
		}
	}
	slices.SortFunc(places, nameindex.Place.Compare)
	return slices.Compact(places), loose, nil
}
