package transforms

import (
	"context"
	"errors"
	"io"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/output/rowfile"
	"github.com/lzscan/lzscan/result"
)

func init() {
	beam.RegisterDoFn(&rowsFn{})
	for _, row := range rowTypes() {
		beam.RegisterType(reflect.TypeOf(row).Elem())
	}
}

// rowTypes returns a row of each type, for Beam to know them by name.
func rowTypes() []result.Row {
	return []result.Row{
		(*result.Count)(nil), (*result.SourceCount)(nil),
		(*result.Hit)(nil), (*result.Miss)(nil), (*result.PatternSummary)(nil),
		(*result.Line)(nil), (*result.Interval)(nil), (*result.IndicatorSummary)(nil),
		(*result.Window)(nil), (*result.WindowCounts)(nil),
		(*result.Detection)(nil), (*result.Product)(nil), (*result.AssaySummary)(nil), (*result.Variant)(nil),
	}
}

// Rows returns the rows of an answer as a PCollection<T>, where T is the type that
// package result gives for its query, such as [result.Hit]. With any other type
// the pipeline fails.
//
// The query must have been added with [Output.Typed], and with no other place for
// its answer.
func Rows[T any, P interface {
	*T
	result.Row
}](s beam.Scope, a *Answer) (beam.PCollection, error) {
	if !a.typed.IsValid() {
		return beam.PCollection{}, errors.New("rows need an answer with Output.Typed, and without Output.Path, Output.Folder or Local.Out")
	}
	rowType := reflect.TypeFor[T]()
	fn := &rowsFn{Ref: a.jobRef, Type: beam.EncodedType{T: rowType}}
	return beam.ParDo(s.Scope("lzscan.Rows"), fn, a.typed, beam.TypeDefinition{Var: beam.XType, T: rowType}), nil
}

// rowsFn emits the rows of a chapter.
type rowsFn struct {
	Ref  jobRef
	Type beam.EncodedType
}

func (f *rowsFn) ProcessElement(ctx context.Context, c chapter, emit func(beam.X)) error {
	return f.Ref.onQuery(ctx, func(ctx context.Context, job *queryJob) error {
		write := func(ctx context.Context, w io.Writer) error {
			return job.WriteChapters(ctx, w, job.forms()[0], c.Chapter)
		}
		return rowfile.Pipe(ctx, write, func(r io.Reader) error {
			return rowfile.Each(r, f.Type.T, func(row reflect.Value) bool {
				emit(row.Interface())
				return true
			})
		})
	})
}
