package jobs

import (
	"cmp"
	"context"
	"io"
	"path/filepath"
	"slices"

	"github.com/lzscan/lzscan/internal/output/report"
	"github.com/lzscan/lzscan/internal/search/executor"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

const (
	// maxListed bounds the rows that are written for the report alone.
	maxListed = 20_000_000
	// samplesPerSource is how many lines of each source the report chooses from.
	samplesPerSource = 3
)

// An asked is a query of the job, with its views.
type asked struct {
	*Query
	section *report.Query
	summary QuerySummary

	own     *view
	totals  *view
	samples *view // nil if there would be too many rows
	missing *view
}

// answer writes the result files, fills in the summary, and returns the report.
func (r *run) answer(ctx context.Context) (page *report.Page, err error) {
	v := &views{run: r, scratch: store.Join(r.env.Pipeline.Work, "runs", r.summary.Run), bySum: map[string]*view{}}
	defer func() { v.tidy(ctx, err == nil) }()
	queries := make([]asked, len(r.Queries))
	// First come the job's own questions and their totals; then, as those allow, details.
	for i := range queries {
		queries[i].Query = &r.Queries[i]
		if err := queries[i].addOwn(ctx, v); err != nil {
			return nil, queries[i].named(err)
		}
	}
	for i := range queries {
		queries[i].addTotals(v)
	}
	for _, step := range []func(*asked, context.Context, *views) error{(*asked).addDetails, (*asked).finish} {
		if err := v.ask(ctx); err != nil {
			return nil, err
		}
		for i := range queries {
			if err := step(&queries[i], ctx, v); err != nil {
				return nil, queries[i].named(err)
			}
		}
	}
	page = report.NewPage(r.manifest, r.summary.Since)
	for _, a := range queries {
		a.summary.AlertFired = a.fires(len(page.NewSources) > 0)
		if a.summary.AlertFired {
			r.summary.Alerts = append(r.summary.Alerts, a.Name)
		}
		a.section.Fired = a.summary.AlertFired
		page.Queries, r.summary.Queries = append(page.Queries, a.section), append(r.summary.Queries, a.summary)
	}
	return page, nil
}

func (a *asked) addOwn(ctx context.Context, v *views) error {
	q, format := executor.Question{Windows: a.Windows}, query.TSV
	if a.Search != nil {
		files := slices.Clone(a.PatternFiles)
		for i, file := range files {
			files[i] = v.resolve(file)
		}
		s, err := withPatterns(ctx, *a.Search, files, v.manifest.Kind, nil)
		if err != nil {
			return err
		}
		q.Search, format = &s, cmp.Or(s.Format, format)
	} else {
		format = cmp.Or(a.Windows.Format, format)
	}
	a.summary = QuerySummary{Name: a.Name, File: a.Name + "." + string(format), NewFile: a.Name + ".new." + string(format)}
	a.own = v.add(a.Query, q)
	if a.own.owner == a.Query {
		a.own.output.Path, a.own.output.NewPath = a.paths(v)
	}
	return nil
}

func (a *asked) paths(v *views) (all, fresh string) {
	return store.Join(v.summary.Folder, a.summary.File), store.Join(v.summary.Folder, a.summary.NewFile)
}

// variant returns the view of the search with its output options replaced.
func (a *asked) variant(v *views, set func(*query.Search)) *view {
	s := *a.own.Search
	s = query.Search{Patterns: s.Patterns, K: s.K, Hamming: s.Hamming, Engine: s.Engine, Strand: s.Strand, AllEnds: s.AllEnds,
		IgnoreCase: s.IgnoreCase, Regexp: s.Regexp, Word: s.Word, Line: s.Line, Invert: s.Invert}
	set(&s)
	return v.add(a.Query, executor.Question{Search: &s})
}

func (a *asked) addTotals(v *views) {
	switch {
	case a.Windows != nil:
		w := *a.Windows
		w.List = false
		w.PerRecord = false
		w.Format = ""
		a.totals = v.add(a.Query, executor.Question{Windows: &w})
	case v.manifest.Kind == shard.Seq:
		a.totals = a.variant(v, func(s *query.Search) { s.Summary = true })
	default:
		a.totals = a.variant(v, func(s *query.Search) { s.Count, s.Format = true, query.JSONL })
	}
}

// addDetails asks even for what the totals show to be empty: else the first hit, in
// a later run, would have all old shards scanned again.
func (a *asked) addDetails(ctx context.Context, v *views) (err error) {
	s := &report.Query{Name: a.Name, Key: a.totals.Sum(), Alert: string(a.Alert), File: a.summary.File, NewFile: a.summary.NewFile,
		Search: a.own.Search, Windows: a.Windows}
	a.section = s
	switch {
	case a.Windows != nil:
		return s.ReadWindows(a.totals.open(ctx))
	case v.manifest.Kind == shard.Seq:
		err = s.ReadPanel(a.totals.open(ctx))
		if s.Hits.All <= maxListed {
			a.samples = a.variant(v, func(*query.Search) {})
		}
		if s.Misses.All <= maxListed {
			a.missing = a.variant(v, func(s *query.Search) { s.Missing = true })
		}
	default:
		err = s.ReadCounts(a.totals.open(ctx))
		a.samples = a.variant(v, func(s *query.Search) { s.Format, s.MaxCount = query.JSONL, new(samplesPerSource) })
	}
	return err
}

func (a *asked) finish(ctx context.Context, v *views) (err error) {
	s, o := &a.summary, a.own.outcome
	s.Found, s.FoundNew, s.Stats, s.Hits, s.NewHits = o.Found, o.FoundNew, o.Stats, a.section.Hits.All, a.section.Hits.New
	all, fresh := a.paths(v)
	if a.own.owner != a.Query { // an earlier query asks the same
		for to, from := range map[string]string{all: a.own.output.Path, fresh: a.own.output.NewPath} {
			if err := store.Deliver(ctx, to, nil, func(w io.Writer) error { return store.Copy(ctx, w, from) }); err != nil {
				return err
			}
		}
	}
	if a.samples != nil && v.manifest.Kind == shard.Seq {
		err = a.section.ReadVariants(a.samples.open(ctx), v.manifest)
	} else if a.samples != nil {
		err = a.section.ReadSamples(a.samples.open(ctx))
	}
	if a.missing != nil && err == nil {
		err = a.section.ReadMissing(a.missing.open(ctx))
	}
	return err
}

func (a *asked) fires(newData bool) bool {
	switch {
	case a.Alert == "" || !newData:
		return false
	case a.Alert == Found:
		return a.summary.FoundNew
	case a.section.Panel != nil:
		return a.section.Misses.New > 0
	}
	return !a.summary.FoundNew
}

// writeReport adds this run to the trend of the last, and writes both files.
func (r *run) writeReport(ctx context.Context, page *report.Page) error {
	s := &r.summary
	var trend report.Trend
	if s.Since > 0 && filepath.IsLocal(r.last.Run) {
		if _, err := readJSON(ctx, store.Join(r.resolve(r.Output), r.last.Run, trendName), &trend); err != nil && r.env.Warn != nil {
			r.env.Warn("the trend starts anew: " + err.Error())
		}
	}
	page.Run = s.Run
	page.Corpus = r.Corpus
	page.Time = s.Finished
	page.Scanned = s.ShardsScanned
	page.Reused = s.ShardsReused
	if err := writeJSON(ctx, store.Join(s.Folder, trendName), page.Extend(trend), store.Condition{}); err != nil {
		return err
	}
	return store.Deliver(ctx, store.Join(s.Folder, reportName), nil, page.Write)
}
