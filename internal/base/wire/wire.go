// Package wire is the varint coding that stored sections and frames share.
//
// Writers append to a byte slice. A [Reader] checks every value against a
// bound, and remembers its first fault, so that a parser reads straight through
// and asks once.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// ErrCorrupt is wrapped by every error that means stored bytes are damaged.
var ErrCorrupt = errors.New("damaged data")

// ErrNewer is wrapped by errors about bytes that a later release wrote.
var ErrNewer = errors.New("written by a newer lzscan; upgrade lzscan to read it")

// Corrupt returns an error that wraps [ErrCorrupt].
func Corrupt(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrCorrupt, fmt.Sprintf(format, args...))
}

// Integer is any type of count, size or enumeration.
type Integer interface {
	~int | ~int32 | ~int64 | ~uint8 | ~uint32 | ~uint64
}

// AppendInt appends a number that is not negative.
func AppendInt[T Integer](b []byte, v T) []byte { return binary.AppendUvarint(b, uint64(v)) }

// AppendBool appends one byte, 0 or 1.
func AppendBool(b []byte, v bool) []byte {
	if v {
		return append(b, 1)
	}
	return append(b, 0)
}

// AppendBytes appends v behind its length.
func AppendBytes[T ~string | ~[]byte](b []byte, v T) []byte {
	return append(AppendInt(b, len(v)), v...)
}

// A Reader reads what the Append functions wrote. After a fault every method
// returns zero.
type Reader struct {
	data []byte
	off  int
	err  error
}

// NewReader returns a Reader of data.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

// Err returns the first fault.
func (r *Reader) Err() error { return r.err }

// Fail records a fault at the current offset, unless there is one already.
func (r *Reader) Fail(cause string) {
	if r.err == nil {
		r.err = Corrupt("%s at byte %d", cause, r.off)
	}
	r.off = len(r.data)
}

// Len returns the number of unread bytes.
func (r *Reader) Len() int { return len(r.data) - r.off }

// Uint64 reads any number.
func (r *Reader) Uint64() uint64 {
	if r.off < len(r.data) && r.data[r.off] < 0x80 {
		r.off++
		return uint64(r.data[r.off-1])
	}
	v, n := binary.Uvarint(r.data[r.off:])
	if n <= 0 {
		r.Fail("cut or overlong number")
		return 0
	}
	r.off += n
	return v
}

// Int64 reads a number from 0 to limit.
func (r *Reader) Int64(limit int64) int64 {
	v := r.Uint64()
	if limit < 0 || v > uint64(limit) {
		r.Fail(fmt.Sprintf("number %d above its limit of %d", v, limit))
		return 0
	}
	return int64(v)
}

// Size reads an offset or a length. The sum of two does not overflow.
func (r *Reader) Size() int64 { return r.Int64(1<<62 - 1) }

// Int reads a number from 0 to limit.
func (r *Reader) Int(limit int) int { return int(r.Int64(int64(limit))) }

// Count reads the length of a list whose items take a byte or more each, so it
// is safe to allocate by.
func (r *Reader) Count() int { return r.Int(r.Len()) }

// Bool reads what AppendBool wrote.
func (r *Reader) Bool() bool { return r.Int(1) == 1 }

// Next returns the next n bytes, without copying; nil if there are fewer.
func (r *Reader) Next(n int) []byte {
	if n < 0 || n > r.Len() {
		r.Fail("cut field")
		return nil
	}
	r.off += n
	return r.data[r.off-n : r.off : r.off]
}

// Bytes reads what AppendBytes wrote, without copying.
func (r *Reader) Bytes() []byte { return r.Next(r.Count()) }

// Text is Bytes, as a string.
func (r *Reader) Text() string { return string(r.Bytes()) }

// Record hands read a field that AppendBytes wrote. What read leaves unread is
// skipped, which is how later versions add fields.
func (r *Reader) Record(read func(*Reader)) {
	n := r.Count()
	r.Next(n)
	if r.err != nil {
		return
	}
	// r itself is narrowed to the field: a second Reader would be an allocation each.
	all, end := r.data, r.off
	r.data = all[:end]
	r.off = end - n
	read(r)
	r.data = all
	r.off = end
	if r.err != nil {
		r.off = len(all)
	}
}
