package linepool

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/storage/logblock"
)

const (
	// maxIdle is how many decoded blocks a shard keeps while nobody reads them.
	maxIdle = 5
	// smallLen is the length below which a buffer is not worth recycling.
	smallLen = 64 << 10
	// bufferLen leaves room for the zstd decoder to write past a block's end.
	bufferLen = BlockLen + 1<<10
)

// buffers holds spare buffers for all shards.
var buffers = sync.Pool{New: func() any { return (*[bufferLen]byte)(mem.Make(bufferLen)[:bufferLen]) }}

func newBuffer(n int) []byte {
	if n < smallLen {
		return nil
	}
	return buffers.Get().(*[bufferLen]byte)[:0]
}

func freeBuffer(b []byte) {
	if cap(b) == bufferLen {
		buffers.Put((*[bufferLen]byte)(b[:bufferLen]))
	}
}

// decoded is a block in memory.
type decoded struct {
	block   int
	readers int

	// whole is set, under mu, once data has all the text. Until then, a
	// templated block may have some of its pages there.
	whole atomic.Bool
	mu    sync.Mutex
	data  []byte
	templatedParts
}

func (d *decoded) free() {
	freeBuffer(d.data)
	d.templatedParts.free()
}

// A cache holds the blocks that are being read, and a few more.
type cache struct {
	mu     sync.Mutex
	blocks []*decoded // the least recently used first
}

func (c *cache) acquire(block int) *decoded {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.blocks, func(d *decoded) bool { return d.block == block })
	if i < 0 {
		i = len(c.blocks)
		c.blocks = append(c.blocks, &decoded{block: block})
	}
	d := c.blocks[i]
	d.readers++
	c.blocks = append(slices.Delete(c.blocks, i, i+1), d)
	return d
}

// release ends a read of d. If spent, no later read of it is expected.
func (c *cache) release(d *decoded, spent bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	d.readers--
	idle := 0
	for i, e := range slices.Backward(c.blocks) {
		if e.readers > 0 {
			continue
		}
		idle++
		if idle > maxIdle || spent && e == d {
			e.free()
			c.blocks = slices.Delete(c.blocks, i, i+1)
			return
		}
	}
}

// Trim recycles the decoded blocks that nobody is reading.
func (s *Shard) Trim() {
	s.cache.mu.Lock()
	defer s.cache.mu.Unlock()
	s.cache.blocks = slices.DeleteFunc(s.cache.blocks, func(d *decoded) bool {
		if d.readers == 0 {
			d.free()
		}
		return d.readers == 0
	})
}

// textOf returns the bytes from lo up to hi of a block that has been acquired.
func (s *Shard) textOf(d *decoded, lo, hi int) ([]byte, error) {
	var err error
	switch {
	case d.whole.Load():
	case s.Blocks[d.block].Templated:
		err = s.render(d, func(text *logblock.Text) error { return text.Render(lo, hi) })
	default:
		err = s.decompress(d)
	}
	if err != nil {
		return nil, err
	}
	return d.data[lo:hi], nil
}

func (s *Shard) decompress(d *decoded) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.whole.Load() {
		return nil
	}
	b := &s.Blocks[d.block]
	data, err := s.file.Read(newBuffer(b.Len), TagBlocks, b.stored)
	if err != nil {
		return err
	}
	s.decoded.Add(int64(len(data)))
	d.data = data
	d.whole.Store(true)
	return nil
}

// A Loan keeps one block in memory for one goroutine. The zero Loan has none.
// Nothing of the block is read until it is asked for.
type Loan struct {
	shard *Shard
	*decoded
}

// Borrow exchanges the block on loan for the given one.
func (l *Loan) Borrow(s *Shard, block int) {
	if l.decoded == nil || l.block != block {
		l.Return(0)
		l.shard = s
		l.decoded = s.cache.acquire(block)
	}
}

// Decode brings the whole text of the block into memory.
func (l *Loan) Decode() error {
	_, err := l.shard.textOf(l.decoded, 0, l.shard.Blocks[l.block].Len)
	return err
}

// Read borrows the block of phrase i, and returns the bytes of the phrase from lo up to hi.
func (l *Loan) Read(s *Shard, i, lo, hi int) ([]byte, error) {
	p := &s.Phrases[i]
	l.Borrow(s, p.Block)
	text, err := s.textOf(l.decoded, p.BlockOff+lo, p.BlockOff+hi)
	if err == nil && lo < hi && hi == p.Len && (text[len(text)-1] == '\n') != (p.Lines > 0) {
		return nil, s.file.Corrupt("piece %d does not end as its line count says", i)
	}
	return text, err
}

// Return ends the loan. The phrases before next are not expected to be read again.
func (l *Loan) Return(next int) {
	if l.decoded != nil {
		l.shard.cache.release(l.decoded, l.shard.Blocks[l.block].lastPiece < next)
		l.decoded = nil
	}
}
