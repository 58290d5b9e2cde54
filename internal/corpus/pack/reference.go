package pack

import (
	"context"
	"errors"
	"slices"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/reference"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

const (
	referenceSuffix = ".lzr"
	// maxForebears bounds the references whose sketches are read: the latest.
	maxForebears = 2048
	// A chain with nothing in common with the first chunk is still continued if the
	// task is this many times its pool. Loading it then costs little, and the task's
	// later sources may be its relatives.
	cheapParent = 16
	// A reference ends early once another chain would have spared it this many
	// literals, as when a large genome moves on to its next chromosomes.
	maxMissed = 32 << 20
)

// A referenceWriter writes the references of one task, one after the other, and
// gives each the parent that its text is most like.
type referenceWriter struct {
	env   *Env
	dir   string
	known []shard.Reference // that may be parents, each after its own

	forebears []forebear // of known and written, once they are needed
	written   []shard.Reference
	warnings  []string

	current shard.Reference
	writer  *reference.Writer // nil between references
	missed  int64             // literals that another chain has
}

// A forebear is a reference that may be a parent.
type forebear struct {
	shard.Reference
	reference.Summary
	parent int // among the forebears, or -1
}

// add takes a chunk, and returns how many of its symbols were new.
func (w *referenceWriter) add(ctx context.Context, c *chunk) (literals int64, err error) {
	if len(c.text) == 0 {
		return 0, nil
	}
	if c.reference != w.current.Name {
		if err := w.close(ctx); err != nil {
			return 0, err
		}
		if err := w.begin(ctx, c); err != nil {
			return 0, err
		}
	}
	literals = w.writer.Add(c.prepared)
	if literals > int64(len(c.text))/2 && len(w.forebears) > 0 {
		best, shared := w.likest(c.text)
		if best >= 0 && !w.continues(best) {
			w.missed += min(shared, literals)
		}
	}
	return literals, nil
}

func (w *referenceWriter) shouldEnd() bool {
	return w.writer != nil && (w.writer.Full() || w.missed > maxMissed)
}

// continues reports whether the current reference has forebear i in its chain.
func (w *referenceWriter) continues(i int) bool {
	for j := w.find(w.current.Parent); j >= 0; j = w.forebears[j].parent {
		if j == i {
			return true
		}
	}
	return false
}

func (w *referenceWriter) find(name string) int {
	return slices.IndexFunc(w.forebears, func(c forebear) bool { return c.Name == name })
}

// begin starts the reference of a chunk.
func (w *referenceWriter) begin(ctx context.Context, c *chunk) (err error) {
	if len(w.written) == 0 {
		if err := w.readForebears(ctx); err != nil {
			return err
		}
	}
	w.current = shard.Reference{File: shard.File{Name: c.reference}}
	w.missed = 0
	cores := w.env.Cores.Apart() // the reader of the next chunks soon waits for this
	var parent *reference.Text
	if i := w.chooseParent(c); i >= 0 {
		chain := shardfile.NewOpener(nil, w.dir, slices.Concat(w.known, w.written)).Chain(w.forebears[i].Name)
		parent, _, err = shardfile.LoadChain(ctx, cores, w.dir, chain)
		switch {
		case errors.Is(err, shard.ErrCorrupt):
			w.passOver(err)
		case err != nil:
			return err
		default:
			w.current.Parent = w.forebears[i].Name
		}
	}
	w.writer, err = reference.NewWriter(ctx, cores, parent)
	return err
}

// readForebears reads the summaries of the latest references. It leaves out a damaged one.
func (w *referenceWriter) readForebears(ctx context.Context) error {
	type summarized struct {
		*forebear
		err error
	}
	latest := w.known[max(len(w.known)-maxForebears, 0):]
	return par.Map(ctx, par.New(store.InFlight), len(latest), func(i int) (summarized, error) {
		c := &forebear{Reference: latest[i]}
		f, err := shardfile.OpenReference(ctx, w.dir, latest[i])
		if err == nil {
			defer f.Close()
			c.Summary, err = reference.ReadSummary(f.Reader)
		}
		return summarized{c, err}, nil
	}, func(s summarized) error {
		switch {
		case errors.Is(s.err, shard.ErrCorrupt):
			w.passOver(s.err)
		case s.err != nil:
			return s.err
		default:
			w.addForebear(*s.forebear)
		}
		return nil
	})
}

// passOver warns of a damaged reference. Damage to old data does not hold up the new.
func (w *referenceWriter) passOver(damage error) {
	w.env.warn(&w.warnings, damage.Error()+": the new sequences are stored without it; run verify")
}

func (w *referenceWriter) addForebear(c forebear) {
	c.parent = w.find(c.Parent)
	w.forebears = append(w.forebears, c)
}

// chooseParent returns a forebear, or -1.
func (w *referenceWriter) chooseParent(c *chunk) int {
	if best, _ := w.likest(c.text); best >= 0 {
		return best
	}
	for i, latest := range slices.Backward(w.forebears) {
		if latest.Chain.CanGrow() && latest.Chain.Literals*cheapParent <= c.expected {
			return i
		}
	}
	return -1
}

// likest returns the forebear whose chain shares most with text, and about how many
// symbols; or -1. Of equals it takes the latest, which knows the most variants.
func (w *referenceWriter) likest(text []byte) (best int, most int64) {
	summaries := make([]reference.Summary, len(w.forebears))
	for i := range w.forebears {
		summaries[i] = w.forebears[i].Summary
	}
	shared := reference.Shared(text, summaries)
	best = -1
	for i, c := range w.forebears {
		if c.parent >= 0 {
			shared[i] += shared[c.parent]
		}
		if shared[i] >= max(most, 1) && c.Chain.CanGrow() {
			best = i
			most = shared[i]
		}
	}
	return best, most
}

// close stores the current reference, if there is one.
func (w *referenceWriter) close(ctx context.Context) error {
	if w.writer == nil {
		return nil
	}
	c := forebear{Reference: w.current}
	size, digest, err := container.WriteFile(ctx, store.Join(w.dir, c.Name), store.Condition{}, func(file *container.Writer) (err error) {
		c.Summary, err = w.writer.Close(ctx, w.env.Cores, file)
		return err
	})
	if err != nil {
		return err
	}
	c.Size = size
	c.Digest = shard.Digest(digest)
	w.writer = nil
	w.written = append(w.written, c.Reference)
	w.addForebear(c)
	return nil
}

// neededBy returns those of references that some shards are views of, with their ancestors.
func neededBy(shards []shard.Shard, references []shard.Reference) []shard.Reference {
	needed := map[string]bool{}
	for _, s := range shards {
		needed[s.Reference] = true
	}
	for _, r := range slices.Backward(references) {
		if needed[r.Name] {
			needed[r.Parent] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(references), func(r shard.Reference) bool { return !needed[r.Name] })
}
