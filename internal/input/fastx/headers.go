package fastx

import (
	"bytes"
	"slices"
)

// FullHeaders returns the records of p, each named by its whole header. A record
// whose header lies in an earlier part keeps its name.
func FullHeaders(p Part) ([]Record, error) {
	l, err := parseLayout(p.Layout)
	if err != nil {
		return nil, err
	}
	// Only a part's first record can lack a header, so the notes belong to the last.
	i := len(p.Records) - bytes.Count(l.notes, []byte{'\n'})
	if i < 0 || i > 1 || len(l.notes) > 0 && l.notes[len(l.notes)-1] != '\n' {
		return nil, corrupt("the headers do not fit the records")
	}
	records := slices.Clone(p.Records)
	for note := range bytes.Lines(l.notes) {
		records[i].Name += string(trimHeader(note[:len(note)-1]))
		i++
	}
	return records, nil
}

// trimHeader returns a header, or its end, without the blanks that follow it.
func trimHeader(title []byte) []byte { return bytes.TrimRight(title, " \t\v\f") }
