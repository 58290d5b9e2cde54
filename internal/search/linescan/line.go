package linescan

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/internal/search"
)

const (
	// MaxLineLen bounds a line that is needed in memory whole.
	MaxLineLen = 1 << 30
	// maxHeld is the length beyond which a line is not held, but fetched when
	// needed or, if its source cannot do that, kept in a temporary file.
	maxHeld = 8 << 20
)

// A Line is a line of any length, without its line feed.
type Line struct {
	Off     int64 // in its source
	Len     int64
	Matched bool

	source search.Source
	held   []byte // all of it, or nil
	spool  *os.File
}

// Mark returns the length of the byte-order mark with which text, the start of
// the line, begins its source, or 0. The mark is printed but never matched.
func (l *Line) Mark(text []byte) int {
	if l.Off == 0 && bytes.HasPrefix(text, []byte(byteOrderMark)) {
		return len(byteOrderMark)
	}
	return 0
}

// Searched splits the line into its byte-order mark, if any, and the rest.
func (l *Line) Searched() (mark []byte, rest textmatch.LongLine, err error) {
	var start bytes.Buffer
	if l.Off == 0 {
		err = l.Copy(&start, 0, min(l.Len, int64(len(byteOrderMark))))
	}
	mark = start.Bytes()[:l.Mark(start.Bytes())]
	return mark, func(w io.Writer) error { return l.Copy(w, int64(len(mark)), l.Len-int64(len(mark))) }, err
}

// Held reports whether the line is in memory.
func (l *Line) Held() bool { return int64(len(l.held)) == l.Len }

// grow adds n bytes, which text has unless they did not travel. The line stays
// readable if keep is set, or while it has at most short bytes.
func (l *Line) grow(text []byte, n int, keep bool, short int64) error {
	held := l.Held()
	l.Len += int64(n)
	switch {
	case held && len(text) == n && (keep && l.Len <= maxHeld || l.Len <= short):
		l.held = append(l.held, text...)
		return nil
	case !keep || l.source.Fetch != nil:
		l.held = nil
		return nil
	case len(text) != n:
		return l.lost()
	}
	var err error
	if l.spool == nil {
		if l.spool, err = os.CreateTemp("", "lzscan-line-"); err == nil {
			_ = os.Remove(l.spool.Name()) // where an open file cannot be removed, Close does it
			_, err = l.spool.Write(l.held)
		}
		l.held = nil
	}
	if err == nil {
		_, err = l.spool.Write(text)
	}
	if err != nil {
		return fmt.Errorf("%s: keeping the long line at byte %d: %w", l.source.Name, l.Off, err)
	}
	return nil
}

func (l *Line) lost() error {
	return fmt.Errorf("%s: the text of the line at byte %d was not kept", l.source.Name, l.Off)
}

// Copy writes n bytes of the line, from off on.
func (l *Line) Copy(w io.Writer, off, n int64) (err error) {
	switch {
	case l.Held():
		_, err = w.Write(l.held[off : off+n])
	case l.spool != nil:
		_, err = io.Copy(w, io.NewSectionReader(l.spool, off, n))
	case l.source.Fetch != nil:
		err = l.source.Fetch(w, l.Off+off, n)
	default:
		err = l.lost()
	}
	return err
}

// Text returns the whole line, and brings it into memory if it is not.
func (l *Line) Text() ([]byte, error) {
	if l.Held() {
		return l.held, nil
	}
	if l.Len > MaxLineLen {
		return nil, fmt.Errorf("%s: the line at byte %d has %d bytes; the limit for this kind of search is %d",
			l.source.Name, l.Off, l.Len, MaxLineLen)
	}
	text := bytes.NewBuffer(make([]byte, 0, l.Len+bytes.MinRead))
	if err := l.Copy(text, 0, l.Len); err != nil {
		return nil, err
	}
	if int64(text.Len()) != l.Len {
		return nil, fmt.Errorf("%s: reading the line at byte %d again: %w", l.source.Name, l.Off, io.ErrUnexpectedEOF)
	}
	l.held = text.Bytes()
	return l.held, nil
}

// Close frees what the line takes on disk. The line may be nil.
func (l *Line) Close() {
	if l != nil && l.spool != nil {
		_ = l.spool.Close() // nothing in it is wanted any more
		_ = os.Remove(l.spool.Name())
		l.spool = nil
	}
}
