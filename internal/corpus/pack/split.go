package pack

import (
	"cmp"
	"context"
	"fmt"

	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/shard"
)

const (
	// minTaskLen keeps tasks worth their overhead when shards are small.
	minTaskLen = 16 << 20
	// referenceTaskLen is the length of a task whose text goes into references. Its
	// memory does not follow that, and the longer it is, the more variants it learns.
	referenceTaskLen = 4 << 30
	// assumedRatio turns the size of a compressed file into a guess at its content.
	assumedRatio = 3
	// headLen is how much of a source's start tells it from others.
	headLen = 4096
)

// Split plans the packing of the files, folders and globs in inputs, in one process.
func Split(ctx context.Context, env *Env, inputs []string, o Options) (*Plan, error) {
	p, err := Begin(ctx, o)
	if err != nil {
		return nil, err
	}
	portions, err := p.List(ctx, inputs)
	if err != nil {
		return nil, err
	}
	if err := p.Sniff(ctx, env, portions); err != nil {
		return nil, err
	}
	return p, p.Deal(ctx, env, portions)
}

// Begin checks the options against the corpus, and returns a plan without tasks.
func Begin(ctx context.Context, o Options) (*Plan, error) {
	p, _, err := newPlan(ctx, o)
	if err != nil {
		return nil, err
	}
	p.base = nil // the launcher keeps this plan to the end, and each step opens its own
	return p, nil
}

// Deal completes the plan, given all the sniffed portions in the order of their
// listing. It is the one step before Compress that sees them all.
func (p *Plan) Deal(ctx context.Context, env *Env, portions []Portion) error {
	if p.KeepGoing {
		portions = p.leaveOutFaulty(portions)
	}
	if err := p.chooseKind(portions); err != nil {
		return err
	}
	if err := p.settle(); err != nil {
		return err
	}
	base, err := p.openBase(ctx)
	if err != nil {
		return err
	}
	p.base = nil // which would else stay in memory until the commit
	if p.Append {
		if portions, err = p.survey(ctx, env, base, portions); err != nil {
			return err
		}
	}
	if p.Append && base != nil {
		p.Parents = base.References
	}
	p.group(portions)
	p.keepResults()
	return p.found(ctx, env)
}

// chooseKind takes the kind of the first source that is sure of it.
func (p *Plan) chooseKind(portions []Portion) error {
	for _, portion := range portions {
		if p.Kind == "" && !portion.Head.Unsure {
			p.Kind = portion.Head.Kind
		}
		if err := p.checkKind(portion.File.Path, portion.Head); err != nil {
			return err
		}
	}
	for _, portion := range portions {
		if p.Kind == "" && !portion.Head.Empty {
			p.Kind = portion.Head.Kind
		}
	}
	return nil
}

func (p *Plan) checkKind(name string, h input.Head) error {
	if h.Unsure || h.Kind == p.Kind {
		return nil
	}
	return fmt.Errorf("%s: its kind is %s, and the corpus's is %s: a corpus holds one kind, so pack it apart, or set --kind", name, h.Kind, p.Kind)
}

// taskLen returns about how many bytes of content of a kind make a task.
func (p *Plan) taskLen(kind shard.Kind) int64 {
	if shardfile.UsesReferences(kind, cmp.Or(p.Codec, shard.LZ77)) {
		return cmp.Or(p.referenceTaskLen, referenceTaskLen)
	}
	return max(int64(p.shardSizeOf(kind)), minTaskLen)
}

// GuessTasks tells, before the portions are sniffed, about how many tasks they make,
// and how many bytes they have.
func (p *Plan) GuessTasks(portions []Portion) (tasks int, size int64) {
	for _, portion := range portions {
		size += portion.File.Size
	}
	return int(size/p.taskLen(p.Kind)) + 1, size
}

// group makes tasks of the portions.
func (p *Plan) group(portions []Portion) {
	room := int64(-1)
	for _, portion := range portions {
		for _, r := range portion.ranges() {
			size := r.contentGuess()
			if size > room {
				p.Tasks = append(p.Tasks, Task{})
				room = p.taskLen(p.Kind)
			}
			last := &p.Tasks[len(p.Tasks)-1]
			last.Portions = append(last.Portions, r)
			room = max(room-size, 0)
		}
	}
}

// contentGuess estimates the bytes that the portion adds.
func (p *Portion) contentGuess() int64 {
	switch {
	case p.End > 0:
		return p.End - p.Off
	case p.Head.Compression != input.None:
		return p.File.Size * assumedRatio
	}
	return p.File.Size - p.Off
}

// ranges cuts a file at its cuts, unless the corpus knows some of it.
func (p *Portion) ranges() (ranges []Portion) {
	next := *p
	next.Cuts = nil
	if p.Known == nil {
		for _, cut := range p.Cuts {
			next.End = cut
			ranges = append(ranges, next)
			next.Off = cut
		}
	}
	next.End = 0
	return append(ranges, next)
}
