package pack

import (
	"bytes"
	"io"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/format/reference"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/shard"
)

const (
	// readLen is the most text that is taken in one step, and so the most in a part.
	readLen = 4 << 20

	// A shard is also full with this many extents or records, or with this many
	// bytes of names and layout, all of which wait in memory beside its text.
	maxExtents = 1 << 16
	maxRecords = 2 << 20
	maxSideLen = 256 << 20
)

var (
	lineFeed      = []byte("\n")
	byteOrderMark = []byte("\ufeff")
)

// A draft is a shard being filled.
type draft struct {
	shardfile.Draft
	index   int // in its task
	records int
	sideLen int
	owed    int64 // progress to report once it is written
}

// A filler cuts the sources of one task into shards.
type filler struct {
	*Plan
	env     *Env
	buffers *mem.Buffers
	size    int // of a full shard
	// Full drafts go to yield, with their text; or else the text goes to stream as it comes.
	yield  func(*draft) bool
	stream *stream
	// enough, if set, ends the reading with errSampled.
	enough func() bool

	expected int64        // a guess at the text still to come
	read     atomic.Int64 // input that is not yet reported as progress
	draft    *draft
	drafts   int
	sources  []Packed
	warnings []string

	// Of the last source.
	head    []byte
	midLine bool  // its text so far does not end with a line feed
	before  int64 // symbols in its open record
}

func (f *filler) source() *Packed { return &f.sources[len(f.sources)-1] }

func (f *filler) begin(s Packed) {
	s.Name = f.nameOf(s.Name)
	s.Protein = s.Protein && f.Kind == shard.Seq
	f.sources = append(f.sources, s)
	f.head = f.head[:0]
	f.midLine = false
	f.before = 0
}

// add takes the content of the source that was begun last.
func (f *filler) add(content io.Reader) error {
	add := f.addLines
	if f.Kind == shard.Seq {
		add = f.addRecords
	}
	err := add(content)
	f.source().HeadLen, f.source().HeadSum = len(f.head), xxh3.Hash(f.head)
	return err
}

// noteHead takes the next bytes of content.
func (f *filler) noteHead(content []byte) {
	f.head = append(f.head, content[:min(len(content), headLen-len(f.head))]...)
}

// report counts half of the input as done when it is read, and half when it is stored.
func (f *filler) report() {
	n := f.read.Swap(0)
	f.env.progress(n / 2)
	f.draft.owed += n - n/2
}

// open makes sure of a draft that has room for another extent of n symbols, and
// returns where that extent begins.
func (f *filler) open(protein bool, n int) (off int, err error) {
	if d := f.draft; d != nil && (d.Protein != protein || len(d.Extents) == maxExtents || f.isFull(f.padding()+n)) {
		if err := f.flush(); err != nil {
			return 0, err
		}
	}
	if f.draft == nil {
		f.draft = &draft{index: f.drafts, Draft: shardfile.Draft{Terms: f.Terms,
			Header: shardfile.Header{Kind: f.Kind, Codec: f.Codec, Protein: protein}}}
		if f.stream != nil {
			return 0, f.stream.begin(f.draft, f.expected)
		}
		f.draft.Text = f.buffers.Get(int(min(int64(f.size), max(f.expected+f.expected/8, 64<<10))))
	}
	err = f.write(lineFeed[:f.padding()])
	return f.textLen(), err
}

// textLen returns the length of the draft's text so far.
func (f *filler) textLen() int {
	if f.stream != nil {
		return int(f.stream.off - f.draft.ReferenceOff)
	}
	return len(f.draft.Text)
}

// endsLine reports whether the draft's text, which is not empty, ends with a line feed.
func (f *filler) endsLine() bool {
	if f.stream != nil {
		return f.stream.last == '\n'
	}
	return bytes.HasSuffix(f.draft.Text, lineFeed)
}

// write adds to the draft's text.
func (f *filler) write(text []byte) error {
	if f.stream != nil {
		return f.stream.write(text, f.expected)
	}
	f.draft.Text = append(mem.Grow(f.draft.Text, len(text), f.size), text...)
	return nil
}

// padding returns 1 if a line feed must come before the next extent.
func (f *filler) padding() int {
	if f.textLen() > 0 && !f.endsLine() {
		return 1
	}
	return 0
}

func (f *filler) isFull(n int) bool {
	d := f.draft
	return f.textLen()+n > f.size || d.records >= maxRecords || d.sideLen >= maxSideLen ||
		f.stream != nil && f.stream.mustEnd() && f.textLen() > 0
}

// room makes room for the next step's text, and returns how much that may be.
func (f *filler) room() int {
	d := f.draft
	d.Text = mem.Grow(d.Text, 1, f.size)
	return min(f.size-len(d.Text), cap(d.Text)-len(d.Text), readLen)
}

// flush hands on the draft.
func (f *filler) flush() error {
	d := f.draft
	f.draft = nil
	if d == nil {
		return nil
	}
	if len(d.Extents) == 0 {
		if d.Text != nil {
			f.buffers.Put(d.Text)
		}
		return nil
	}
	d.TextLen = d.Extents[len(d.Extents)-1].End()
	f.drafts++
	f.expected = max(f.expected-d.TextLen, d.TextLen)
	if f.stream != nil {
		return f.stream.end(d)
	}
	d.Text = d.Text[:d.TextLen]
	if !f.yield(d) {
		return errAbandoned
	}
	return nil
}

// closeExtent gives the draft's text from off on to the last source.
func (f *filler) closeExtent(off int, e shard.Extent) {
	d := f.draft
	e.Shard = d.index
	e.Index = len(d.Extents)
	e.TextLen = int64(f.textLen() - off)
	continued := f.midLine
	if e.TextLen > 0 {
		f.midLine = !f.endsLine()
	}
	d.Extents = append(d.Extents, shardfile.Extent{Index: e.Index, Off: int64(off), Len: e.TextLen, Continued: continued, Open: f.midLine})
	f.source().Extents = append(f.source().Extents, e)
}

// addLines ends each full shard at its last line end, if it has one.
func (f *filler) addLines(content io.Reader) error {
	var carry []byte
	for ended := false; !ended; {
		off, err := f.open(false, max(len(carry), 1))
		if err != nil {
			return err
		}
		d := f.draft
		for d.Text = append(mem.Grow(d.Text, len(carry), f.size), carry...); len(d.Text) < f.size && !ended; f.report() {
			room := f.room()
			n, err := content.Read(d.Text[len(d.Text):][:room])
			d.Text = d.Text[:len(d.Text)+n]
			ended = err == io.EOF
			if err != nil && !ended {
				return err
			}
		}
		end := len(d.Text)
		if i := bytes.LastIndexByte(d.Text, '\n'); !ended && i >= 0 {
			end = i + 1
		}
		carry = append(carry[:0], d.Text[end:]...)
		d.Text = d.Text[:end]
		if text := d.Text[off:]; len(text) > 0 {
			if s := f.source(); len(s.Extents) == 0 && s.Role == Fresh && bytes.HasPrefix(text, byteOrderMark) {
				f.midLine = true
			}
			f.noteHead(text)
			f.closeExtent(off, shard.Extent{Records: int64(bytes.Count(text, lineFeed)), ContentLen: int64(len(text)),
				ContentSum: xxh3.Hash128(text).Bytes()})
		}
		if !ended {
			if err := f.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// contentTee sums the content of an extent of sequences.
type contentTee struct {
	*xxh3.Hasher
	filler *filler
}

func (t contentTee) Write(p []byte) (int, error) {
	t.filler.noteHead(p)
	return t.Hasher.Write(p)
}

// addRecords fills each shard to the last symbol.
func (f *filler) addRecords(content io.Reader) error {
	s := f.source()
	tee := contentTee{xxh3.New(), f}
	splitter := fastx.NewSplitter(content, fastx.Options{Name: s.Name, Protein: s.Protein, Tee: tee})
	for ended := false; !ended; tee.Reset() {
		off, err := f.open(s.Protein, 1)
		if err != nil {
			return err
		}
		d := f.draft
		var extent shard.Extent
		firstPart := len(d.Parts)
		for ; !f.isFull(1); f.report() {
			part := recordtable.Entry{Extent: len(d.Extents), TextOff: int64(f.textLen()), Before: f.before}
			if part.Part, err = f.nextPart(splitter); err == io.EOF {
				ended = true
				break
			} else if err != nil {
				return err
			}
			extent.ContentLen, f.before = extent.ContentLen+part.ContentLen, part.After()
			extent.Records += int64(len(part.Records))
			if part.Continued {
				extent.Records--
			}
			d.addPart(part)
		}
		if len(d.Parts) > firstPart {
			extent.ContentSum = tee.Sum128().Bytes()
			f.closeExtent(off, extent)
		}
	}
	return nil
}

// nextPart adds the next part of a source to the draft's text.
func (f *filler) nextPart(splitter *fastx.Splitter) (part fastx.Part, err error) {
	if f.enough != nil && f.enough() {
		return part, errSampled
	}
	if f.stream == nil {
		room := f.room()
		f.draft.Text, part, err = splitter.Next(f.draft.Text, room)
		return part, err
	}
	c, err := f.stream.tail(f.expected)
	if err != nil {
		return part, err
	}
	text, part, err := splitter.Next(c.text, min(reference.ChunkLen-len(c.text), f.size-f.textLen()))
	f.stream.took(text)
	return part, err
}

func (d *draft) addPart(p recordtable.Entry) {
	d.Parts, d.records, d.sideLen = append(d.Parts, p), d.records+len(p.Records), d.sideLen+p.SideLen()
}
