package jobs

// This file is what a job file's query needs when it is about assays.

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/lzscan/lzscan/internal/base/yamlkeys"
	"github.com/lzscan/lzscan/internal/output/report"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

// readAssay reads the keys under assay. One assay may be given by its oligos.
func (q *Query) readAssay(n *yaml.Node) error {
	q.Assays = new(query.Assays)
	var typed query.Assay
	keys := yamlkeys.Fields(q.Assays)
	keys["file"] = yamlkeys.Strings(&q.AssayFiles)
	keys["reference"] = yamlkeys.Value(&q.Reference)
	for key, oligos := range map[string]*[]query.Pattern{"forward": &typed.Forward, "reverse": &typed.Reverse, "probe": &typed.Probes} {
		keys[key] = yamlkeys.Each(yamlkeys.Text(func(text string) error {
			*oligos = append(*oligos, query.Pattern{Text: text})
			return nil
		}))
	}
	if err := withSelection(&q.Selection, keys).Read(n); err != nil {
		return err
	}
	switch {
	case len(typed.Forward) > 0 && len(typed.Reverse) > 0:
		q.Assays.Assays = []query.Assay{typed}
	case len(typed.Forward)+len(typed.Reverse)+len(typed.Probes) > 0:
		return yamlkeys.At(n, errors.New("an assay needs both forward and reverse"))
	}
	return nil
}

// readThreshold reads a percentage. A bare number is refused: 0.5 could be either
// half of the samples or half a percent of them.
func (q *Query) readThreshold(text string) error {
	number, isPercent := strings.CutSuffix(text, "%")
	percent, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if !isPercent || err != nil {
		return fmt.Errorf("%q is no share: give a percentage, such as 5%%", text)
	}
	q.Threshold = percent
	return nil
}

func (q *Query) validateAssays() error {
	if len(q.Assays.Assays)+len(q.AssayFiles) == 0 {
		return errors.New("there is no assay: give file, or forward and reverse")
	}
	return q.Assays.Validate()
}

// validateAssayAlerts refuses the alerts and thresholds that could never take effect.
func (q *Query) validateAssayAlerts() error {
	judgesAssays := slices.ContainsFunc(q.alerts(), func(a Alert) bool { return a == Fail || a == Mismatch })
	switch {
	case judgesAssays && q.Assays == nil:
		return errors.New("the alerts fail and mismatch are for an assay")
	case !(q.Threshold >= 0 && q.Threshold <= 100): // NaN too
		return fmt.Errorf("threshold %v%%: a share is from 0%% to 100%%", q.Threshold)
	case q.Threshold > 0 && !judgesAssays:
		return errors.New("a threshold needs the alert fail or mismatch")
	}
	return nil
}

// assaysOf returns the question of a query, with the assays in its files.
func (r *run) assaysOf(ctx context.Context, q *Query) (query.Assays, error) {
	job := Assays{Query: *q.Assays}
	job.Query.Assays = slices.Clone(q.Assays.Assays)
	if given := job.Query.Assays; len(given) == 1 && given[0].Name == "" {
		given[0].Name = q.Name
	}
	for _, file := range q.AssayFiles {
		job.AssayFiles = append(job.AssayFiles, r.resolve(file))
	}
	if q.Reference != "" {
		job.Reference = r.resolve(q.Reference)
	}
	return job.question(ctx, Env{Warn: r.env.Warn})
}

// plainAssays returns a question without the options that choose what it prints.
func plainAssays(q query.Assays) *query.Assays {
	q.Format = ""
	q.Summary = false
	q.Products = false
	q.Variants = false
	return &q
}

// alarms says why an alert on the assays fires: a sentence for each assay whose new
// samples reach the threshold.
func (q *Query) alarms(trial *report.Trial, alert Alert) (alarms []string) {
	for _, a := range trial.Ranked() {
		n, what := a.New.Fail, "fails"
		if alert == Mismatch {
			n, what = a.New.Changed(), "has a mismatch or fails"
		}
		if n > 0 && 100*float64(n)/float64(a.New.Judged()) >= q.Threshold {
			alarms = append(alarms, fmt.Sprintf("%s %s in %s.", a.Name, what, report.OutOf(n, a.New.Judged(), "new sample")))
		}
	}
	return alarms
}

// An AssayOutcome is what a run has found out about the assays of a query.
type AssayOutcome struct {
	Samples    int64                 `json:"samples"`
	NewSamples int64                 `json:"new_samples"`
	All        []result.AssaySummary `json:"all"` // for each assay
	New        []result.AssaySummary `json:"new"`
	// Alarms say why the alerts fail and mismatch have fired. Findings say what is
	// most often wrong in the new samples, whether or not one has. Both are sentences.
	Alarms   []string `json:"alarms,omitempty"`
	Findings []string `json:"findings,omitempty"`
}

// readTrial adds what the assays have shown to the report and to the summary.
func (a *asked) readTrial(ctx context.Context) error {
	if err := a.section.ReadTrial(*a.totals.Assays, answersOf[result.Detection](ctx, a.totals)); err != nil {
		return err
	}
	trial := a.section.Trial
	for _, alert := range []Alert{Fail, Mismatch} {
		if slices.Contains(a.alerts(), alert) {
			trial.Alarms = append(trial.Alarms, a.alarms(trial, alert)...)
		}
	}
	o := &AssayOutcome{Samples: trial.Samples.All, NewSamples: trial.Samples.New, Alarms: trial.Alarms}
	if trial.Samples.New > 0 {
		o.Findings = trial.FindingsInWords()
	}
	for _, each := range trial.Assays {
		o.All = append(o.All, each.All.Of(each.Name))
		o.New = append(o.New, each.New.Of(each.Name))
	}
	a.summary.Assays = o
	return nil
}
