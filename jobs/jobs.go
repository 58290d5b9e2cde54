// Package jobs holds what users ask of lzscan, as values that run themselves: a
// [Pack], a [Search], a count of [Windows], or a job [File] with scheduled queries.
// [Rows] gives the answer of a query as values. [Cat], [Unpack] and [Verify] read a
// corpus back.
//
// For gs:// paths, import [github.com/lzscan/lzscan/shard/gcs] too.
package jobs

import (
	"io"

	"github.com/lzscan/lzscan/pipeline"
	"github.com/lzscan/lzscan/transforms"
)

// Env is where a job runs. The zero Env runs it in this process, on all cores,
// and drops its output.
type Env struct {
	Pipeline pipeline.Options
	Stdin    io.Reader // stands for the path "-"
	Stdout   io.Writer // gets an answer that has no file to go to
	// Warn gets each warning, and each fault that leaves a file unread. Progress is
	// called on the direct runner only. Both may be called from several goroutines.
	Warn     func(message string)
	Progress func(done, total int64)

	typed bool // Stdout gets the rows of a query for [Rows], and not as text
}

func (e Env) progress(done, total int64) {
	if e.Progress != nil {
		e.Progress(done, total)
	}
}

func (e Env) params(out io.Writer) transforms.Params {
	return e.Pipeline.Params(transforms.Local{Out: out, Warn: e.Warn, Progress: e.Progress})
}

// relay passes on what workers could not say at the time.
func (e Env) relay(messages []string) {
	if !e.Pipeline.IsDirect() && e.Warn != nil {
		for _, message := range messages {
			e.Warn(message)
		}
	}
}
