package assay

import (
	"slices"

	"github.com/lzscan/lzscan/query"
)

// longestInReference bounds the search of a reference for an assay that has no
// upper bound: long-range PCR reaches some 40,000 bases.
const longestInReference = 50_000

// SetSizes gives each assay that has no size that of its best product in the
// records of a reference, which are in upper case, with U as T. It returns the new
// question, and the names of the assays that have no product there and so no size.
func SetSizes(q query.Assays, records [][]byte) (sized query.Assays, without []string, err error) {
	wide := query.Assays{Assays: q.Assays, K: q.K, Clamp: q.Clamp, MinLength: q.MinLength, MaxLength: q.MaxLength}
	if wide.MaxLength == 0 {
		wide.MaxLength = max(longestInReference, q.MinLength)
	}
	c, err := compile(wide)
	if err != nil {
		return q, nil, err
	}
	w := c.worker()
	for _, record := range records { // the best of all is wanted, so their findings are one
		if err := w.examineWhole(record, q.Circular); err != nil {
			return q, nil, err
		}
	}
	q.Assays = slices.Clone(q.Assays)
	for i, a := range c.assays {
		given, products := &q.Assays[i], w.found.byAssay[i].products
		switch {
		case given.Size > 0:
		case len(products) > 0:
			given.Size = int(products[0].end - products[0].start)
		case given.MaxLength == 0 && q.MaxLength == 0:
			without = append(without, a.name)
		}
	}
	return q, without, nil
}

// examineWhole adds the products of a record that is in memory to the worker's findings.
func (w *worker) examineWhole(record []byte, circular bool) error {
	// The matcher takes texts below 2 GiB. Each span of the reach lies in some step.
	const step = 64 << 20
	for lo := 0; lo < len(record); lo += step {
		s, err := w.stretchOf(int64(lo), record[lo:min(lo+step+int(w.reach), len(record))])
		if err == nil {
			err = w.examine(s, w.found)
		}
		if err != nil {
			return err
		}
	}
	if !circular {
		return nil
	}
	n := min(len(record), int(w.reach))
	return w.examineJoin(int64(len(record)), record[len(record)-n:], record[:n], w.found)
}
