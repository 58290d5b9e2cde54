// Package pipeline runs graphs of lzscan's transforms on a Beam runner: in this
// process, on a portable job server, or on Dataflow.
//
// On the last two the program is its own worker, so its main function must begin:
//
//	if pipeline.IsWorker(os.Args[1:]) {
//		log.Fatal(pipeline.Serve(ctx, os.Args[1:]))
//	}
package pipeline

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // Prism, its successor, opens a port on every interface

	"github.com/lzscan/lzscan/internal/base/demand"
)

// silent drops Beam's log, which has a dump of each plan.
type silent struct{}

func (silent) Log(context.Context, log.Severity, int, string) {}

var silence = sync.OnceFunc(func() { log.SetLogger(silent{}) })

// Run lets build add transforms to a new pipeline, runs that, and waits for it. If
// ctx ends first, it cancels the job. It turns off Beam's log, for the whole process.
func Run(ctx context.Context, o Options, build func(beam.Scope) error) error {
	if err := o.Validate(); err != nil {
		return err
	}
	silence()
	if o.IsDirect() {
		p, s := beam.NewPipelineWithRoot()
		if err := build(s); err != nil {
			return err
		}
		_, err := direct.Execute(ctx, p)
		return err
	}
	connect := connectPortable
	if o.Runner == Dataflow {
		connect = connectDataflow
	}
	service, err := connect(ctx, o) // first, since build may read for hours
	if err != nil {
		return err
	}
	defer service.close()
	model, work, err := marshal(build, service.environment())
	if err != nil {
		return err
	}
	j, err := service.submit(ctx, model, work)
	if err != nil || j == nil {
		return err
	}
	return see(ctx, j, o.Notify)
}

// A service takes jobs. Beam's own clients do not serve here: they read
// process-wide flags, cannot cancel, and take a cancelled job for a finished one.
type service interface {
	environment() *pipepb.Environment
	// submit returns a nil job if there is none to wait for.
	submit(ctx context.Context, model *pipepb.Pipeline, work demand.Work) (job, error)
	close()
}

// A job has been submitted. Its String names it for a user.
type job interface {
	fmt.Stringer
	// wait returns nil if the job is done, and an error that wraps errFailed or
	// errCancelled if it has ended otherwise. After any other error it may run on.
	wait(ctx context.Context) error
	cancel(ctx context.Context) error
}

var (
	errFailed    = errors.New("failed")
	errCancelled = errors.New("was cancelled")
)

// cancelTime bounds each of two steps that an interrupt must not cut short: the
// request that starts a job, and the one that cancels it.
const cancelTime = 30 * time.Second

func uninterrupted(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), cancelTime)
}

// see waits for a job, and leaves none running unwatched.
func see(ctx context.Context, j job, notify func(string)) error {
	err := j.wait(ctx)
	switch {
	case err == nil:
		return nil
	case errors.Is(err, errFailed) || errors.Is(err, errCancelled):
		return fmt.Errorf("%v %w", j, err)
	}
	late, stop := uninterrupted(ctx)
	defer stop()
	fate := "has been cancelled"
	if err := j.cancel(late); err != nil {
		fate = "could not be cancelled, and may still be running"
	}
	if ctx.Err() == nil {
		return fmt.Errorf("lost touch with %v, which %s: %w", j, fate, err)
	}
	if notify != nil {
		notify(j.String() + " " + fate)
	}
	return context.Cause(ctx)
}

// marshal returns the graph that build makes, and the work that it declares.
func marshal(build func(beam.Scope) error, env *pipepb.Environment) (*pipepb.Pipeline, demand.Work, error) {
	p, s := beam.NewPipelineWithRoot()
	if err := build(s); err != nil {
		return nil, demand.Work{}, err
	}
	edges, _, err := p.Build()
	if err != nil {
		return nil, demand.Work{}, err
	}
	model, err := graphx.Marshal(edges, &graphx.Options{Environment: env})
	return model, workOf(edges), err
}

func newJobName() string {
	return "lzscan-" + time.Now().UTC().Format("20060102-150405-") + strings.ToLower(rand.Text()[:6])
}

// brief makes one line of a service's message, which may hold a plan or a stack.
func brief(message string) string {
	const limit = 400
	if _, cause, ok := strings.Cut(message, "caused by:\n"); ok {
		return brief(cause)
	}
	line, rest, _ := strings.Cut(strings.TrimSpace(message), "\n")
	if strings.HasPrefix(line, "DoFn[") && rest != "" { // Beam's heading for the error of a step
		return brief(rest)
	}
	if len(line) > limit {
		return strings.ToValidUTF8(line[:limit], "") + "..."
	}
	return line
}
