package mem

import (
	"slices"
	"testing"
)

func TestSliceIsZeroed(t *testing.T) {
	for _, n := range []int{0, 1, hugeLen/8 + 3} {
		s := Slice[uint64](n)
		if len(s) != n || slices.ContainsFunc(s, func(v uint64) bool { return v != 0 }) {
			t.Errorf("asked for %d zeros, got %d values", n, len(s))
		}
	}
}

func TestGrow(t *testing.T) {
	for _, c := range []struct{ more, limit, want int }{
		{more: 7, limit: 1000, want: 10},
		{more: 8, limit: 1000, want: 80},
		{more: 8, limit: 20, want: 20},
		{more: 97, limit: 20, want: 100},
	} {
		b := Grow(append(Make(10), "abc"...), c.more, c.limit)
		if string(b) != "abc" || cap(b) != c.want {
			t.Errorf("%+v: got %q with room for %d", c, b, cap(b))
		}
	}
}

func TestBufferIsHandedOutOnceAtATime(t *testing.T) {
	var buffers Buffers
	first := append(buffers.Get(8), 'x')
	buffers.Put(first)
	again, other := buffers.Get(4), buffers.Get(4)
	if len(again) != 0 || &again[:1][0] != &first[0] || &other[:1][0] == &first[0] {
		t.Error("a returned buffer must come back empty, and only once")
	}
	buffers.Put(again)
	if b := buffers.Get(100); cap(b) < 100 {
		t.Errorf("asked for 100 bytes, got room for %d", cap(b))
	}
}
