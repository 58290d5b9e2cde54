package main

import (
	"fmt"
	"net/http"
	"os/exec"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/passert"

	"github.com/lzscan/lzscan/internal/storage/cloudtest"
	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/pipeline"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
	"github.com/lzscan/lzscan/transforms"
)

// packForRanges packs putData's files into so many shards that each is a range.
func (r *prismRig) packForRanges() {
	r.putData(cloudtest.Root)
	r.output("pack $GS/seq -o $GS/genomes --shard-size 2000")
	r.output("pack $GS/log -o $GS/logs --shard-size 1500")
}

func TestPrismMergesInManyBundles(t *testing.T) {
	r := newPrismRig(t)
	r.packForRanges()
	remote := r.flags + " --work $GS/work"
	for _, line := range []string{
		"search " + probe + " -k 2 $GS/genomes",
		"search " + probe + " -k 2 --summary $GS/genomes",
		"search " + probe + " -c $GS/genomes",
		"assay --forward " + probe + " --reverse GATTA -k 0 --summary $GS/genomes",
		"search client=3 -n -C 1 $GS/logs",
		"windows --event login --event close -w 3 $GS/logs",
	} {
		r.same(line, remote)
		if counters := r.counters(); counters["ranges"] != 3 {
			t.Errorf("%s: %v", line, counters)
		}
	}

	// Prism splits only a bundle that is slow. Here no range can store its excerpt
	// before all are ready to, so the job ends only if their bundles run side by side.
	isExcerpt := func(req *http.Request) bool {
		return cloudtest.Uploads(req) && strings.Contains(req.URL.Query().Get("name"), "/range-")
	}
	var begun atomic.Int32
	allBegun := make(chan struct{})
	r.cloud.Inject(isExcerpt, 3, func(w http.ResponseWriter, req *http.Request, next http.Handler) {
		if begun.Add(1) == 3 {
			close(allBegun)
		}
		select {
		case <-allBegun:
			next.ServeHTTP(w, req)
		case <-r.Context().Done():
		}
	})
	const search = "search client=3 -n -C 1 $GS/logs"
	r.output(search + " --output $GS/out/" + remote)
	if counters := r.counters(); counters["merge_bundles"] != 3 {
		t.Errorf("counters: %v", counters)
	}
	parts := slices.Sorted(slices.Values(r.list(cloudtest.Root + "/out")))
	if len(parts) != 3 || r.output("cat "+strings.Join(parts, " ")) != r.output(search) {
		t.Errorf("the parts %q differ from the answer", parts)
	}
	if litter := r.list(cloudtest.Root + "/work"); len(litter) > 0 {
		t.Errorf("left behind: %q", litter)
	}
}

func init() {
	beam.RegisterFunction(showDetection)
}

func showDetection(d result.Detection) string { return fmt.Sprint(d) }

// A Detection has all that could trouble a coder: nested structs, and named strings.
func TestPrismCarriesTypedRows(t *testing.T) {
	r := newPrismRig(t)
	r.packForRanges()
	worker, err := exec.LookPath("lzscan")
	r.must(err)
	options := pipeline.Options{Runner: pipeline.Portable, Endpoint: prismEndpoint, Work: cloudtest.Root + "/work", WorkerBinary: worker}
	job := jobs.Assays{Targets: []string{cloudtest.Root + "/genomes"}, Query: query.Assays{K: new(0),
		Assays: []query.Assay{{Name: "a", Forward: []query.Pattern{{Name: "f", Text: probe}}, Reverse: []query.Pattern{{Name: "r", Text: "GATTA"}}}}}}
	shown := func(o pipeline.Options) (rows []string) {
		for row, err := range jobs.Rows[result.Detection](t.Context(), job, jobs.Env{Pipeline: o}) {
			r.must(err)
			rows = append(rows, showDetection(row))
		}
		return rows
	}
	want := shown(pipeline.Options{})
	if got := shown(options); len(want) != 24 || !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}

	targets, err := transforms.Resolve(t.Context(), job.Targets, transforms.TargetOptions{})
	r.must(err)
	var answer *transforms.Answer
	err = pipeline.Run(t.Context(), options, func(s beam.Scope) (err error) {
		answer, err = transforms.Assays(t.Context(), s, targets, job.Query, transforms.Output{Typed: true}, options.Params(transforms.Local{}))
		r.must(err)
		rows, err := transforms.Rows[result.Detection](s, answer)
		r.must(err)
		passert.EqualsList(s, beam.ParDo(s, showDetection, beam.Reshuffle(s, rows)), want)
		return nil
	})
	_, err = answer.Finish(t.Context(), err)
	r.must(err)
}
