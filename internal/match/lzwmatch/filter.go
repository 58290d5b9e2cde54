package lzwmatch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/query"
)

// maxMarks bounds the marks of one text, to 32 MiB. No block of a shard has more
// bytes, but a stretch of a .Z file can have gigabytes of one letter.
const maxMarks = 4 << 20

var errDense = errors.New("the pieces are too common to list")

// Marks say where in a text a query can match.
type Marks struct {
	// Engine found them. If it is [query.Decode] there are none, and all the
	// text has to be scanned.
	Engine query.Engine
	// Ends are ascending, and include the end of every piece in the text.
	Ends []int64
	// Read is the number of bytes that were extracted and scanned to find them,
	// and Copied that of the ends that were derived from others.
	Read   int64
	Copied int64
}

// A Filter marks the pieces of a query with the engine that the query asks for.
// It is safe for concurrent use.
type Filter struct {
	engine  query.Engine
	costs   Costs
	most    int // marks in one text
	prepare func() (marker, error)
}

type marker func(context.Context, *lzw.Text) (Marks, error)

// NewFilter returns a Filter. It calls pieces, and builds its tables, when they
// are first needed: most queries never meet LZW text.
func NewFilter(e query.Engine, costs Costs, pieces func() ([][]byte, error)) *Filter {
	f := &Filter{engine: cmp.Or(e, query.Auto), costs: costs, most: maxMarks}
	f.prepare = sync.OnceValues(func() (marker, error) {
		if e == query.Decode {
			return decodeAll, nil
		}
		list, err := pieces()
		if err == nil {
			err = checkPieces(list)
		}
		switch {
		case err == nil:
			return f.marker(list)
		case Serves(e):
			return nil, fmt.Errorf("engine %s cannot serve this search: %w", e, err)
		}
		return decodeAll, nil
	})
	return f
}

func (f *Filter) marker(pieces [][]byte) (marker, error) {
	engine, auto := f.engine, f.engine == query.Auto
	switch {
	case engine == query.Boundary:
		a := newAutomaton(newPieceSet(pieces))
		return func(ctx context.Context, t *lzw.Text) (Marks, error) { return a.boundaryEnds(ctx, t, f.most) }, nil
	case auto && !worthTrying(pieces):
		return decodeAll, nil
	case auto:
		engine = query.BP
	}
	finder, err := New(engine, pieces)
	return func(ctx context.Context, t *lzw.Text) (Marks, error) {
		var b *budget
		if auto {
			b = newBudget(t, f.costs)
		}
		marks := Marks{Engine: engine}
		err := finder.find(ctx, t, b, func(end int64) error {
			marks.Ends = append(marks.Ends, end)
			if len(marks.Ends) > f.most {
				return errDense
			} else if auto {
				b.mark()
			}
			return nil
		})
		return marks, err
	}, err
}

func decodeAll(context.Context, *lzw.Text) (Marks, error) { return Marks{Engine: query.Decode}, nil }

// Check says why the engine cannot serve the query, if it cannot.
func (f *Filter) Check() error {
	_, err := f.prepare()
	return err
}

// Mark returns the marks of t.
func (f *Filter) Mark(ctx context.Context, t *lzw.Text) (Marks, error) {
	mark, err := f.prepare()
	if err != nil {
		return Marks{}, err
	}
	marks, err := mark(ctx, t)
	if errors.Is(err, errDense) {
		return Marks{Engine: query.Decode, Read: marks.Read}, nil
	}
	return marks, err
}
