package jobs

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"time"

	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
	"github.com/lzscan/lzscan/transforms"
)

const (
	latestName  = "latest.json"
	summaryName = "summary.json"
	reportName  = "report.html"
	trendName   = "trend.json"
	workName    = ".work"

	// attempts bounds how often a step is repeated because another run got in first.
	attempts = 10
	// maxJSON bounds the files that one run leaves for the next.
	maxJSON = 1 << 30
)

// A Summary describes a run. It is the content of summary.json.
type Summary struct {
	Run      string    `json:"run"` // the name of its folder
	Folder   string    `json:"-"`   // the path of that folder
	Started  time.Time `json:"started"`
	Finished time.Time `json:"finished"`

	// Generation is that of the corpus. What was added after Since is new.
	Generation int64                  `json:"generation"`
	Since      int64                  `json:"since"`
	Pack       transforms.PackSummary `json:"pack"`

	// A shard counts as scanned if any query had to scan it.
	ShardsScanned int64          `json:"shards_scanned"`
	ShardsReused  int64          `json:"shards_reused"`
	Alerts        []string       `json:"alerts"` // the queries whose alert fired
	Queries       []QuerySummary `json:"queries"`
}

// A QuerySummary describes one query of a run.
type QuerySummary struct {
	Name     string `json:"name"`
	File     string `json:"file"` // in the run's folder
	NewFile  string `json:"new_file"`
	Found    bool   `json:"found"`
	FoundNew bool   `json:"found_new"`
	// Hits are rows on sequences, lines on text, or bounded minimal windows.
	Hits       int64            `json:"hits"`
	NewHits    int64            `json:"new_hits"`
	AlertFired bool             `json:"alert_fired"`
	Stats      transforms.Stats `json:"stats"`
	// Assays is set for a query about assays, whose hits are the verdicts that have a product.
	Assays *AssayOutcome `json:"assays,omitempty"`
}

// latest is the content of latest.json: all that a run needs of the one before.
type latest struct {
	Run        string    `json:"run"`
	Number     int       `json:"number"`
	Finished   time.Time `json:"finished"`
	Alerts     []string  `json:"alerts"`
	CorpusID   string    `json:"corpus_id"`
	Generation int64     `json:"generation"`
}

// Run appends the inputs, answers the queries, and writes a folder of results and
// then latest.json. Shards that an earlier run has scanned, even one that was
// killed, are not scanned again.
//
// Runs take no lock. If another commits first, this one repeats that step on top
// of the other's result, so that each addition is new in exactly one run.
func (f File) Run(ctx context.Context, env Env) (*Summary, error) {
	started := time.Now()
	err := f.validate()
	if err == nil && store.IsLocal(f.Dir) {
		f.Dir, err = filepath.Abs(f.Dir)
	}
	if err != nil {
		return nil, err
	}
	if env.Pipeline.Work == "" {
		env.Pipeline.Work = store.Join(f.resolve(f.Output), workName)
	}
	if err := env.Pipeline.Validate(); err != nil {
		return nil, err
	}
	var packed transforms.PackSummary
	if inputs := f.inputs(ctx); len(inputs) > 0 {
		job := Pack{Inputs: inputs, PackOptions: transforms.PackOptions{Corpus: f.resolve(f.Corpus), Append: true, Root: f.Dir,
			Kind: f.Pack.Kind, Codec: f.Pack.Codec, ShardSize: f.Pack.ShardSize, Terms: f.Pack.Terms, Selection: f.inputSelection()}}
		if packed, err = retry(func() (transforms.PackSummary, error) { return job.Run(ctx, env) }); err != nil {
			return nil, err
		}
	}
	return retry(func() (*Summary, error) {
		r := &run{File: &f, env: env, summary: Summary{Started: started.UTC(), Pack: packed, Alerts: []string{}}}
		return r.do(ctx)
	})
}

func retry[T any](step func() (T, error)) (T, error) {
	for attempt := 1; ; attempt++ {
		if v, err := step(); attempt == attempts || !errors.Is(err, store.ErrConflict) {
			return v, err
		}
	}
}

// A run is one attempt at the queries of a job.
type run struct {
	*File
	env     Env
	summary Summary

	last     latest
	manifest *shard.Manifest
	targets  *transforms.Targets
}

func (r *run) do(ctx context.Context) (_ *Summary, err error) {
	output := r.resolve(r.Output)
	unchanged, err := r.begin(ctx, store.Join(output, latestName))
	if err != nil {
		return nil, err
	}
	s := &r.summary
	s.Run = fmt.Sprintf("%06d-%s-%s", r.last.Number+1, s.Started.Format("20060102T150405Z"), strings.ToLower(rand.Text()[:4]))
	s.Folder = store.Join(output, s.Run)
	mayBeListed := false
	defer func() {
		if err != nil && !mayBeListed {
			_ = store.RemoveAll(context.WithoutCancel(ctx), s.Folder) // what stays is litter, and no more
		}
	}()
	page, err := r.answer(ctx)
	if err != nil {
		return nil, err
	}
	s.Finished = time.Now().UTC()
	if err := r.writeReport(ctx, page); err != nil {
		return nil, err
	}
	if err := writeJSON(ctx, store.Join(s.Folder, summaryName), s, store.Condition{}); err != nil {
		return nil, err
	}
	err = writeJSON(ctx, store.Join(output, latestName), latest{Run: s.Run, Number: r.last.Number + 1, Finished: s.Finished,
		Alerts: s.Alerts, CorpusID: r.manifest.ID, Generation: s.Generation}, unchanged)
	mayBeListed = !errors.Is(err, store.ErrConflict)
	if err != nil {
		return nil, err
	}
	return s, nil
}

// begin reads the last run's state and then the corpus. It returns the condition
// that no other run has finished since.
func (r *run) begin(ctx context.Context, latestPath string) (store.Condition, error) {
	version, err := readJSON(ctx, latestPath, &r.last)
	if err != nil {
		return store.Condition{}, fmt.Errorf("%w (delete it to take all data as new)", err)
	}
	corpus := r.resolve(r.Corpus)
	r.manifest, err = shard.Load(ctx, corpus)
	if len(r.Inputs) > 0 && errors.Is(err, shard.ErrNoCorpus) || err == nil && r.manifest.Kind == "" {
		err = fmt.Errorf("%s: nothing to search yet: no input has had any content", corpus)
	}
	if err == nil {
		r.targets, err = transforms.Resolve(ctx, []string{corpus}, transforms.TargetOptions{})
	}
	if err != nil {
		return store.Condition{}, err
	}
	r.summary.Generation = r.targets.Generation()
	if r.summary.Generation != r.manifest.Generation {
		return store.Condition{}, fmt.Errorf("%s: %w", corpus, store.ErrConflict)
	}
	if r.last.CorpusID == r.manifest.ID && r.last.Generation <= r.manifest.Generation {
		r.summary.Since = r.last.Generation
	}
	return store.Condition{Absent: version == "", Version: version}, nil
}

// readJSON leaves *v as it is, and returns no version, if the file is absent.
func readJSON[T any](ctx context.Context, path string, v *T) (store.Version, error) {
	data, info, err := store.ReadFile(ctx, path, maxJSON)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	} else if err != nil {
		return "", err
	}
	if err := json.Unmarshal(data, v); err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return info.Version, nil
}

func writeJSON[T any](ctx context.Context, path string, v T, cond store.Condition) error {
	data, err := json.MarshalIndent(v, "", "  ")
	if err != nil {
		return err
	}
	return store.WriteFile(ctx, path, append(data, '\n'), cond)
}
