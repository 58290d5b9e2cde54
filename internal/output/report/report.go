// Package report makes the HTML page of a run from the answers to its queries.
// The page is one file, with no script and nothing to fetch.
package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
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
	Queries []*Query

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

// NewPage describes a corpus, of which all that came after generation since is new.
func NewPage(m *shard.Manifest, since int64) *Page {
	p := &Page{Sequences: m.Kind == shard.Seq, Sources: len(m.Sources)}
	for _, s := range m.Sources {
		isNew := false
		for _, e := range s.Extents {
			p.Records.All += e.Records
			if e.Generation > since {
				p.Records.New = p.Records.New + e.Records
				isNew = true
			}
		}
		if isNew {
			p.NewSources = append(p.NewSources, s.Name)
		}
	}
	return p
}

// A Query is one section of the page. Its Read methods fill it in.
type Query struct {
	Name    string
	Key     string // changes with the question
	Alert   string
	Fired   bool
	File    string
	NewFile string
	Search  *query.Search
	Windows *query.Windows

	Hits   Count
	Misses Count // pairs of a record and a pattern with no hit in it

	Panel   []*Pattern // on sequences
	Sources []Source   // on text: those with hits, most first
	Samples []Sample
	Totals  []Total // for windows

	Trend []Point
}

// An Answer hands read the output of a query.
type Answer func(read func(io.Reader) error) error

// Answers are those of one query, on all data and on the new.
type Answers struct {
	All Answer
	New Answer
}

// each reads the new answer, and then the whole.
func (a Answers) each(read func(r io.Reader, isNew bool) error) error {
	if err := a.New(func(r io.Reader) error { return read(r, true) }); err != nil {
		return err
	}
	return a.All(func(r io.Reader) error { return read(r, false) })
}

func (c *Count) add(n int64, isNew bool) {
	if isNew {
		c.New += n
	} else {
		c.All += n
	}
}

// eachRow visits the rows of a table below its header, which has least columns or more.
func eachRow(r io.Reader, least int, visit func(header []string, cells [][]byte) error) error {
	const maxRow = 64 << 20
	lines := bufio.NewScanner(r)
	lines.Buffer(make([]byte, 64<<10), maxRow)
	var header []string
	var cells [][]byte
	for lines.Scan() {
		if header == nil {
			header = strings.Split(lines.Text(), "\t")
			continue
		}
		cells = cells[:0]
		for cell := range bytes.SplitSeq(lines.Bytes(), []byte("\t")) {
			cells = append(cells, cell)
		}
		if len(cells) != len(header) || len(cells) < least {
			return fmt.Errorf("a result has a row of %d columns under a header of %d", len(cells), len(header))
		}
		if err := visit(header, cells); err != nil {
			return err
		}
	}
	return lines.Err()
}

var errEnough = errors.New("enough rows")

// eachObject visits JSON lines, until visit returns errEnough.
func eachObject[T any](r io.Reader, visit func(T) error) error {
	for decoder := json.NewDecoder(r); ; {
		var row T
		err := decoder.Decode(&row)
		if err == nil {
			err = visit(row)
		}
		if err == io.EOF || err == errEnough {
			return nil
		} else if err != nil {
			return err
		}
	}
}
