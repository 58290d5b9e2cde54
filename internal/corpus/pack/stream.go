package pack

// The text of sequences is never held whole. It streams through the filler a chunk
// at a time, into a reference, while the next chunks are read on another core. The
// shards keep the record tables, and each its offset in the reference.

import (
	"context"
	"fmt"
	"iter"
	"sync"
	"sync/atomic"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/reference"
	"github.com/lzscan/lzscan/shard"
)

// A chunk is some text on its way to a reference.
type chunk struct {
	text      []byte
	prepared  *reference.Chunk // the same, for the parser
	reference string
	drafts    []*draft      // that are complete with it
	shards    []shard.Shard // those drafts, once written
	expected  int64         // a guess at the text still to come
}

// A stream cuts the text of a task's drafts into chunks.
type stream struct {
	name    func(n int) string // of the task's nth reference
	buffers *mem.Buffers
	yield   func(*chunk) bool
	// stale is the name of a reference that should end.
	stale atomic.Pointer[string]

	next       *chunk
	references int   // that have been ended
	off        int64 // of the next symbol, in the current reference
	last       byte  // the symbol before it
}

// mustEnd reports whether the current reference, and so its last shard, should end.
func (s *stream) mustEnd() bool {
	stale := s.stale.Load()
	return stale != nil && s.next != nil && *stale == s.next.reference
}

// tail returns the chunk that is being filled, which has room.
func (s *stream) tail(expected int64) (*chunk, error) {
	if s.next != nil && len(s.next.text) == reference.ChunkLen {
		if err := s.send(); err != nil {
			return nil, err
		}
	}
	if s.next == nil {
		s.next = &chunk{text: s.buffers.Get(reference.ChunkLen), reference: s.name(s.references), expected: expected}
	}
	return s.next, nil
}

// took notes that the tail now has this text, and returns how much of it is new.
func (s *stream) took(text []byte) int {
	n := len(text) - len(s.next.text)
	s.next.text = text
	s.off += int64(n)
	if n > 0 {
		s.last = text[len(text)-1]
	}
	return n
}

func (s *stream) write(text []byte, expected int64) error {
	for len(text) > 0 {
		c, err := s.tail(expected)
		if err != nil {
			return err
		}
		text = text[s.took(append(c.text, text[:min(len(text), reference.ChunkLen-len(c.text))]...)):]
	}
	return nil
}

func (s *stream) send() error {
	c := s.next
	s.next = nil
	if c != nil && !s.yield(c) {
		return errAbandoned
	}
	return nil
}

// begin gives a new draft its place.
func (s *stream) begin(d *draft, expected int64) error {
	if s.mustEnd() {
		if err := s.send(); err != nil {
			return err
		}
		s.references++
		s.off = 0
	}
	c, err := s.tail(expected)
	if err != nil {
		return err
	}
	d.Reference = c.reference
	d.ReferenceOff = s.off
	return nil
}

// end takes a complete draft. A line feed keeps its text from the next one's.
func (s *stream) end(d *draft) error {
	const maxDrafts = 64 // that wait with their record tables
	if s.off == 0 || s.last != '\n' {
		if err := s.write(lineFeed, 0); err != nil {
			return err
		}
	}
	s.next.drafts = append(s.next.drafts, d)
	if len(s.next.drafts) < maxDrafts || s.mustEnd() {
		return nil
	}
	return s.send()
}

// A streamer runs fillers into references.
type streamer struct {
	*Plan
	env     *Env
	buffers *mem.Buffers
	prefix  string // of the names of its files
	// keepShards is false if only the references are wanted.
	keepShards bool
	// parsed, if set, hears of each chunk, and of how many of its symbols were new.
	parsed func(symbols, literals int64)
}

// run has fill put text into a filler, and returns what was written.
func (s *streamer) run(ctx context.Context, fill func(*filler) error) (result Result, err error) {
	text := &stream{buffers: s.buffers, name: func(n int) string { return fmt.Sprintf("%s-%d%s", s.prefix, n, referenceSuffix) }}
	f := &filler{Plan: s.Plan, env: s.env, buffers: s.buffers, size: s.shardSize(), stream: text}
	var fault error
	next, stop := iter.Pull(func(yield func(*chunk) bool) {
		text.yield = yield
		if fault = fill(f); fault == nil {
			fault = text.send()
		}
	})
	defer stop()

	prepared := sync.Pool{New: func() any { return new(reference.Chunk) }}
	references := &referenceWriter{env: s.env, dir: s.Dir, known: s.Parents}
	err = par.Stream(ctx, s.env.Cores, par.Loop[*chunk, *chunk]{
		Next: func() (*chunk, bool, error) {
			c, ok := next()
			return c, ok, fault
		},
		Work: func(ctx context.Context, c *chunk, emit func(*chunk) error) error {
			for i := 0; i < len(c.drafts) && s.keepShards; i++ {
				written, err := s.writeShard(ctx, s.env, s.prefix, c.drafts[i])
				if err != nil {
					return err
				}
				c.shards = append(c.shards, written)
			}
			c.prepared = prepared.Get().(*reference.Chunk)
			c.prepared.Prepare(c.text)
			return emit(c)
		},
		Out: func(c *chunk) error {
			defer s.buffers.Put(c.text)
			defer prepared.Put(c.prepared)
			result.Shards = append(result.Shards, c.shards...)
			literals, err := references.add(ctx, c)
			if err != nil {
				return err
			}
			if references.shouldEnd() {
				text.stale.Store(&c.reference)
			}
			if s.parsed != nil {
				s.parsed(int64(len(c.text)), literals)
			}
			return nil
		},
	})
	if err == nil {
		err = references.close(ctx)
	}
	result.References = references.written
	for i := range result.References {
		r := &result.References[i]
		for _, written := range result.Shards {
			if written.Reference == r.Name {
				r.TextLen += written.TextLen
			}
		}
	}
	f.conclude(&result)
	result.Warnings = append(result.Warnings, references.warnings...)
	return result, err
}
