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
	first, err := Indexed(ctx, m)
	for err == nil && first > unmoved {
		m.Indexes = m.Indexes[:len(m.Indexes)-1]
		first, err = Indexed(ctx, m)
	}
	if err != nil {
		return err
	}
	if worth, err := worthIndexing(ctx, m, first); !worth {
		return err
	}
	index, err := Group{First: first, Shards: m.Shards[first:]}.Index(ctx, cores, m.Dir, name)
	if err == nil {
		m.Indexes = append(m.Indexes, index)
	}
	return err
}

// Indexed returns the number of shards that the indexes of m cover.
func Indexed(ctx context.Context, m *shard.Root) (shards int, err error) {
	if len(m.Indexes) == 0 {
		return 0, nil
	}
	err = withIndex(ctx, m.Dir, m.Indexes[len(m.Indexes)-1], func(index *container.Reader) (err error) {
		shards, err = nameindex.End(index)
		return err
	})
	return shards, err
}

// A Group is a run of shards that one index covers.
type Group struct {
	First  int // the number of the first in its manifest
	Shards []shard.Shard
}

// Index stores the group's index under name, in the corpus at dir.
func (g Group) Index(ctx context.Context, cores *par.Cores, dir, name string) (shard.File, error) {
	var b nameindex.Builder
	defer b.Close()
	if err := g.addNames(ctx, cores, &b, dir); err != nil {
		return shard.File{}, err
	}
	size, digest, err := container.WriteFile(ctx, store.Join(dir, name), store.Condition{},
		func(w *container.Writer) error { return b.Write(ctx, w) })
	return shard.File{Name: name, Size: size, Digest: shard.Digest(digest)}, err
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

func (g Group) addNames(ctx context.Context, cores *par.Cores, b *nameindex.Builder, dir string) error {
	if !store.IsLocal(dir) {
		cores = par.New(store.InFlight) // the time goes to round trips
	}
	return par.Stream(ctx, cores, par.Loop[int, namePage]{
		Next: par.Count(len(g.Shards)),
		Size: namePage.size,
		Work: func(ctx context.Context, i int, emit func(namePage) error) error {
			s, err := openShard(ctx, shardfile.NewOpener(nil, dir, nil), g.Shards[i])
			if err != nil {
				return err
			}
			defer s.Close()
			return par.Map(ctx, cores, s.Records.Pages(), s.Records.Page, func(parts []recordtable.Entry) error {
				return emit(namePage{shard: g.First + i, names: namesIn(parts)})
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
	type answer struct {
		places []nameindex.Place
		end    int // of the shards that the index covers
	}
	ask := func(i int) (a answer, err error) {
		err = withIndex(ctx, dir, m.Indexes[i], func(index *container.Reader) (err error) {
			if a.end, err = nameindex.End(index); err != nil {
				return err
			} else if a.end > len(m.Shards) {
				return index.Corrupt("it covers %d shards of %d", a.end, len(m.Shards))
			}
			for _, name := range wanted {
				more, err := nameindex.Lookup(index, name)
				if err != nil {
					return err
				}
				a.places = append(a.places, more...)
			}
			return nil
		})
		return a, err
	}
	err = par.Map(ctx, par.New(store.InFlight), len(m.Indexes), ask, func(a answer) error {
		places = append(places, a.places...)
		loose = a.end
		return nil
	})
	if err != nil {
		return nil, 0, err
	}
	slices.SortFunc(places, nameindex.Place.Compare)
	return slices.Compact(places), loose, nil
}
