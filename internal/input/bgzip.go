package input

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/gzip"
)

// A bgzip file is a run of small gzip members, each of which states its length
// (section 4.1 of the SAM specification). So they can be decoded side by side.
const (
	bgzipHeader  = 18
	bgzipTrailer = 8
	bgzipContent = 64 << 10 // of one block, at most

	// batchBlocks is how many blocks one goroutine decodes at a time.
	batchBlocks = 8
)

// peekBgzip returns the whole block that in starts with, and the length of its
// content, or nil. What is cut short or otherwise odd is left to the plain decoder.
func peekBgzip(in *bufio.Reader) (block []byte, contentLen int) {
	h, err := in.Peek(bgzipHeader)
	if err != nil || string(h[:4]) != "\x1f\x8b\x08\x04" || string(h[10:16]) != "\x06\x00BC\x02\x00" {
		return nil, 0
	}
	block, err = in.Peek(int(binary.LittleEndian.Uint16(h[16:])) + 1)
	if err != nil || len(block) < bgzipHeader+bgzipTrailer {
		return nil, 0
	}
	if n := binary.LittleEndian.Uint32(block[len(block)-4:]); n <= bgzipContent {
		return block, int(n)
	}
	return nil, 0
}

// A batch is some blocks, and once done is closed, their content.
type batch struct {
	packed  []byte
	content bytes.Buffer
	err     error // follows the content
	done    chan struct{}
	gzip    gzip.Reader
}

var batchPool = sync.Pool{New: func() any { return new(batch) }}

func (b *batch) decode(contentLen int) {
	defer close(b.done)
	b.content.Reset()
	b.content.Grow(contentLen + bytes.MinRead)
	b.err = b.gzip.Reset(bytes.NewReader(b.packed))
	if b.err != nil {
		return
	}
	// The decoder checks the stated lengths, but only at the end of each block.
	n, err := b.content.ReadFrom(io.LimitReader(&b.gzip, int64(contentLen)+1))
	b.err = err
	if n > int64(contentLen) {
		b.err = gzip.ErrChecksum
	}
}

// A bgzipRun reads blocks for as long as in has any. Only Read touches in, so a
// run may be dropped at any time.
type bgzipRun struct {
	in      *bufio.Reader
	threads int
	queue   []*batch
	ended   bool
	unended *bool // is set to whether the last block had content
}

func (r *bgzipRun) Read(p []byte) (int, error) {
	for !r.ended && len(r.queue) < 2*r.threads {
		r.start()
	}
	if len(r.queue) == 0 {
		return 0, io.EOF
	}
	b := r.queue[0]
	<-b.done
	if b.content.Len() > 0 {
		return b.content.Read(p)
	}
	err := b.err
	r.queue = slices.Delete(r.queue, 0, 1)
	batchPool.Put(b)
	return 0, err
}

// start begins to decode the next batch, if there is one.
func (r *bgzipRun) start() {
	b, contentLen := batchPool.Get().(*batch), 0
	b.packed = b.packed[:0]
	for range batchBlocks {
		block, n := peekBgzip(r.in)
		r.ended = block == nil
		if r.ended {
			break
		}
		*r.unended = n > 0
		b.packed = append(b.packed, block...)
		contentLen += n
		_, _ = r.in.Discard(len(block)) // it is buffered
	}
	if len(b.packed) > 0 {
		b.done = make(chan struct{})
		r.queue = append(r.queue, b)
		go b.decode(contentLen)
	}
}
