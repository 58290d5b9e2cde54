package jobs

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"sync"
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
	Dropped    []Dropped              `json:"dropped,omitempty"` // by [File.Keep]

	// A shard counts as scanned if any query had to scan it.
	ShardsScanned int64          `json:"shards_scanned"`
	ShardsReused  int64          `json:"shards_reused"`
	Alerts        []string       `json:"alerts"` // the queries whose alert fired
	Errors        []string       `json:"errors"` // of the inputs and queries that failed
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
	// Fired lists the alerts that fired, as in "found, missing".
	Fired string `json:"fired,omitempty"`
	// Error says why the query has no answer. What was new stays so for its next run.
	Error string `json:"error,omitempty"`
}

// Run appends the inputs, drops what is too old, answers the queries, and writes a
// folder of results and then latest.json. Shards that an earlier run has scanned,
// even one that was killed, are not scanned again.
//
// An input or a query that fails does not stop the others, and is tried again by the
// next run. Run then returns the summary, whose alerts are valid, together with an
// error that wraps [ErrIncomplete].
//
// Runs take no lock. If another commits first, this one repeats that step on top
// of the other's result, so that each addition is new in exactly one run.
func (f File) Run(ctx context.Context, env Env) (*Summary, error) {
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
	env.Warn = eachOnce(env.Warn)
	prepared := run{File: &f, env: env, summary: Summary{Started: time.Now().UTC(), Alerts: []string{}, Errors: []string{}}}
	prepared.appendInputs(ctx)
	spared := prepared.dropReported(ctx)
	r, err := retry(func() (*run, error) {
		attempt := prepared
		return &attempt, attempt.do(ctx)
	})
	if err != nil {
		return nil, errors.Join(append(prepared.faults, err)...)
	}
	r.cleanUp(ctx, spared)
	for _, message := range r.summary.Errors {
		r.env.Warn(message)
	}
	if len(r.faults) > 0 {
		return &r.summary, fmt.Errorf("%w: %w", ErrIncomplete, errors.Join(r.faults...))
	}
	return &r.summary, nil
}

// eachOnce makes warn pass over what it has said, as steps are repeated.
func eachOnce(warn func(string)) func(string) {
	var said sync.Map
	return func(message string) {
		if _, again := said.LoadOrStore(message, true); !again && warn != nil {
			warn(message)
		}
	}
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
	faults  []error // the causes of summary.Errors

	last     latest
	next     latest // what this run leaves
	manifest *shard.Root
	targets  *transforms.Targets // nil while there is nothing to search
}

// fail notes what has gone wrong with one part of the run.
func (r *run) fail(err error) {
	// Attempts share what was noted before them, so that must not be written to.
	r.faults = append(slices.Clip(r.faults), err)
	r.summary.Errors = append(slices.Clip(r.summary.Errors), err.Error())
}

func (r *run) do(ctx context.Context) (err error) {
	output := r.resolve(r.Output)
	unchanged, err := r.begin(ctx)
	if err != nil {
		return err
	}
	s := &r.summary
	s.Run = runName{number: r.last.Number + 1, started: s.Started}.unique()
	s.Folder = store.Join(output, s.Run)
	mayBeListed := false
	defer func() {
		if err != nil && !mayBeListed {
			_ = store.RemoveAll(context.WithoutCancel(ctx), s.Folder) // what stays is litter, and no more
		}
	}()
	page, err := r.answer(ctx)
	if (err != nil || r.someQueryFailed()) && r.overtaken(ctx) {
		return fmt.Errorf("%s: %w", output, store.ErrConflict)
	} else if err != nil {
		return err
	}
	s.Finished = time.Now().UTC()
	if err := r.writeReport(ctx, page); err != nil {
		return err
	}
	if err := writeJSON(ctx, store.Join(s.Folder, summaryName), s, store.Condition{}); err != nil {
		return err
	}
	r.next.describe(s, r.last.Number+1, r.manifest.ID)
	err = writeJSON(ctx, store.Join(output, latestName), r.next, unchanged)
	mayBeListed = !errors.Is(err, store.ErrConflict)
	return err
}

// begin reads the last run's state and then the corpus. It returns the condition
// that no other run has finished since.
func (r *run) begin(ctx context.Context) (store.Condition, error) {
	var version store.Version
	var err error
	if r.last, version, err = r.readLatest(ctx); err != nil {
		return store.Condition{}, err
	}
	unchanged := store.Condition{Absent: version == "", Version: version}
	corpus := r.resolve(r.Corpus)
	r.manifest, err = shard.OpenRoot(ctx, corpus)
	if len(r.Inputs) > 0 && errors.Is(err, shard.ErrNoCorpus) {
		r.manifest = new(shard.Root)
	} else if err != nil {
		return unchanged, err
	}
	r.summary.Generation = r.manifest.Generation
	r.last.forgetUnless(&r.manifest.Manifest)
	r.summary.Since = r.last.Generation
	if err := r.recallRelease1(ctx); err != nil {
		return unchanged, err
	}
	if r.manifest.Kind == "" {
		return unchanged, nil
	}
	if r.targets, err = transforms.Resolve(ctx, []string{corpus}, transforms.TargetOptions{}); err != nil {
		return unchanged, err
	}
	if r.targets.Generation() != r.summary.Generation {
		return unchanged, fmt.Errorf("%s: %w", corpus, store.ErrConflict)
	}
	return unchanged, nil
}

func (r *run) someQueryFailed() bool {
	return slices.ContainsFunc(r.summary.Queries, func(q QuerySummary) bool { return q.Error != "" })
}

// overtaken reports whether another writer has committed since the run began. It
// may have deleted what this run was reading.
func (r *run) overtaken(ctx context.Context) bool {
	root, err := shard.OpenRoot(ctx, r.resolve(r.Corpus))
	if err == nil && root.Generation != r.summary.Generation {
		return true
	}
	now, _, err := r.readLatest(ctx)
	return err == nil && now.Run != r.last.Run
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
