package transforms

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/rtrackers/offsetrange"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // Prism, its successor, opens a port on every interface

	"github.com/lzscan/lzscan/internal/search/executor"
	"github.com/lzscan/lzscan/query"
)

// A rerunner plays a runner at its worst. It takes the elements of a step in a
// random order, and runs each of them twice, on a worker that has just started.
type rerunner struct {
	*testing.T
	rng *rand.Rand
	ref jobRef
}

func (r rerunner) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

// rerun returns what the second attempts have emitted, as only those are committed.
func rerun[In, Out any](r rerunner, elements []In, process func(In, func(Out)) error) (emitted []Out) {
	for range 2 {
		emitted = nil
		for _, i := range r.rng.Perm(len(elements)) {
			sessions.Delete(r.ref)
			r.must(process(elements[i], func(out Out) { emitted = append(emitted, out) }))
		}
	}
	return emitted
}

// combine adds sums up in a random tree.
func (r rerunner) combine(sums []executor.Sum) executor.Sum {
	if len(sums) == 1 {
		return sums[0]
	}
	cut := 1 + r.rng.IntN(len(sums)-1)
	sum, err := (&sumFn{Ref: r.ref}).MergeAccumulators(r.Context(), r.combine(sums[cut:]), r.combine(sums[:cut]))
	r.must(err)
	return sum
}

func batches(count, size int) (list []batch) {
	(&splitAfterFn{Count: count, Size: size}).ProcessElement(executor.Sum{}, func(b batch) { list = append(list, b) })
	return list
}

// run runs the steps of a query whose answer goes to a folder.
func (r rerunner) run() {
	ctx := r.Context()
	job, err := r.ref.queryJob(ctx)
	r.must(err)
	scan := &scanFn{Ref: r.ref, Units: len(job.Units)}
	splits := scan.SplitRestriction(nil, scan.CreateInitialRestriction(nil))
	scanned := rerun(r, splits, func(units offsetrange.Restriction, emit func(executor.Sum)) error {
		tracker := scan.CreateTracker(units) // which the runner splits again
		_, residual, err := tracker.TrySplit(0.5)
		r.must(err)
		if rest, ok := residual.(offsetrange.Restriction); ok {
			r.must(scan.ProcessElement(ctx, scan.CreateTracker(rest), nil, emit))
		}
		return scan.ProcessElement(ctx, tracker, nil, emit)
	})

	spools := filesBelow(r, job.Folders.Shared)
	merged := rerun(r, batches(job.Ranges(), 1), func(b batch, emit func(executor.Sum)) error {
		return (&mergeFn{Ref: r.ref}).ProcessElement(ctx, b, emit)
	})
	if len(merged) < 3 || len(spools) == 0 || !slices.Equal(filesBelow(r, job.Folders.Shared), spools) {
		r.Errorf("%d merges have not left the %d spools alone", len(merged), len(spools))
	}
	sum := r.combine(append(merged, r.combine(scanned)))

	rerun(r, batches(len(job.Units), 7), func(b batch, _ func(struct{})) error { return (&cleanFn{Ref: r.ref}).ProcessElement(ctx, b) })
	chapters := rerun(r, []executor.Sum{sum}, func(sum executor.Sum, emit func(chapter)) error {
		return (&concludeFn{Ref: r.ref}).ProcessElement(ctx, sum, emit)
	})
	rerun(r, chapters, func(c chapter, emit func(string)) error { return (&writeFn{Ref: r.ref}).ProcessElement(ctx, c, emit) })
}

func filesBelow(r rerunner, folder string) (paths []string) {
	r.must(filepath.WalkDir(folder, func(path string, entry os.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			paths = append(paths, path)
		}
		return err
	}))
	return paths
}

func TestQueryStepsMayRunTwiceAndInAnyOrder(t *testing.T) {
	r := rerunner{T: t, rng: rand.New(rand.NewPCG(1, 2))}
	ctx, dir := t.Context(), t.TempDir()
	var inputs []string
	for i := range 12 {
		var text strings.Builder
		for range 130 {
			text.WriteString([]string{"login\n", "query\n", "query\n", "close\n"}[r.rng.IntN(4)])
		}
		inputs = append(inputs, filepath.Join(dir, fmt.Sprint(i, ".log")))
		r.must(os.WriteFile(inputs[i], []byte(text.String()), 0o666))
	}
	corpus, folder, work := filepath.Join(dir, "corpus"), filepath.Join(dir, "out"), filepath.Join(dir, "work")
	p, s := beam.NewPipelineWithRoot()
	packing, err := Pack(ctx, s, inputs[1:], PackOptions{Corpus: corpus, ShardSize: 256}, Params{Local: new(Local)})
	r.must(err)
	_, err = packing.Finish(ctx, runDirectly(t, p))
	r.must(err)
	targets, err := Resolve(ctx, []string{corpus, inputs[0]}, TargetOptions{})
	r.must(err)

	for _, q := range []executor.Question{
		{Search: &query.Search{Patterns: []query.Pattern{{Text: "login"}}, Context: new(1)}},
		{Windows: &query.Windows{Events: []string{"login", "close"}, Window: 3}}, // in fewer parts than the folder now has
	} {
		var want strings.Builder
		p, s := beam.NewPipelineWithRoot()
		answer, err := ask(ctx, s, targets, q, Output{}, Params{Local: &Local{Out: &want}})
		r.must(err)
		streamed, err := answer.Finish(ctx, runDirectly(t, p))
		r.must(err)

		_, s = beam.NewPipelineWithRoot()
		answer, err = ask(ctx, s, targets, q, Output{Folder: folder}, Params{Work: work})
		r.must(err)
		r.ref = answer.jobRef
		r.run()
		outcome, err := answer.Finish(ctx, nil)
		r.must(err)

		var got []byte
		parts := filesBelow(r, folder)
		for i, path := range parts {
			data, err := os.ReadFile(filepath.Join(folder, partName(i, len(parts))))
			if err != nil {
				t.Fatalf("%s: %v", path, err)
			}
			got = append(got, data...)
		}
		if string(got) != want.String() || !outcome.Found || outcome.Stats.TextBytes != streamed.Stats.TextBytes {
			t.Errorf("got %+v, with\n%s\nwant %+v, with\n%s", outcome, got, streamed, &want)
		}
		if litter := filesBelow(r, work); len(litter) > 0 {
			t.Errorf("left behind: %q", litter)
		}
	}
}

func runDirectly(t *testing.T, p *beam.Pipeline) error {
	_, err := direct.Execute(t.Context(), p)
	return err
}

func TestClearPartsSparesOtherFiles(t *testing.T) {
	r, folder := rerunner{T: t}, t.TempDir()
	others := []string{"notes.txt", "part-00000-of-00002.gz", "part-1-of-2", "sub/part-00000-of-00002"}
	r.must(os.Mkdir(filepath.Join(folder, "sub"), 0o777))
	for _, name := range append(others, "part-00001-of-00002") {
		r.must(os.WriteFile(filepath.Join(folder, name), nil, 0o666))
	}
	r.must(clearParts(t.Context(), folder+"/./"))
	if left := filesBelow(r, folder); len(left) != len(others) || slices.Contains(left, filepath.Join(folder, "part-00001-of-00002")) {
		t.Errorf("left %q", left)
	}
}
