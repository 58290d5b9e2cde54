// Package report makes the HTML page of a run from the answers to its queries.
// The page is one file, with no script and nothing to fetch.
package report

import (
	"iter"
	"time"

	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

// A Page is the report of one run.
type Page struct {
	Run     string
	Corpus  string
	Time    time.Time
	Scanned int64 // shards
	Reused  int64
	Queries []*Query // those that were answered
	Errors  []string // of inputs and queries
	Waiting []string // files whose last line is unfinished
	Dropped int64    // sources

	Sequences  bool
	Sources    int
	Records    Count // or lines
	NewSources []string
}

// A Count is a figure for all data, and for the data that is new in this run.
type Count struct {
	All int64
	New int64
}

// NewPage describes a corpus in which nothing is new.
func NewPage(root *shard.Root) *Page {
	p := &Page{Sequences: root.Kind == shard.Seq, Sources: root.Len()}
	for _, page := range root.Pages {
		p.Records.All += page.Records
	}
	return p
}

// AddNews notes a source with content from after generation since.
func (p *Page) AddNews(s *shard.Source, since int64) {
	p.NewSources = append(p.NewSources, s.Name)
	for _, e := range s.Extents {
		if e.Generation > since {
			p.Records.New += e.Records
		}
	}
}

// A Query is one section of the page. Its Read methods fill it in.
type Query struct {
	Name    string
	Key     string // changes with the question
	Alert   string
	Fired   string // those of the alerts that have
	File    string
	NewFile string
	Search  *query.Search
	Windows *query.Windows

	Hits Count
	// LookedBack counts the old hits of new patterns, which are among the new hits.
	LookedBack int64
	Gaps       []string // why some old sources have no answer
	Misses     Count    // pairs of a record and a pattern with no hit in it

	Panel   []*Pattern // on sequences
	Sources []Source   // on text: those with hits, most first
	Samples []Sample
	History *History // nil if no matching line has a date
	Totals  []Total  // for windows
	Trial   *Trial   // for assays

	Trend []Point
}

// Answers are the rows of one query, on all data and on the new.
type Answers[T any] struct {
	All iter.Seq2[T, error]
	New iter.Seq2[T, error]
}

// each visits the rows of the new answer, and then those of the whole, until visit
// returns false.
func (a Answers[T]) each(visit func(row T, isNew bool) bool) error {
	for _, isNew := range []bool{true, false} {
		rows := a.All
		if isNew {
			rows = a.New
		}
		for row, err := range rows {
			if err != nil || !visit(row, isNew) {
				return err
			}
		}
	}
	return nil
}

func (c *Count) add(n int64, isNew bool) {
	if isNew {
		c.New += n
	} else {
		c.All += n
	}
}
