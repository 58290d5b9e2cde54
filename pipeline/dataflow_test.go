package pipeline_test

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	df "google.golang.org/api/dataflow/v1b3"
	"google.golang.org/protobuf/proto"

	"github.com/lzscan/lzscan/internal/base/demand"
	"github.com/lzscan/lzscan/internal/storage/cloudtest"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/pipeline"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/transforms"
)

// The starts of Linux programs.
const (
	elfAMD64 = "\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x00\x3e\x00"
	elfARM64 = "\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x00\xb7\x00"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantLine(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
		t.Errorf("got %q, want one line with %q", err, want)
	}
}

func program(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "lzscan")
	must(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, _, err := store.ReadFile(t.Context(), path, 1<<20)
	must(t, err)
	return data
}

// A rig is a search that is ready for a mock Dataflow.
type rig struct {
	pipeline.Options
	cloud   *cloudtest.Cloud
	service *cloudtest.Dataflow
}

func newRig(t *testing.T, run func(context.Context, *df.Job) error) *rig {
	r := &rig{cloud: cloudtest.Start(t), service: cloudtest.NewDataflow(t, run)}
	r.Options = pipeline.Options{Runner: pipeline.Dataflow, Endpoint: r.service.URL, Work: cloudtest.Root + "/work",
		WorkerBinary: program(t, elfAMD64), Dataflow: pipeline.DataflowOptions{Region: "europe-west1"}}
	must(t, store.WriteFile(t.Context(), cloudtest.Root+"/app.log", []byte("hello\n"), store.Condition{}))
	return r
}

func (r *rig) run(ctx context.Context) error {
	return pipeline.Run(ctx, r.Options, func(s beam.Scope) error {
		targets, err := transforms.Resolve(ctx, []string{cloudtest.Root + "/app.log"}, transforms.TargetOptions{})
		if err == nil {
			_, err = transforms.Search(ctx, s, targets, query.Search{Patterns: []query.Pattern{{Text: "hello"}}}, transforms.Output{}, r.Params(transforms.Local{}))
		}
		return err
	})
}

func ending(err error) func(context.Context, *df.Job) error {
	return func(context.Context, *df.Job) error { return err }
}

func untilCancelled(ctx context.Context, _ *df.Job) error {
	<-ctx.Done()
	return ctx.Err()
}

func TestDataflowRequest(t *testing.T) {
	r := newRig(t, ending(nil))
	r.Dataflow = pipeline.DataflowOptions{Region: "us-east4", JobName: "nightly", MaxWorkers: 7, MachineType: "n2-standard-8", ServiceAccount: "scan@example.com",
		Network: "net", Subnetwork: "sub", PrivateIPs: true, KMSKey: "key", Labels: map[string]string{"team": "lab"}}
	var notes []string
	r.Notify = func(note string) { notes = append(notes, note) }
	must(t, r.run(t.Context()))
	if len(notes) != 1 || !strings.Contains(notes[0], "/us-east4/job-1?project="+cloudtest.Project) {
		t.Errorf("notes: %q", notes)
	}

	job := r.service.Jobs()[0]
	pool := job.Environment.WorkerPools[0]
	asked := pipeline.DataflowOptions{Region: job.Location, JobName: job.Name, MaxWorkers: int(pool.AutoscalingSettings.MaxNumWorkers), MachineType: pool.MachineType,
		ServiceAccount: job.Environment.ServiceAccountEmail, Network: pool.Network, Subnetwork: pool.Subnetwork,
		PrivateIPs: pool.IpConfiguration == "WORKER_IP_PRIVATE", KMSKey: job.Environment.ServiceKmsKeyName, Labels: job.Labels}
	if !reflect.DeepEqual(asked, r.Dataflow) || job.Type != "JOB_TYPE_BATCH" || !strings.Contains(pool.SdkHarnessContainerImages[0].ContainerImage, "beam_go_sdk:2.") {
		t.Errorf("asked for %+v, of type %s, in %+v", asked, job.Type, pool.SdkHarnessContainerImages[0])
	}
	worker := pool.Packages[0]
	if string(read(t, worker.Location)) != elfAMD64 || worker.Sha256 != fmt.Sprintf("%x", sha256.Sum256([]byte(elfAMD64))) {
		t.Errorf("staged %+v", worker)
	}

	var sdk struct{ Options struct{ PipelineURL string } }
	must(t, json.Unmarshal(job.Environment.SdkPipelineOptions, &sdk))
	var model pipepb.Pipeline
	must(t, proto.Unmarshal(read(t, sdk.Options.PipelineURL), &model))
	for _, want := range []string{"ScanPrimary", "Merge", worker.Location} {
		if !strings.Contains(model.String(), want) {
			t.Errorf("the staged graph lacks %s", want)
		}
	}

	_, first, err := store.ReadFile(t.Context(), worker.Location, 1<<20)
	must(t, err)
	must(t, r.run(t.Context()))
	if _, second, err := store.ReadFile(t.Context(), worker.Location, 1<<20); err != nil || second.Version != first.Version {
		t.Errorf("the program was staged again (%v)", err)
	}
}

func TestDataflowEndings(t *testing.T) {
	for want, outcome := range map[string]error{
		"Dataflow job job-1 failed: Quota CPUS exceeded": errors.New("Quota CPUS exceeded\n\tat a.stack.Trace"),
		"Dataflow job job-1 was cancelled":               context.Canceled,
		"failed: out of quota":                           errors.Join(errors.New("retried"), errors.New("out of quota")),
		"failed: fatal":                                  errors.Join(errors.New("retried"), errors.New("fatal"), errors.New("Workflow failed. Causes: a work item has failed 4 times")),
	} {
		wantLine(t, newRig(t, ending(outcome)).run(t.Context()), want)
	}
}

func TestDataflowFaultsPass(t *testing.T) {
	r := newRig(t, ending(nil))
	r.service.Inject(cloudtest.Refuse(http.StatusTooManyRequests), cloudtest.LoseReply(nil), cloudtest.Pass,
		cloudtest.Refuse(http.StatusServiceUnavailable), cloudtest.Cut(5))
	must(t, r.run(t.Context()))
	if jobs := r.service.Jobs(); len(jobs) != 1 {
		t.Errorf("%d jobs", len(jobs))
	}
}

// declaring builds a graph with two steps that share the given work.
func declaring(work demand.Work) func(beam.Scope) error {
	return func(s beam.Scope) error {
		s = s.WithContext(demand.With(work), "Scan")
		beam.Reshuffle(s.Scope("Inner"), beam.Impulse(s))
		return nil
	}
}

func TestDataflowFirstSize(t *testing.T) {
	r := newRig(t, ending(nil))
	large := demand.Scan(750_000, 0) // 250 cores
	for i, c := range []struct {
		work    demand.Work
		asked   int
		most    int
		machine string
		want    int64
		fixed   bool
	}{
		{work: demand.Scan(500, 1<<30), want: 1},
		{work: large, want: 100},
		{work: large, most: 7, want: 7},
		{work: large, most: 1000, want: 250},
		{work: large, machine: "n2-standard-8", want: 32},
		{work: large, asked: 3, want: 3},
		{asked: 3, most: 3, want: 3, fixed: true},
	} {
		r.NumWorkers = c.asked
		r.Dataflow.MaxWorkers = c.most
		r.Dataflow.MachineType = c.machine
		must(t, pipeline.Run(t.Context(), r.Options, declaring(c.work)))
		pool := r.service.Jobs()[i].Environment.WorkerPools[0]
		fixed := pool.AutoscalingSettings.Algorithm == "AUTOSCALING_ALGORITHM_NONE"
		if pool.NumWorkers != c.want || fixed != c.fixed {
			t.Errorf("%+v: %d workers, and %+v", c, pool.NumWorkers, pool.AutoscalingSettings)
		}
	}
}

func TestRepeatedCreationMayConflict(t *testing.T) {
	conflict := cloudtest.Refuse(http.StatusConflict)
	for _, name := range []string{"", "nightly"} {
		r := newRig(t, untilCancelled)
		r.Dataflow.JobName = name
		ctx, interrupt := context.WithCancel(t.Context())
		r.Notify = func(string) { interrupt() } // once the job is known
		r.service.Inject(cloudtest.LoseReply(nil), conflict)
		err := r.run(ctx)
		if jobs := r.service.Jobs(); !errors.Is(err, context.Canceled) || len(jobs) != 1 || jobs[0].RequestedState != cloudtest.Cancelled {
			t.Errorf("named %q: %v, with %d jobs", name, err, len(jobs))
		}
	}
}

func TestJobOfAnotherCommandIsNotAdopted(t *testing.T) {
	r := newRig(t, untilCancelled)
	r.Dataflow.JobName = "nightly"
	forbidden := cloudtest.Refuse(http.StatusForbidden)
	r.service.Inject(cloudtest.Pass, forbidden, forbidden)
	wantLine(t, r.run(t.Context()), "may still be running")
	r.service.Inject(cloudtest.Refuse(http.StatusConflict))
	wantLine(t, r.run(t.Context()), "named nightly is running already")
}

func TestInterruptCancelsDataflowJob(t *testing.T) {
	r := newRig(t, untilCancelled)
	ctx, interrupt := context.WithCancel(t.Context())
	r.service.Inject(cloudtest.LoseReply(interrupt)) // before the job's ID is known
	if err := r.run(ctx); !errors.Is(err, context.Canceled) || r.service.Jobs()[0].RequestedState != cloudtest.Cancelled {
		t.Errorf("%v, and the job was asked to be %q", err, r.service.Jobs()[0].RequestedState)
	}
}

func TestUnwatchedDataflowJobIsCancelled(t *testing.T) {
	r := newRig(t, untilCancelled)
	forbidden := cloudtest.Refuse(http.StatusForbidden)
	r.service.Inject(cloudtest.Pass, forbidden)
	wantLine(t, r.run(t.Context()), "job-1, which has been cancelled: Forbidden (HTTP 403)")

	r.Dataflow.JobName = "taken"
	r.service.Inject(cloudtest.Pass, forbidden, forbidden)
	wantLine(t, r.run(t.Context()), "job-2, which could not be cancelled, and may still be running")
	wantLine(t, r.run(t.Context()), "named taken is running already")
}

func TestDataflowRefusals(t *testing.T) {
	for want, spoil := range map[string]func(*rig){
		"no usable Google Cloud credentials": func(r *rig) { r.cloud.Withhold(cloudtest.Token) },
		"the bucket does not exist":          func(r *rig) { r.Work = "gs://absent/work" },
		"give --work gs://":                  func(r *rig) { r.Work = "work" },
		"give --region":                      func(r *rig) { r.Dataflow.Region = "" },
		"not a Linux program":                func(r *rig) { r.WorkerBinary = program(t, "MZ, as Windows programs begin") },
		"not built for amd64":                func(r *rig) { r.WorkerBinary = program(t, elfARM64) },
		"refused by Dataflow: Not Found":     func(r *rig) { r.Dataflow.Project = "other" },
		"refused by Dataflow: Forbidden":     func(r *rig) { r.service.Inject(cloudtest.Refuse(http.StatusForbidden)) },
	} {
		t.Run(want, func(t *testing.T) {
			r := newRig(t, ending(nil))
			spoil(r)
			wantLine(t, r.run(t.Context()), want)
			if len(r.service.Jobs()) > 0 {
				t.Error("a job was created")
			}
		})
	}
}
