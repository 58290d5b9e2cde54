package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/protox"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/runnerlib"
	df "google.golang.org/api/dataflow/v1b3"
	"google.golang.org/protobuf/proto"

	"github.com/lzscan/lzscan/internal/storage/cloudtest"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// boot stands for Beam's container. Prism has one endpoint for all services.
const boot = `#!/bin/sh
cd "$(dirname "$0")"
PIPELINE_OPTIONS_FILE=options.json exec ./lzscan --worker=true "$(echo "$1" | tr -d "'")" \
	--logging_endpoint="${2#*=}" --control_endpoint="${2#*=}" --semi_persist_dir=.
`

// runOnPrism carries out a Dataflow job from its request alone: the staged graph
// runs on Prism, with the staged program as its worker.
func (r *prismRig) runOnPrism(ctx context.Context, job *df.Job) error {
	var sdk struct{ Options struct{ PipelineURL string } }
	if err := json.Unmarshal(job.Environment.SdkPipelineOptions, &sdk); err != nil {
		return err
	}
	graph, _, err := store.ReadFile(ctx, sdk.Options.PipelineURL, 1<<20)
	if err != nil {
		return err
	}
	var model pipepb.Pipeline
	if err := proto.Unmarshal(graph, &model); err != nil {
		return err
	}
	program, _, err := store.ReadFile(ctx, job.Environment.WorkerPools[0].Packages[0].Location, 1<<30)
	if err != nil {
		return err
	}
	dir := r.TempDir()
	for name, data := range map[string][]byte{"boot": []byte(boot), "lzscan": program, "options.json": job.Environment.SdkPipelineOptions} {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o777); err != nil {
			return err
		}
	}
	for _, env := range model.GetComponents().GetEnvironments() {
		env.Urn, env.Dependencies = graphx.URNEnvProcess, nil
		env.Payload = protox.MustEncode(&pipepb.ProcessPayload{Command: filepath.Join(dir, "boot")})
	}
	id, _, token, err := runnerlib.Prepare(ctx, r.jobs, &model, &runnerlib.JobOptions{Name: job.Name})
	if err == nil {
		id, err = runnerlib.Submit(ctx, r.jobs, id, token)
	}
	if err != nil {
		return err
	}
	return runnerlib.WaitForCompletion(ctx, r.jobs, id)
}

// result returns a file of the latest run of cloudJob.
func (r *cloudRig) result(name string) string {
	data, _, err := store.ReadFile(r.Context(), cloudtest.Root+"/results/latest.json", 1<<20)
	r.must(err)
	var latest struct{ Run string }
	r.must(json.Unmarshal(data, &latest))
	data, _, err = store.ReadFile(r.Context(), store.Join(cloudtest.Root, "results", latest.Run, name), 1<<20)
	r.must(err)
	return string(data)
}

func (r *cloudRig) wantCloudJobDone() {
	r.Helper()
	if got, want := r.result("probe.tsv"), r.output("search -e "+probe+" -k 2 $GS/corpus"); got != want {
		r.Errorf("the run found\n%s\nand a search\n%s", got, want)
	}
}

func TestPrismRunsAJobFile(t *testing.T) {
	r := newPrismRig(t)
	r.putData(cloudtest.Root)
	r.put(cloudtest.Root+"/job.yaml", cloudJob)
	run := func(want status, scanned int) {
		t.Helper()
		got := r.finish(r.start("run $GS/job.yaml"+r.flags), want).stdout.String()
		r.wantCloudJobDone()
		if !strings.Contains(got, fmt.Sprintf("scanned %d shard", scanned)) {
			t.Errorf("want %d shards scanned: %s", scanned, got)
		}
	}
	run(statusAlert, 1)
	run(statusDone, 0)
	r.put(cloudtest.Root+"/seq/new.fa", ">new\nTT"+probe+"TT\n")
	run(statusAlert, 1)
}

func TestPrismBehindMockDataflow(t *testing.T) {
	r := newPrismRig(t)
	r.putData(cloudtest.Root)
	service := cloudtest.NewDataflow(t, r.runOnPrism)
	remote := " --runner dataflow --region us-east4 --work $GS/work --endpoint " + service.URL
	r.output("pack $GS/seq -o $GS/genomes --shard-size 9000" + remote)
	r.same("search "+probe+" -k 2 $GS/genomes", remote)

	r.put(cloudtest.Root+"/job.yaml", cloudJob)
	r.finish(r.launch("--job=$GS/job.yaml --distribute=true --dataflow_endpoint="+service.URL), statusDone)
	job, before := r.launched(), len(service.Jobs())
	if job.Name != "nightly" || job.Labels["team"] != "lab" || before != 2 {
		t.Errorf("launched %s with %v, after %d jobs", job.Name, job.Labels, before)
	}
	r.must(r.runOnPrism(t.Context(), &job))
	r.wantCloudJobDone()
	if len(service.Jobs()) < before+2 {
		t.Errorf("the run started %d jobs", len(service.Jobs())-before)
	}
}
