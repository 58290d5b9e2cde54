package lzw

// Finding the places where a stream can be cut.
//
// The width of a code depends only on how many codes have come since the last
// CLEAR, so CLEAR codes can be found without building a table, four codes to a
// word operation. A stream that does not clear is cut inside its full table:
// each later stretch then begins with a copy of the epoch's head, from which
// Parse rebuilds the table.

import (
	"encoding/binary"
	"io"
	"slices"
	"sync"
)

const (
	// A stretch ends at the first CLEAR after stretchBytes, so that its text
	// stays in cache.
	stretchBytes = 192 << 10
	// It ends at maxStretchBytes in any case. A head takes 120 KiB, so
	// repeating it costs an eighth more.
	maxStretchBytes = 1 << 20
	// maxStretchEpochs bounds the tables of a stream that clears all the time.
	maxStretchEpochs = 256

	readBytes = 64 << 10
	// loadSlack is the capacity kept beyond a stretch's data, so that a whole
	// group can be loaded wherever one begins.
	loadSlack = 32
)

// A Stretch is a bounded run of a stream's codes that can be parsed on its own.
type Stretch struct {
	dialect
	data   []byte
	epochs []packedEpoch
	// resumed says that the first epoch's head belongs to an earlier stretch.
	resumed bool
	// origin is the offset in the stream that data[0] would have if no codes
	// had been left out after a repeated head.
	origin int64
	size   int64
}

// A packedEpoch locates an epoch's codes, without the CLEAR that ends them.
// There may be none.
type packedEpoch struct {
	dataOff int
	codes   int
}

var stretchBuffers sync.Pool // of *[]byte

// Size returns the number of the stream's bytes that s accounts for.
func (s *Stretch) Size() int64 { return s.size }

// A Splitter cuts a stream into stretches, in a small part of the time that
// parsing them takes. A stretch holds about 1 MiB of codes at most.
type Splitter struct {
	dialect
	r       io.Reader
	readErr error // what r last returned
	err     error // what Next returns from now on

	offset int64  // in the stream, of the first byte that is in no stretch yet
	ahead  []byte // read from there on
	head   []byte // of the current epoch, if the last cut was inside it

	// The limits of a stretch: see stretchBytes.
	softBytes int
	hardBytes int
	maxEpochs int
}

// NewSplitter reads the header of the stream r.
func NewSplitter(r io.Reader) (*Splitter, error) {
	var h [headerLen]byte
	n, err := io.ReadFull(r, h[:])
	if err != nil && err != io.EOF && err != io.ErrUnexpectedEOF {
		return nil, err
	}
	d, err := parseHeader(h[:n])
	if err != nil {
		return nil, err
	}
	return &Splitter{
		dialect: d, r: r, offset: headerLen,
		softBytes: stretchBytes, hardBytes: maxStretchBytes, maxEpochs: maxStretchEpochs,
	}, nil
}

// Next returns the next stretch, or [io.EOF] after the last. Any other error
// comes after a stretch for all the codes before it.
func (sp *Splitter) Next() (*Stretch, error) {
	if sp.err != nil {
		return nil, sp.err
	}
	s := &Stretch{dialect: sp.dialect, resumed: len(sp.head) > 0, origin: sp.offset - int64(len(sp.head))}
	if buf, ok := stretchBuffers.Get().(*[]byte); ok {
		s.data = (*buf)[:0]
	}
	s.data = slices.Grow(s.data, len(sp.head)+len(sp.ahead)+loadSlack)
	s.data = append(append(s.data, sp.head...), sp.ahead...)

	end, inside := 0, false
	for sp.err == nil && !inside && len(s.epochs) < sp.maxEpochs && (len(s.epochs) == 0 || end < sp.softBytes) {
		end, inside = sp.scanEpoch(s, end)
	}
	sp.head = sp.head[:0]
	if inside {
		start := s.epochs[len(s.epochs)-1].dataOff
		sp.head = append(sp.head, s.data[start:start+sp.codeOffset(sp.headCodes())]...)
	}
	sp.ahead = append(sp.ahead[:0], s.data[end:]...)
	s.size = s.origin + int64(end) - sp.offset
	sp.offset += s.size
	if s.size == 0 {
		return nil, sp.err
	}
	return s, nil
}

// scanEpoch adds the epoch that begins at s.data[start] to s. It returns where
// it stopped, and whether that is inside the epoch. At the end of the stream it
// sets sp.err.
func (sp *Splitter) scanEpoch(s *Stretch, start int) (end int, inside bool) {
	codes, widthBits := 0, startBits
	repeated := 0
	if s.resumed && start == 0 {
		repeated = sp.headCodes()
		codes = repeated
		widthBits = sp.maxBits
		end = len(sp.head)
	}
	end += start
	defer func() { s.epochs = append(s.epochs, packedEpoch{start, codes}) }()
	for {
		if codes == sp.widensAt(widthBits) {
			widthBits++
		}
		if codes >= sp.headCodes() && codes > repeated && end >= sp.hardBytes {
			return end, true
		}
		for len(s.data)-end < widthBits && sp.readErr == nil {
			sp.read(s)
		}
		bytes := min(len(s.data)-end, readBytes)
		last := bytes < widthBits
		n := bytes / widthBits * groupCodes
		if last {
			n = bytes * 8 / widthBits
		}
		n = min(n, sp.widensAt(widthBits)-codes)

		if at := sp.indexClear(s.data[end:cap(s.data)], n, widthBits); at >= 0 {
			if at == 0 && s.origin+int64(end) == headerLen {
				sp.err = &CorruptError{headerLen, "the first code is CLEAR"}
			}
			codes += at
			end = min(end+groupsOf(at+1)*widthBits, len(s.data))
			return end, false
		}
		codes += n
		if last {
			sp.err = sp.readErr
			if sp.err == io.EOF && bytes*8-n*widthBits >= 8 && codes != sp.widensAt(widthBits) {
				sp.err = &CorruptError{s.origin + int64(end+n*widthBits/8), "it ends inside a code"}
			}
			return len(s.data), false
		}
		end += groupsOf(n) * widthBits
	}
}

func (sp *Splitter) read(s *Stretch) {
	s.data = slices.Grow(s.data, readBytes+loadSlack)
	for range 100 {
		n, err := sp.r.Read(s.data[len(s.data) : len(s.data)+readBytes])
		s.data = s.data[:len(s.data)+n]
		sp.readErr = err
		if n > 0 || err != nil {
			return
		}
	}
	sp.readErr = io.ErrNoProgress
}

// indexClear returns the index of the first CLEAR among the n codes of data,
// or -1. There must be loadSlack bytes after the codes.
func (d dialect) indexClear(data []byte, n, widthBits int) int {
	if !d.clears {
		return -1
	}
	w := uint(widthBits)
	ones := uint64(1) | 1<<w | 1<<(2*w) | 1<<(3*w)
	clears, tops := ones*clearCode, ones<<(w-1)
	i := 0
	if widthBits == 16 {
		i = skipClearless16(data[:2*n])
	}
	for off := i / groupCodes * widthBits; i < n; i, off = i+groupCodes, off+widthBits {
		lo, hi := loadGroup(data[off:], w)
		lo ^= clears
		hi ^= clears
		if ((lo-ones)&^lo|(hi-ones)&^hi)&tops == 0 {
			continue
		}
		for j := range uint(min(groupCodes, n-i)) {
			if [2]uint64{lo, hi}[j/4]>>(j%4*w)&(1<<w-1) == 0 {
				return i + int(j)
			}
		}
	}
	return -1
}

// skipClearless16 returns a number of 16-bit codes, in whole groups, that hold
// no CLEAR. Most codes have this width, and the splitter runs on one core.
func skipClearless16(data []byte) int {
	const (
		ones, step   = 0x0001_0001_0001_0001, 32
		clears, tops = ones * clearCode, ones << 15
	)
	rest := data
	for ; len(rest) > step; rest = rest[step:] {
		a, b := binary.LittleEndian.Uint64(rest)^clears, binary.LittleEndian.Uint64(rest[8:])^clears
		c, d := binary.LittleEndian.Uint64(rest[16:])^clears, binary.LittleEndian.Uint64(rest[24:])^clears
		if ((a-ones)&^a|(b-ones)&^b|(c-ones)&^c|(d-ones)&^d)&tops != 0 {
			break
		}
	}
	return (len(data) - len(rest)) / 2
}

// loadGroup returns the first and the last four codes of a group, each in the
// low bits of a word.
func loadGroup(data []byte, widthBits uint) (lo, hi uint64) {
	g := (*[24]byte)(data)
	return binary.LittleEndian.Uint64(g[:]), binary.LittleEndian.Uint64(g[widthBits/2&15:]) >> (widthBits & 1 * 4)
}
