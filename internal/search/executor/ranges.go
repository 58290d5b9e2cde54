package executor

import (
	"context"
	"math"

	"github.com/lzscan/lzscan/internal/search/plan"
)

// unitsPerRange is about how many spools the merge of one range reads: enough to
// outweigh the excerpt that it writes, and few enough to be fetched all at once.
const unitsPerRange = 16

// A sourceRange is a run of sources that one merger takes: some whole pages of the
// plan, or some sources of one page.
type sourceRange struct {
	firstPage int
	endPage   int
	lo        int // of the sources of each page
	hi        int
}

// Ranges returns the number of ranges of sources, which can be merged apart.
func (j *Job) Ranges() int { return len(j.ranges()) }

func (j *Job) allSources() sourceRange { return sourceRange{endPage: len(j.Pages), hi: math.MaxInt} }

// cutRanges reads nothing, so every machine comes to the same ranges. And those of
// a page depend on that page alone, so they outlast an append elsewhere.
func (j *Job) cutRanges() (ranges []sourceRange) {
	for page := 0; page < len(j.Pages); {
		if end := j.filesEnd(page, min(page+unitsPerRange, len(j.Pages))); end > page {
			ranges = append(ranges, sourceRange{firstPage: page, endPage: end, hi: math.MaxInt})
			page = end
			continue
		}
		sources := j.Pages[page].Len
		n := min(1+len(j.PageUnits(page))/unitsPerRange, sources)
		for i := range n {
			ranges = append(ranges, sourceRange{firstPage: page, endPage: page + 1, lo: sources * i / n, hi: sources * (i + 1) / n})
		}
		page++
	}
	return ranges
}

// filesEnd returns the first page from page on that is not a file, or limit.
func (j *Job) filesEnd(page, limit int) int {
	for page < limit && j.Targets[j.Pages[page].Target].Root == nil {
		page++
	}
	return page
}

// takeSources takes the first sources off a range that has pages left: those of
// one page of a manifest, or a run of files. So a merge never holds all of them.
func (j *Job) takeSources(ctx context.Context, r *sourceRange) (sources []plan.Source, err error) {
	end := max(j.filesEnd(r.firstPage, r.endPage), r.firstPage+1)
	for ; r.firstPage < end; r.firstPage++ {
		page, err := j.ReadSources(ctx, r.firstPage)
		if err != nil {
			return nil, err
		}
		// A page has fewer sources than its Len if only some are chosen.
		sources = append(sources, page[min(r.lo, len(page)):min(r.hi, len(page))]...)
	}
	return sources, nil
}
