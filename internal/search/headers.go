package search

import (
	"fmt"

	"github.com/zeebo/xxh3"
)

// A HeaderReader is a [Query] that may name records by their whole header. If it
// does, so do the fragments of [Segment.Records], but for a record that began in
// an earlier shard. A merger mends that with an [OpenRecord].
type HeaderReader interface {
	FullHeaders() bool
}

// WantsFullHeaders reports whether q names records by their whole header.
func WantsFullHeaders(q Query) bool {
	r, ok := q.(HeaderReader)
	return ok && r.FullHeaders()
}

// An OpenRecord remembers the name that a record had where it began. The zero
// value serves the start of a source.
type OpenRecord struct {
	name  string
	start int64 // in the source's text
	known bool
}

// Name returns the name of the record that starts at an offset of the source,
// given the name that one of its fragments has. It must hear of each record that
// a shard leaves open, and of records in order.
func (o *OpenRecord) Name(name string, start int64) string {
	if !o.known || o.start != start {
		*o = OpenRecord{name: name, start: start, known: true}
	}
	return o.name
}

// RepeatedNames warns, once, when two records of a source get rows under one name.
type RepeatedNames struct {
	Warn        func(string) // may be nil
	FullHeaders bool

	source string
	seen   map[uint64]struct{} // the hashes of that source's names
	warned bool
}

// mostNames bounds the names of a source that are remembered: a file of reads has
// hundreds of millions.
const mostNames = 1 << 16

// Begin starts on a source.
func (r *RepeatedNames) Begin(source string) {
	r.source = source
	clear(r.seen)
}

// Add takes the name of a record that has rows.
func (r *RepeatedNames) Add(name string) {
	if r.warned || r.Warn == nil || len(r.seen) == mostNames {
		return
	}
	if r.seen == nil {
		r.seen = make(map[uint64]struct{})
	}
	before := len(r.seen)
	r.seen[xxh3.HashString(name)] = struct{}{}
	if len(r.seen) > before {
		return
	}
	r.warned = true
	advice := "; --full-header names them by their whole header"
	if r.FullHeaders {
		advice = ", and are told apart only by their order"
	}
	r.Warn(fmt.Sprintf("%s: names repeat: several records are called %.80q%s", r.source, name, advice))
}
