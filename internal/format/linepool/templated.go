package linepool

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/lzscan/lzscan/codecs/template"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/logblock"
)

const (
	// sampleLen is how much of a block is compressed to see how the rest would do.
	sampleLen = 128 << 10
	// minTemplatedLen is the length below which templates cannot make up for their head.
	minTemplatedLen = 1 << 10
	// minCompressedLen keeps the blocks of a shard's outer lines from setting up an encoder of 20 MB.
	minCompressedLen = 256
)

// compress stores a block as templates and columns if that pays: if it is a tenth
// smaller than with zstd, and the fixed text, which every search reads, is at
// most a quarter of the text. A sample settles the clear cases, in which it would
// double the time and the memory of packing to try both.
func (t Tuning) compress(data []byte) (p packed, err error) {
	p.len = len(data)
	var block []byte
	surelyPays := t.ForceTemplates
	if surelyPays {
		block, _, err = encode(data)
	} else if len(data) >= minTemplatedLen {
		block, surelyPays, err = tryTemplates(data)
	}
	if err != nil {
		return p, err
	}
	if !surelyPays {
		level := container.Better
		if len(data) < minCompressedLen {
			level = container.Raw
		}
		plain := container.Encode(data, level)
		if block == nil || len(block) > plain.Len()*9/10 {
			p.plain = plain
			return p, nil
		}
	}
	p.head, p.body, err = logblock.Split(block)
	return p, err
}

// tryTemplates returns data as templates and columns, or nil if its lines are too unlike.
func tryTemplates(data []byte) (block []byte, surelyPays bool, err error) {
	n := min(len(data), sampleLen)
	sample := data[(len(data)-n)/2:][:n]
	zstdLen, err := quickZstdLen(sample)
	if err != nil {
		return nil, false, err
	}
	block, fixedLen, err := encode(sample)
	if err != nil || len(block) > zstdLen || fixedLen > n*3/4 {
		return nil, false, err
	}
	if n < len(data) {
		block, fixedLen, err = encode(data)
	}
	if err != nil || fixedLen > len(data)/4 {
		return nil, false, err
	}
	// zstd does better on a block than on a sample of it, but seldom by a third.
	return block, int64(len(block))*int64(n)*3/2 < int64(zstdLen)*int64(len(data)), nil
}

// A sampler is a zstd encoder with a fraction of the memory that one for blocks has.
type sampler struct {
	*zstd.Encoder
	out []byte
}

var samplers sync.Pool

// quickZstdLen returns about what zstd makes of a sample.
func quickZstdLen(sample []byte) (int, error) {
	s, ok := samplers.Get().(*sampler)
	if !ok {
		z, err := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(sampleLen), zstd.WithLowerEncoderMem(true))
		if err != nil {
			return 0, err
		}
		s = &sampler{Encoder: z}
	}
	defer samplers.Put(s)
	s.out = s.EncodeAll(sample, s.out[:0])
	return len(s.out), nil
}

// encode returns data as templates and columns, and the length of its fixed text.
func encode(data []byte) (block []byte, fixedLen int, err error) {
	if block, err = template.Encode(nil, data); err != nil {
		return nil, 0, err
	}
	head, _, err := logblock.Split(block)
	if err != nil {
		return nil, 0, err
	}
	b, err := logblock.Open(head, nil)
	if err != nil {
		return nil, 0, err
	}
	defer b.Close()
	return block, len(b.Fixed), nil
}

// appendTemplated appends the section that lists the templated blocks by their
// lengths, and says at which line of its source each copy from one begins.
func appendTemplated(b []byte, lens []int, text []byte, phrases []Phrase) []byte {
	for _, n := range lens {
		b = wire.AppendInt(b, n)
	}
	var copies []int
	for i, p := range phrases {
		if p.Copy && lens[p.Block] > 0 {
			copies = append(copies, i)
		}
	}
	// In the order of their sources, so that each line feed is counted once.
	bySource := slices.SortedFunc(slices.Values(copies), func(i, j int) int {
		return cmp.Or(cmp.Compare(phrases[i].Source, phrases[j].Source), cmp.Compare(phrases[i].BlockOff, phrases[j].BlockOff))
	})
	linesBefore := make(map[int]int, len(copies))
	source, counted, lines := -1, 0, 0
	for _, i := range bySource {
		if phrases[i].Source != source {
			source, counted, lines = phrases[i].Source, 0, 0
		}
		into := phrases[i].BlockOff - phrases[source].BlockOff
		lines += bytes.Count(text[phrases[source].TextOff:][counted:into], lineFeed)
		counted = into
		linesBefore[i] = lines
	}
	for _, i := range copies {
		b = wire.AppendInt(b, linesBefore[i])
	}
	return b
}

// readCopyLines reads the end of what appendTemplated wrote.
func readCopyLines(r *wire.Reader, phrases []Phrase, blocks []Block) {
	for i := range phrases {
		if p := &phrases[i]; p.Copy && blocks[p.Block].Templated {
			source := &phrases[p.Source]
			p.BlockLine = source.BlockLine + r.Int(source.Lines-p.Lines)
		}
	}
}

// templatedParts is what is in memory of a templated block.
type templatedParts struct {
	templates *logblock.Block
	pages     *logblock.Text // its Bytes are the block's data
}

var pagedTexts = sync.Pool{New: func() any { return new(logblock.Text) }}

func (t *templatedParts) free() {
	if t.templates != nil {
		t.templates.Close()
	}
	if t.pages != nil {
		t.pages.Bytes = nil
		pagedTexts.Put(t.pages)
	}
}

// openTemplates reads the head of d, unless that has been done. d.mu is held.
func (s *Shard) openTemplates(d *decoded) error {
	if d.templates != nil {
		return nil
	}
	b := &s.Blocks[d.block]
	head, err := s.file.Read(nil, TagHeads, b.stored)
	if err != nil {
		return err
	}
	templates, err := logblock.Open(head, func(buf []byte) ([]byte, error) {
		body, err := s.file.Read(buf, TagBodies, b.stored)
		if err != nil {
			return nil, namedError{err}
		}
		return body, nil
	})
	if err != nil {
		return s.named(d.block, err)
	}
	if templates.Len != b.Len {
		return s.file.Corrupt("text block %d has %d bytes, not %d", d.block, templates.Len, b.Len)
	}
	d.templates = templates
	return nil
}

// A namedError already says which file it is about.
type namedError struct{ error }

// named puts the file and the block in front of an error of package logblock.
func (s *Shard) named(block int, err error) error {
	var known namedError
	switch {
	case err == nil:
		return nil
	case errors.As(err, &known):
		return known.error
	}
	return fmt.Errorf("%s: text block %d: %w", s.file.Name(), block, err)
}

// render calls use with the text of d, which is templated, to render some of it.
func (s *Shard) render(d *decoded, use func(*logblock.Text) error) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.pages == nil {
		if err := s.openTemplates(d); err != nil {
			return err
		}
		pages := pagedTexts.Get().(*logblock.Text)
		if err := pages.Start(d.templates, newBuffer(d.templates.Len)); err != nil {
			return s.named(d.block, err)
		}
		d.pages = pages
		d.data = pages.Bytes
	}
	before := d.pages.Rendered
	err := use(d.pages)
	if after := d.pages.Rendered; after > before {
		s.decoded.Add(int64(after - before))
		d.whole.Store(after == len(d.data))
	}
	return s.named(d.block, err)
}

// Templates calls use with the block on loan, which is templated. No other
// goroutine has the block meanwhile.
func (l *Loan) Templates(use func(*logblock.Block) error) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err := l.shard.openTemplates(l.decoded); err != nil {
		return err
	}
	return l.shard.named(l.block, use(l.templates))
}

// Pages calls use with the text of the block on loan, which is templated. No
// other goroutine renders it meanwhile.
func (l *Loan) Pages(use func(*logblock.Text) error) error { return l.shard.render(l.decoded, use) }
