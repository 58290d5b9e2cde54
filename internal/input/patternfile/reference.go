package patternfile

import (
	"context"
	"fmt"
	"io"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/shard"
)

// MaxReference is the most bases in a reference, which is held in memory.
const MaxReference = 4 << 30

// A Reference is the records of the genome that --reference names.
type Reference []Record

// A Record is one sequence of a reference.
type Record struct {
	Name string
	Text []byte // in upper case, with U as T
}

// LoadReference reads a FASTA file, which may be compressed, an archive or a
// cloud object. The empty path gives no reference.
func LoadReference(ctx context.Context, path string) (Reference, error) {
	if path == "" {
		return nil, nil
	}
	files, err := input.Expand(ctx, []string{path})
	if err != nil {
		return nil, err
	}
	var ref Reference
	for _, file := range files {
		err = input.Walk(ctx, file, input.Options{}, func(s *input.Source) error {
			if s.Kind != shard.Seq {
				return nil // as in a download from NCBI
			}
			return ref.read(s)
		})
		if err != nil {
			return nil, err
		}
	}
	if len(ref) == 0 {
		return nil, fmt.Errorf("%s: the reference must be FASTA, with at least one record", path)
	}
	return ref, nil
}

func (ref *Reference) read(s *input.Source) error {
	const partSymbols = 1 << 20
	splitter := fastx.NewSplitter(s, fastx.Options{Name: s.Name, NoLayout: true})
	var buffer []byte
	for total := int64(0); total <= MaxReference; total += int64(len(buffer)) {
		text, part, err := splitter.Next(buffer[:0], partSymbols)
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
		buffer = text
		for i, r := range part.Records {
			if i > 0 || !part.Continued {
				*ref = append(*ref, Record{Name: r.Name})
			}
			residues := text[:r.Len]
			if i < len(part.Records)-1 || !part.Open {
				residues = residues[:r.Len-1] // without the '\n' that ends a record
			}
			last := &(*ref)[len(*ref)-1]
			last.Text = append(last.Text, residues...)
			text = text[r.Len:]
		}
	}
	return fmt.Errorf("%s: is larger than the limit of %d GiB for a reference", s.Name, MaxReference>>30)
}

// text returns the bases of the first record of a name.
func (ref Reference) text(name string) ([]byte, bool) {
	for _, r := range ref {
		if r.Name == name {
			return r.Text, true
		}
	}
	return nil, false
}
