// Package dictgrid repeats tables 1 and 3 of Klein and Shapira, "Searching in
// Compressed Dictionaries": the size of a page and the time of a look-up, for
// pages of 2 to 16 kB in each coding, beside decoding and then searching.
//
// The paper takes one page from the start of a dictionary. Here the whole list
// is cut into pages, and the figures are means over all of them, so that the
// branch predictor cannot learn a page.
package dictgrid

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/lzscan/lzscan/codecs/pom"
)

// Config says what to measure.
type Config struct {
	Lists   []string  // files of one word a line
	Lookups int       // in each timed pass; 0 means 20,000
	Passes  int       // of which the median counts; 0 means 5
	Out     io.Writer // gets two Markdown tables
}

var pageSizes = []int{2 << 10, 4 << 10, 8 << 10, 16 << 10}

// A method is a dictionary under test.
type method struct {
	size int // stored bytes
	rank func(word string) (int64, error)
}

// Run measures each list, checks every answer, and prints the tables.
func Run(ctx context.Context, c Config) error {
	if len(c.Lists) == 0 {
		return errors.New("no word list given")
	}
	const columns = " plain | huffman | fibonacci | decode, then search |\n|---|--:|--:|--:|--:|--:|\n"
	sizes := "Bytes a page (share of the list)\n\n| list | page |" + columns
	times := "Microseconds a look-up\n\n| list | page |" + columns
	for _, path := range c.Lists {
		words, listSize, err := readList(path)
		if err != nil {
			return err
		}
		for _, pageSize := range pageSizes {
			methods, pages, err := build(words, pageSize)
			if err != nil {
				return fmt.Errorf("%s: %w", path, err)
			}
			medians, err := measure(ctx, methods, words, cmp.Or(c.Lookups, 20000), cmp.Or(c.Passes, 5))
			if err != nil {
				return fmt.Errorf("%s, pages of %d bytes: %w", path, pageSize, err)
			}
			row := fmt.Sprintf("| %s | %d kB |", filepath.Base(path), pageSize>>10)
			sizes += row
			times += row
			for i, m := range methods {
				sizes += fmt.Sprintf(" %d (%.1f%%) |", m.size/pages, 100*float64(m.size)/float64(listSize))
				times += fmt.Sprintf(" %.2f |", medians[i].Seconds()*1e6)
			}
			sizes += "\n"
			times += "\n"
		}
	}
	_, err := io.WriteString(c.Out, sizes+"\n"+times)
	return err
}

// readList returns the distinct words of a file, sorted, and their size as a list.
func readList(path string) (words []string, size int, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, 0, err
	}
	words = strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' || r == '\r' })
	if len(words) == 0 {
		return nil, 0, fmt.Errorf("%s: no words", path)
	}
	slices.Sort(words)
	words = slices.Compact(words)
	for _, w := range words {
		size += len(w) + 1
	}
	return words, size, nil
}

// build returns the methods in the order of the columns, and the number of pages.
func build(words []string, pageSize int) (methods []method, pages int, err error) {
	for _, coding := range []pom.Coding{pom.Plain, pom.Huffman, pom.Fibonacci} {
		var file bytes.Buffer
		if err := pom.Write(&file, words, pom.Options{Coding: coding, PageSize: pageSize}); err != nil {
			return nil, 0, err
		}
		d, err := pom.Open(bytes.NewReader(file.Bytes()), int64(file.Len()))
		if err != nil {
			return nil, 0, err
		}
		methods = append(methods, method{file.Len(), d.Rank})
	}
	b := newBaseline(words, pageSize)
	return append(methods, method{b.size, b.rank}), len(b.pages), nil
}

// measure returns each method's time for one look-up of a word that is present,
// as in the paper. The methods take turns, after one pass that loads the pages.
func measure(ctx context.Context, methods []method, words []string, lookups, passes int) ([]time.Duration, error) {
	rng := rand.New(rand.NewPCG(1, 1))
	asked := make([]pom.Entry, lookups)
	for i := range asked {
		n := rng.IntN(len(words))
		asked[i] = pom.Entry{Word: strings.Clone(words[n]), Rank: int64(n + 1)}
	}
	samples := make([][]time.Duration, len(methods))
	for range 1 + passes {
		for i, m := range methods {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			start := time.Now()
			for _, e := range asked {
				if rank, err := m.rank(e.Word); err != nil {
					return nil, err
				} else if rank != e.Rank {
					return nil, fmt.Errorf("column %d gives %q rank %d, not %d", i+1, e.Word, rank, e.Rank)
				}
			}
			samples[i] = append(samples[i], time.Since(start)/time.Duration(lookups))
		}
	}
	medians := make([]time.Duration, len(methods))
	for i, s := range samples {
		medians[i] = slices.Sorted(slices.Values(s[1:]))[passes/2]
	}
	return medians, nil
}
