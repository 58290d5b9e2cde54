package pack

import (
	"bytes"
	"context"
	"io"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// sniffLen is how much of a cloud object is fetched ahead to see what it holds.
// Only a very long first line, or bzip2, needs more.
const sniffLen = 256 << 10

// Sniff fills in what each portion holds, and where a large one can be cut. What it
// finds depends on no other portion, so any machine may do any share of them.
func (p *Plan) Sniff(ctx context.Context, env *Env, portions []Portion) error {
	o := input.Options{Stdin: env.Stdin}
	if p.KindGiven {
		o.Kind = p.Kind
	}
	fetched, stop := readAhead(ctx, portions, sniffLen)
	defer stop()
	err := par.Each(ctx, env.Cores, len(portions), func(i int) (err error) {
		portion := &portions[i]
		portion.Head, err = input.Sniff(fetched, portion.File, o)
		if !p.KeepGoing {
			return err
		}
		if err == nil {
			err = rehearse(ctx, portion, o)
		}
		if err != nil {
			portion.Fault = err.Error()
		}
		return context.Cause(ctx)
	})
	if err != nil {
		return err
	}
	requests := par.New(store.InFlight) // finding a cut takes a read, and next to no work
	var large []*Portion
	for i := range portions {
		if p.canCut(&portions[i]) {
			large = append(large, &portions[i])
		}
	}
	return par.Each(ctx, requests, len(large), func(i int) error { return p.findCuts(ctx, requests, large[i]) })
}

// readAhead is [store.ReadAhead] for up to n bytes of each portion that is a whole file.
func readAhead(ctx context.Context, portions []Portion, n int64) (_ context.Context, stop func()) {
	var starts []store.Start
	for _, portion := range portions {
		if !portion.isRange() && !store.IsLocal(portion.File.Path) {
			starts = append(starts, store.Start{Path: portion.File.Path, Len: min(n, portion.File.Size)})
		}
	}
	return store.ReadAhead(ctx, starts)
}

// canCut reports whether a file is large and plain, so that tasks can share it. (No
// line of FASTQ is sure to start a record.)
func (p *Plan) canCut(whole *Portion) bool {
	h := whole.Head
	plain := h.Compression == input.None && !h.Archive && h.Encoding == shard.UTF8
	return plain && whole.Fault == "" && !h.FASTQ && !h.Unsure && whole.File.Size > p.taskLen(h.Kind)
}

// findCuts looks for starts of lines, or of FASTA records, about a task apart.
func (p *Plan) findCuts(ctx context.Context, requests *par.Cores, whole *Portion) error {
	object, err := store.Open(ctx, whole.File.Path)
	if err != nil {
		return err
	}
	defer func() { _ = object.Close() }()
	if whole.Guard, err = guardOf(object); err != nil {
		return err
	}
	mark := []byte("\n")
	if whole.Head.Kind == shard.Seq {
		mark = []byte("\n>")
	}
	// The steps leave a cut room to move back without overfilling the next shard.
	taskLen := p.taskLen(whole.Head.Kind)
	step := taskLen - taskLen/64
	cuts := make([]int64, (whole.File.Size-1)/step)
	err = par.Each(ctx, requests, len(cuts), func(i int) (err error) {
		cuts[i], err = cutBefore(object, int64(i+1)*step, step/2, mark)
		return err
	})
	whole.Cuts = slices.DeleteFunc(cuts, func(cut int64) bool { return cut == 0 })
	return err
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
