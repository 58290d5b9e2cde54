package jobs

import (
	"context"
	"errors"
	"io"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/input/indicator"
	"github.com/lzscan/lzscan/internal/input/patternfile"
	"github.com/lzscan/lzscan/query"
)

// withIndicators makes q a search for the indicators in files, each once, if there
// are any files. warn may be nil.
func withIndicators(ctx context.Context, q query.Search, files []string, stdin io.Reader, warn func(string)) (query.Search, error) {
	if len(files) == 0 {
		return q, nil
	}
	if len(q.Patterns) > 0 {
		return q, errors.New("indicators match as whole tokens, and patterns anywhere: search for them apart")
	}
	if warn == nil {
		warn = func(string) {}
	}
	q.Indicators = true
	for _, file := range files {
		data, err := patternfile.Load(ctx, file, input.NewStdin(stdin))
		if err != nil {
			return q, err
		}
		list, err := indicator.List(file, data, warn)
		if err != nil {
			return q, err
		}
		q.Patterns = appendNew(q.Patterns, list)
	}
	return q, nil
}

// appendNew appends the indicators that patterns do not have yet.
func appendNew(patterns []query.Pattern, list []indicator.Indicator) []query.Pattern {
	seen := make(map[string]bool, len(patterns)+len(list))
	for _, p := range patterns {
		seen[p.Text] = true
	}
	for _, x := range list {
		if !seen[x.Text] {
			seen[x.Text] = true
			patterns = append(patterns, query.Pattern{Text: x.Text})
		}
	}
	return patterns
}
