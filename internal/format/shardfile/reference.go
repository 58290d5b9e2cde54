package shardfile

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"sync"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/format/reference"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

const tagView container.Tag = "VIEW"

// inReference stores sequences in a reference. The shard has only their offset in
// the text that the reference adds to its chain, and its name. That is never used
// twice, so the shard's digest stands for its text too, as caches of results assume.
var inReference = format{name: shard.LZ77, kind: shard.Seq, sections: []container.Tag{tagView}, write: writeView, open: openView}

// UsesReferences reports whether the text of new shards of this kind and codec goes into references.
func UsesReferences(kind shard.Kind, name shard.Codec) bool {
	return inReference.suits(&Header{Kind: kind, Codec: name})
}

func writeView(_ context.Context, _ *par.Cores, w *container.Writer, d *Draft) error {
	return w.Add(tagView, wire.AppendInt(wire.AppendBytes(nil, d.Reference), d.ReferenceOff), container.Raw)
}

func openView(s *Shard, _ int) (codec.View, error) {
	var off int64
	err := s.Parse(tagView, func(r *wire.Reader) {
		if r.Text() != s.reference {
			r.Fail("another reference than the manifest says")
		}
		off = r.Int64(reference.MaxTextLen)
	})
	if err != nil {
		return codec.View{}, err
	}
	o := s.opener
	i, listed := o.byName()[s.reference]
	if !listed {
		return codec.View{}, s.Corrupt("the manifest does not list its reference")
	}
	// A chain begins with the text of each of its ancestors, so one load serves them all.
	text, err := o.load(s.ctx, o.tipOf(i), s)
	if errors.Is(err, shard.ErrCorrupt) && o.tipOf(i) != i {
		text, err = o.load(s.ctx, i, s)
	}
	if err != nil {
		return codec.View{}, err
	}
	own := text.Stretches()[len(o.chainOf(i))-1]
	if own.Lo+off+s.TextLen > own.Hi {
		return codec.View{}, s.Corrupt("its text does not lie within its reference")
	}
	return codec.View{Text: text, Off: own.Lo + off, Shared: true}, nil
}

// An Opener opens the shards of a corpus, and keeps the chains of references that
// they used last. It is safe for concurrent use.
type Opener struct {
	dir        string
	cores      *par.Cores
	references []shard.Reference

	byName     func() map[string]int
	firstChild func() map[int]int
	chains     par.Recent[int, *reference.Text]
}

// NewOpener returns an Opener of the corpus at dir, whose manifest lists these references.
func NewOpener(cores *par.Cores, dir string, references []shard.Reference) *Opener {
	o := &Opener{dir: dir, cores: cores, references: references}
	o.byName = sync.OnceValue(func() map[string]int {
		byName := make(map[string]int, len(references))
		for i, r := range references {
			byName[r.Name] = i
		}
		return byName
	})
	o.firstChild = sync.OnceValue(func() map[int]int {
		firstChild := map[int]int{}
		for i, r := range slices.Backward(references) {
			if parent, ok := o.byName()[r.Parent]; ok {
				firstChild[parent] = i
			}
		}
		return firstChild
	})
	return o
}

// tipOf returns a reference that none continues, and whose chain has reference i.
func (o *Opener) tipOf(i int) int {
	for {
		child, ok := o.firstChild()[i]
		if !ok {
			return i
		}
		i = child
	}
}

// chainOf returns reference i behind its ancestors.
func (o *Opener) chainOf(i int) (chain []shard.Reference) {
	for ok := true; ok; i, ok = o.byName()[o.references[i].Parent] {
		chain = append(chain, o.references[i])
	}
	slices.Reverse(chain)
	return chain
}

// load returns the chain that ends with reference i. What it reads counts as read by s.
func (o *Opener) load(ctx context.Context, i int, s *Shard) (*reference.Text, error) {
	return o.chains.Get(i, o.cores.Threads(), func() (*reference.Text, error) {
		text, read, err := LoadChain(ctx, o.cores.Apart(), o.dir, o.chainOf(i))
		s.chainBytes.Add(read)
		return text, err
	})
}

// Reference returns the reference of this name, if the manifest lists one.
func (o *Opener) Reference(name string) (shard.Reference, bool) {
	i, listed := o.byName()[name]
	if !listed {
		return shard.Reference{}, false
	}
	return o.references[i], true
}

// Chain returns the named reference behind its ancestors.
func (o *Opener) Chain(name string) []shard.Reference {
	if i, ok := o.byName()[name]; ok {
		return o.chainOf(i)
	}
	return nil
}

// LoadChain reads a chain of references of the corpus at dir, and says how many bytes it has.
func LoadChain(ctx context.Context, cores *par.Cores, dir string, chain []shard.Reference) (_ *reference.Text, read int64, err error) {
	files := make([]*container.File, len(chain))
	defer func() {
		for _, f := range files {
			if f != nil {
				read += f.BytesRead()
				f.Close()
			}
		}
	}()
	openers := cores
	if !store.IsLocal(dir) {
		openers = par.New(store.InFlight)
	}
	readers := make([]*container.Reader, len(chain))
	err = par.Each(ctx, openers, len(chain), func(i int) (err error) {
		if files[i], err = OpenReference(ctx, dir, chain[i]); err == nil {
			readers[i] = files[i].Reader
		}
		return err
	})
	if err != nil {
		return nil, 0, err
	}
	text, err := reference.Load(ctx, cores, readers)
	return text, 0, err
}

// OpenReference opens a reference of the corpus at dir, and checks that it is the one listed.
func OpenReference(ctx context.Context, dir string, listed shard.Reference) (*container.File, error) {
	path := store.Join(dir, listed.Name)
	f, err := container.OpenFile(ctx, path, container.Digest(listed.Digest))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w", path, wire.Corrupt("this reference is missing"))
	}
	return f, err
}
