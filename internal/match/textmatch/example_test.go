package textmatch_test

import (
	"fmt"

	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/query"
)

func Example() {
	m, err := textmatch.Compile([]query.Pattern{{Text: "timeout"}}, textmatch.Options{K: 1, Fold: true})
	if err != nil {
		fmt.Println(err)
		return
	}
	text := []byte("login\nquery Time-out\nlogout\n")
	s := m.NewScanner()
	for start, end, ok := s.Next(text, 0); ok; start, end, ok = s.Next(text, end+1) {
		line := text[start:end]
		fmt.Printf("%s %v %+v\n", line, s.Spans(nil, line), s.Patterns(nil, line))
	}
	// Output: query Time-out [{6 14}] [{Pattern:0 Distance:1}]
}
