package dict

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strconv"

	"github.com/lzscan/lzscan/codecs/pom"
	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// A Mode is what a look-up asks about a word.
type Mode int

// The modes.
const (
	Exact  Mode = iota // the word and its rank, or "-"
	Floor              // the last entry that is not after the word and its rank, or the word and "-"
	Prefix             // each entry that begins with the word, and its rank
)

// A Lookup answers words from a dictionary file.
type Lookup struct {
	// Found says that some word has had an answer.
	Found bool

	ctx  context.Context
	file store.Object
	dict *pom.Dict
	mode Mode
	out  *bufio.Writer
}

// Open opens the dictionary at path, for answers to out.
func Open(ctx context.Context, path string, mode Mode, out io.Writer) (*Lookup, error) {
	file, err := store.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	l := &Lookup{ctx: ctx, file: file, mode: mode, out: bufio.NewWriterSize(out, 64<<10)}
	if l.dict, err = pom.Open(file, file.Info().Size); err != nil {
		_ = file.Close()
		return nil, l.wrap(err)
	}
	return l, nil
}

// Close flushes the answers.
func (l *Lookup) Close() error {
	_ = l.file.Close() // it was only read
	return l.out.Flush()
}

func (l *Lookup) wrap(err error) error { return fmt.Errorf("%s: %w", l.file.Info().Path, err) }

// Ask writes the rows for a word.
func (l *Lookup) Ask(word string) (err error) {
	entry := pom.Entry{Word: word}
	switch l.mode {
	case Exact:
		entry.Rank, err = l.dict.Rank(word)
	case Floor:
		if entry.Rank, err = l.dict.Floor(word); entry.Rank > 0 {
			entry.Word, err = l.dict.Word(entry.Rank)
		}
	case Prefix:
		for entry, err := range l.dict.Prefix(word) {
			if err := l.row(entry, err); err != nil {
				return err
			}
		}
		return nil
	}
	return l.row(entry, err)
}

// row writes the result of a query.
func (l *Lookup) row(entry pom.Entry, err error) error {
	if err != nil {
		return l.wrap(err)
	}
	if l.ctx.Err() != nil {
		return context.Cause(l.ctx)
	}
	row := append(table.AppendTSV(l.out.AvailableBuffer(), entry.Word), '\t')
	if entry.Rank == 0 {
		row = append(row, '-')
	} else {
		row = strconv.AppendInt(row, entry.Rank, 10)
		l.Found = true
	}
	_, err = l.out.Write(append(row, '\n'))
	return err
}
