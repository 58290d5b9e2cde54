package fastx

import (
	"bytes"
	"io"
	"slices"
)

// readSize is the usual size of a window; it fits the second-level cache.
const readSize = 256 << 10

// maxEmptyReads is how often in a row a reader may return neither data nor error.
const maxEmptyReads = 100

// A window is the stretch of a stream that is being parsed.
type window struct {
	r   io.Reader
	err error // what ended the stream; io.EOF if nothing is amiss

	buf    []byte // buf[pos:] is still to be parsed
	pos    int
	bufOff int64 // of buf[0] in the stream

	tee    io.Writer
	teePos int // buf[teePos:pos] is parsed but not yet written to tee
	teeErr error
}

func (w *window) offset() int64 { return w.bufOff + int64(w.pos) }

// failed reports whether the stream broke off after the bytes in buf.
func (w *window) failed() bool { return w.err != nil && w.err != io.EOF }

// peek returns the unparsed bytes: at least n, unless the stream ends first.
func (w *window) peek(n int) []byte {
	if len(w.buf)-w.pos < n {
		w.fill(n)
	}
	return w.buf[w.pos:]
}

func (w *window) fill(n int) {
	if w.err != nil {
		return
	}
	if w.pos > 0 {
		w.flushTee()
		w.bufOff += int64(w.pos)
		w.buf = w.buf[:copy(w.buf, w.buf[w.pos:])]
		w.pos = 0
		w.teePos = 0
	}
	// Start small, as most of the files in a folder of thousands are.
	if want := max(n, int(min(w.bufOff+16<<10, readSize))); cap(w.buf) < want {
		w.buf = slices.Grow(w.buf, max(want, 2*cap(w.buf))-len(w.buf))
	}
	for empty := 0; len(w.buf) < n && w.err == nil; {
		var got int
		got, w.err = w.r.Read(w.buf[len(w.buf):cap(w.buf)])
		w.buf = w.buf[:len(w.buf)+got]
		if got > 0 {
			empty = 0
		} else if empty++; empty == maxEmptyReads && w.err == nil {
			w.err = io.ErrNoProgress
		}
	}
}

func (w *window) flushTee() {
	if w.tee != nil && w.teeErr == nil && w.pos > w.teePos {
		_, w.teeErr = w.tee.Write(w.buf[w.teePos:w.pos])
	}
	w.teePos = w.pos
}

// peekLine returns the rest of the current line and its end, which is sepNone
// at the end of the stream. It fails if the line has more than limit bytes.
func (w *window) peekLine(limit int) (line []byte, sep separator, ok bool) {
	n := 0
	for b := w.peek(1); n < len(b) && n <= limit; b = w.peek(n + 1) {
		n += lineLen(b[n:])
		if n < len(b) {
			break
		}
	}
	if n > limit {
		return nil, sepNone, false
	}
	b := w.peek(n + len("\r\n"))
	return b[:n], lineEnd(b[n:]), true
}

// lineLen returns how many bytes of b precede its first CR or LF. It looks a
// short way ahead at a time, as a file may lack either of the two altogether.
func lineLen(b []byte) int {
	for n := 0; n < len(b); {
		ahead := b[n:min(n+512, len(b))]
		end := bytes.IndexByte(ahead, '\n')
		if end >= 0 {
			ahead = ahead[:end]
		}
		if cr := bytes.IndexByte(ahead, '\r'); cr >= 0 {
			return n + cr
		}
		n += len(ahead)
		if end >= 0 {
			return n
		}
	}
	return len(b)
}
