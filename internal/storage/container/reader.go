package container

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/klauspost/compress/zstd"
	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/wire"
)

// tailLen is how much Open reads at once: enough for most directories, and for
// the small sections that writers put last.
const tailLen = 16 << 10

// A Reader reads the blocks of a container. It is safe for concurrent use, and
// its errors name the file.
type Reader struct {
	name     string
	file     io.ReaderAt
	tail     []byte // the file from tailOff on
	tailOff  int64
	digest   Digest
	format   int
	sections map[Tag][]entry
	read     atomic.Int64
}

// Open reads and checks the directory of a file of the given size.
func Open(name string, file io.ReaderAt, size int64) (*Reader, error) {
	return openTail(name, file, size, tailLen)
}

// openTail begins with one read of the last firstRead bytes.
func openTail(name string, file io.ReaderAt, size, firstRead int64) (*Reader, error) {
	r := &Reader{name: name, file: file, tailOff: size, sections: map[Tag][]entry{}}
	if size < int64(len(magic)+footerLen) {
		return nil, r.Corrupt("cut short at %d bytes", size)
	}
	if err := r.growTail(min(size, firstRead)); err != nil {
		return nil, err
	}
	footer := r.tail[len(r.tail)-footerLen:]
	dirLen, version := int64(binary.LittleEndian.Uint32(footer)), binary.LittleEndian.Uint32(footer[4:])
	r.digest = Digest(footer[8:])
	dirOff := size - footerLen - dirLen
	if dirLen > maxDirectory || dirOff < int64(len(magic)) {
		return nil, r.Corrupt("no directory at its end: cut short, or not an lzscan file")
	}
	if err := r.growTail(size - dirOff); err != nil {
		return nil, err
	}
	summed := r.tail[dirOff-r.tailOff : len(r.tail)-digestLen]
	if Digest(xxh3.Hash128(summed).Bytes()) != r.digest {
		return nil, r.Corrupt("the directory at byte %d fails its checksum", dirOff)
	}
	if version > Version {
		return nil, fmt.Errorf("%s: format version %d (this build reads %d): %w", name, version, Version, ErrNewer)
	}
	r.format = int(version)
	if r.tailOff == 0 {
		if err := r.checkMagic(); err != nil {
			return nil, err
		}
	}
	return r, r.parseDirectory(summed[:dirLen], dirOff)
}

// growTail makes sure that the last n bytes of the file are in memory.
func (r *Reader) growTail(n int64) error {
	more := n - int64(len(r.tail))
	if more <= 0 {
		return nil
	}
	tail := make([]byte, more, n)
	if err := r.readAt(tail, r.tailOff-more); err != nil {
		return err
	}
	r.tail = append(tail, r.tail...)
	r.tailOff -= more
	return nil
}

func (r *Reader) readAt(p []byte, off int64) error {
	if off >= r.tailOff {
		copy(p, r.tail[off-r.tailOff:])
		return nil
	}
	n, err := r.file.ReadAt(p, off)
	r.read.Add(int64(n))
	switch {
	case n == len(p):
		return nil
	case errors.Is(err, io.EOF):
		return r.Corrupt("cut short at byte %d", off+int64(n))
	}
	return fmt.Errorf("%s: reading at byte %d: %w", r.name, off, err)
}

func (r *Reader) checkMagic() error {
	var head [len(magic)]byte
	if err := r.readAt(head[:], 0); err != nil {
		return err
	}
	if string(head[:]) != magic {
		return r.Corrupt("wrong signature at byte 0")
	}
	return nil
}

func (r *Reader) parseDirectory(data []byte, dirOff int64) error {
	d, fileOff := wire.NewReader(data), int64(len(magic))
	for d.Len() > 0 {
		tag := Tag(d.Next(tagLen))
		e := entry{fileOff: fileOff, coding: coding(d.Int(255)), storedLen: d.Int(MaxBlock), rawLen: d.Int(MaxBlock)}
		sum := d.Next(8)
		if e.coding == codingRaw && e.rawLen != e.storedLen {
			d.Fail("a raw block with two lengths")
		}
		if d.Err() != nil {
			return fmt.Errorf("%s: directory: %w", r.name, d.Err())
		}
		e.sum = binary.LittleEndian.Uint64(sum)
		r.sections[tag] = append(r.sections[tag], e)
		fileOff += int64(e.storedLen)
	}
	if fileOff != dirOff {
		return r.Corrupt("the blocks end at byte %d, but the directory is at %d", fileOff, dirOff)
	}
	return nil
}

// Name returns the name that the file was opened under.
func (r *Reader) Name() string { return r.name }

// Digest returns the digest of the file's content.
func (r *Reader) Digest() Digest { return r.digest }

// Format returns the format version that the file was written in.
func (r *Reader) Format() int { return r.format }

// BytesRead returns how much of the file has been fetched.
func (r *Reader) BytesRead() int64 { return r.read.Load() }

// Corrupt returns a corruption error that names the file.
func (r *Reader) Corrupt(format string, args ...any) error {
	return fmt.Errorf("%s: %w", r.name, wire.Corrupt(format, args...))
}

// Wrap puts the file and a section in front of a parser's error; nil stays nil.
func (r *Reader) Wrap(tag Tag, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: section %s: %w", r.name, tag, err)
}

// Tags returns the file's sections, sorted.
func (r *Reader) Tags() []Tag { return slices.Sorted(maps.Keys(r.sections)) }

// Understands refuses a file with an essential section that is not in known.
func (r *Reader) Understands(known ...Tag) error {
	for _, tag := range r.Tags() {
		if tag.essential() && !slices.Contains(known, tag) {
			return fmt.Errorf("%s: section %q: %w", r.name, tag, ErrNewer)
		}
	}
	return nil
}

// Blocks returns the number of blocks in a section, 0 if it is absent.
func (r *Reader) Blocks(tag Tag) int { return len(r.sections[tag]) }

// BlockLen returns the decoded length of a block, 0 if it is absent.
func (r *Reader) BlockLen(tag Tag, i int) int {
	if i < 0 || i >= r.Blocks(tag) {
		return 0
	}
	return r.sections[tag][i].rawLen
}

// StoredLen returns the bytes that a section takes in the file.
func (r *Reader) StoredLen(tag Tag) (n int64) {
	for _, e := range r.sections[tag] {
		n += int64(e.storedLen)
	}
	return n
}

var scratch = sync.Pool{New: func() any { return new([]byte) }}

var decoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecoderLowmem(false),
		zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderMaxMemory(MaxBlock))
})

// Read checks and decodes block i of a section. It overwrites buf, and
// allocates only if buf's capacity is too small.
func (r *Reader) Read(buf []byte, tag Tag, i int) ([]byte, error) {
	if i < 0 || i >= r.Blocks(tag) {
		return nil, r.Corrupt("section %s has no block %d", tag, i)
	}
	e := r.sections[tag][i]
	switch e.coding {
	case codingRaw:
		return r.readStored(buf, tag, e)
	case codingZstd:
		return r.readZstd(buf, tag, e)
	}
	return nil, fmt.Errorf("%s: section %s, coding %d: %w", r.name, tag, e.coding, ErrNewer)
}

func (r *Reader) readStored(buf []byte, tag Tag, e entry) ([]byte, error) {
	buf = slices.Grow(buf[:0], e.storedLen)[:e.storedLen]
	if err := r.readAt(buf, e.fileOff); err != nil {
		return nil, err
	}
	if xxh3.Hash(buf) != e.sum {
		return nil, r.Corrupt("the %s block at byte %d fails its checksum", tag, e.fileOff)
	}
	return buf, nil
}

func (r *Reader) readZstd(buf []byte, tag Tag, e entry) ([]byte, error) {
	held := scratch.Get().(*[]byte)
	defer scratch.Put(held)
	stored, err := r.readStored(*held, tag, e)
	if err != nil {
		return nil, err
	}
	*held = stored
	dec, err := decoder()
	if err != nil {
		return nil, err
	}
	const slack = 64 // lets the decoder copy in whole vectors up to the end
	buf, err = dec.DecodeAll(stored, slices.Grow(buf[:0], e.rawLen+slack))
	if err != nil || len(buf) != e.rawLen {
		return nil, r.Corrupt("the %s block at byte %d does not decode to its %d bytes", tag, e.fileOff, e.rawLen)
	}
	return buf, nil
}

// Parse hands the first block of a section to parse, and returns its fault.
func (r *Reader) Parse(tag Tag, parse func(*wire.Reader)) error {
	return r.ParseBlock(tag, 0, parse)
}

// ParseBlock is Parse for block i.
func (r *Reader) ParseBlock(tag Tag, i int, parse func(*wire.Reader)) error {
	data, err := r.Read(nil, tag, i)
	if err != nil {
		return err
	}
	d := wire.NewReader(data)
	parse(d)
	return r.Wrap(tag, d.Err())
}

// Verify checks every byte of the file, and returns all the faults, joined.
func (r *Reader) Verify(ctx context.Context) error {
	faults := []error{r.checkMagic()}
	var buf []byte
	for _, tag := range r.Tags() {
		for _, e := range r.sections[tag] {
			if err := ctx.Err(); err != nil {
				return err
			}
			data, err := r.readStored(buf, tag, e)
			buf = data
			if err != nil {
				faults = append(faults, err)
			}
		}
	}
	return errors.Join(faults...)
}
