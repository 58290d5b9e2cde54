// Package usertext reads values as people type them, and guesses what a misspelt
// name meant.
package usertext

import (
	"errors"
	"math"

	"github.com/dustin/go-humanize"
)

// ParseSize reads a size above zero, such as "4096", "64MiB" or "1 GB".
func ParseSize(text string) (int64, error) {
	n, err := humanize.ParseBytes(text)
	if err != nil || n == 0 || n > math.MaxInt64 {
		return 0, errors.New("give a number of bytes, such as 4096, 64MiB or 1GiB")
	}
	return int64(n), nil
}
