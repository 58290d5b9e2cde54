package pack

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

const (
	// minTaskLen keeps tasks worth their overhead when shards are small.
	minTaskLen = 16 << 20
	// assumedRatio turns the size of a compressed file into a guess at its content.
	assumedRatio = 3
	// headLen is how much of a source's start tells it from others.
	headLen = 4096
)

// Split plans the packing of the files, folders and globs in inputs.
func Split(ctx context.Context, env *Env, inputs []string, o Options) (*Plan, error) {
	return split(ctx, env, inputs, o, minTaskLen)
}

func split(ctx context.Context, env *Env, inputs []string, o Options, leastTaskLen int64) (*Plan, error) {
	p, base, err := newPlan(ctx, o)
	if err != nil {
		return nil, err
	}
	portions, err := p.list(ctx, inputs, base)
	if err != nil {
		return nil, err
	}
	err = par.Each(ctx, env.Cores, len(portions), func(i int) (err error) {
		portions[i].Head, err = input.Sniff(ctx, portions[i].File, input.Options{Kind: o.Kind, Stdin: env.Stdin})
		return err
	})
	if err == nil {
		err = p.chooseKind(portions)
	}
	if err == nil {
		err = p.settle()
	}
	if err == nil && base != nil {
		portions, err = p.survey(ctx, env, base, portions)
	}
	if err != nil {
		return nil, err
	}
	return p, p.deal(ctx, env, portions, max(int64(p.shardSize()), leastTaskLen))
}

// list returns a portion for each file that base is not known to hold.
func (p *Plan) list(ctx context.Context, inputs []string, base *shard.Manifest) ([]Portion, error) {
	files, err := input.Expand(ctx, inputs)
	if err != nil {
		return nil, err
	}
	seen := map[shard.Input]bool{}
	if base != nil {
		for _, in := range base.Inputs {
			seen[in] = true
		}
	}
	var portions []Portion
	for _, f := range files {
		in := shard.Input{Path: f.Path, Size: f.Size, Version: f.Version}
		switch {
		case IsCorpusFile(p.Dir, f.Path):
		case filepath.Base(f.Path) == shard.ManifestName:
			return nil, fmt.Errorf("%s: is a corpus, not an input: unpack it first, or use compact to repack it", filepath.Dir(f.Path))
		case seen[in]:
			p.Skipped++
		default:
			portions = append(portions, Portion{File: f})
			if f.Version != "" {
				p.Inputs = append(p.Inputs, in)
			}
		}
	}
	if len(portions) == 0 && !p.Append {
		return nil, errors.New("nothing to pack: the inputs hold no files")
	}
	return portions, nil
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

// deal groups the portions into tasks of about taskLen bytes of content.
func (p *Plan) deal(ctx context.Context, env *Env, portions []Portion, taskLen int64) error {
	room := int64(-1)
	return par.Map(ctx, env.Cores, len(portions), func(i int) ([]Portion, error) {
		return p.ranges(ctx, env, portions[i], taskLen)
	}, func(ranges []Portion) error {
		for _, r := range ranges {
			size := r.contentGuess()
			if size > room {
				p.Tasks = append(p.Tasks, Task{})
				room = taskLen
			}
			last := &p.Tasks[len(p.Tasks)-1]
			last.Portions = append(last.Portions, r)
			room = max(room-size, 0)
		}
		return nil
	})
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

// ranges cuts a large plain file at starts of lines or FASTA records. (No line of
// FASTQ is sure to start a record.)
func (p *Plan) ranges(ctx context.Context, env *Env, whole Portion, taskLen int64) ([]Portion, error) {
	h := whole.Head
	if whole.File.Size <= taskLen || h.Compression != input.None || h.Archive || h.Encoding != shard.UTF8 || h.FASTQ || h.Unsure || whole.Known != nil {
		return []Portion{whole}, nil
	}
	object, err := store.Open(ctx, whole.File.Path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = object.Close() }()
	if whole.Guard, err = guardOf(object); err != nil {
		return nil, err
	}
	mark := []byte("\n")
	if p.Kind == shard.Seq {
		mark = []byte("\n>")
	}
	// The steps leave a cut room to move back without overfilling the next shard.
	step := taskLen - taskLen/64
	cuts := make([]int64, (whole.File.Size-1)/step)
	err = par.Each(ctx, env.Cores, len(cuts), func(i int) (err error) {
		cuts[i], err = cutBefore(object, int64(i+1)*step, step/2, mark)
		return err
	})
	var ranges []Portion
	for _, cut := range append(slices.DeleteFunc(cuts, func(cut int64) bool { return cut == 0 }), 0) {
		whole.End = cut
		ranges = append(ranges, whole)
		whole.Off = cut
	}
	return ranges, err
}

// cutBefore returns the place after the line feed of the last mark within reach
// bytes before end, or 0.
func cutBefore(r io.ReaderAt, end, reach int64, mark []byte) (int64, error) {
	const firstRead, mostRead = 16 << 10, 4 << 20
	for n, floor := int64(firstRead), end-reach; end-floor >= int64(len(mark)); n = min(4*n, mostRead) {
		window := make([]byte, min(n, end-floor))
		off := end - int64(len(window))
		if got, err := r.ReadAt(window, off); got < len(window) {
			return 0, err
		}
		if i := bytes.LastIndex(window, mark); i >= 0 {
			return off + int64(i) + 1, nil
		}
		end = off + int64(len(mark)) - 1
	}
	return 0, nil
}

// guardOf sums the start of a file. It tells a log that was rotated from one that
// has only grown.
func guardOf(object store.Object) (uint64, error) {
	head := make([]byte, headLen)
	n, err := object.ReadAt(head, 0)
	if err == io.EOF {
		err = nil
	}
	return xxh3.Hash(head[:n]), err
}
