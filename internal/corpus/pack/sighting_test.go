package pack

import (
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"
)

func TestWholeLinesAndCommonStartsAgreeWithTheirDefinitions(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		var b strings.Builder
		for range r.IntN(8) {
			b.WriteString(strings.Repeat("x", r.IntN([]int{3, maxWaiting}[r.IntN(2)])) + "\n")
		}
		lines := b.String()
		text := lines + strings.Repeat("y", r.IntN(3))
		got, err := io.ReadAll(&wholeLines{r: iotest.DataErrReader(iotest.HalfReader(strings.NewReader(text)))})
		if err != nil || string(got) != lines {
			t.Fatalf("%d bytes of %d, not %d: %v", len(got), len(text), len(lines), err)
		}

		start := text[:r.IntN(len(text)+1)]
		other := start + strings.Repeat("z", r.IntN(2))
		shared, linesLen, err := findCommonStart(iotest.HalfReader(strings.NewReader(other)), strings.NewReader(text))
		wantLen := strings.LastIndexByte(start, '\n') + 1
		want := commonStart{len: int64(len(start)), lines: int64(strings.Count(start, "\n")), withinLine: wantLen < len(start),
			all: other == start, more: len(start) < len(text)}
		if err != nil || shared != want || linesLen != int64(wantLen) {
			t.Fatalf("%+v and %d, not %+v and %d: %v", shared, linesLen, want, wantLen, err)
		}
	}
}
