package jobs

import (
	"context"
	"io"
	"iter"

	"github.com/lzscan/lzscan/internal/output/rowfile"
	"github.com/lzscan/lzscan/result"
	"github.com/lzscan/lzscan/transforms"
)

// A Question is a job that answers with rows, as a [Search], an [Assays] and a [Windows] do.
type Question interface {
	Run(context.Context, Env) (transforms.Outcome, error)
}

// Rows runs a job, and yields its rows in the order in which the command prints
// them. T is the type that package result gives for the query, such as
// [result.Hit]; any other is an error. The job's Output must be empty.
//
// An error comes last. If it wraps [ErrIncomplete], the rows are all those of the
// targets that could be read. Leaving the loop stops the job.
func Rows[T any, P interface {
	*T
	result.Row
}](ctx context.Context, job Question, env Env) iter.Seq2[T, error] {
	run := func(ctx context.Context, w io.Writer) error {
		typed := env
		typed.Stdout = w
		typed.typed = true
		_, err := job.Run(ctx, typed)
		return err
	}
	return rowfile.All[T](func(read func(io.Reader) error) error { return rowfile.Pipe(ctx, run, read) })
}
