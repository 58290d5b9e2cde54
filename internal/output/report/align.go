package report

import (
	"slices"

	"github.com/lzscan/lzscan/internal/match/seqmatch"
)

// An Edit is how a stretch of a variant differs from its pattern. It is a CSS class.
type Edit string

const (
	same        Edit = "same"
	substituted Edit = "sub"
	inserted    Edit = "ins"
	deleted     Edit = "del" // shown as dashes
)

// A Mark is a stretch of a variant.
type Mark struct {
	Edit Edit
	Text string
}

// align marks where text, which is distance edits from pattern, differs from it.
// It follows the furthest reach of each diagonal (Ukkonen), so that long patterns
// cost little.
func align(pattern, text string, distance int, hamming, protein bool) []Mark {
	// A reach is a path of edits and then matches that has used i letters of the
	// pattern, and j of the text.
	type reach struct {
		i       int
		j       int
		edit    Edit
		matched int
		from    *reach
	}
	slide := func(r *reach) *reach {
		for r.i < len(pattern) && r.j < len(text) && seqmatch.Fits(pattern[r.i], text[r.j], protein) {
			r.i++
			r.j++
			r.matched++
		}
		return r
	}
	steps := []reach{{i: 1, j: 1, edit: substituted}, {j: 1, edit: inserted}, {i: 1, edit: deleted}}
	if hamming {
		steps = steps[:1]
	}
	goal := len(text) - len(pattern)
	front := map[int]*reach{0: slide(&reach{})} // by diagonal
	for e := 1; front[goal] == nil || front[goal].i < len(pattern); e++ {
		if e > distance {
			return []Mark{{same, text}} // the row was that of another pattern of this name
		}
		next := map[int]*reach{}
		for _, step := range steps {
			for _, from := range front {
				r := &reach{i: from.i + step.i, j: from.j + step.j, edit: step.edit, from: from}
				if r.i > len(pattern) || r.j > len(text) {
					continue
				}
				if best := next[r.j-r.i]; best == nil || slide(r).i > best.i {
					next[r.j-r.i] = slide(r)
				}
			}
		}
		front = next
	}
	var marks []Mark
	for r := front[goal]; r != nil; r = r.from {
		start := r.j - r.matched
		if r.matched > 0 {
			marks = append(marks, Mark{same, text[start:r.j]})
		}
		if r.edit == deleted {
			marks = append(marks, Mark{deleted, "-"})
		} else if r.from != nil {
			marks = append(marks, Mark{r.edit, text[start-1 : start]})
		}
	}
	slices.Reverse(marks)
	return marks
}
