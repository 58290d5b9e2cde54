package usertext

import (
	"strings"

	"github.com/agext/levenshtein"
)

// Suggest returns " (did you mean X?)" for the known name that is closest to typed,
// or "" if none is close.
func Suggest(typed string, known []string) string {
	best, least := "", max(2, len(typed)/3)+1
	for _, name := range known {
		d := levenshtein.Distance(strings.ToLower(typed), name, nil)
		if len(strings.TrimLeft(typed, "-")) >= 3 && strings.HasPrefix(name, typed) {
			d = min(d, 2)
		}
		if d < least && d < len(name) {
			best = name
			least = d
		}
	}
	if best == "" {
		return ""
	}
	return " (did you mean " + best + "?)"
}
