// Package rowfile carries typed rows through files and pipes, from a merger to
// the program that asked.
//
// The bytes are a run of blocks, so two files put end to end are one file. A block
// is its length in eight bytes, and then a gob stream of its own: the name of its
// rows' type, and a slice of them. Only the build that wrote a file reads it.
package rowfile

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"fmt"
	"io"
	"iter"
	"reflect"

	"github.com/lzscan/lzscan/result"
)

const (
	// blockRows is enough to make light of gob's description of the type in each block.
	blockRows = 1024
	lengthLen = 8
)

// A Writer writes rows. It is a search.Printer.
type Writer struct {
	out  io.Writer
	rows reflect.Value // a slice of those that wait, if valid
}

// NewWriter returns a Writer to out.
func NewWriter(out io.Writer) *Writer { return &Writer{out: out} }

// Put adds a copy of a row.
func (w *Writer) Put(row result.Row) error {
	value := reflect.ValueOf(row).Elem()
	if w.rows.IsValid() && (w.rows.Len() == blockRows || w.rows.Type().Elem() != value.Type()) {
		if err := w.Flush(); err != nil {
			return err
		}
	}
	if !w.rows.IsValid() {
		w.rows = reflect.Zero(reflect.SliceOf(value.Type()))
	}
	w.rows = reflect.Append(w.rows, value)
	return nil
}

// Flush writes the rows that wait, as one block.
func (w *Writer) Flush() error {
	rows := w.rows
	if !rows.IsValid() {
		return nil
	}
	w.rows = reflect.Value{}
	block := bytes.NewBuffer(make([]byte, lengthLen))
	encoder := gob.NewEncoder(block)
	if err := encoder.Encode(rows.Type().Elem().String()); err != nil {
		return err
	}
	if err := encoder.EncodeValue(rows); err != nil {
		return err
	}
	binary.LittleEndian.PutUint64(block.Bytes(), uint64(block.Len()-lengthLen))
	_, err := w.out.Write(block.Bytes())
	return err
}

// Header returns nothing: a file is its blocks.
func (w *Writer) Header() string { return "" }

// Separator returns nothing, likewise.
func (w *Writer) Separator() string { return "" }

// Each visits the rows in r, which must be of the given struct type, until visit
// returns false.
func Each(r io.Reader, rowType reflect.Type, visit func(row reflect.Value) bool) error {
	var block bytes.Buffer
	for {
		var length [lengthLen]byte
		if _, err := io.ReadFull(r, length[:]); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		block.Reset() // it grows only as bytes come, whatever the length claims
		if _, err := io.CopyN(&block, r, int64(binary.LittleEndian.Uint64(length[:]))); err == io.EOF {
			return io.ErrUnexpectedEOF
		} else if err != nil {
			return err
		}
		rows, err := decode(&block, rowType)
		if err != nil {
			return err
		}
		for i := range rows.Len() {
			if !visit(rows.Index(i)) {
				return nil
			}
		}
	}
}

func decode(block io.Reader, rowType reflect.Type) (reflect.Value, error) {
	decoder := gob.NewDecoder(block)
	rows := reflect.New(reflect.SliceOf(rowType))
	var name string
	err := decoder.Decode(&name)
	if err == nil && name != rowType.String() {
		return rows, fmt.Errorf("the rows of this query are %s, not %v", name, rowType)
	}
	if err == nil {
		err = decoder.DecodeValue(rows)
	}
	if err != nil {
		return rows, fmt.Errorf("reading typed rows: %w", err)
	}
	return rows.Elem(), nil
}

// All yields the rows in the reader that open hands to its argument, and then the
// error, if there is one.
func All[T any](open func(read func(io.Reader) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		more := true
		err := open(func(r io.Reader) error {
			return Each(r, reflect.TypeFor[T](), func(row reflect.Value) bool {
				more = yield(*row.Addr().Interface().(*T), nil)
				return more
			})
		})
		if err != nil && more {
			var none T
			yield(none, err)
		}
	}
}
