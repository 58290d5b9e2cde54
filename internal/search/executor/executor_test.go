package executor_test

import (
	"archive/tar"
	"bytes"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/search/executor"
	"github.com/lzscan/lzscan/internal/search/plan"
	"github.com/lzscan/lzscan/internal/storage/cloudtest"
	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/query"
	_ "github.com/lzscan/lzscan/shard/gcs"
	"github.com/lzscan/lzscan/transforms"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func randomLog(rng *rand.Rand, lines int) (text string) {
	for range lines {
		text += fmt.Sprintln([]string{"login", "query", "query", "close", "failed"}[rng.IntN(5)], rng.IntN(1000))
	}
	return text
}

func randomFASTA(rng *rand.Rand, records int) (text string) {
	for range records {
		bases := make([]byte, 20+rng.IntN(60))
		for i := range bases {
			bases[i] = "ACGT"[rng.IntN(4)]
		}
		text += fmt.Sprintf(">r%d\n%s\n", rng.Int(), bases)
	}
	return text
}

// archive returns the path of a tar file with n members.
func archive(t *testing.T, n int, content func() string) string {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	for i := range n {
		text := content()
		check(t, w.WriteHeader(&tar.Header{Name: fmt.Sprint("member", i), Size: int64(len(text)), Mode: 0o666}))
		_, err := w.Write([]byte(text))
		check(t, err)
	}
	check(t, w.Close())
	path := filepath.Join(t.TempDir(), "all.tar")
	check(t, os.WriteFile(path, b.Bytes(), 0o666))
	return path
}

func pack(t *testing.T, corpus string, shardSize int64, input string) transforms.PackSummary {
	summary, err := jobs.Pack{Inputs: []string{input},
		PackOptions: transforms.PackOptions{Corpus: corpus, ShardSize: shardSize, Append: true}}.Run(t.Context(), jobs.Env{})
	check(t, err)
	return summary
}

func newJob(t *testing.T, q executor.Question, folders executor.Folders, targets ...string) *executor.Job {
	p, err := plan.Resolve(t.Context(), targets, "", "", nil, nil)
	check(t, err)
	job, err := executor.New(p, q, executor.Env{Cores: par.New(2), Folders: folders})
	check(t, err)
	return job
}

func newFolders(t *testing.T, keep bool) executor.Folders {
	return executor.Folders{Shared: t.TempDir(), Private: t.TempDir(), Keep: keep}
}

// streamed is the plain way to an answer, against which the others are held.
func streamed(t *testing.T, job *executor.Job, form executor.Form) (text string, found bool) {
	var out strings.Builder
	merge := job.NewMerge(t.Context(), &out, form)
	outcome, err := merge.Close(job.Scan(t.Context(), merge.Push))
	check(t, err)
	return out.String(), outcome.Found
}

// inSteps runs each stored step in a random order, checks the forms of the answer
// against those that stream, and returns the tally.
func inSteps(t *testing.T, rng *rand.Rand, job *executor.Job, forms ...executor.Form) executor.Tally {
	t.Helper()
	ctx := t.Context()
	var err error
	job.Settled, err = job.Settle(ctx, forms)
	check(t, err)
	units, i := rng.Perm(len(job.Units)), -1
	tally, err := job.Stage(ctx, func() (int, bool) {
		i++
		return units[min(i, len(units)-1)], i < len(units)
	})
	check(t, err)
	sum := executor.Sum{Tally: tally.Append(nil)}
	for _, index := range rng.Perm(job.Ranges()) {
		merged, err := job.MergeRange(ctx, index, forms)
		check(t, err)
		sum, err = job.Add(merged, sum)
		check(t, err)
	}
	check(t, job.RemoveSpools(ctx, 0, len(job.Units)))
	check(t, job.RemoveStale(ctx, forms))
	answers, outcome, err := job.Conclude(sum, forms)
	check(t, err)
	for i, form := range forms {
		var got strings.Builder
		check(t, job.WriteChapters(ctx, &got, form, answers[i].Chapters...))
		if want, found := streamed(t, job, form); got.String() != want || answers[i].Found != found {
			t.Fatalf("%+v: found is %v, with\n%.800s\nwant %v, with\n%.800s", form, answers[i].Found, &got, found, want)
		}
	}
	return outcome.Tally
}

func search(pattern string, s query.Search) executor.Question {
	s.Patterns = []query.Pattern{{Text: pattern}}
	return executor.Question{Search: &s}
}

func TestRangesGiveTheBytesOfOneMerge(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, kind := range []struct {
		content   func() string
		questions []executor.Question
	}{
		{func() string { return randomLog(rng, rng.IntN(40)) }, []executor.Question{
			search("failed", query.Search{LineNumber: true}),
			search("failed 99", query.Search{Context: new(1)}), // few ranges have rows
			search("failed", query.Search{Count: true, NoFilename: true}),
			search("failed", query.Search{Quiet: true}),
			search("absent", query.Search{}),
			{Windows: &query.Windows{Events: []string{"login", "close"}, Window: 3}},
			{Windows: &query.Windows{Events: []string{"login", "close"}, Window: 3, List: true}},
		}},
		{func() string { return randomFASTA(rng, 1+rng.IntN(5)) }, []executor.Question{
			search("ACGTAC", query.Search{K: 1}),
			search("ACGTAC", query.Search{Count: true}),
			search("ACGTAC", query.Search{K: 1, Summary: true}),
			search("ACGTAC", query.Search{Missing: true}),
			search("ACGTACGTACGTACGTAAAA", query.Search{}),
			{Windows: &query.Windows{Pattern: "ACGT", Window: 6, PerRecord: true}},
		}},
	} {
		corpus := filepath.Join(t.TempDir(), "corpus")
		pack(t, corpus, 300, archive(t, 30, kind.content))
		pack(t, corpus, 300, archive(t, 10, kind.content))
		file := archive(t, 3, kind.content)
		for _, q := range kind.questions {
			folders := newFolders(t, false)
			tally := inSteps(t, rng, newJob(t, q, folders, corpus, file), executor.Form{}, executor.Form{Since: 1})
			if left := workFiles(t, folders.Shared); tally.Ranges < 3 || len(left) > 0 {
				t.Errorf("%d ranges; left behind: %v", tally.Ranges, left)
			}
		}
	}
}

func workFiles(t *testing.T, folder string) (paths []string) {
	check(t, filepath.WalkDir(folder, func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, executor.SpoolSuffix) {
			paths = append(paths, path)
		}
		return err
	}))
	return paths
}

func TestKeptWorkFollowsTheNewData(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	corpus, folders := filepath.Join(t.TempDir(), "corpus"), newFolders(t, true)
	content := func() string { return randomLog(rng, 1) }
	run := func(since int64) executor.Tally {
		return inSteps(t, rng, newJob(t, search("failed", query.Search{}), folders, corpus), executor.Form{}, executor.Form{Since: since})
	}
	pack(t, corpus, 4000, archive(t, 9000, content)) // three pages
	first := run(1)
	if first.Ranges != 3 || first.RangesReused != 0 || first.ShardsReused != 0 {
		t.Fatalf("first run: %+v", first)
	}

	pack(t, corpus, 4000, archive(t, 5, func() string { return randomLog(rng, 9) }))
	second := run(1)
	if second.Ranges-second.RangesReused != 1 || second.Shards-second.ShardsReused != 1 {
		t.Errorf("after an append: %+v", second)
	}
	run(2)
	kept := workFiles(t, folders.Shared)
	if want := second.Shards + 2*second.Ranges; int64(len(kept)) != want {
		t.Errorf("%d files are kept, not %d", len(kept), want)
	}

	for _, path := range kept { // with its excerpts, a run needs no spool
		if !strings.Contains(filepath.Base(path), "range") {
			check(t, os.Remove(path))
		}
	}
	if third := run(2); third.RangesReused != third.Ranges || third.ShardsReused != third.Shards {
		t.Errorf("with nothing new: %+v", third)
	}

	for _, path := range workFiles(t, folders.Shared) {
		check(t, os.WriteFile(path, []byte("damaged"), 0o666))
	}
	if fourth := run(2); fourth.RangesReused != 0 {
		t.Errorf("after damage: %+v", fourth)
	}
}

func TestKeptRowsFollowAMovingTimeBound(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	corpus, folders := filepath.Join(t.TempDir(), "corpus"), newFolders(t, true)
	pack(t, corpus, 4000, archive(t, 2, func() string { return "2024-03-01T10:00:00Z failed\n" }))
	for days := range 3 {
		q := search("failed", query.Search{Since: "36h", Now: time.Date(2024, 3, 1+days, 12, 0, 0, 0, time.UTC)})
		if tally := inSteps(t, rng, newJob(t, q, folders, corpus), executor.Form{}); tally.RangesReused != 0 {
			t.Errorf("day %d: %+v", days, tally)
		}
	}
}

func TestReadsInFlightOutnumberTheCores(t *testing.T) {
	cloud := cloudtest.Start(t)
	rng := rand.New(rand.NewPCG(7, 8))
	for pattern, content := range map[string]func() string{
		"failed":  func() string { return randomLog(rng, 1000) },
		"GATTACA": func() string { return randomFASTA(rng, 220) },
	} {
		cloud.SetLatency(0)
		corpus := cloudtest.Root + "/" + pattern
		pack(t, corpus, 1000, archive(t, 50, content))
		cloud.SetLatency(30 * time.Millisecond)
		checkTraffic(t, cloud, search(pattern, query.Search{}), corpus)
	}
}

func checkTraffic(t *testing.T, cloud *cloudtest.Cloud, q executor.Question, corpus string) {
	var job *executor.Job
	for name, scan := range map[string]func(){
		"streamed": func() { streamed(t, job, executor.Form{}) },
		"staged": func() {
			unit := -1
			_, err := job.Stage(t.Context(), func() (int, bool) {
				unit++
				return unit, unit < len(job.Units)
			})
			check(t, err)
		},
	} {
		job = newJob(t, q, newFolders(t, false), corpus)
		shards := len(job.Units)
		cloud.ResetTraffic()
		start := time.Now()
		scan()
		traffic := cloud.Traffic()
		t.Logf("%s, %d shards: %+v in %v", name, shards, traffic, time.Since(start))
		if shards < 500 || traffic.MostInFlight < 10 || traffic.Requests > 3*shards {
			t.Errorf("%s, %d shards: %+v", name, shards, traffic)
		}
	}
}

func TestShardsOfOtherSourcesGetNoSpool(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	corpus, folders, q := filepath.Join(t.TempDir(), "corpus"), newFolders(t, true), search("failed", query.Search{})
	pack(t, corpus, 300, archive(t, 9, func() string { return randomLog(rng, 100) }))
	selection, err := input.NewSelection(&query.Selection{Include: []string{"*member3"}})
	check(t, err)
	p, err := plan.Resolve(t.Context(), []string{corpus}, "", "", selection, nil)
	check(t, err)
	job, err := executor.New(p, q, executor.Env{Cores: par.New(2), Folders: folders})
	check(t, err)
	if tally := inSteps(t, rng, job, executor.Form{}); tally.ShardsSkipped < tally.Shards/2 {
		t.Errorf("with one source of nine: %+v", tally)
	}
	inSteps(t, rng, newJob(t, q, folders, corpus), executor.Form{}) // which reuses the spools
}
