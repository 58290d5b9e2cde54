package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	df "google.golang.org/api/dataflow/v1b3"

	"github.com/lzscan/lzscan/internal/storage/cloudtest"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// tinyWorker returns the flag for a program that is quick to stage, and cannot run.
func (r *cloudRig) tinyWorker() string {
	r.put(filepath.Join(r.dir, "worker"), "\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x00\x3e\x00")
	return " --worker-binary worker"
}

func TestDataflowSetUpFaults(t *testing.T) {
	r := newCloudRig(t)
	r.putData(cloudtest.Root)
	r.putData(r.dir)
	service := cloudtest.NewDataflow(t, func(context.Context, *df.Job) error { return nil })
	remote := " --runner dataflow --region us-east4 --endpoint " + service.URL + r.tinyWorker()
	const work = " --work $GS/work"
	for line, want := range map[string]string{
		"search login $GS/log":                         "give --work gs://BUCKET",
		"search login $GS/log --work gs://absent/work": "the bucket does not exist",
		"search login log" + work:                      "0.log: a local path, which the workers cannot reach",
		"pack log -o $GS/corpus" + work:                "log: a local path",
		"pack $GS/log -o corpus" + work:                "corpus: a local path",
	} {
		r.wantFault(r.start(line+remote), want)
	}
	r.cloud.Withhold(cloudtest.ProjectID)
	r.wantFault(r.start("search login $GS/log"+work+remote), "no Google Cloud project: give --project")
	r.cloud.Withhold(cloudtest.Token)
	r.wantFault(r.start("search login $GS/log"+work+remote), "no usable Google Cloud credentials: run `gcloud auth")
	if jobs := service.Jobs(); len(jobs) > 0 {
		t.Errorf("%d jobs were created", len(jobs))
	}
}

func TestCloudStorageFaultsChangeNothing(t *testing.T) {
	r := newCloudRig(t)
	r.putData(cloudtest.Root)
	want := r.output("search client=3 -n $GS/log")
	var rules []*cloudtest.Rule
	for _, inject := range []struct {
		match cloudtest.Match
		every int64
		fault cloudtest.Fault
	}{
		{cloudtest.Any, 11, cloudtest.Refuse(http.StatusTooManyRequests)},
		{cloudtest.Any, 13, cloudtest.Refuse(http.StatusServiceUnavailable)},
		{cloudtest.Downloads, 5, cloudtest.Cut(100)},
		{cloudtest.Uploads, 7, cloudtest.LoseReply(nil)},
	} {
		var seen atomic.Int64
		rules = append(rules, r.cloud.Inject(func(req *http.Request) bool { return inject.match(req) && seen.Add(1)%inject.every == 0 }, cloudtest.Always, inject.fault))
	}
	r.output("pack $GS/log -o $GS/corpus --shard-size 12000")
	for _, line := range []string{"$GS/log", "$GS/corpus", "$GS/corpus --work $GS/work"} {
		if got := r.output("search client=3 -n " + line); got != want {
			t.Errorf("%s: %d bytes, not %d", line, len(got), len(want))
		}
	}
	if i := slices.IndexFunc(rules, func(rule *cloudtest.Rule) bool { return rule.Hits() == 0 }); i >= 0 {
		t.Errorf("fault %d was never met", i)
	}
}

func TestRacingAppendsLoseNothing(t *testing.T) {
	r := newCloudRig(t)
	r.putData(cloudtest.Root)
	r.output("pack $GS/log/0.log -o $GS/corpus")

	// Neither manifest is stored until both have been sent.
	var both sync.WaitGroup
	var turn sync.Mutex
	both.Add(2)
	r.cloud.Inject(func(req *http.Request) bool {
		return cloudtest.Uploads(req) && strings.HasSuffix(req.URL.Query().Get("name"), shard.ManifestName)
	}, 2, func(w http.ResponseWriter, req *http.Request, storage http.Handler) {
		both.Done()
		both.Wait()
		turn.Lock()
		defer turn.Unlock()
		storage.ServeHTTP(w, req)
	})
	one, two := r.start("pack $GS/log/1.log -o $GS/corpus --append"), r.start("pack $GS/log/2.log -o $GS/corpus --append")
	<-one.done
	if one.ProcessState.Success() {
		one, two = two, one
	}
	r.wantFault(one, "nothing was added; run it again")
	r.finish(two, statusDone)
	r.output("pack $GS/log -o $GS/corpus --append")
	sorted := func(line string) []string { return slices.Sorted(strings.Lines(r.output(line))) }
	if !slices.Equal(sorted("search login -n $GS/corpus"), sorted("search login -n $GS/log")) {
		t.Error("the corpus differs from its inputs")
	}
}

const cloudJob = `corpus: corpus
inputs: [seq]
output: results
queries:
  - name: probe
    search: {patterns: [` + probe + `, GATTACAGATTACAGATTACA], k: 2}
    alert: missing
`

// launch calls the program as the launcher of the Flex Template does.
func (r *cloudRig) launch(flags string) *call {
	return r.start("--runner=dataflow --project=" + cloudtest.Project + " --region=us-east4 --job_name=nightly --staging_location=$GS/staging " +
		`--temp_location=$GS/temp --template_location=$GS/launch/job_object --labels={"team":"lab"} --num_workers=3 ` + flags)
}

func (r *cloudRig) launched() (job df.Job) {
	data, _, err := store.ReadFile(r.Context(), cloudtest.Root+"/launch/job_object", 1<<20)
	r.must(err)
	r.must(json.Unmarshal(data, &job))
	return job
}

func TestTemplateRefusesBadJobs(t *testing.T) {
	r := newCloudRig(t)
	r.put(cloudtest.Root+"/job.yaml", strings.Replace(cloudJob, "alert", "alret", 1))
	r.wantFault(r.launch(""), "the parameter job=gs://")
	r.wantFault(r.launch("--job=$GS/job.yaml"), "alret")
}

// The parameters that the template declares must make a command that lzscan takes.
func TestTemplateParameters(t *testing.T) {
	r := newCloudRig(t)
	data, err := os.ReadFile(repository + "/deploy/dataflow/metadata.json")
	r.must(err)
	var metadata struct{ Parameters []struct{ Name string } }
	r.must(json.Unmarshal(data, &metadata))
	args := []string{"--template_location=gs://b/t", "--region=r", "--use_public_ips=false", "--max_num_workers=9", `--labels={"goog-x":"1","team":"lab"}`,
		"--num_workers=4", "--worker_zone=z", "--disk_size_gb=50", "--disk_type=ssd", "--temp_location=gs://b/tmp", "--experiments=a,b", "--experiments=c", "--dataflow_service_options=d=1"}
	for _, p := range metadata.Parameters {
		args = append(args, fmt.Sprintf("--%s=%s", p.Name, map[string]string{"job": "gs://b/job.yaml", "distribute": "true", "billing_project": "payer"}[p.Name]))
	}
	l, err := parseLaunch(args)
	r.must(err)
	c, rest, err := newRoot(newScreen(os.Stdout, os.Stderr), nil).Find(l.command())
	r.must(err)
	r.must(c.ParseFlags(rest))
	for name, want := range map[string]string{"region": "r", "private-ips": "true", "max-workers": "9", "label": "[team=lab]",
		"num-workers": "4", "zone": "z", "disk-size-gb": "50", "disk-type": "ssd", "temp-location": "gs://b/tmp", "experiment": "[a,b,c]", "service-option": "[d=1]"} {
		if got := c.Flag(name).Value.String(); got != want || c.Flags().Arg(0) != "gs://b/job.yaml" {
			t.Errorf("--%s is %s in %q", name, got, l.command())
		}
	}
	if payer := os.Getenv(store.BillingVariable); payer != "payer" {
		t.Errorf("%q pays", payer)
	}
}

func TestTemplateKeepsTheLaunchersSettings(t *testing.T) {
	r := newCloudRig(t)
	r.put(cloudtest.Root+"/job.yaml", cloudJob)
	r.finish(r.launch("--job=$GS/job.yaml --worker_zone=z --disk_size_gb=50 --disk_type=ssd --experiments=a,use_runner_v2 --dataflow_service_options=d=1"), statusDone)
	env := r.launched().Environment
	pool := env.WorkerPools[0]
	got := fmt.Sprintln(env.WorkerZone, pool.DiskSizeGb, pool.DiskType, env.Experiments[4:], env.ServiceOptions, env.TempStoragePrefix, pool.NumWorkers)
	if want := "z 50 ssd [a] [d=1] " + cloudtest.Root + "/temp 1\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestRequesterPaysBucket(t *testing.T) {
	r := newCloudRig(t)
	r.putData(cloudtest.Root)
	want := r.output("search -c login $GS/log")
	r.cloud.RequirePayer("payer")
	r.wantFault(r.start("search -c login $GS/log"), "--billing-project")
	r.output("pack $GS/l*/*.log -o $GS/corpus --billing-project payer")
	if got := r.output("search -c login $GS/corpus --billing-project payer"); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
