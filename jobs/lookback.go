package jobs

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/search/executor"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/query"
)

// patternsFolder holds, for each list of patterns that a query last had, their sums.
const patternsFolder = ".patterns"

func (q *Query) looksBack() bool {
	if q.Lookback != nil {
		return *q.Lookback
	}
	return len(q.IndicatorFiles) > 0 && !q.Search.Invert
}

func (q *Query) validateLookback() error {
	if q.looksBack() && q.Windows == nil && (q.Search == nil || q.Search.Invert) {
		return errors.New("lookback is for windows, and for a search without invert-match")
	}
	return nil
}

// patternsOf returns what lookback tells apart. A sequence of events is one pattern.
func patternsOf(q executor.Question) []query.Pattern {
	switch {
	case q.Search != nil:
		return q.Search.Patterns
	case q.Windows != nil:
		return []query.Pattern{{Text: fmt.Sprintf("%q %q", q.Windows.Pattern, q.Windows.Events)}}
	}
	return nil
}

// notePatterns stores the sums of a query's patterns for the next run, and returns the
// patterns that it did not have in the last. It does so without lookback too, which
// may be turned on together with a new pattern.
func (r *run) notePatterns(ctx context.Context, a *asked, patterns []query.Pattern) (added []query.Pattern, err error) {
	var sums []byte
	for _, p := range patterns {
		sums = binary.LittleEndian.AppendUint64(sums, xxh3.HashString(p.Text))
	}
	a.patterns = fmt.Sprintf("%016x", xxh3.Hash(sums))
	last := r.last.Progress[a.Name]
	if last.Patterns == a.patterns {
		return nil, nil
	}
	if err := store.WriteFile(ctx, r.patternsPath(a.patterns), sums, store.Condition{}); err != nil {
		return nil, err
	}
	switch {
	case !a.looksBack() || a.since == 0:
		return nil, nil
	case last.Patterns == "" && last.Release1:
		return nil, nil // release 1 has answered it, and did not note for which patterns
	case last.Patterns == "":
		return patterns, nil
	}
	earlier, _, err := store.ReadFile(ctx, r.patternsPath(last.Patterns), maxJSON)
	if errors.Is(err, fs.ErrNotExist) {
		r.env.Warn(a.named(fmt.Errorf("all its patterns count as new: %w", err)).Error())
	} else if err != nil {
		return nil, err
	}
	known := map[uint64]bool{}
	for ; len(earlier) >= 8; earlier = earlier[8:] {
		known[binary.LittleEndian.Uint64(earlier)] = true
	}
	return slices.DeleteFunc(slices.Clone(patterns), func(p query.Pattern) bool { return known[xxh3.HashString(p.Text)] }), nil
}

func (r *run) patternsPath(name string) string {
	return store.Join(r.resolve(r.Output), patternsFolder, path.Base(name))
}

// forgetPatterns deletes the lists that no query has any more.
func (r *run) forgetPatterns(ctx context.Context) {
	used := map[string]bool{"": true}
	for _, p := range r.next.Progress {
		used[p.Patterns] = true
	}
	for _, p := range r.last.Progress {
		if !used[p.Patterns] {
			_ = store.Remove(ctx, r.patternsPath(p.Patterns)) // what stays is litter, and no more
		}
	}
}

// recallRelease1 gives progress to the queries that the last run has answered, if
// release 1 made it. If its folder is gone, they are taken to be all of them.
func (r *run) recallRelease1(ctx context.Context) error {
	if r.last.Progress != nil || r.last.Generation == 0 || !filepath.IsLocal(r.last.Run) {
		return nil
	}
	var last struct{ Queries []struct{ Name string } }
	found, err := readJSON(ctx, store.Join(r.resolve(r.Output), r.last.Run, summaryName), &last)
	r.last.Progress = map[string]progress{}
	for _, q := range r.Queries {
		answered := found == "" || slices.ContainsFunc(last.Queries, func(l struct{ Name string }) bool { return l.Name == q.Name })
		r.last.Progress[q.Name] = progress{Generation: r.last.Generation, Release1: answered}
	}
	return err
}

// addLookback asks a second time, for the added patterns alone.
func (a *asked) addLookback(v *views, added []query.Pattern) {
	s := *a.own.Search
	s.Patterns = added
	a.back = &asked{Query: a.Query, since: a.since}
	a.back.own = v.add(a.back, executor.Question{Search: &s}, false)
	a.back.addForReport(v)
}

// mergeLookback makes the old hits of the added patterns new. What is then new is
// all that the added patterns find, and what only the others find in the new data.
func (a *asked) mergeLookback(ctx context.Context, v *views) error {
	back := a.back
	if err := back.readSection(ctx, v); err != nil {
		return err
	}
	old := back.section.Hits.All - back.section.Hits.New
	if old == 0 {
		return nil
	}
	a.section.Hits.New += old
	a.section.LookedBack = old
	a.summary.NewHits += old
	a.summary.FoundNew = true
	s := a.own.Search
	if s.Count || s.Histogram > 0 || s.Missing || s.FilesWithoutMatch {
		v.env.Warn(a.named(fmt.Errorf("%d old hits of new patterns count as new, but %s covers the new data only", old, a.summary.NewFile)).Error())
		return nil
	}
	twice := back.own.output.NewPath
	if s.FilesWithMatches {
		twice = back.own.output.Path
	}
	_, fresh := a.paths(v)
	return store.Deliver(ctx, fresh, nil, func(w io.Writer) error {
		if err := store.Copy(ctx, w, back.own.output.Path); err != nil {
			return err
		}
		return copyWithout(ctx, w, a.own.output.NewPath, twice)
	})
}

// copyWithout copies the lines of a file, but for each line in the file without, once.
func copyWithout(ctx context.Context, w io.Writer, file, without string) error {
	skip := map[xxh3.Uint128]int{}
	err := eachLine(ctx, without, func(line []byte) error {
		skip[xxh3.Hash128(line)]++
		return nil
	})
	if err != nil {
		return err
	}
	return eachLine(ctx, file, func(line []byte) error {
		if sum := xxh3.Hash128(line); skip[sum] > 0 {
			skip[sum]--
			return nil
		}
		_, err := w.Write(line)
		return err
	})
}

func eachLine(ctx context.Context, file string, visit func([]byte) error) error {
	return store.Read(ctx, file, func(r io.Reader) error {
		for lines := bufio.NewReader(r); ; {
			line, err := lines.ReadBytes('\n')
			if len(line) > 0 && (err == nil || err == io.EOF) {
				if err := visit(line); err != nil {
					return err
				}
			}
			if err == io.EOF {
				return nil
			} else if err != nil {
				return err
			}
		}
	})
}
