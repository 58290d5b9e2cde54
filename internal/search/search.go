// Package search is the contract between a query and the graph that runs it.
//
//	segment -> Scan -> frames -> Merger -> rows and totals -> Printer
//
// The graph cuts the text into segments. [Query.Scan] turns each segment into
// frames, in parallel and perhaps on other machines. A [Merger] then gets the
// frames of a range of sources, source by source and in order. It joins what
// crosses the seams, and puts out the values of package result. What is about
// all sources it counts in [Totals], which are added up over the ranges.
//
// Frames, rows and totals may be stored and used again later. So a frame must
// depend on nothing but its segment and the query, and the rows of a source on no
// other source.
package search

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/result"
	"github.com/lzscan/lzscan/shard"
)

// A Query is a compiled question. It is safe for concurrent use.
type Query interface {
	// Scan emits the frames of a segment, extent by extent. It must not keep
	// the segment, whose buffers are reused.
	Scan(ctx context.Context, env *Env, seg *Segment, emit Emit) error
	// NewMerger starts on a range of sources.
	NewMerger(ctx context.Context, out Sink, env *Env) Merger
	// NewTotals returns the totals of no source.
	NewTotals() Totals
	// NewPrinter returns a sink that prints the query's rows. Writes to out are
	// buffered already.
	NewPrinter(out io.Writer) Printer
}

// A Sink takes the rows of an answer, in order.
type Sink interface {
	// Put must not keep the row, which its caller may fill in anew. It may keep a
	// copy: what a row's slices hold is never changed.
	Put(result.Row) error
}

// Totals are what a query counts over all sources. They are a pointer to a struct
// whose exported fields travel between machines, coded by encoding/gob.
type Totals interface {
	// Add adds other totals of the same query. The order must not matter.
	Add(Totals)
	// Conclude is called on the totals of all sources. It puts out the rows that
	// end the answer, if any, and reports whether anything was found.
	Conclude(out Sink) (found bool, err error)
}

// Settings is what a query is compiled for, beside its own options.
type Settings struct {
	Kind shard.Kind
	// Several says that there is more than one source.
	Several bool
	// Bases and Protein say which alphabets are known to occur. Archives may
	// bring others.
	Bases   bool
	Protein bool
	// SelectionKey names the choice of sources, if there is one. Shards that hold
	// none of them yield no frames.
	SelectionKey string
}

// Env is what a scan or a merge works with.
type Env struct {
	Cores *par.Cores
	Stats *Stats
	// Warn takes a warning from a merger. It is nil in a scan.
	Warn func(message string)
	// Fault is Warn, for a source whose answer is incomplete. The others are still answered.
	Fault func(message string)
}

// Emit takes a frame, which the caller must not touch again. extent is the
// [Extent.Index] that it is about, or [Shared]. A frame should stay under a few
// megabytes. Calls must not overlap, and may block.
type Emit func(extent int, frame []byte) error

// Shared marks a frame that later frames of its segment refer to. A merger may
// get it more than once, and at any time before those frames.
const Shared = -1

// A Merger turns frames into rows. Its calls are Begin, any Frames and End for each
// source, and then Close.
type Merger interface {
	Begin(Source) error
	Frame(Frame) error
	// End is also called for a source that a read error cut short.
	End() error
	// Close returns the totals of the sources that it was given.
	Close() (Totals, error)
}

// A Frame is what Scan emitted. The merger may keep Data.
type Frame struct {
	Data   []byte
	Shared bool
	// Old marks text that an earlier run reported on. It is still context, but
	// what ends in it is left out of the output and the counts.
	Old bool
}

// A Source is what a merger knows of one.
type Source struct {
	Name    string
	Protein bool
	// Old says that all its frames are Old (and that it is not new and empty).
	Old bool
	// Written is when its file was last changed, or else packed. It is zero if unknown.
	Written time.Time
	// Fetch writes n symbols of the source's text, from off on. It serves what
	// is too long or too rarely needed to travel in frames, and is cheapest when
	// off never goes back. It is nil unless the source's segments are Fetchable.
	Fetch func(w io.Writer, off, n int64) error
}

var (
	// ErrDone, from a Merger, says that the answer is complete. Close follows.
	ErrDone = errors.New("the answer is complete")
	// ErrEnough, from Scan, says that the segment was scanned whole and that no
	// later text of its last source can change the answer. It is only a hint.
	ErrEnough = errors.New("enough of this source")
)
