package executor

import (
	"bufio"
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// An excerpt is what the merge of one range has printed, stored with its totals.
// That of a corpus depends only on the question, the form and one page of the
// manifest. So a job that keeps its excerpts merges a page again only if it changed.

// The sections of an excerpt.
const (
	tagOutput container.Tag = "OUTP" // the printed rows, in blocks
	tagAbout  container.Tag = "ABOU" // an aboutExcerpt, coded by gob
)

const excerptBlockLen = 256 << 10

// aboutExcerpt is all of an excerpt but its rows.
type aboutExcerpt struct {
	Totals   []byte
	HasRows  bool
	Faults   []string
	Warnings []string
}

// excerptStem returns how the paths of a range's excerpts begin, and whether they
// are kept for later jobs.
func (j *Job) excerptStem(index int) (stem string, kept bool) {
	r := j.ranges()[index]
	if !j.Folders.Keep || j.pageKey(r.firstPage) == "" {
		return store.Join(j.Folders.Private, fmt.Sprintf("range-%d+", index)), false
	}
	key := xxh3.HashString128(fmt.Sprintf("%s %d %d %+v %s", j.pageKey(r.firstPage), r.lo, r.hi, j.Settings, j.moment))
	return store.Join(j.Folders.Shared, j.key(), fmt.Sprintf("range-%x+", key.Bytes())), true
}

// pageKey is [plan.Plan.PageKey], worked out once: that takes coding the page, and
// each of the page's ranges asks several times.
func (j *Job) pageKey(page int) string {
	if key, ok := j.pageKeys.Load(page); ok {
		return key.(string)
	}
	key := j.PageKey(page)
	j.pageKeys.Store(page, key)
	return key
}

func (j *Job) excerptPath(index int, form Form) string {
	stem, kept := j.excerptStem(index)
	since := form.Since
	if kept { // a page that is all old gives one excerpt, however long ago that became so
		since = min(since, j.Pages[j.ranges()[index].firstPage].Generation)
	}
	if form.Typed {
		return fmt.Sprintf("%s%d-typed%s", stem, since, SpoolSuffix)
	}
	return fmt.Sprintf("%s%d%s", stem, since, SpoolSuffix)
}

// Settle returns the value for [Job.Settled]: the units that these forms of the
// answer do not need, since earlier jobs have left all the excerpts that they bear on.
func (j *Job) Settle(ctx context.Context, forms []Form) ([]bool, error) {
	if !j.Folders.Keep {
		return nil, nil
	}
	stored := map[string]bool{}
	err := store.List(ctx, store.Join(j.Folders.Shared, j.key()), func(info store.Info) error {
		stored[info.Path] = true
		return nil
	})
	settled := slices.Repeat([]bool{true}, len(j.Units))
	for i, r := range j.ranges() {
		if !slices.ContainsFunc(forms, func(f Form) bool { return !stored[j.excerptPath(i, f)] }) {
			continue
		}
		for page := r.firstPage; page < r.endPage; page++ {
			for _, unit := range j.PageUnits(page) {
				settled[unit] = false
			}
		}
	}
	return settled, err
}

// MergeRange makes sure that a range has its excerpt in each form, and returns
// what the range adds to the answer. Calls may overlap.
func (j *Job) MergeRange(ctx context.Context, index int, forms []Form) (Sum, error) {
	var tally Tally
	note := RangeNote{Range: index}
	var totals [][]byte
	for i, form := range forms {
		about, work, err := j.excerpt(ctx, index, form)
		if err != nil {
			return Sum{}, err
		}
		totals = append(totals, about.Totals)
		note.HasRows = append(note.HasRows, about.HasRows)
		if i == 0 { // the other forms do and say the same again
			tally = work
			note.Faults = about.Faults
			note.Warnings = about.Warnings
		}
	}
	sum := Sum{Tally: tally.Append(nil), Totals: totals}
	if slices.Contains(note.HasRows, true) || len(note.Faults)+len(note.Warnings) > 0 {
		sum.Notes = []RangeNote{note}
	}
	return sum, nil
}

// excerpt finds an excerpt, or makes it.
func (j *Job) excerpt(ctx context.Context, index int, form Form) (about aboutExcerpt, work Tally, err error) {
	if _, kept := j.excerptStem(index); kept {
		err = store.Reread(func() (err error) {
			about, err = readAbout(ctx, j.excerptPath(index, form))
			return err
		})
		if !isLost(err) {
			return about, Tally{Ranges: 1, RangesReused: 1}, err
		}
	}
	return j.writeExcerpt(ctx, index, form)
}

// readAbout checks all of an excerpt, so that damage costs a merge and not the run.
func readAbout(ctx context.Context, path string) (about aboutExcerpt, err error) {
	file, err := openWorkFile(ctx, path)
	if err != nil {
		return about, err
	}
	defer file.Close()
	if err := file.Verify(ctx); err != nil {
		return about, err
	}
	data, err := file.Read(nil, tagAbout, 0)
	if err != nil {
		return about, err
	}
	err = gob.NewDecoder(bytes.NewReader(data)).Decode(&about)
	return about, err
}

// errNothingToStore ends the writing of an excerpt that no one would read.
var errNothingToStore = errors.New("nothing to store")

func (j *Job) writeExcerpt(ctx context.Context, index int, form Form) (about aboutExcerpt, work Tally, err error) {
	if work, err = j.stageSettled(ctx, index); err != nil {
		return about, work, err
	}
	_, kept := j.excerptStem(index)
	fill := func(w *container.Writer) error {
		blocks := &blockWriter{w: w}
		out := bufio.NewWriterSize(blocks, excerptBlockLen)
		m := j.newMerge(ctx, out, form, j.ranges()[index])
		totals, err := m.stop(m.Replay())
		if err = errors.Join(err, out.Flush()); err != nil {
			return err
		}
		work.Add(m.outcome.Tally)
		work.Ranges = 1
		about = aboutExcerpt{HasRows: blocks.written, Faults: m.outcome.Faults, Warnings: m.outcome.Warnings}
		if about.Totals, err = encode(totals); err != nil {
			return err
		}
		if !kept && !about.HasRows {
			return errNothingToStore
		}
		data, err := encode(about)
		if err != nil {
			return err
		}
		return w.Add(tagAbout, data, container.Fastest)
	}
	_, _, err = container.WriteFile(ctx, j.excerptPath(index, form), store.Condition{}, func(w *container.Writer) error {
		return j.merges.take(ctx, func() error { return fill(w) })
	})
	if errors.Is(err, errNothingToStore) {
		err = nil
	}
	return about, work, err
}

// stageSettled looks at the spools that the scan has passed over, for a range
// whose excerpt was there then and has turned out to be lost.
func (j *Job) stageSettled(ctx context.Context, index int) (work Tally, err error) {
	if j.Settled == nil {
		return work, nil
	}
	for _, unit := range j.PageUnits(j.ranges()[index].firstPage) {
		if !j.Settled[unit] || !j.Needs(unit) {
			continue
		}
		err := verifySpool(ctx, j.spoolPath(unit))
		if isLost(err) {
			var scan Tally
			scan, err = j.writeSpool(ctx, unit)
			work.Add(scan)
			work.Add(Tally{Shards: -1, ShardsReused: -1, TextBytes: -j.Weight(unit)}) // as which the scan has counted it
		}
		if err != nil {
			return work, err
		}
	}
	return work, nil
}

// A blockWriter stores what is written to it as the output of an excerpt.
type blockWriter struct {
	w       *container.Writer
	written bool
}

func (b *blockWriter) Write(p []byte) (int, error) {
	for block := range slices.Chunk(p, excerptBlockLen) {
		if err := b.w.Add(tagOutput, block, container.Fastest); err != nil {
			return 0, err
		}
		b.written = true
	}
	return len(p), nil
}

// copyExcerpt writes the rows of an excerpt. It merges the range again if another
// job has cleared the excerpt away.
func (j *Job) copyExcerpt(ctx context.Context, w io.Writer, index int, form Form, object loaded) error {
	path := j.excerptPath(index, form)
	file, err := object.open(ctx, path)
	if isLost(err) {
		if _, _, err = j.writeExcerpt(ctx, index, form); err == nil {
			file, err = openWorkFile(ctx, path)
		}
	}
	if err != nil {
		return err
	}
	defer file.Close()
	var block []byte
	for i := range file.Blocks(tagOutput) {
		if block, err = file.Read(block, tagOutput, i); err != nil {
			return err
		}
		if _, err := w.Write(block); err != nil {
			return err
		}
	}
	return nil
}

func encode(value any) ([]byte, error) {
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(value)
	return b.Bytes(), err
}

// moment returns the question's Now if it has an age, such as 7d, for a bound. Its
// frames outlast that moment, but its rows do not.
func (q Question) moment() string {
	switch {
	case q.Search != nil && (q.Search.Since.IsAge() || q.Search.Until.IsAge()):
		return q.Search.Now.UTC().String()
	case q.Windows != nil && (q.Windows.Since.IsAge() || q.Windows.Until.IsAge()):
		return q.Windows.Now.UTC().String()
	}
	return ""
}
