package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/metricsx"
	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"

	"github.com/lzscan/lzscan/internal/storage/cloudtest"
	"github.com/lzscan/lzscan/shard"
	"github.com/lzscan/lzscan/transforms"
)

// same checks that a command prints the same with and without flags.
func (r *cloudRig) same(line, flags string) {
	r.Helper()
	if want, got := r.output(line), r.output(line+flags); got != want || want == "" {
		r.Errorf("%s:\n%.500s\nwith%s:\n%.500s", line, want, flags, got)
	}
}

func (r *cloudRig) shardsOf(corpus string) []shard.Shard {
	m, err := shard.Load(r.Context(), cloudtest.Root+"/"+corpus)
	r.must(err)
	return m.Shards
}

// stored describes the files of a corpus without their names, which are random. A
// shard of genomes holds the name of its reference, so its digest is left out.
func (r *cloudRig) stored(corpus string) (files []string) {
	root, err := shard.OpenRoot(r.Context(), cloudtest.Root+"/"+corpus)
	r.must(err)
	for _, reference := range root.References {
		files = append(files, fmt.Sprintf("reference %x", reference.Digest))
	}
	for _, s := range root.Shards {
		if s.Reference == "" {
			files = append(files, fmt.Sprintf("shard %x", s.Digest))
		} else {
			files = append(files, fmt.Sprintf("shard of %d symbols", s.TextLen))
		}
	}
	return files
}

func TestPrismGivesTheSameBytes(t *testing.T) {
	r := newPrismRig(t)
	r.putData(cloudtest.Root)
	remote := r.flags + " --work $GS/work"
	for corpus, pack := range map[string]string{"genomes": "seq --shard-size 5000", "logs": "log --shard-size 4000 --terms", "lzw": "log --shard-size 9000 --codec lzw"} {
		r.output("pack $GS/" + pack + " -o $GS/direct-" + corpus)
		r.output("pack $GS/" + pack + " -o $GS/" + corpus + remote)
		got, want := r.stored(corpus), r.stored("direct-"+corpus)
		if !slices.Equal(got, want) {
			t.Errorf("%s is stored as %q, and by the direct runner as %q", corpus, got, want)
		}
	}
	for _, line := range []string{
		"search " + probe + " -k 2 $GS/genomes",
		"search " + probe + " -k 1 --hamming --summary $GS/genomes $GS/seq",
		"search client=3 -n -C 1 $GS/logs",
		"search logn -k 1 -c $GS/lzw",
		"search close -m 2 -A 0 $GS/log",
		"windows GATTACA -w 14 --per-record $GS/genomes",
		"windows --event login --event close --within 5s --by client=(.) --list $GS/logs",
	} {
		r.same(line, remote)
	}
	r.finish(r.start("search absent $GS/logs"+remote), statusNotFound)

	r.output("compact $GS/genomes --shard-size 1MiB" + remote)
	if len(r.shardsOf("genomes")) != 1 || r.output("cat $GS/genomes") != r.output("cat $GS/direct-genomes") {
		t.Errorf("compacted into %d shards, or to other content", len(r.shardsOf("genomes")))
	}
	if litter := r.list(cloudtest.Root + "/work"); len(litter) > 0 {
		t.Errorf("left behind: %q", litter)
	}
}

// Prism and its workers are in another folder, and there is no --work.
func TestPrismTakesRelativePaths(t *testing.T) {
	r := newPrismRig(t)
	r.putData(r.dir)
	r.output("pack log/0.log log/1.log -o corpus --shard-size 4000" + r.flags)
	r.output("pack log -o corpus --append" + r.flags)
	r.same("search client=3 -B 2 corpus log/2.log", r.flags)
	r.output("search login corpus --output out.txt --work work" + r.flags)
	if got, err := os.ReadFile(filepath.Join(r.dir, "out.txt")); err != nil || string(got) != r.output("search login log") {
		t.Errorf("out.txt: %.200q, %v", got, err)
	}
}

// counters returns lzscan's counters of the job that was submitted last.
func (r *prismRig) counters() map[string]int64 {
	id := r.lastJob().GetJobId()
	graph, err := r.jobs.GetPipeline(r.Context(), &jobpb.GetJobPipelineRequest{JobId: id})
	r.must(err)
	reply, err := r.jobs.GetJobMetrics(r.Context(), &jobpb.GetJobMetricsRequest{JobId: id})
	r.must(err)
	counters := map[string]int64{}
	for _, counter := range metricsx.FromMonitoringInfos(graph.GetPipeline(), nil, reply.GetMetrics().GetCommitted()).AllMetrics().Counters() {
		if counter.Namespace() == "lzscan" {
			counters[counter.Name()] += counter.Committed
		}
	}
	return counters
}

func TestPrismCountersAreTheStats(t *testing.T) {
	r := newPrismRig(t)
	r.putData(r.dir)
	r.output("pack seq -o corpus --shard-size 12000")
	c := r.finish(r.start("search "+probe+" -k 2 corpus --stats"+r.flags), statusDone)
	var stats map[string]json.RawMessage
	r.must(json.Unmarshal(c.stderr.Bytes(), &stats))
	delete(stats, "engine")
	delete(stats, "engines")

	counters := r.counters()
	for name, text := range stats {
		var want int64
		r.must(json.Unmarshal(text, &want))
		if counters[name] != want {
			t.Errorf("the counter %s is %d, and --stats says %d", name, counters[name], want)
		}
	}
	if counters["primary"] == 0 {
		t.Errorf("counters: %v", counters)
	}
}

// stall leaves the reads of one object unanswered.
func (r *prismRig) stall(name string) *cloudtest.Rule {
	reads := func(req *http.Request) bool { return cloudtest.Downloads(req) && strings.HasSuffix(req.URL.Path, name) }
	return r.cloud.Inject(reads, cloudtest.Always, func(_ http.ResponseWriter, req *http.Request, _ http.Handler) { <-req.Context().Done() })
}

func TestPrismSearchResumesAfterAKilledWorker(t *testing.T) {
	r := newPrismRig(t)
	r.putData(cloudtest.Root)
	r.output("pack $GS/log -o $GS/corpus --shard-size 4000")
	shards := r.shardsOf("corpus")
	const search = "search client=3 -n $GS/corpus --stats"
	remote := r.flags + " --work $GS/work"
	parts := func() int { return len(r.list(cloudtest.Root + "/work/parts")) }

	stalled := r.stall(shards[len(shards)-1].Name)
	worker, kill := r.mortalWorker()
	c := r.start(search + remote + worker + " -j 4")
	r.reach(c, "some parts", func() bool { return stalled.Hits() > 0 && parts() > 0 })
	kill()
	r.wantLoss(c, "a worker has died")

	r.cloud.Heal()
	finished := parts()
	c = r.finish(r.start(search+remote), statusDone)
	var stats transforms.Stats
	r.must(json.Unmarshal(c.stderr.Bytes(), &stats))
	if c.stdout.String() != r.output(search) || int(stats.ShardsReused) < finished || stats.ShardsReused >= stats.Shards {
		t.Errorf("with %d parts: %+v, and %.200q", finished, stats, &c.stdout)
	}
}

func TestPrismPackResumesAfterAKilledWorker(t *testing.T) {
	r := newPrismRig(t)
	r.put(cloudtest.Root+"/log/large.log", strings.Repeat("login\nquery\nclose\n", 2<<20)) // three tasks, by range
	pack := "pack $GS/log -o $GS/corpus --shard-size 8MiB --work $GS/work" + r.flags
	isShard := func(req *http.Request) bool {
		return cloudtest.Uploads(req) && strings.HasSuffix(req.URL.Query().Get("name"), ".lzs")
	}
	noted := r.cloud.Inject(func(req *http.Request) bool {
		return cloudtest.Uploads(req) && strings.HasPrefix(req.URL.Query().Get("name"), "work/packs/")
	}, cloudtest.Always, cloudtest.Pass)
	stalled := r.cloud.Inject(func(req *http.Request) bool { return isShard(req) && noted.Hits() > 0 }, cloudtest.Always, func(_ http.ResponseWriter, req *http.Request, _ http.Handler) {
		_, _ = io.Copy(io.Discard, req.Body) // or the server would not see the client go
		<-req.Context().Done()
	})
	worker, kill := r.mortalWorker()
	c := r.start(pack + worker + " -j 1")
	r.reach(c, "a finished task", func() bool { return stalled.Hits() > 0 })
	kill()
	r.wantLoss(c, "a worker has died")

	r.cloud.Heal()
	written := r.cloud.Inject(isShard, cloudtest.Always, cloudtest.Pass)
	r.output(pack)
	if n := len(r.shardsOf("corpus")); written.Hits() == 0 || written.Hits() >= n || len(r.list(cloudtest.Root+"/corpus/shards")) != n {
		t.Errorf("wrote %d of %d shards again, and left %q", written.Hits(), n, r.list(cloudtest.Root+"/corpus/shards"))
	}
	if r.output("cat $GS/corpus") != r.output("cat $GS/log/large.log") {
		t.Error("the corpus differs from its inputs")
	}
}

func TestPrismJobEnds(t *testing.T) {
	r := newPrismRig(t)
	r.putData(cloudtest.Root)
	r.output("pack $GS/log -o $GS/corpus")
	name := r.shardsOf("corpus")[0].Name
	search := "search login $GS/corpus --work $GS/work" + r.flags
	hang := func() *call {
		r.cloud.Heal()
		stalled := r.stall(name)
		c := r.start(search)
		r.reach(c, "a read", func() bool { return stalled.Hits() > 0 })
		return c
	}

	c := hang()
	r.must(c.Process.Signal(os.Interrupt))
	r.finish(c, statusInterrupted)
	// A job leaves this state as soon as Prism is asked to cancel it.
	list, err := r.jobs.GetJobs(t.Context(), &jobpb.GetJobsRequest{})
	for _, job := range list.GetJobInfo() {
		if job.GetState() == jobpb.JobState_RUNNING {
			t.Errorf("%s was not cancelled: %s", job.GetJobId(), &c.stderr)
		}
	}
	if err != nil && !r.crashed() {
		t.Error(err)
	}
	r.replacePrism()

	c = hang()
	_, _ = r.jobs.Cancel(t.Context(), &jobpb.CancelJobRequest{JobId: r.lastJob().GetJobId()}) // Prism may crash before it answers
	r.wantLoss(c, "was cancelled")

	r.cloud.Heal()
	r.output("pack $GS/log -o $GS/damaged")
	r.put(cloudtest.Root+"/damaged/"+r.shardsOf("damaged")[0].Name, "damaged")
	r.wantFault(r.start("search login $GS/damaged --work $GS/work"+r.flags), r.finish(r.start("search login $GS/damaged"), statusError).stderr.String())

	r.replacePrism()
	c = hang()
	r.must(r.server.Process.Kill())
	<-r.gone
	r.wantFault(c, "lost touch with job")
	r.wantFault(r.start(search), "no Beam job server answers")
}

// A worker's conflict must come back as one, so that the run tries again.
func TestPrismRunOutlivesAnOverlappingAppend(t *testing.T) {
	r := newPrismRig(t)
	r.putData(cloudtest.Root)
	r.put(cloudtest.Root+"/job.yaml", cloudJob)
	r.output("pack $GS/seq/0.fa -o $GS/corpus")
	commits := func(req *http.Request) bool {
		return cloudtest.Uploads(req) && strings.HasSuffix(req.URL.Query().Get("name"), "corpus/"+shard.ManifestName)
	}
	overtaken := r.cloud.Inject(commits, 1, cloudtest.Refuse(http.StatusPreconditionFailed))
	r.finish(r.start("run $GS/job.yaml"+r.flags), statusAlert)
	r.wantCloudJobDone()
	if overtaken.Hits() != 1 {
		t.Error("no commit was overtaken")
	}
}

func TestPrismReadsARequesterPaysBucket(t *testing.T) {
	r := newPrismRig(t)
	r.putData(cloudtest.Root)
	r.cloud.RequirePayer("payer")
	r.same("search login $GS/log --billing-project payer", r.flags+" --work $GS/work")
}

func TestPrismCannotStartTheWorker(t *testing.T) {
	r := newPrismRig(t)
	r.putData(r.dir)
	r.wantFault(r.start("search login log --worker-binary absent"+r.flags), "no worker has started")
}
