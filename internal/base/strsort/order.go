// Package strsort sorts many byte strings: in memory, or through a temporary
// file in bounded memory.
//
// Names and terms share long prefixes, which a comparison sort reads again at
// every step, each time through a cache miss. Here each string gives up seven
// bytes at a time as a number, the numbers are radix sorted, and only strings
// that tie are read further.
package strsort

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// A List is a sequence of strings in one buffer. The zero value is empty.
type List struct {
	data []byte
	ends []int

	items []item // reused by Order
	spare []item
}

// An item is a string's number and its next digitLen bytes, followed by how
// many bytes are left, up to digitLen+1.
type item struct {
	digit uint64
	index int
}

const (
	digitLen = 7
	// radixMin is the size below which a radix sort's tables cost more than they save.
	radixMin = 128
)

// Add appends a copy of s.
func (l *List) Add(s []byte) {
	l.data = append(l.data, s...)
	l.ends = append(l.ends, len(l.data))
}

// Len returns the number of strings.
func (l *List) Len() int { return len(l.ends) }

// At returns string i, without copying it.
func (l *List) At(i int) []byte { return l.data[l.start(i):l.ends[i]] }

func (l *List) start(i int) int {
	if i == 0 {
		return 0
	}
	return l.ends[i-1]
}

// Reset empties the list and keeps its memory.
func (l *List) Reset() { l.data, l.ends = l.data[:0], l.ends[:0] }

// Order yields the numbers of the strings in their byte order; equal strings
// come in the order they were added.
func (l *List) Order(yield func(i int) bool) {
	l.items = slices.Grow(l.items[:0], l.Len())[:l.Len()]
	l.spare = slices.Grow(l.spare[:0], l.Len())[:l.Len()]
	for i := range l.items {
		l.items[i].index = i
	}
	l.sort(l.items, 0)
	for _, it := range l.items {
		if !yield(it.index) {
			return
		}
	}
}

// Distinct returns the strings in order, each once.
func (l *List) Distinct() []string {
	var sorted []byte // side by side, for whoever reads them in order
	var ends []int
	last := 0
	for i := range l.Order {
		if s := l.At(i); len(ends) == 0 || string(s) != string(sorted[last:]) {
			last = len(sorted)
			sorted = append(sorted, s...)
			ends = append(ends, len(sorted))
		}
	}
	all, words, start := string(sorted), make([]string, len(ends)), 0
	for i, end := range ends {
		words[i], start = all[start:end], end
	}
	return words
}

// sort orders items whose strings agree in their first depth bytes.
func (l *List) sort(items []item, depth int) {
	var varies uint64
	for i := range items {
		rest := l.At(items[i].index)[depth:]
		var digit [digitLen + 1]byte
		copy(digit[:], rest)
		digit[digitLen] = byte(min(len(rest), digitLen+1))
		items[i].digit = binary.BigEndian.Uint64(digit[:])
		varies |= items[i].digit ^ items[0].digit
	}
	if len(items) < radixMin {
		slices.SortFunc(items, func(a, b item) int { return cmp.Or(cmp.Compare(a.digit, b.digit), a.index-b.index) })
	} else {
		radixSort(items, l.spare[:len(items)], varies)
	}
	for len(items) > 0 {
		n := 1
		for n < len(items) && items[n].digit == items[0].digit {
			n++
		}
		if n > 1 && byte(items[0].digit) > digitLen {
			l.sort(items[:n], depth+digitLen)
		}
		items = items[n:]
	}
}

// radixSort is stable. It skips the bytes in which varies has no bit.
func radixSort(items, spare []item, varies uint64) {
	from, to := items, spare
	for shift := 0; shift < 64; shift += 8 {
		if byte(varies>>shift) == 0 {
			continue
		}
		var next [256]int
		for _, it := range from {
			next[byte(it.digit>>shift)]++
		}
		sum := 0
		for b, n := range next {
			next[b], sum = sum, sum+n
		}
		for _, it := range from {
			b := byte(it.digit >> shift)
			to[next[b]] = it
			next[b]++
		}
		from, to = to, from
	}
	copy(items, from)
}
