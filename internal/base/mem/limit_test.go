package mem

import (
	"math"
	"runtime"
	"runtime/debug"
	"testing"
)

func TestFit(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(math.MaxInt64))
	if runtime.GOOS == "linux" && Limit() > 1<<50 {
		t.Errorf("the machine's memory is not known: %d", Limit())
	}
	debug.SetMemoryLimit(400 << 20)
	for each, want := range map[int64]int{100 << 20: 3, 101 << 20: 2, 1 << 30: 1} {
		if got := Fit(each); got != want {
			t.Errorf("Fit(%d) = %d, want %d", each, got, want)
		}
	}
}
