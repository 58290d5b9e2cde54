package transforms

import (
	"bytes"
	"context"
	"io"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/search/executor"
	"github.com/lzscan/lzscan/internal/storage/store"
)

func init() {
	beam.RegisterDoFn(&scanFn{})
	beam.RegisterDoFn(&mergeFn{})
}

// scanFn stores the spools of a batch, and emits its tally under the one key.
type scanFn struct{ Ref jobRef }

func (f *scanFn) ProcessElement(ctx context.Context, b batch, emit func(int, []byte)) error {
	var tally executor.Tally
	err := f.Ref.do(ctx, func(ctx context.Context) error {
		job, err := f.Ref.queryJob(ctx)
		if err != nil {
			return err
		}
		job.gate.enter()
		defer job.gate.leave()
		tally, err = job.Stage(ctx, job.spools, b.Lo, b.Hi)
		return err
	})
	if err == nil {
		count(ctx, tally)
		emit(0, tally.Append(nil))
	}
	return err
}

// mergeFn makes the answer from the spools, once all batches are done.
type mergeFn struct{ Ref jobRef }

func (f *mergeFn) ProcessElement(ctx context.Context, _ int, tallies func(*[]byte) bool, emit func(string)) error {
	var merged executor.Tally
	err := f.Ref.do(ctx, func(ctx context.Context) error { return f.merge(ctx, tallies, emit, &merged) })
	count(ctx, merged)
	return err
}

// merge adds its own work to merged.
func (f *mergeFn) merge(ctx context.Context, tallies func(*[]byte) bool, emit func(string), merged *executor.Tally) error {
	job, err := f.Ref.queryJob(ctx)
	if err != nil {
		return err
	}
	var out io.Writer = &lineEmitter{emit: emit}
	if job.local != nil && job.local.Out != nil {
		out = job.local.Out
	}
	full, err := job.replay(ctx, job.Path, out, 0)
	if err != nil {
		return err
	}
	merged.Add(full.Tally)
	for data := []byte(nil); tallies(&data); {
		tally, err := executor.ReadTally(data)
		if err != nil {
			return err
		}
		full.Tally.Add(tally)
	}
	outcome := outcomeOf(full)
	if job.NewPath != "" {
		fresh, err := job.replay(ctx, job.NewPath, nil, job.Since)
		if err != nil {
			return err
		}
		outcome.FoundNew = fresh.Found
	}
	if f.Ref.Local {
		job.outcome = outcome
	} else if err := put(ctx, f.Ref, recordResult, outcome); err != nil {
		return err
	}
	_ = job.Tidy(ctx, job.spools, job.Keep) // what stays is litter, and no more
	return nil
}

// replay writes an answer to path or, if that is empty, to out.
func (j *queryJob) replay(ctx context.Context, path string, out io.Writer, since int64) (executor.Outcome, error) {
	if path == "" {
		m := j.NewMerge(ctx, out, since)
		return m.Close(m.Replay(j.spools))
	}
	file, err := store.Create(ctx, path, store.Condition{})
	if err != nil {
		return executor.Outcome{}, err
	}
	defer file.Abort()
	outcome, err := j.replay(ctx, "", file, since)
	if err != nil {
		return outcome, err
	}
	return outcome, file.Commit()
}

func outcomeOf(o executor.Outcome) *Outcome {
	return &Outcome{Found: o.Found, Stats: statsOf(o.Tally), Faults: o.Faults, Warnings: o.Warnings}
}

// A lineEmitter emits each line that is written to it.
type lineEmitter struct {
	emit func(string)
	open []byte
}

func (l *lineEmitter) Write(p []byte) (int, error) {
	for line := range bytes.Lines(p) {
		text, ended := bytes.CutSuffix(line, []byte("\n"))
		l.open = append(l.open, text...)
		if ended {
			l.emit(string(l.open))
			l.open = l.open[:0]
		}
	}
	return len(p), nil
}
