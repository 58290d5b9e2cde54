package pack

// Tasks run side by side, so none can copy from another, and each would store the
// species again. So a pack of several tasks first makes references of a sample of
// its input, the founders, which all tasks may continue.

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/format/shardfile"
)

const (
	// maxSampled is the number of tasks that the sample is taken from.
	maxSampled = 8
	// The sample takes the start of a task, until a sixty-fourth of a task has gone by
	// in which fewer than one symbol in so many was new.
	symbolsPerNews = 100
	// founderTask stands for the sample among the numbers of the tasks.
	founderTask = -1
)

var errSampled = errors.New("enough of this task has been sampled")

// found writes the founders, if the plan needs any. In all it reads about one task.
func (p *Plan) found(ctx context.Context, env *Env) error {
	if len(p.Tasks) < 2 || !shardfile.UsesReferences(p.Kind, p.Codec) {
		return nil
	}
	result, err := p.resume(ctx, founderTask, func() (Result, error) { return p.sample(ctx, env) })
	p.Founders = result.References
	p.Parents = slices.Concat(p.Parents, result.References)
	return err
}

func (p *Plan) sample(ctx context.Context, env *Env) (Result, error) {
	taskLen := p.taskLen(p.Kind)
	var total, withoutNews atomic.Int64
	quiet := &Env{Cores: env.Cores} // the tasks report the progress, and any faults
	s := streamer{Plan: p, env: quiet, buffers: new(mem.Buffers), prefix: p.namePrefix(founderTask), parsed: func(symbols, literals int64) {
		total.Add(symbols)
		withoutNews.Add(symbols)
		if literals*symbolsPerNews > symbols {
			withoutNews.Store(0)
		}
	}}
	result, err := s.run(ctx, func(f *filler) error {
		f.enough = func() bool { return withoutNews.Load() > taskLen/64 || total.Load() > taskLen }
		n := min(len(p.Tasks), maxSampled)
		for i := 0; i < n && total.Load() <= taskLen; i++ {
			withoutNews.Store(0)
			task := p.Tasks[i*len(p.Tasks)/n]
			// A pipe can be read only once.
			task.Portions = slices.DeleteFunc(slices.Clone(task.Portions), func(p Portion) bool { return p.File.Pipe })
			if err := f.fill(ctx, task); errors.Is(err, errAbandoned) {
				return err
			}
			f.draft = nil
		}
		return nil
	})
	return Result{Task: founderTask, References: result.References}, err
}
