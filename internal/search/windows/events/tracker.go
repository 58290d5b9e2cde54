package events

import (
	"time"
)

// An eventSet has bit i set if a line holds the i-th distinct event.
type eventSet uint64

func (s eventSet) has(event uint8) bool { return s>>event&1 != 0 }

// A moment is a line of a source, and its time.
type moment struct {
	line int64 // from 1; 0 is no line
	time time.Duration
}

// noTime is the time of the lines before a source's first timestamp.
const noTime time.Duration = -1 << 63

// A tracker finds the minimal windows in the lines that it is given, for each
// key apart. Entry j of a key's row is the latest line from which the first j+1
// steps have been filled. A minimal window ends wherever the last entry moves.
//
// A key has a row only while one of its sequences is unfinished, so memory
// follows the open sequences and not all keys.
type tracker struct {
	steps   []uint8 // the event of each
	rows    map[string][]moment
	unkeyed []moment // the row of the empty key, which is all there is without --by
	spare   []moment // a row that no key has
}

// step takes the next line of a key, and returns the start of the minimal window
// that ends there, if one does.
func (t *tracker) step(key []byte, at moment, holds eventSet) (start moment, ok bool) {
	if len(key) == 0 {
		if t.unkeyed == nil {
			t.unkeyed = make([]moment, len(t.steps))
		}
		return t.advance(t.unkeyed, at, holds)
	}
	row, open := t.rows[string(key)]
	if !open {
		if !holds.has(t.steps[0]) {
			return moment{}, false
		}
		row = t.spare
		if row == nil {
			row = make([]moment, len(t.steps))
		}
		clear(row)
		t.rows[string(key)], t.spare = row, nil
	}
	start, ok = t.advance(row, at, holds)
	if ok && start == row[0] { // no later start is pending
		delete(t.rows, string(key))
		t.spare = row
	}
	return start, ok
}

func (t *tracker) advance(row []moment, at moment, holds eventSet) (start moment, moved bool) {
	last := len(row) - 1
	before := row[last].line
	for j := last; j > 0; j-- { // downwards: a line fills one step only
		if holds.has(t.steps[j]) {
			row[j] = row[j-1]
		}
	}
	if holds.has(t.steps[0]) {
		row[0] = at
	}
	return row[last], row[last].line != before
}
