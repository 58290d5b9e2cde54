package input

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"
	"github.com/pierrec/lz4/v4"

	"github.com/lzscan/lzscan/codecs/lzw"
)

// A Compression is a format that content is stored in.
type Compression string

// The compressions.
const (
	None  Compression = ""
	Gzip  Compression = "gzip" // and bgzip
	Zstd  Compression = "zstd"
	XZ    Compression = "xz"
	Bzip2 Compression = "bzip2"
	LZ4   Compression = "lz4"
	LZW   Compression = ".Z"
)

const (
	lz4Magic       = "\x04\x22\x4d\x18"
	lz4LegacyMagic = "\x02\x21\x4c\x18"
	bzip2Block     = "\x31\x41\x59\x26\x53\x59"
	bzip2End       = "\x17\x72\x45\x38\x50\x90"

	// magicBytes is how many bytes compressionOf looks at.
	magicBytes = 10
)

var magics = [...]struct {
	magic string
	of    Compression
}{
	{"\x1f\x8b", Gzip}, {"\x28\xb5\x2f\xfd", Zstd}, {"\xfd7zXZ\x00", XZ}, {"BZh", Bzip2},
	{lz4Magic, LZ4}, {lz4LegacyMagic, LZ4}, {"\x1f\x9d", LZW},
}

// compressionOf tells the compression of a stream by its first bytes.
func compressionOf(start []byte) Compression {
	if isSkippable(start) {
		return Zstd
	}
	for _, m := range magics {
		if rest, ok := bytes.CutPrefix(start, []byte(m.magic)); ok && (m.of != Bzip2 || isBzip2(rest)) {
			return m.of
		}
	}
	return None
}

// isBzip2 looks at what follows "BZh", with which a text may start as well.
func isBzip2(rest []byte) bool {
	if len(rest) == 0 || rest[0] < '1' || rest[0] > '9' {
		return false
	}
	magic := string(rest[1:min(len(rest), 1+len(bzip2Block))])
	return strings.HasPrefix(bzip2Block, magic) || strings.HasPrefix(bzip2End, magic)
}

// isSkippable recognises the frames of metadata that zstd and lz4 share.
func isSkippable(start []byte) bool {
	return len(start) >= 4 && binary.LittleEndian.Uint32(start)&^0xf == 0x184d2a50
}

// isCutMagic reports whether a stream's last bytes are the start of c's magic.
func isCutMagic(last []byte, c Compression) bool {
	for _, m := range magics {
		if m.of == c && strings.HasPrefix(m.magic, string(last)) {
			return true
		}
	}
	return false
}

// decoders are worth keeping from one file to the next: each is made when first
// needed, and holds buffers of up to megabytes.
type decoders struct {
	in   *bufio.Reader
	gzip gzip.Reader
	zstd *zstd.Decoder
	xz   *xz.Reader
	lz4  *lz4.Reader
}

var decoderPool = sync.Pool{New: func() any { return &decoders{in: bufio.NewReaderSize(nil, 128<<10)} }}

// A decompressor reads a run of compressed members. They may differ in format,
// and zeros may follow each, as cat, tapes and block devices leave them.
type decompressor struct {
	*decoders
	warn    func(string)
	threads int
	format  Compression // of the current or last member
	member  io.Reader   // nil between members
	decoded int64
	// unended says that the last member was a block of bgzip with content. A whole
	// bgzip file ends with an empty one.
	unended bool
}

func newDecompressor(r io.Reader, first Compression, warn func(string)) *decompressor {
	d := &decompressor{decoders: decoderPool.Get().(*decoders), warn: warn, format: first}
	d.in.Reset(r)
	return d
}

func (d *decompressor) release() {
	d.in.Reset(nil)
	decoderPool.Put(d.decoders)
}

// Read must not be called again after an error.
func (d *decompressor) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		if d.member == nil {
			err = d.nextMember()
			continue
		}
		n, err = d.member.Read(p)
		d.decoded += int64(n)
		if err == io.EOF {
			d.member = nil
			err = nil
		}
	}
	return n, d.explain(err)
}

var errWindow = fmt.Errorf("it needs a window above the limit of %d GiB", MaxWindow>>30)

var errNoEndMark = errors.New("it lacks its end mark")

func (d *decompressor) explain(err error) error {
	switch {
	case err == nil || err == io.EOF:
		return err
	case err == errNoEndMark:
		return fmt.Errorf("the bgzip data is cut short, after %d bytes of content: %w", d.decoded, err)
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, xz.ErrBuf):
		if _, named := errors.AsType[*Error](err); named {
			return err
		}
		return fmt.Errorf("the %s data is cut short, after %d bytes of content", d.format, d.decoded)
	case errors.Is(err, xz.ErrMemlimit) || errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded):
		err = errWindow
	}
	return fmt.Errorf("the %s data cannot be read after %d bytes of content: %w", d.format, d.decoded, err)
}

// nextMember moves on to a member or past a skippable frame, or returns io.EOF.
func (d *decompressor) nextMember() error {
	if err := skipZeros(d.in); err == io.EOF && d.unended {
		return errNoEndMark
	} else if err != nil {
		return err
	}
	start, err := d.in.Peek(magicBytes)
	format := compressionOf(start)
	switch {
	case format == None && err != nil && err != io.EOF:
		return err
	case format == None && isCutMagic(start, d.format):
		return io.ErrUnexpectedEOF
	case format == None && d.unended:
		return errNoEndMark
	case format == None:
		n, err := io.Copy(io.Discard, d.in)
		if err != nil {
			return err
		}
		d.warn(fmt.Sprintf("ignored %d bytes that follow the %s data", n, d.format))
		return io.EOF
	case isSkippable(start):
		if len(start) < 8 {
			return unexpected(err)
		}
		_, err := io.CopyN(io.Discard, d.in, 8+int64(binary.LittleEndian.Uint32(start[4:])))
		return unexpected(err)
	}
	d.format = format
	d.unended = false
	if format == Gzip {
		block, contentLen := peekBgzip(d.in)
		d.unended = contentLen > 0
		if block != nil && d.threads > 1 {
			d.member = &bgzipRun{in: d.in, threads: d.threads, unended: &d.unended}
			return nil
		}
	}
	d.member, err = d.open(format, start)
	return unexpected(err)
}

// open returns a reader of one member, which leaves d.in at that member's end.
func (d *decoders) open(format Compression, start []byte) (r io.Reader, err error) {
	switch format {
	case Gzip:
		err = d.gzip.Reset(d.in)
		d.gzip.Multistream(false)
		return &d.gzip, err
	case Zstd:
		if d.zstd == nil {
			// Files are decoded side by side; within one, more goroutines only add work.
			d.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(false), zstd.WithDecoderMaxWindow(MaxWindow))
			if err != nil {
				return nil, err
			}
		}
		frame, err := zstdFrame(d.in)
		if err != nil {
			return nil, err
		}
		return d.zstd, d.zstd.Reset(frame)
	case XZ:
		if d.xz == nil {
			d.xz, _ = xz.NewReader(nil, MaxWindow) // cannot fail without a stream
		}
		stream := &xzStream{in: d.in}
		err = d.xz.Reset(stream)
		d.xz.Multistream(false)
		return stream.until(d.xz), err
	case Bzip2:
		streams := &bzip2Streams{in: d.in}
		return streams.until(bzip2.NewReader(streams)), nil
	case LZ4:
		var frame io.Reader = newLegacyLZ4(d.in)
		if !bytes.HasPrefix(start, []byte(lz4LegacyMagic)) {
			if frame, err = lz4Frame(d.in); err != nil {
				return nil, err
			}
		}
		if d.lz4 == nil {
			d.lz4 = lz4.NewReader(nil)
		}
		d.lz4.Reset(frame)
		return d.lz4, nil
	}
	return lzw.NewReader(d.in)
}

// unexpected is for where a stream must not end.
func unexpected(err error) error {
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}
