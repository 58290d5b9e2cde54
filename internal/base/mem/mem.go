// Package mem hands out large buffers and takes them back, because the first
// touch of fresh memory costs more than scanning it.
package mem

import (
	"sync"
	"unsafe"
)

// hugeLen is the size from which a buffer is worth huge pages.
const hugeLen = 2 << 20

// Slice is make([]T, n), on huge pages if it is large.
func Slice[T any](n int) []T {
	s := make([]T, n)
	if size := n * int(unsafe.Sizeof(s[0])); size >= hugeLen {
		adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
	}
	return s
}

// Make returns an empty buffer with room for n bytes.
func Make(n int) []byte { return Slice[byte](n)[:0] }

// Grow returns b with room for n more bytes, and for at most limit in all
// unless more is needed.
func Grow(b []byte, n, limit int) []byte {
	if cap(b)-len(b) >= n {
		return b
	}
	return append(Make(max(len(b)+n, min(8*cap(b), limit))), b...)
}

// Append is append for a table that is read at random, and so is worth huge pages.
func Append[T any](s []T, v T) []T {
	if len(s) == cap(s) {
		s = append(Slice[T](2*len(s) + 16)[:0], s...)
	}
	return append(s, v)
}

// Buffers keeps buffers for reuse, for as long as it lives itself. The zero value
// is ready.
type Buffers struct {
	mu   sync.Mutex
	free [][]byte
}

// Get returns an empty buffer with room for n bytes or more.
func (p *Buffers) Get(n int) []byte {
	p.mu.Lock()
	var b []byte
	if last := len(p.free) - 1; last >= 0 {
		b, p.free[last], p.free = p.free[last], nil, p.free[:last]
	}
	p.mu.Unlock()
	if cap(b) < n {
		return Make(n)
	}
	return b[:0]
}

// Put takes back a buffer that is no longer in use.
func (p *Buffers) Put(b []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.free = append(p.free, b)
}
