// Package result holds the answers that lzscan gives, as plain values. The
// questions are in package query, and each kind of question is answered with
// rows of one type:
//
//	Search of sequences       Hit
//	  with Missing            Miss
//	  with Summary            PatternSummary
//	  with Count              Count
//	  with FilesWithMatches   SourceCount; so too FilesWithoutMatch, and Count with PerSource
//	Search of text            Line
//	  with Count              SourceCount
//	  with FilesWithMatches   SourceCount; so too FilesWithoutMatch
//	  with Histogram          Interval
//	  with Summary            IndicatorSummary
//	Windows                   WindowCounts
//	  with List               Window
//	Assays                    Detection
//	  with Summary            AssaySummary
//	  with Products           Product
//	  with Variants           Variant
//
// Positions count from 0, and a range leaves out its end, as in Go's slices and
// in BED. Lines are numbered from 1.
package result

// A Row is a pointer to one of this package's row types.
type Row interface{ isRow() }

// A Count is the number of rows that a search of sequences has.
type Count struct {
	Rows int64
}

// A SourceCount is the number of rows, or selected lines, in one source. A search
// that asks only for names stops counting at 1.
type SourceCount struct {
	Source string
	Count  int64
}

func (*Count) isRow()       {}
func (*SourceCount) isRow() {}
