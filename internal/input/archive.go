package input

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strconv"
	"strings"

	"github.com/klauspost/compress/flate"
)

const tarBlock = 512

// isTar checks the first header's checksum, as old tars have no magic.
func isTar(start []byte) bool {
	if len(start) < tarBlock {
		return false
	}
	const from, to = 148, 156
	want, err := strconv.ParseInt(strings.Trim(string(start[from:to]), " \x00"), 8, 64)
	if err != nil || bytes.IndexByte(start[:tarBlock], 0) < 0 {
		return false
	}
	var unsigned, signed int64
	for i, c := range start[:tarBlock] {
		if i >= from && i < to {
			c = ' '
		}
		unsigned += int64(c)
		signed += int64(int8(c))
	}
	return want == unsigned || want == signed
}

func isZip(start []byte) bool {
	// An archive that was to be split, and fitted one file, has a mark before its first member.
	for _, mark := range [...]string{"PK\x07\x08", "PK00"} {
		start = bytes.TrimPrefix(start, []byte(mark))
	}
	return bytes.HasPrefix(start, []byte("PK\x03\x04")) || bytes.HasPrefix(start, []byte("PK\x05\x06"))
}

// isClutter recognises what macOS puts into folders and archives unasked.
func isClutter(base string, start func() []byte) bool {
	return base == ".DS_Store" || strings.HasPrefix(base, "._") && bytes.HasPrefix(start(), []byte("\x00\x05\x16\x07"))
}

// memberName returns "archive/member". The member's part cannot lead out of the
// archive, whatever name is stored.
func memberName(archive, member string) string {
	member = path.Clean("/" + member)
	if member == "/" {
		member = "/_"
	}
	return archive + member
}

func (w *walker) member(archive layer, name string, r io.Reader) error {
	if archive.members.Excludes(name) {
		return nil
	}
	l := layer{name: name, r: w.checked(name, r), head: archive.head, depth: archive.depth + 1,
		members: archive.members.inside(name), sideFiles: archive.sideFiles, unchosen: !archive.members.includes(name)}
	if isClutter(path.Base(name), func() []byte { return l.r.peek(tarBlock) }) {
		return nil
	}
	l.head.Archive = true
	return w.layer(l)
}

// tar walks a tar and any that cat has joined to it. It reads to the very end,
// where the checksum of the compression around it is.
func (w *walker) tar(l layer) error {
	if w.mayHaveSideFiles(l) && w.tarHoldsSequences(l) {
		l.sideFiles = &sideFiles{archive: l.name}
		defer w.noteSideFiles(l.sideFiles)
	}
	in := bufio.NewReaderSize(l.r, 32<<10)
	for {
		if err := w.oneTar(l, in); err != nil {
			return err
		}
		if err := skipZeros(in); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		if start, _ := in.Peek(tarBlock); !isTar(start) {
			n, err := io.Copy(io.Discard, in)
			if err == nil {
				w.warnf(l.name, "ignored %d bytes that follow the tar archive", n)
			}
			return err
		}
	}
}

func (w *walker) oneTar(l layer, in io.Reader) error {
	var offset int64
	explain := func(err error) error {
		if _, named := errors.AsType[*Error](err); named || err == nil || err == io.EOF {
			return err
		} else if errors.Is(err, io.ErrUnexpectedEOF) {
			return w.named(l.name, fmt.Errorf("the tar archive is cut short, after %d bytes", offset))
		}
		return w.named(l.name, fmt.Errorf("the tar archive cannot be read after %d bytes: %w", offset, err))
	}
	archive := tar.NewReader(readerFunc(func(p []byte) (int, error) {
		n, err := in.Read(p)
		offset += int64(n)
		return n, err
	}))
	content := readerFunc(func(p []byte) (int, error) {
		n, err := archive.Read(p)
		return n, explain(err)
	})
	for dataEnd := int64(0); ; {
		h, err := archive.Next()
		if err == io.EOF && offset >= max(dataEnd, tarBlock)+tarBlock {
			return nil // there was an end mark, which the library does not insist on
		}
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return explain(unexpected(err))
		}
		name := memberName(l.name, h.Name)
		dataEnd = offset
		switch h.Typeflag {
		case tar.TypeReg, tar.TypeCont, tar.TypeGNUSparse:
			if !isSparse(h) {
				dataEnd += h.Size
			}
			if err := w.member(l, name, content); err != nil {
				return err
			}
			dataEnd = max(dataEnd, offset)
		case tar.TypeLink:
			if l.members.Takes(name) {
				w.warnf(name, "skipped, as it is a hard link to %s", memberName(l.name, h.Linkname))
			}
		}
	}
}

// isSparse reports whether a member's size counts holes that are not stored.
func isSparse(h *tar.Header) bool {
	for key := range h.PAXRecords {
		if strings.HasPrefix(key, "GNU.sparse.") {
			return true
		}
	}
	return h.Typeflag == tar.TypeGNUSparse
}

// zip walks a zip. Its directory is at its end, so one that is not a plain file
// has to be set aside first.
func (w *walker) zip(l layer) error {
	var at io.ReaderAt
	var size int64
	if l.object != nil {
		size = l.object.Info().Size
		at = &blockCache{r: l.object, size: size, count: w.count}
	} else {
		var copied spool
		defer copied.discard()
		if _, err := io.Copy(&copied, l.r); err != nil {
			return w.named(l.name, err)
		}
		at = &copied
		size = copied.size
	}
	archive, err := zip.NewReader(at, size)
	if errors.Is(err, zip.ErrFormat) {
		return w.named(l.name, errors.New("the zip archive is cut short, damaged or one of several parts: its directory cannot be read"))
	} else if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return w.named(l.name, err)
	}
	archive.RegisterDecompressor(zip.Deflate, func(r io.Reader) io.ReadCloser { return flate.NewReader(r) })
	// These methods store a stream with the magic that it has in a file.
	for method, format := range map[uint16]Compression{12: Bzip2, 93: Zstd, 95: XZ} {
		archive.RegisterDecompressor(method, func(r io.Reader) io.ReadCloser {
			return zipMethod{newDecompressor(r, format, func(string) {})}
		})
	}
	if w.mayHaveSideFiles(l) && w.zipHoldsSequences(l, archive) {
		l.sideFiles = &sideFiles{archive: l.name}
		defer w.noteSideFiles(l.sideFiles)
	}
	return w.zipMembers(l, archive)
}

func (w *walker) zipMembers(l layer, archive *zip.Reader) error {
	for _, f := range archive.File {
		if f.Mode()&fs.ModeType&^fs.ModeNamedPipe == 0 { // `zip -` stores a pipe
			if err := w.zipMember(l, f); err != nil {
				return err
			}
		}
	}
	return nil
}

type zipMethod struct{ *decompressor }

func (m zipMethod) Close() error {
	m.release()
	return nil
}

func (w *walker) zipMember(l layer, f *zip.File) error {
	name := memberName(l.name, strings.ReplaceAll(f.Name, `\`, "/"))
	const encrypted = 1
	if f.Flags&encrypted != 0 {
		return w.member(l, name, failing(errors.New("is encrypted")))
	}
	r, err := f.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		err = fmt.Errorf("zip method %d is not supported; unzip it first", f.Method)
	}
	if err != nil {
		return w.member(l, name, failing(unexpected(err)))
	}
	defer func() { _ = r.Close() }()
	return w.member(l, name, r)
}

// A blockCache turns the small reads of a zip's decoders into large ones, each
// of which is a request if the file is in the cloud.
type blockCache struct {
	r     io.ReaderAt
	size  int64
	count func(bytes int)

	block    []byte
	blockOff int64
}

const cacheBlock = 1 << 20

func (c *blockCache) ReadAt(p []byte, off int64) (n int, err error) {
	for n < len(p) {
		if off < 0 || off >= c.size {
			return n, io.EOF
		}
		if off < c.blockOff || off >= c.blockOff+int64(len(c.block)) {
			if c.block == nil {
				c.block = make([]byte, min(c.size, cacheBlock))
			}
			got, err := c.r.ReadAt(c.block[:min(c.size-off, int64(cap(c.block)))], off)
			c.count(got)
			c.block = c.block[:got]
			c.blockOff = off
			if got == 0 {
				return n, err
			}
		}
		got := copy(p[n:], c.block[off-c.blockOff:])
		n += got
		off += int64(got)
	}
	return n, nil
}
