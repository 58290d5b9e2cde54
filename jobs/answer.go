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
	"github.com/lzscan/lzscan/result"
	"github.com/lzscan/lzscan/shard"
)

// samplesPerSource is how many lines of each source the report chooses from.
const samplesPerSource = 3

// An asked is a query of the job, with its views.
type asked struct {
	*Query
	section *report.Query
	summary QuerySummary

	own     *view
	totals  *view // typed, for the report and the alerts
	samples *view // typed; only for a search of text
}

// answer writes the result files, fills in the summary, and returns the report.
func (r *run) answer(ctx context.Context) (page *report.Page, err error) {
	v := &views{run: r, scratch: store.Join(r.env.Pipeline.Work, "runs", r.summary.Run), byKey: map[viewKey]*view{}}
	defer func() { v.tidy(ctx, err == nil) }()
	queries := make([]asked, len(r.Queries))
	for i := range queries {
		queries[i].Query = &r.Queries[i]
		if err := queries[i].addOwn(ctx, v); err != nil {
			return nil, queries[i].named(err)
		}
		queries[i].addForReport(v)
	}
	if err := v.ask(ctx); err != nil {
		return nil, err
	}
	for i := range queries {
		if err := queries[i].finish(ctx, v); err != nil {
			return nil, queries[i].named(err)
		}
	}
	page = report.NewPage(r.manifest, r.summary.Since)
	for _, a := range queries {
		a.summary.AlertFired = len(a.fired(len(page.NewSources) > 0, a.holds)) > 0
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
	if a.Assays != nil {
		assays, err := v.assaysOf(ctx, a.Query)
		if err != nil {
			return err
		}
		q.Assays, format = &assays, cmp.Or(assays.Format, format)
	} else if a.Search != nil {
		files := slices.Clone(a.PatternFiles)
		for i, file := range files {
			files[i] = v.resolve(file)
		}
		reference := a.Reference
		if reference != "" {
			reference = v.resolve(reference)
		}
		s, err := withPatterns(ctx, *a.Search, files, reference, v.manifest.Kind, Env{Warn: v.env.Warn})
		if err != nil {
			return err
		}
		q.Search, format = &s, cmp.Or(s.Format, format)
	} else {
		format = cmp.Or(a.Windows.Format, format)
	}
	a.summary = QuerySummary{Name: a.Name, File: a.Name + "." + string(format), NewFile: a.Name + ".new." + string(format)}
	a.own = v.add(a.Query, q.AtLaunch(v.summary.Started, true), false)
	if a.own.owner == a.Query {
		a.own.output.Path, a.own.output.NewPath = a.paths(v)
	}
	return nil
}

func (a *asked) paths(v *views) (all, fresh string) {
	return store.Join(v.summary.Folder, a.summary.File), store.Join(v.summary.Folder, a.summary.NewFile)
}

// plainSearch returns the search without the options that choose what it prints.
func (a *asked) plainSearch() query.Search {
	s := *a.own.Search
	s.Format = ""
	s.After, s.Before, s.Context, s.MaxCount = nil, nil, nil, nil
	s.Histogram = 0
	for _, option := range []*bool{&s.Count, &s.Quiet, &s.Summary, &s.Missing, &s.OnlyMatching, &s.LineNumber, &s.ByteOffset,
		&s.WithFilename, &s.NoFilename, &s.FilesWithMatches, &s.FilesWithoutMatch, &s.Null, &s.Color} {
		*option = false
	}
	return s
}

// addForReport adds what the report and the alerts need. It asks even for what will
// be empty: else the first hit, in a later run, would have all old shards scanned again.
func (a *asked) addForReport(v *views) {
	if a.Assays != nil {
		a.totals = v.add(a.Query, executor.Question{Assays: plainAssays(*a.own.Assays)}, true)
		return
	}
	if a.Windows != nil {
		w := *a.own.Windows
		w.List = false
		w.PerRecord = false
		w.Format = ""
		a.totals = v.add(a.Query, executor.Question{Windows: &w}, true)
		return
	}
	totals := a.plainSearch()
	if v.manifest.Kind == shard.Seq {
		totals.Summary = true
		totals.Details = true
	} else {
		totals.Count = true
		samples := a.plainSearch()
		samples.MaxCount = new(samplesPerSource)
		a.samples = v.add(a.Query, executor.Question{Search: &samples}, true)
	}
	a.totals = v.add(a.Query, executor.Question{Search: &totals}, true)
}

// readSection makes the query's section of the report.
func (a *asked) readSection(ctx context.Context, v *views) error {
	a.section = &report.Query{Name: a.Name, Key: a.trendKey(v) + a.selectionKey(), Alert: listAlerts(a.alerts()), File: a.summary.File, NewFile: a.summary.NewFile,
		Search: a.own.Search, Windows: a.Windows}
	switch {
	case a.Assays != nil:
		return a.readTrial(ctx)
	case a.Windows != nil:
		return a.section.ReadWindows(answersOf[result.WindowCounts](ctx, a.totals))
	case v.manifest.Kind == shard.Seq:
		protein := !slices.ContainsFunc(v.manifest.Sources, func(s shard.Source) bool { return !s.Protein && len(s.Extents) > 0 })
		return a.section.ReadPanel(answersOf[result.PatternSummary](ctx, a.totals), protein)
	}
	if err := a.section.ReadCounts(answersOf[result.SourceCount](ctx, a.totals)); err != nil {
		return err
	}
	return a.section.ReadSamples(answersOf[result.Line](ctx, a.samples))
}

// trendKey names what the report counts, so that a trend ends when that changes.
// Stored trends have these keys, so the question that is summed must stay as it is.
func (a *asked) trendKey(v *views) string {
	if a.Search == nil {
		return a.totals.Sum()
	}
	s := *a.totals.Search
	s.Details = false
	if v.manifest.Kind != shard.Seq {
		s.Format = query.JSONL
	}
	return executor.Question{Search: &s}.Sum()
}

func (a *asked) finish(ctx context.Context, v *views) error {
	if err := a.readSection(ctx, v); err != nil {
		return err
	}
	a.summary.Found = a.own.outcome.Found
	a.summary.FoundNew = a.own.outcome.FoundNew
	a.summary.Stats = a.own.outcome.Stats
	a.summary.Hits = a.section.Hits.All
	a.summary.NewHits = a.section.Hits.New
	if a.own.owner == a.Query {
		return nil
	}
	all, fresh := a.paths(v) // an earlier query asks the same
	for to, from := range map[string]string{all: a.own.output.Path, fresh: a.own.output.NewPath} {
		if err := store.Deliver(ctx, to, nil, func(w io.Writer) error { return store.Copy(ctx, w, from) }); err != nil {
			return err
		}
	}
	return nil
}

// holds reports whether the new data is as an alert fears.
func (a *asked) holds(alert Alert) bool {
	switch {
	case alert == Found:
		return a.summary.FoundNew
	case alert == Fail || alert == Mismatch:
		return len(a.alarms(a.section.Trial, alert)) > 0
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
