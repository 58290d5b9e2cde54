package common

import (
	"bytes"
	"testing"
)

func TestCommonPrefixAndSuffix(t *testing.T) {
	for _, n := range []int{0, 1, 7, 8, 63, 64, 65, strideLen - 1, strideLen, strideLen + 1, 64 + 2*strideLen, 70 + 4*strideLen} {
		a := make([]byte, n)
		if Prefix(a, a) != n || Suffix(a, a) != n {
			t.Errorf("%d symbols differ from themselves", n)
		}
		for at := range n {
			b := make([]byte, n)
			b[at] = 1
			if prefix, suffix := Prefix(a, b), Suffix(a, b); prefix != at || suffix != n-1-at {
				t.Fatalf("%d symbols that differ at %d: prefix %d, suffix %d", n, at, prefix, suffix)
			}
		}
	}
}

func TestTheShorterTextEndsTheComparison(t *testing.T) {
	long := bytes.Repeat([]byte("a"), 3*strideLen)
	for n := range len(long) {
		short := long[:n]
		got := [4]int{Prefix(short, long), Prefix(long, short), Suffix(short, long), Suffix(long, short)}
		if got != [4]int{n, n, n, n} {
			t.Fatalf("%d bytes: got %v", n, got)
		}
	}
}
