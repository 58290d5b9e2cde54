package transforms

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/search/executor"
	"github.com/lzscan/lzscan/internal/storage/store"
)

func init() {
	beam.RegisterDoFn(&concludeFn{})
	beam.RegisterDoFn(&writeFn{})
}

// A chapter is a stretch of the answer, with its place among all.
type chapter struct {
	Chapter executor.Chapter
	Index   int
	Count   int
}

// addConclude concludes the answer from the sum of all merges. It returns the chapters
// that have not gone to a single file or writer.
func addConclude(s beam.Scope, ref jobRef, merged beam.PCollection) beam.PCollection {
	s = s.Scope("Conclude")
	return beam.Reshuffle(s, beam.ParDo(s, &concludeFn{Ref: ref}, merged))
}

// concludeFn is the one step that sees all of the answer. It reads no rows, unless
// they must go to a single file.
type concludeFn struct{ Ref jobRef }

func (f *concludeFn) ProcessElement(ctx context.Context, sum executor.Sum, emit func(chapter)) error {
	return f.Ref.onQuery(ctx, func(ctx context.Context, job *queryJob) error {
		forms := job.forms()
		answers, outcome, err := job.Conclude(sum, forms)
		if err != nil {
			return err
		}
		write := func(form int) func(io.Writer) error {
			return func(w io.Writer) error { return job.WriteChapters(ctx, w, forms[form], answers[form].Chapters...) }
		}
		chapters := answers[0].Chapters
		switch {
		case job.Path != "":
			err = writeObject(ctx, job.Path, write(0))
		case job.out() != nil:
			err = write(0)(job.out())
		default:
			err = clearParts(ctx, job.Folder)
			for i, c := range chapters {
				emit(chapter{Chapter: c, Index: i, Count: len(chapters)})
			}
		}
		result := outcomeOf(outcome)
		if err == nil && job.NewPath != "" {
			result.FoundNew = answers[1].Found
			err = writeObject(ctx, job.NewPath, write(1))
		}
		if err != nil {
			return err
		}
		if f.Ref.Local {
			job.outcome = result
			return nil
		}
		return put(ctx, f.Ref, recordResult, result)
	})
}

// writeObject stores what write writes, whole or not at all.
func writeObject(ctx context.Context, path string, write func(io.Writer) error) error {
	file, err := store.Create(ctx, path, store.Condition{})
	if err != nil {
		return err
	}
	defer file.Abort()
	if err := write(file); err != nil {
		return err
	}
	return file.Commit()
}

// partName returns the name of a chapter in [Output.Folder]. Names sort as the
// chapters do, and say how many there are, so that a reader can miss none.
func partName(index, count int) string {
	digits := max(5, len(strconv.Itoa(count)))
	return fmt.Sprintf("part-%0*d-of-%0*d", digits, index, digits, count)
}

// clearParts deletes the parts of an earlier answer, and nothing else, from a
// folder. They would be read as parts of this one.
func clearParts(ctx context.Context, folder string) error {
	if folder == "" {
		return nil
	}
	return store.RemoveIf(ctx, folder, func(path string) bool {
		var index, count int
		_, err := fmt.Sscanf(path[strings.LastIndexAny(path, `/\`)+1:], "part-%d-of-%d", &index, &count)
		return err == nil && path == store.Join(folder, partName(index, count))
	})
}

// writeFn stores a chapter in [Output.Folder] or, without one, emits its lines.
type writeFn struct{ Ref jobRef }

func (f *writeFn) ProcessElement(ctx context.Context, c chapter, emit func(string)) error {
	return f.Ref.onQuery(ctx, func(ctx context.Context, job *queryJob) error {
		write := func(w io.Writer) error { return job.WriteChapters(ctx, w, job.forms()[0], c.Chapter) }
		switch {
		case job.Folder != "":
			return writeObject(ctx, store.Join(job.Folder, partName(c.Index, c.Count)), write)
		case job.Typed:
			return nil
		}
		return write(&lineEmitter{emit: emit})
	})
}

func outcomeOf(o executor.Outcome) *Outcome {
	// That nothing is in the bytes of a BAM file says nothing about its reads.
	if !o.Found && o.Tally.Foreign > 0 {
		o.Faults = append(o.Faults, "nothing was found, but not every file is in a format that can be read; a warning names each")
	}
	return &Outcome{Found: o.Found, Stats: statsOf(o.Tally), Faults: o.Faults, Warnings: o.Warnings}
}

// A lineEmitter emits each line that is written to it.
type lineEmitter struct {
	emit func(string)
	open []byte
}

func (l *lineEmitter) Write(p []byte) (int, error) {
	for line := range bytes.Lines(p) {
		text, ended := bytes.CutSuffix(line, []byte("\n"))
		l.open = append(l.open, text...)
		if ended {
			l.emit(string(l.open))
			l.open = l.open[:0]
		}
	}
	return len(p), nil
}
