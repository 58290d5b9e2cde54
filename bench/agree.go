package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

func lines(output string) []string { return slices.Sorted(strings.Lines(output)) }

func same(ours, theirs []string) error {
	if len(theirs) == 0 {
		return errors.New("nothing was found, so nothing was checked")
	}
	for i := range min(len(ours), len(theirs)) {
		if ours[i] != theirs[i] {
			return fmt.Errorf("we have %.200q where they have %.200q", ours[i], theirs[i])
		}
	}
	if len(ours) != len(theirs) {
		return fmt.Errorf("we have %d rows, and they have %d", len(ours), len(theirs))
	}
	return nil
}

func sameBytes(ours, theirs string) error {
	return same(slices.Collect(strings.Lines(ours)), slices.Collect(strings.Lines(theirs)))
}

// sameLines ignores their order, since the peers print files as they finish.
func sameLines(ours, theirs string) error { return same(lines(ours), lines(theirs)) }

// allTheirLines allows us more: ugrep misses an error in the first character.
func allTheirLines(ours, theirs string) error {
	wanted := lines(theirs)
	return same(slices.DeleteFunc(lines(ours), func(line string) bool {
		_, found := slices.BinarySearch(wanted, line)
		return !found
	}), wanted)
}

// hits returns the record, pattern, strand, start, end and matched text of the rows
// that keep accepts. The columns are those of lzscan or of seqkit.
func hits(table string, columns [6]int, keep func(cells []string) bool) (rows []string) {
	for _, line := range strings.Split(strings.TrimSpace(table), "\n")[1:] {
		cells, row := strings.Split(line, "\t"), ""
		if len(cells) <= columns[5] {
			return []string{"a short row: " + line}
		}
		for _, c := range columns {
			row += cells[c] + " "
		}
		if keep(cells) {
			rows = append(rows, strings.ToUpper(row))
		}
	}
	slices.Sort(rows)
	return rows
}

var ourColumns, seqkitColumns = [6]int{1, 2, 3, 4, 5, 7}, [6]int{0, 1, 3, 4, 5, 6}

func sameHits(ours, theirs string) error {
	all := func([]string) bool { return true }
	return same(hits(ours, ourColumns, all), hits(theirs, seqkitColumns, all))
}

// sameExactHits serves where we allow edits, and seqkit cannot.
func sameExactHits(ours, theirs string) error {
	return same(hits(ours, ourColumns, func(cells []string) bool { return cells[6] == "0" }),
		hits(theirs, seqkitColumns, func(cells []string) bool { return strings.EqualFold(cells[2], cells[6]) }))
}

// allTheirProducts holds a table of --products against the lines of ipcress. We may
// have more: it misses a site with an ambiguous base near the start of a primer.
func allTheirProducts(ours, theirs string) error {
	var ourRows, theirRows strings.Builder // each has the record, assay, start and length
	for line := range strings.Lines(ours) {
		if cells := strings.Split(strings.TrimSpace(line), "\t"); len(cells) == 10 {
			fmt.Fprintln(&ourRows, cells[1], cells[2], cells[4], cells[9])
		}
	}
	for line := range strings.Lines(theirs) {
		words := strings.Fields(line)
		// It also lists what one primer amplifies alone, as single_A or single_B.
		if len(words) != 11 || words[0] != "ipcress:" || strings.HasPrefix(words[10], "single") {
			continue
		}
		record, _, _ := strings.Cut(words[1], ":filter")
		offset, err := strconv.Atoi(words[5])
		if err != nil {
			return err
		}
		fmt.Fprintln(&theirRows, record, words[2], offset+1, words[3])
	}
	return allTheirLines(ourRows.String(), theirRows.String())
}

// sameBestEnds compares the ends of the best matches with those that edlib lists.
func sameBestEnds(ours, theirs string) error {
	var ends []string
	for _, m := range regexp.MustCompile(`\(\?, (\d+)\)`).FindAllStringSubmatch(theirs, -1) {
		ends = append(ends, m[1])
	}
	return same(strings.Fields(ours), ends)
}
