package seq

import (
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/result"
)

// perSource makes a report take each source for one record.
type perSource struct {
	report
	old bool // the source is
}

func (p *perSource) begin(source search.Source) {
	p.old = source.Old
	p.report.begin(source)
}

func (*perSource) enter(string) {}
func (*perSource) leave(bool)   {}
func (p *perSource) end()       { p.report.leave(p.old) }

// sourceCounts puts out a row for a source by its count: for -l, -L and -c --per-source.
type sourceCounts struct {
	count
	query  *compiled
	source search.Source
	before int64 // the rows of earlier sources
}

func (c *sourceCounts) begin(source search.Source) {
	c.source = source
	c.before = c.out.Rows
}

func (c *sourceCounts) end() {
	row := result.SourceCount{Source: c.source.Name, Count: c.out.Rows - c.before}
	listed := !c.source.Old
	switch {
	case c.query.FilesWithMatches:
		listed = row.Count > 0
		row.Count = 1
	case c.query.FilesWithoutMatch:
		listed = listed && row.Count == 0
	}
	if c.source.Old {
		c.out.Rows = c.before
	}
	if listed {
		c.out.put(&row)
	}
}
