package jobs

import (
	"fmt"
	"slices"
	"strings"
)

// An Alert says what, in the data that is new in a run, needs attention.
type Alert string

// The alerts. The empty Alert never fires.
const (
	// Found fires if the query finds something.
	Found Alert = "found"
	// Missing fires if a search of sequences leaves some pattern without a hit in
	// some record, or if any other query finds nothing.
	Missing Alert = "missing"
	// Fail fires if an assay fails on a sample. [Query.Threshold] can ask for more.
	Fail Alert = "fail"
	// Mismatch is like Fail, and also counts the samples that have a mismatch.
	Mismatch Alert = "mismatch"
	// Stale fires if the run has no new data.
	Stale Alert = "stale"
)

func knownAlerts() []Alert { return []Alert{Found, Missing, Fail, Mismatch, Stale} }

// UnmarshalText accepts the name of an alert, or nothing.
func (a *Alert) UnmarshalText(text []byte) error {
	if len(text) > 0 && !slices.Contains(knownAlerts(), Alert(text)) {
		return fmt.Errorf("unknown alert %q: choose from %s", text, listAlerts(knownAlerts()))
	}
	*a = Alert(text)
	return nil
}

func listAlerts(alerts []Alert) string {
	names := make([]string, len(alerts))
	for i, a := range alerts {
		names[i] = string(a)
	}
	return strings.Join(names, ", ")
}

// alerts returns each of the query's alerts once.
func (q *Query) alerts() (list []Alert) {
	for _, a := range append([]Alert{q.Alert}, q.Alerts...) {
		if a != "" && !slices.Contains(list, a) {
			list = append(list, a)
		}
	}
	return list
}

func (q *Query) validateAlerts() error {
	for _, a := range q.alerts() {
		if err := a.UnmarshalText([]byte(a)); err != nil {
			return err
		}
	}
	return q.validateAssayAlerts()
}

// fired returns the query's alerts that fire. Stale depends on newData alone. Any
// other needs something new to judge: data, or with lookback old hits of new patterns.
// holds says whether that is as the alert fears.
func (q *Query) fired(newData, lookedBack bool, holds func(Alert) bool) []Alert {
	return slices.DeleteFunc(q.alerts(), func(a Alert) bool {
		switch {
		case a == Stale:
			return newData
		case a == Found && lookedBack:
			return false
		}
		return !newData || !holds(a)
	})
}
