package subseq

// This is the paper's induction: the summary of a pair is the join of those of
// its halves, and a leaf is scanned. With r rules it takes O(rm) time and space,
// beside the scan of the leaves, whatever w and the length of the text are.

import (
	"context"
	"fmt"
	"io"

	"github.com/lzscan/lzscan/codecs/slp"
)

// MaxRuleBytes bounds the memory for the summaries of one grammar.
const MaxRuleBytes = 4 << 30

// ErrTooManyRules means that they would take more than [MaxRuleBytes].
var ErrTooManyRules = fmt.Errorf("the summaries of the rules would take over %d GiB", MaxRuleBytes>>30)

// Rules is the [Index] of a grammar.
type Rules struct {
	p *Pattern
	g *slp.Grammar
	// A short rule that is used once is summarised when its parent is, and then
	// forgotten. The others have a row of the table: size, tally and inclusions.
	rows  []int32 // for each rule, 1 + its row, or 0
	table []int64

	scanned int64
}

// rowHead is the number of values in a row before the inclusions.
const rowHead = 4

// NewRules summarises the rules of g.
func (p *Pattern) NewRules(ctx context.Context, g *slp.Grammar) (*Rules, error) {
	x := &Rules{p: p, g: g, rows: make([]int32, g.NumRules())}
	uses := make([]uint8, g.NumRules())
	for id := range uses {
		if r := g.Rule(id); !r.Leaf {
			uses[r.Left] = min(uses[r.Left]+1, 2)
			uses[r.Right] = min(uses[r.Right]+1, 2)
		}
	}
	keep := func(id int) bool { return uses[id] > 1 || g.Rule(id).Len > slp.MaxLeaf }
	rows, rowLen := 0, rowHead+2*p.Len()
	for id := range uses {
		if keep(id) {
			rows++
		}
	}
	if int64(rows)*int64(rowLen)*8 > MaxRuleBytes {
		return nil, fmt.Errorf("%w (%d rules, a pattern of %d symbols): use another engine", ErrTooManyRules, rows, p.Len())
	}

	x.table = make([]int64, 0, rows*rowLen)
	s, sum := p.NewScanner(), p.newSummary()
	for id := range uses {
		if !keep(id) {
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		sum.reset()
		if err := x.derive(s, &sum, id, 0, g.Rule(id).Len); err != nil {
			return nil, err
		}
		x.table = append(x.table, sum.size, sum.minimal, sum.bounded, sum.goodStarts)
		x.table = append(append(x.table, sum.left...), sum.right...)
		x.rows[id] = int32(len(x.table) / rowLen)
	}
	x.scanned = s.Scanned
	return x, nil
}

// Scanned implements [Index].
func (x *Rules) Scanned() int64 { return x.scanned }

func (x *Rules) text() io.ReaderAt { return x.g }

func (x *Rules) summarize(s *Scanner, dst *Summary, lo, hi int64) error {
	if lo == hi {
		return nil
	}
	return x.derive(s, dst, x.g.NumRules()-1, lo, hi)
}

// derive extends dst by what rule id derives within [lo, hi).
func (x *Rules) derive(s *Scanner, dst *Summary, id int, lo, hi int64) error {
	r := x.g.Rule(id)
	if x.rows[id] != 0 && hi-lo == r.Len {
		m := x.p.Len()
		row := x.table[int(x.rows[id]-1)*(rowHead+2*m):]
		x.p.join(dst, &Summary{row[0], tally{row[1], row[2], row[3]}, row[rowHead:][:m], row[rowHead+m:][:m]}, nil, 0)
		return nil
	}
	if r.Leaf {
		leaf, err := s.summarizeAt(x.g.Pool(), r.PoolOff+lo, r.PoolOff+hi)
		if err == nil {
			x.p.join(dst, leaf, nil, 0)
		}
		return err
	}
	mid := x.g.Rule(r.Left).Len
	if lo < mid {
		if err := x.derive(s, dst, r.Left, lo, min(hi, mid)); err != nil {
			return err
		}
	}
	if hi <= mid {
		return nil
	}
	return x.derive(s, dst, r.Right, max(lo-mid, 0), hi-mid)
}
