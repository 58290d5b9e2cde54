// Package dict turns lists of words into dictionary files, and answers
// look-ups in them as rows.
package dict

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/lzscan/lzscan/codecs/pom"
	"github.com/lzscan/lzscan/internal/base/strsort"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// Read visits the words in some inputs, one a line. It drops a byte-order mark,
// the carriage return of a line end, and empty lines.
func Read(ctx context.Context, inputs []string, o input.Options, visit func(word []byte) error) error {
	files, err := input.Expand(ctx, inputs)
	o.Kind = shard.Text
	for i := 0; i < len(files) && err == nil; i++ {
		err = input.Walk(ctx, files[i], o, func(source *input.Source) error { return readSource(source, visit) })
	}
	return err
}

func readSource(source *input.Source, visit func(word []byte) error) error {
	const bom = "\ufeff"
	lines := bufio.NewReaderSize(source, len(bom)+pom.MaxWordLen+len("\r\n"))
	for number := 1; ; number++ {
		word, err := lines.ReadSlice('\n')
		if number == 1 {
			word = bytes.TrimPrefix(word, []byte(bom))
		}
		word = bytes.TrimSuffix(bytes.TrimSuffix(word, []byte("\n")), []byte("\r"))
		switch {
		case len(word) > pom.MaxWordLen:
			return fmt.Errorf("%s: line %d: a word may have %d bytes at most", source.Name, number, pom.MaxWordLen)
		case err != nil && err != io.EOF:
			return err
		case len(word) > 0:
			if err := visit(word); err != nil {
				return err
			}
		}
		if err == io.EOF {
			return nil
		}
	}
}

// Build stores at path a dictionary of the words in some inputs. It holds them
// all in memory.
func Build(ctx context.Context, inputs []string, o input.Options, path string, format pom.Options) error {
	var list strsort.List
	err := Read(ctx, inputs, o, func(word []byte) error {
		list.Add(word)
		return nil
	})
	if err != nil {
		return err
	}
	out, err := store.Create(ctx, path, store.Condition{})
	if err != nil {
		return err
	}
	defer out.Abort()
	if err := pom.Write(out, list.Distinct(), format); err != nil {
		return err
	}
	return out.Commit()
}
