package jobs

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"

	"github.com/lzscan/lzscan/internal/input"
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
	since    int64  // the generation after which data is new to it
	patterns string // as in [progress]
	err      error  // why it has no answer
	section  *report.Query
	summary  QuerySummary

	own     *view
	totals  *view  // typed, for the report and the alerts
	samples *view  // typed; only for a search of text
	history *view  // likewise
	back    *asked // the same query for the patterns that lookback takes for new
}

// answer writes the result files, fills in the summary, and returns the report. A
// query that fails is noted there, and is no error.
func (r *run) answer(ctx context.Context) (*report.Page, error) {
	v := &views{run: r, scratch: store.Join(r.env.Pipeline.Work, "runs", r.summary.Run), byKey: map[viewKey]*view{}}
	defer v.tidy(ctx)
	queries := make([]asked, len(r.Queries))
	for i := range queries {
		a := &queries[i]
		a.Query = &r.Queries[i]
		a.since = r.last.since(a.Name)
		a.nameFiles()
		if r.targets != nil {
			a.err = a.addViews(ctx, v)
		}
	}
	v.ask(ctx)
	page := report.NewPage(r.manifest)
	err := eachGrown(ctx, r.manifest, r.summary.Since, func(s *shard.Source) { page.AddNews(s, r.summary.Since) })
	if err != nil {
		return nil, err
	}
	r.next.Progress = map[string]progress{}
	for i := range queries {
		a := &queries[i]
		if a.err == nil {
			a.err = a.finish(ctx, v)
		}
		if a.err == nil {
			a.err = r.noteAnswer(ctx, a)
		}
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if a.err != nil {
			r.noteFailure(ctx, a)
		} else {
			page.Queries = append(page.Queries, a.section)
		}
		r.summary.Queries = append(r.summary.Queries, a.summary)
	}
	return page, nil
}

// noteFailure leaves the query where it was, so that it misses nothing.
func (r *run) noteFailure(ctx context.Context, a *asked) {
	r.fail(a.named(a.err))
	for _, file := range []string{a.summary.File, a.summary.NewFile} {
		_ = store.Remove(ctx, store.Join(r.summary.Folder, file)) // the summary does not name it
	}
	a.summary = QuerySummary{Name: a.Name, Error: a.err.Error()}
	unmoved := r.last.Progress[a.Name]
	unmoved.Generation = r.last.since(a.Name)
	r.next.Progress[a.Name] = unmoved
}

// noteAnswer judges the query's alerts, and moves it on.
func (r *run) noteAnswer(ctx context.Context, a *asked) error {
	chosen := (*input.Selection)(a.Selection)
	newData := false
	err := eachGrown(ctx, r.manifest, r.last.since(a.Name), func(s *shard.Source) { newData = newData || chosen.Takes(s.Name) })
	if err == nil && a.own != nil {
		err = r.noteGaps(ctx, a)
	}
	if err != nil {
		return err
	}
	fired := a.fired(newData, a.section.LookedBack > 0, a.holds)
	a.summary.AlertFired = len(fired) > 0
	a.summary.Fired = listAlerts(fired)
	a.section.Fired = a.summary.Fired
	if a.summary.AlertFired {
		r.summary.Alerts = append(r.summary.Alerts, a.Name)
	}
	r.next.Progress[a.Name] = progress{Generation: r.summary.Generation, Patterns: a.patterns}
	return nil
}

// noteGaps passes on what a query has said of single sources. A source stays in the
// corpus when its file is mended or taken away, so its fault is an error only while it
// has new data, or its file is there: else the job could never recover.
func (r *run) noteGaps(ctx context.Context, a *asked) error {
	outcome := &a.own.outcome
	subjects, err := subjectsOf(ctx, r.manifest, slices.Concat(outcome.Warnings, outcome.Faults))
	if err != nil {
		return err
	}
	for _, warning := range outcome.Warnings {
		if s := subjects[warning]; s == nil || grewAfter(s, a.since) {
			r.env.Warn(warning)
		}
	}
	for _, fault := range outcome.Faults {
		if s := subjects[fault]; s == nil || grewAfter(s, a.since) || r.isStillThere(ctx, s) {
			r.fail(a.named(errors.New(fault)))
		} else {
			a.section.Gaps = append(a.section.Gaps, fault)
		}
	}
	return nil
}

func (r *run) isStillThere(ctx context.Context, s *shard.Source) bool {
	return !s.Seen.Left && exists(ctx, r.resolve(cmp.Or(s.Seen.File, s.Name)))
}

func (a *asked) nameFiles() {
	var format query.Format
	switch {
	case a.Assays != nil:
		format = a.Assays.Format
	case a.Search != nil:
		format = a.Search.Format
	default:
		format = a.Windows.Format
	}
	suffix := string(cmp.Or(format, query.TSV))
	a.summary = QuerySummary{Name: a.Name, File: a.Name + "." + suffix, NewFile: a.Name + ".new." + suffix}
}

// question reads the files that the query names.
func (a *asked) question(ctx context.Context, r *run) (q executor.Question, err error) {
	switch {
	case a.Windows != nil:
		return executor.Question{Windows: a.Windows}, nil
	case a.Assays != nil:
		assays, err := r.assaysOf(ctx, a.Query)
		return executor.Question{Assays: &assays}, err
	}
	reference := a.Reference
	if reference != "" {
		reference = r.resolve(reference)
	}
	s, err := withPatterns(ctx, *a.Search, r.resolveAll(a.PatternFiles), reference, r.manifest.Kind, Env{Warn: r.env.Warn})
	if err == nil {
		s, err = withIndicators(ctx, s, r.resolveAll(a.IndicatorFiles), nil, r.env.Warn)
	}
	return executor.Question{Search: &s}, err
}

// addViews adds all the questions that it takes to answer the query.
func (a *asked) addViews(ctx context.Context, v *views) error {
	q, err := a.question(ctx, v.run)
	if err != nil {
		return err
	}
	added, err := v.notePatterns(ctx, a, patternsOf(q))
	if err != nil {
		return err
	}
	if len(added) > 0 && a.Windows != nil {
		a.since = 0
	}
	a.own = v.add(a, q.AtLaunch(v.summary.Started, true), false)
	a.addForReport(v)
	if len(added) > 0 && a.Search != nil {
		a.addLookback(v, added)
	} else if a.own.owner == a.Query {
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
		a.totals = v.add(a, executor.Question{Assays: plainAssays(*a.own.Assays)}, true)
		return
	}
	if a.Windows != nil {
		w := *a.own.Windows
		w.List = false
		w.PerRecord = false
		w.Format = ""
		a.totals = v.add(a, executor.Question{Windows: &w}, true)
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
		a.samples = v.add(a, executor.Question{Search: &samples}, true)
		history := a.plainSearch()
		history.Histogram = report.HistoryInterval
		a.history = v.add(a, executor.Question{Search: &history}, true)
	}
	a.totals = v.add(a, executor.Question{Search: &totals}, true)
}

// readSection makes the query's section of the report.
func (a *asked) readSection(ctx context.Context, v *views) error {
	for _, w := range []*view{a.own, a.totals, a.samples, a.history} {
		if w != nil && w.err != nil {
			return w.err
		}
	}
	a.section = &report.Query{Name: a.Name, Key: a.trendKey(v) + a.selectionKey(), Alert: listAlerts(a.alerts()), File: a.summary.File, NewFile: a.summary.NewFile,
		Search: a.own.Search, Windows: a.Windows}
	switch {
	case a.Assays != nil:
		return a.readTrial(ctx)
	case a.Windows != nil:
		return a.section.ReadWindows(answersOf[result.WindowCounts](ctx, a.totals))
	case v.manifest.Kind == shard.Seq:
		protein := !slices.ContainsFunc(v.manifest.Pages, func(p shard.Page) bool { return p.Other })
		return a.section.ReadPanel(answersOf[result.PatternSummary](ctx, a.totals), protein)
	}
	if err := a.section.ReadCounts(answersOf[result.SourceCount](ctx, a.totals)); err != nil {
		return err
	}
	if err := a.section.ReadHistory(answersOf[result.Interval](ctx, a.history)); err != nil {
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

// finish completes the query's files, its summary and its section of the report.
func (a *asked) finish(ctx context.Context, v *views) error {
	all, fresh := a.paths(v)
	if a.own == nil { // there is nothing to search yet
		a.section = &report.Query{Name: a.Name, Alert: listAlerts(a.alerts()), File: a.summary.File, NewFile: a.summary.NewFile}
		return errors.Join(store.WriteFile(ctx, all, nil, store.Condition{}), store.WriteFile(ctx, fresh, nil, store.Condition{}))
	}
	if err := a.readSection(ctx, v); err != nil {
		return err
	}
	a.summary.Found = a.own.outcome.Found
	a.summary.FoundNew = a.own.outcome.FoundNew
	a.summary.Stats = a.own.outcome.Stats
	a.summary.Hits = a.section.Hits.All
	a.summary.NewHits = a.section.Hits.New
	if a.since < v.last.since(a.Name) && a.summary.FoundNew {
		a.section.LookedBack = max(a.summary.NewHits, 1)
	}
	for to, from := range map[string]string{all: a.own.output.Path, fresh: a.own.output.NewPath} {
		if to == from {
			continue
		}
		if err := store.Deliver(ctx, to, nil, func(w io.Writer) error { return store.Copy(ctx, w, from) }); err != nil {
			return err
		}
	}
	if a.back != nil {
		return a.mergeLookback(ctx, v)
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
		if _, err := readJSON(ctx, store.Join(r.resolve(r.Output), r.last.Run, trendName), &trend); err != nil {
			r.env.Warn("the trend starts anew: " + err.Error())
		}
	}
	page.Run = s.Run
	page.Corpus = r.Corpus
	page.Time = s.Finished
	page.Scanned = s.ShardsScanned
	page.Reused = s.ShardsReused
	page.Errors = s.Errors
	page.Waiting = s.Pack.Waiting
	page.Dropped = int64(len(s.Dropped))
	if err := writeJSON(ctx, store.Join(s.Folder, trendName), page.Extend(trend), store.Condition{}); err != nil {
		return err
	}
	return store.Deliver(ctx, store.Join(s.Folder, reportName), nil, page.Write)
}
