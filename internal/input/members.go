package input

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"
)

// Of the decoders, only gzip's stops at the end of a member. The others take
// what follows for more of their own, so that padding or a stray newline would
// look like damage. The readers here find that end for them.

// A frame is a run of blocks, each of which starts with its length.
type frame struct {
	in   *bufio.Reader
	left int64 // of the header or the current block
	last bool

	prefixLen int
	// block returns the whole length of the block that starts with prefix.
	block func(prefix []byte) (n int64, last bool)
}

func (f *frame) Read(p []byte) (int, error) {
	if f.left == 0 {
		if f.last {
			return 0, io.EOF
		}
		prefix, err := f.in.Peek(f.prefixLen)
		if err != nil {
			return 0, unexpected(err)
		}
		f.left, f.last = f.block(prefix)
	}
	n, err := f.in.Read(p[:min(int64(len(p)), f.left)])
	f.left -= int64(n)
	if n > 0 {
		return n, nil // the error comes again
	}
	return 0, unexpected(err)
}

const checksumLen = 4

// zstdFrame follows section 3.1.1 of RFC 8878.
func zstdFrame(in *bufio.Reader) (*frame, error) {
	start, readErr := in.Peek(zstd.HeaderMaxSize + 4)
	var h zstd.Header
	if err := h.Decode(start); err != nil {
		if readErr != nil {
			return nil, readErr
		}
		return nil, err
	}
	const prefixLen, runBlock = 3, 1
	return &frame{in: in, left: int64(h.HeaderSize), prefixLen: prefixLen, block: func(b []byte) (int64, bool) {
		bits := int64(b[0]) | int64(b[1])<<8 | int64(b[2])<<16
		n, last := bits>>3, bits&1 != 0
		if bits>>1&3 == runBlock {
			n = 1
		}
		if last && h.HasCheckSum {
			n += checksumLen
		}
		return prefixLen + n, last
	}}, nil
}

// lz4Frame follows the LZ4 frame format, version 1.
func lz4Frame(in *bufio.Reader) (*frame, error) {
	start, err := in.Peek(len(lz4Magic) + 1)
	if err != nil {
		return nil, err
	}
	flags := start[len(lz4Magic)]
	ifSet := func(bit uint, n int64) int64 { return int64(flags>>bit&1) * n }
	const prefixLen, dictionaryID, contentChecksum, contentSize, blockChecksum = 4, 0, 2, 3, 4
	header := int64(len(lz4Magic)) + 3 + ifSet(contentSize, 8) + ifSet(dictionaryID, 4)
	return &frame{in: in, left: header, prefixLen: prefixLen, block: func(b []byte) (int64, bool) {
		bits := binary.LittleEndian.Uint32(b)
		if bits == 0 {
			return prefixLen + ifSet(contentChecksum, checksumLen), true
		}
		return prefixLen + int64(bits&^(1<<31)) + ifSet(blockChecksum, checksumLen), false
	}}, nil
}

// A legacyLZ4 reads a frame of the format that `lz4 -l` writes. It has no end
// mark: it ends with its input, or before a number that can be no block's length,
// such as the magic of another frame.
type legacyLZ4 struct{ frame }

func newLegacyLZ4(in *bufio.Reader) *legacyLZ4 {
	const prefixLen = 4
	return &legacyLZ4{frame{in: in, left: int64(len(lz4LegacyMagic)), prefixLen: prefixLen, block: func(b []byte) (int64, bool) {
		return prefixLen + int64(binary.LittleEndian.Uint32(b)), false
	}}}
}

func (f *legacyLZ4) Read(p []byte) (int, error) {
	if f.left > 0 {
		return f.frame.Read(p)
	}
	const longestBlock = 8<<20 + 8<<20/255 + 16
	next, err := f.in.Peek(f.prefixLen + 1)
	switch {
	case len(next) == 0:
		return 0, err
	case len(next) < f.prefixLen:
	case len(next) == f.prefixLen && err == io.EOF && compressionOf(next) == None:
		f.left = int64(f.prefixLen) // Linux ends its images with their length, which the decoder checks
	case binary.LittleEndian.Uint32(next)-1 >= longestBlock: // or is 0, as padding is
		return 0, io.EOF
	}
	return f.frame.Read(p)
}

// An xzStream hands out pieces that end wherever a stream could, after "YZ", and
// consumes each only when the next is asked for. The decoder stops in the piece
// that follows its stream's padding, which is thus still there.
type xzStream struct {
	in    *bufio.Reader
	piece []byte

	tail  [12]byte // the last bytes consumed, short of the zeros
	zeros int64    // consumed since tail, if that is a footer
}

func (s *xzStream) Read(p []byte) (int, error) {
	s.consume()
	if _, err := s.in.Peek(1); err != nil {
		return 0, err
	}
	b, _ := s.in.Peek(min(len(p), s.in.Buffered()))
	if s.afterFooter() {
		b = b[:max(1, len(b)-len(bytes.TrimLeft(b, "\x00")))]
	} else if b[0] == 'Z' {
		b = b[:1] // the 'Y' may have ended the piece before
	} else if i := bytes.Index(b, []byte("YZ")); i >= 0 {
		b = b[:i+2]
	}
	s.piece = b
	return copy(p, b), nil
}

func (s *xzStream) consume() {
	if s.inPadding() {
		s.zeros += int64(len(s.piece))
	} else if n := min(len(s.piece), len(s.tail)); n > 0 {
		if s.zeros > 0 { // they were data after all
			s.tail = [12]byte{}
			s.zeros = 0
		}
		copy(s.tail[:], s.tail[n:])
		copy(s.tail[len(s.tail)-n:], s.piece[len(s.piece)-n:])
	}
	_, _ = s.in.Discard(len(s.piece)) // it is buffered
	s.piece = nil
}

func (s *xzStream) afterFooter() bool {
	return string(s.tail[10:]) == "YZ" && binary.LittleEndian.Uint32(s.tail[:]) == crc32.ChecksumIEEE(s.tail[4:10])
}

func (s *xzStream) inPadding() bool { return len(s.piece) > 0 && s.piece[0] == 0 && s.afterFooter() }

// until returns r, without its fault for padding that is no multiple of four bytes.
func (s *xzStream) until(r io.Reader) io.Reader {
	return readerFunc(func(p []byte) (int, error) {
		n, err := r.Read(p)
		if err == xz.ErrData && s.zeros%4 != 0 && !s.inPadding() {
			err = io.EOF
		}
		return n, err
	})
}

// bzip2Streams feeds the decoder byte by byte, and can take back the one or two
// bytes that it reads beyond the last stream.
type bzip2Streams struct {
	in   *bufio.Reader
	seen []byte // the start of in's buffer
	next int    // in seen
}

// bzip2Tail covers the end mark, the checksum, the padding and two more bytes.
const bzip2Tail = len(bzip2End) + checksumLen + 1 + 2

func (s *bzip2Streams) ReadByte() (byte, error) {
	if s.next == len(s.seen) {
		s.consume(max(s.next-bzip2Tail, 0))
		_, err := s.in.Peek(s.next + 1)
		s.seen, _ = s.in.Peek(s.in.Buffered())
		if err != nil {
			return 0, err
		}
	}
	s.next++
	return s.seen[s.next-1], nil
}

func (s *bzip2Streams) Read(p []byte) (n int, err error) {
	if len(p) > 0 {
		if p[0], err = s.ReadByte(); err == nil {
			n = 1
		}
	}
	return n, err
}

func (s *bzip2Streams) consume(n int) {
	_, _ = s.in.Discard(n) // they are buffered
	s.next -= n
}

// until returns r, ending without a fault where the last stream does.
func (s *bzip2Streams) until(r io.Reader) io.Reader {
	return readerFunc(func(p []byte) (int, error) {
		n, err := r.Read(p)
		for beyond := 0; err != nil && beyond <= min(2, s.next); beyond++ {
			if err == io.EOF || beyond > 0 && endsBzip2(s.seen[:s.next-beyond]) {
				s.consume(s.next - beyond)
				return n, io.EOF
			}
		}
		return n, err
	})
}

// endsBzip2 reports whether b ends with the end mark, a checksum and padding.
func endsBzip2(b []byte) bool {
	if len(b) < 8+checksumLen {
		return false
	}
	const markBits = 8 * len(bzip2End)
	mark := binary.BigEndian.Uint64([]byte("\x00\x00" + bzip2End))
	bits := binary.BigEndian.Uint64(b[len(b)-8-checksumLen:])
	for padding := range 8 {
		if bits>>padding&(1<<markBits-1) == mark {
			return true
		}
	}
	return false
}
