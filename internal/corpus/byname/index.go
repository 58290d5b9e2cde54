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
func Index(ctx context.Context, cores *par.Cores, m *shard.Root, unmoved int, name string) error {
	if m.Kind != shard.Seq {
		return nil
	}
	first := 0
	for n := len(m.Indexes); n > 0; n-- {
		err := withIndex(ctx, m.Dir, m.Indexes[n-1], func(index *container.Reader) (err error) {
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
	if worth, err := worthIndexing(ctx, m, first); !worth {
		return err
	}
	var b nameindex.Builder
	defer b.Close()
	if err := addShards(ctx, cores, &b, m, first); err != nil {
		return err
	}
	size, digest, err := container.WriteFile(ctx, store.Join(m.Dir, name), store.Condition{},
		func(w *container.Writer) error { return b.Write(ctx, w) })
	if err == nil {
		m.Indexes = append(m.Indexes, shard.File{Name: name, Size: size, Digest: shard.Digest(digest)})
	}
	return err
}

// worthIndexing reports whether the shards from first on are too many, or hold too
// many records, to be read through.
func worthIndexing(ctx context.Context, m *shard.Root, first int) (bool, error) {
	if len(m.Shards)-first > maxLooseShards {
		return true, nil
	}
	var loose int64
	for i, page := range m.Pages {
		if shards := page.Shards(); len(shards) == 0 || shards[len(shards)-1] < first {
			continue
		}
		sources, err := m.Sources(ctx, i)
		if err != nil {
			return false, err
		}
		for _, source := range sources {
			for _, e := range source.Extents {
				if e.Shard >= first {
					loose += e.Records
				}
			}
		}
	}
	return loose > maxLooseRecords, nil
}

// A namePage has the names of the records that begin on a page of a shard's table.
type namePage struct {
	shard int
	names []string
}

func (p namePage) size() (n int) {
	const header = 16 // of a string
	for _, name := range p.names {
		n += len(name) + header
	}
	return n
}

// addShards adds the names in the shards from first on.
func addShards(ctx context.Context, cores *par.Cores, b *nameindex.Builder, m *shard.Root, first int) error {
	if !store.IsLocal(m.Dir) {
		cores = par.New(store.InFlight) // the time goes to round trips
	}
	return par.Stream(ctx, cores, par.Loop[int, namePage]{
		Next: par.Count(len(m.Shards) - first),
		Size: namePage.size,
		Work: func(ctx context.Context, i int, emit func(namePage) error) error {
			s, err := openShard(ctx, shardfile.NewOpener(nil, m.Dir, nil), m.Shards[first+i])
			if err != nil {
				return err
			}
			defer s.Close()
			return par.Map(ctx, cores, s.Records.Pages(), s.Records.Page, func(parts []recordtable.Entry) error {
				return emit(namePage{shard: first + i, names: namesIn(parts)})
			})
		},
		Out: func(page namePage) error {
			b.StartPage(page.shard)
			for _, name := range page.names {
				if err := b.Add(name); err != nil {
					return err
				}
			}
			return nil
		},
	})
}

func namesIn(parts []recordtable.Entry) (names []string) {
	for _, part := range parts {
		for i, r := range part.Records {
			if i > 0 || !part.Continued {
				names = append(names, r.Name)
			}
		}
	}
	return names
}

func openShard(ctx context.Context, corpus *shardfile.Opener, listed shard.Shard) (*shardfile.Shard, error) {
	s, err := corpus.Open(ctx, listed)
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
