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
	"strings"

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

// Sequences returns the patterns of a FASTA file, a list, a table or a primer
// BED. Whether their letters fit the data's alphabet is for the matcher to say.
func Sequences(name string, data []byte) ([]query.Pattern, error) {
	list, err := sequences(data)
	if err == nil && len(list) == 0 {
		err = errors.New("no sequence found: expected FASTA, one sequence a line, or a table of names and sequences")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return list, nil
}

func sequences(data []byte) ([]query.Pattern, error) {
	text, err := decode(data)
	if err != nil {
		return nil, err
	}
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", bom, "").Replace(text)
	text = strings.TrimRight(text, "\x00\x1a") // padding, and the end mark of DOS
	if i := strings.IndexByte(text, 0); i >= 0 {
		return nil, atLine(1+strings.Count(text[:i], "\n"), errors.New("a NUL byte: this is not a text file"))
	}
	lines := strings.Split(text, "\n")
	if isFASTA(lines) {
		return fromFASTA(lines)
	}
	return fromTable(splitRows(lines))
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
