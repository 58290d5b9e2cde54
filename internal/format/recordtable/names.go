package recordtable

// A name is coded against the one before it. Contigs and accessions mostly count up,
// and then take one byte that compresses away. Any other name is what it shares with
// the one before, at the front and at the back, and the rest.

import (
	"slices"
	"strings"

	"github.com/lzscan/lzscan/internal/base/wire"
)

const (
	// counters is how many of a name's last numbers may be the one that counts.
	counters = 3
	// maxNameBytes bounds the names of a page, once they are expanded.
	maxNameBytes = 256 << 20
)

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// countUp adds 1 to a number in name: the last, or so many before it. It may change
// name in place, and reports false if there is no such number.
func countUp(name []byte, skip int) ([]byte, bool) {
	lo, hi := len(name), 0
	for range skip + 1 {
		for hi = lo; hi > 0 && !isDigit(name[hi-1]); {
			hi--
		}
		for lo = hi; lo > 0 && isDigit(name[lo-1]); {
			lo--
		}
	}
	if lo == hi {
		return name, false
	}
	for i := hi - 1; i >= lo; i-- {
		if name[i] < '9' {
			name[i]++
			return name, true
		}
		name[i] = '0'
	}
	return slices.Insert(name, lo, '1'), true
}

func appendName(b []byte, previous, name string) []byte {
	var room [64]byte
	for skip := range counters {
		if next, ok := countUp(append(room[:0], previous...), skip); ok && string(next) == name {
			return wire.AppendInt(b, skip)
		}
	}
	front, back := shared(previous, name)
	b = wire.AppendInt(wire.AppendInt(b, counters+front), back)
	return wire.AppendBytes(b, name[front:len(name)-back])
}

func shared(a, b string) (front, back int) {
	n := min(len(a), len(b))
	for front < n && a[front] == b[front] {
		front++
	}
	for front+back < n && a[len(a)-1-back] == b[len(b)-1-back] {
		back++
	}
	return front, back
}

// decodeNames reads names of which so many numbers may count up: none in format version 1.
func decodeNames(r *wire.Reader, parts []Entry, counters int) {
	var all strings.Builder // one allocation serves many names
	all.Grow(8 * r.Len())
	var next []byte
	previous := ""
	for i := range parts {
		for j := range parts[i].Records {
			start := all.Len()
			if code := r.Int(counters + len(previous)); code < counters {
				var ok bool
				if next, ok = countUp(append(next[:0], previous...), code); !ok {
					r.Fail("a name that counts up from no number")
				}
				all.Write(next)
			} else {
				front := code - counters
				back := r.Int(len(previous) - front)
				all.WriteString(previous[:front])
				all.Write(r.Bytes())
				all.WriteString(previous[len(previous)-back:])
			}
			if all.Len() > maxNameBytes {
				r.Fail("too many bytes of names")
			}
			if r.Err() != nil {
				return
			}
			previous = all.String()[start:]
			parts[i].Records[j].Name = previous
		}
	}
}
