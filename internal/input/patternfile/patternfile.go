// Package patternfile reads the files that -f names, as editors and spreadsheets
// save them. docs/inputs.md says what is accepted.
//
// A pattern that is dropped loses hits without a trace. So only what is plainly
// a title, a header or a comment is passed over; anything else is a pattern or
// an error.
package patternfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/query"
)

// The limits of a pattern file. The matchers have lower ones for the patterns.
const (
	MaxBytes = 256 << 20 // once decompressed
	MaxLines = 4 << 20
)

const bom = "\ufeff"

// Load returns the content of a pattern file, which may be compressed, a cloud
// object or a pipe.
func Load(ctx context.Context, path string, stdin *input.Stdin) ([]byte, error) {
	files, err := input.Expand(ctx, []string{path})
	if err != nil {
		return nil, err
	}
	if len(files) != 1 {
		return nil, fmt.Errorf("%s: names %d files; give each pattern file by itself", path, len(files))
	}
	var data []byte
	errArchive := fmt.Errorf("%s: is a workbook or an archive; save the patterns as CSV or plain text", path)
	err = input.Walk(ctx, files[0], input.Options{Stdin: stdin}, func(s *input.Source) (err error) {
		if s.Archive {
			return errArchive
		}
		data, err = io.ReadAll(io.LimitReader(s, MaxBytes+1))
		return err
	})
	if err == nil && len(data) > MaxBytes {
		return nil, fmt.Errorf("%s: is larger than the limit of %d MiB for a pattern file", path, MaxBytes>>20)
	}
	return data, err
}

// Lines returns a pattern for each line, as grep's -f does: blanks count, an
// empty line matches everything, and an empty file nothing.
func Lines(name string, data []byte) ([]query.Pattern, error) {
	text, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if !strings.Contains(text, "\n") {
		text = strings.ReplaceAll(text, "\r", "\n")
	}
	var list []query.Pattern
	for line := range strings.Lines(text) {
		line = strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r")
		list = append(list, query.Pattern{Text: strings.TrimPrefix(line, bom)})
	}
	return list, nil
}

// Options say how to read a file of sequences.
type Options struct {
	Warn       func(string) // gets a line for each thing that is left out; may be nil
	Reference  Reference    // what the oligos of a BED file without sequences are cut from
	FullHeader bool         // FASTA patterns are named by their whole header
}

// Sequences returns the patterns of a FASTA file, a list, a table or a primer
// BED. Whether their letters fit the data's alphabet is for the matcher to say.
func Sequences(name string, data []byte, o Options) ([]query.Pattern, error) {
	f, err := read(name, data, o)
	if err != nil {
		return nil, err
	}
	f.warnOfSharedNames()
	list := make([]query.Pattern, len(f.oligos))
	for i, o := range f.oligos {
		list[i] = o.Pattern
	}
	return list, nil
}

// Oligo returns the bases of one oligo as it was typed, and a note if that took
// more off it than blanks and the signs of its ends.
func Oligo(typed string) (text, note string, err error) {
	text, marks, err := letters(typed)
	return text, marksNote(marks), err
}

// An oligo is a sequence, with all that its file says about it.
type oligo struct {
	query.Pattern
	line        int
	column      int     // in a table with several columns of sequences
	description string  // what follows the name in a FASTA header
	assay       string  // as a column names it
	role        role    // as a heading or a column gives it
	product     lengths // of its assay
	place       *place  // in a BED file
}

// A file collects what is read from one pattern file.
type file struct {
	Options
	name   string
	oligos []oligo
	marks  []string // that were taken off, each once
	table  *table   // nil unless it is one
}

func read(name string, data []byte, o Options) (*file, error) {
	f := &file{Options: o, name: name}
	err := f.parse(data)
	if err == nil && len(f.oligos) == 0 {
		err = errors.New("no patterns: expected FASTA, one sequence a line, or a table of names and sequences")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if len(f.marks) > 0 {
		f.warnf("%s", marksNote(f.marks))
	}
	return f, nil
}

func (f *file) parse(data []byte) error {
	text, err := decode(data)
	if err != nil {
		return err
	}
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", bom, "").Replace(text)
	text = strings.TrimRight(text, "\x00\x1a") // padding, and the end mark of DOS
	if i := strings.IndexByte(text, 0); i >= 0 {
		return atLine(1+strings.Count(text[:i], "\n"), errors.New("a NUL byte: this is not a text file"))
	}
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = plainLine(line)
	}
	if isFASTA(lines) {
		return f.readFASTA(lines)
	}
	rows := splitRows(lines)
	if slices.ContainsFunc(rows[:min(len(rows), sampleRows)], row.isBED) {
		return f.readBED(rows)
	}
	return f.readTable(rows)
}

// plainLine returns a line without the forms that it took on when it was typed in
// an East Asian layout, or pasted from Markdown.
func plainLine(line string) string {
	if strings.HasPrefix(line, "```") || strings.Contains(line, "---") && allIn(line, "|-: ") {
		return ""
	}
	if !utf8.ValidString(line) {
		return line
	}
	const firstWide, lastWide = '！', '～' // ASCII's '!' to '~', at full width
	return strings.Map(func(r rune) rune {
		if firstWide <= r && r <= lastWide {
			return r - firstWide + '!'
		}
		return r
	}, line)
}

// add enters o with the sequence in a cell, if there is one.
func (f *file) add(o oligo, cell string) (added bool, err error) {
	text, marks, err := letters(cell)
	if err != nil || text == "" {
		return false, err
	}
	for _, mark := range marks {
		if len(f.marks) <= mostNamed && !slices.Contains(f.marks, mark) {
			f.marks = append(f.marks, mark)
		}
	}
	o.Text = text
	f.oligos = append(f.oligos, o)
	return true, nil
}

func (f *file) warnf(format string, args ...any) {
	if f.Warn != nil {
		f.Warn(f.name + ": " + fmt.Sprintf(format, args...))
	}
}

// mostNamed is how many marks a note lists.
const mostNamed = 20

func marksNote(marks []string) string {
	marks = slices.Compact(slices.Sorted(slices.Values(marks)))
	if len(marks) == 0 {
		return ""
	}
	if len(marks) > mostNamed {
		marks = append(marks[:mostNamed], "and more")
	}
	return "took these marks off the bases: " + strings.Join(marks, ", ")
}

// warnOfSharedNames names the first two patterns that rows cannot tell apart.
func (f *file) warnOfSharedNames() {
	lineOf := make(map[string]int)
	for _, o := range f.oligos {
		first, seen := lineOf[o.Name]
		if !seen || o.Name == "" {
			lineOf[o.Name] = o.line
			continue
		}
		advice := ""
		if o.description != "" && !f.FullHeader {
			advice = "; --full-header tells them apart"
		}
		f.warnf("the patterns on lines %d and %d share the name %.80q%s", first, o.line, o.Name, advice)
		return
	}
}

// decode returns the text of a file without its byte-order mark.
func decode(data []byte) (string, error) {
	data = input.Decode(data)
	for _, other := range [...]struct {
		magic string
		what  string
	}{
		{"PK\x03\x04", "a workbook or an archive"},
		{"\xd0\xcf\x11\xe0", "an Excel or Word file"},
		{`{\rtf1`, "rich text"},
		{"\xff\xfe\x00\x00", "UTF-32"},
		{"\x00\x00\xfe\xff", "UTF-32"},
	} {
		if bytes.HasPrefix(data, []byte(other.magic)) {
			return "", fmt.Errorf("is %s; save the patterns as CSV or plain text, in UTF-8", other.what)
		}
	}
	if max(bytes.Count(data, []byte("\n")), bytes.Count(data, []byte("\r"))) > MaxLines {
		return "", fmt.Errorf("has more than the limit of %d lines for a pattern file", MaxLines)
	}
	return strings.TrimPrefix(string(data), bom), nil
}

func atLine(line int, err error) error { return fmt.Errorf("line %d: %w", line, err) }
