package lzw

import "io"

// A Reader decompresses a stream, in bounded memory. An error comes after all
// the text that precedes the fault.
type Reader struct {
	splitter *Splitter
	text     *Text // the current stretch, or nil
	textOff  int64 // of the next byte to decode
	err      error // what follows text

	// Short reads are served from buf, because long ones decode faster.
	buf    []byte
	unread []byte
}

const readerBufferBytes = 32 << 10

// NewReader reads the header of the stream r.
func NewReader(r io.Reader) (*Reader, error) {
	sp, err := NewSplitter(r)
	if err != nil {
		return nil, err
	}
	return &Reader{splitter: sp}, nil
}

// Read implements [io.Reader].
func (r *Reader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 {
		if len(p) >= readerBufferBytes {
			return r.decode(p)
		}
		r.buf = resize(r.buf, readerBufferBytes)
		n, err := r.decode(r.buf)
		if err != nil {
			return 0, err
		}
		r.unread = r.buf[:n]
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// decode returns either some bytes or an error.
func (r *Reader) decode(p []byte) (int, error) {
	for r.text == nil || r.textOff == r.text.Len() {
		if r.text != nil {
			r.text.Release()
			r.text = nil
			r.textOff = 0
		}
		if r.err != nil {
			return 0, r.err
		}
		var s *Stretch
		if s, r.err = r.splitter.Next(); r.err == nil {
			r.text, r.err = s.Parse()
		}
	}
	n, err := r.text.ReadAt(p[:min(int64(len(p)), r.text.Len()-r.textOff)], r.textOff)
	r.textOff += int64(n)
	return n, err
}
