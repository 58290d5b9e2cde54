package report

import (
	"bufio"
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/query"
)

//go:embed page.html
var pageHTML string

//go:embed trial.html
var trialHTML string

// What a page shows at most; the result files have it all.
const (
	shownPatterns = 500
	shownSources  = 50
	shownTexts    = 8
	shownRuns     = 10
)

// Write writes the page.
func (p *Page) Write(w io.Writer) error {
	t, err := template.New("").Funcs(template.FuncMap{
		"n": humanize.Comma,
		"plural": func(n int64, word string) string {
			return humanize.Comma(n) + " " + english.PluralWord(int(min(n, 2)), word, "")
		},
		"int64":    func(n int) int64 { return int64(n) },
		"plain":    func(s string) string { return string(table.AppendTSV(nil, s)) },
		"percent":  func(part, whole int64) string { return fmt.Sprintf("%.1f", percent(part, whole)) },
		"shade":    func(distance int) int { return min(distance, 3) },
		"share":    share,
		"hitBars":  hitBars,
		"missBars": missBars,
	}).Parse(pageHTML + trialHTML)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	if err := t.Execute(out, p); err != nil {
		return err
	}
	return out.Flush()
}

// A Listing is the start of a list, and the number of items left out.
type Listing[T any] struct {
	Items []T
	More  int64
}

func first[T any](items []T, n int) Listing[T] {
	n = min(n, len(items))
	return Listing[T]{items[:n], int64(len(items) - n)}
}

// When returns the time of the run.
func (p *Page) When() string { return p.Time.Format(timeLayout) }

// When returns the time of the run.
func (p Point) When() string { return p.Time.Format(timeLayout) }

// HasHits reports whether some query counts hits. One about assays counts samples.
func (p *Page) HasHits() bool {
	return slices.ContainsFunc(p.Queries, func(q *Query) bool { return q.Trial == nil })
}

// ShownNewSources returns the first of the sources with new data.
func (p *Page) ShownNewSources() Listing[string] { return first(p.NewSources, shownTexts) }

// ShownSources returns the sources with most hits.
func (q *Query) ShownSources() Listing[Source] { return first(q.Sources, shownSources) }

// ShownRuns returns the last runs, the newest first.
func (q *Query) ShownRuns() []Point {
	runs := slices.Clone(q.Trend)
	slices.Reverse(runs)
	return first(runs, shownRuns).Items
}

// ShownPanel returns the patterns, those that fail most first.
func (q *Query) ShownPanel() Listing[*Pattern] {
	return first(slices.SortedStableFunc(slices.Values(q.Panel), func(a, b *Pattern) int {
		return cmp.Or(cmp.Compare(b.NoHit.New, a.NoHit.New), cmp.Compare(b.NoHit.All, a.NoHit.All), cmp.Compare(a.ByBest[0].All, b.ByBest[0].All))
	}), shownPatterns)
}

// Question describes the query in words.
func (q *Query) Question() string {
	if q.Trial != nil {
		return q.Trial.terms()
	}
	if q.Search == nil && q.Windows == nil {
		return "There is nothing to search yet"
	}
	var texts, terms []string
	var k int
	var hamming bool
	if s := q.Search; s != nil {
		for _, p := range s.Patterns {
			texts = append(texts, p.Label())
		}
		k = s.K
		hamming = s.Hamming
		if s.Invert {
			terms = append(terms, "lines that do not match")
		}
		terms = append(terms, rangeTerms(s.Since, s.Until)...)
	} else {
		w := q.Windows
		texts = w.Events
		k = w.K
		hamming = w.Hamming
		if len(texts) == 0 {
			texts = []string{w.Pattern}
		}
		terms = append(terms, "in order")
		if w.Window > 0 {
			terms = append(terms, fmt.Sprintf("in a window of %d", w.Window))
		}
		if w.Within != nil {
			terms = append(terms, fmt.Sprintf("within %v", *w.Within))
		}
		if w.By != "" {
			terms = append(terms, "for each "+w.By)
		}
		if w.Join {
			terms = append(terms, "across sources")
		}
		terms = append(terms, rangeTerms(w.Since, w.Until)...)
	}
	if k > 0 && hamming {
		terms = append(terms, "up to "+english.Plural(k, "mismatch", "mismatches"))
	} else if k > 0 {
		terms = append(terms, "up to "+english.Plural(k, "edit", ""))
	}
	subject := "“" + strings.Join(texts, "”, “") + "”"
	if len(texts) > shownTexts || q.Panel != nil {
		subject = english.Plural(len(texts), "pattern", "")
	}
	return strings.Join(append([]string{subject}, terms...), "; ")
}

func rangeTerms(since, until query.Time) (terms []string) {
	if since != "" {
		terms = append(terms, "since "+string(since))
	}
	if until != "" {
		terms = append(terms, "until "+string(until))
	}
	return terms
}
