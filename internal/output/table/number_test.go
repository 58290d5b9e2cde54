package table

import (
	"math"
	"strconv"
	"testing"
)

func TestAppendIntAgreesWithStrconv(t *testing.T) {
	numbers := []int64{math.MinInt64, math.MaxInt64, 1e8 - 1, 1e8}
	for n := range int64(20_000) { // every value of either half
		numbers = append(numbers, n-1, n*1e4, n*1e4+9999-n%1e4)
	}
	for _, n := range numbers {
		if got, want := string(AppendInt([]byte("x"), n)), "x"+strconv.FormatInt(n, 10); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
}
