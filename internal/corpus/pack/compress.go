package pack

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// errAbandoned ends a filler whose shards are no longer wanted.
var errAbandoned = errors.New("the task was abandoned")

// Compress does the tasks from lo up to hi, and hands out their results in order.
// A thread holds one shard's text at a time, unless that streams into a reference.
func (p *Plan) Compress(ctx context.Context, env *Env, lo, hi int, out func(Result) error) error {
	var buffers mem.Buffers
	return par.Map(ctx, env.Cores, hi-lo, func(i int) (Result, error) {
		return p.CompressTask(ctx, env, &buffers, lo+i, p.Tasks[lo+i])
	}, out)
}

// CompressTask does t, which is number task in the plan.
func (p *Plan) CompressTask(ctx context.Context, env *Env, buffers *mem.Buffers, task int, t Task) (Result, error) {
	return p.resume(ctx, task, func() (Result, error) { return p.compress(ctx, env, buffers, task, t) })
}

func (p *Plan) compress(ctx context.Context, env *Env, buffers *mem.Buffers, task int, t Task) (Result, error) {
	prefix := p.namePrefix(task)
	if shardfile.UsesReferences(p.Kind, p.Codec) {
		s := streamer{Plan: p, env: env, buffers: buffers, prefix: prefix, keepShards: true}
		result, err := s.run(ctx, func(f *filler) error { return f.fill(ctx, t) })
		result.Task = task
		return result, err
	}

	f := &filler{Plan: p, env: env, buffers: buffers, size: p.shardSize()}
	var fault error
	next, stop := iter.Pull(func(yield func(*draft) bool) {
		f.yield = yield
		fault = f.fill(ctx, t)
	})
	defer stop()
	result := Result{Task: task}
	err := par.Stream(ctx, env.Cores, par.Loop[*draft, shard.Shard]{
		Next: func() (*draft, bool, error) {
			d, ok := next()
			return d, ok, fault
		},
		Work: func(ctx context.Context, d *draft, emit func(shard.Shard) error) error {
			s, err := p.writeShard(ctx, env, prefix, d)
			buffers.Put(d.Text)
			if err != nil {
				return err
			}
			return emit(s)
		},
		Out: func(s shard.Shard) error {
			result.Shards = append(result.Shards, s)
			return nil
		},
	})
	f.conclude(&result)
	return result, err
}

// namePrefix returns the start of the names of the files of one attempt at a task.
func (p *Plan) namePrefix(task int) string {
	return fmt.Sprintf("%s/%s-%d-%s", Folder, p.ID, task, randomName(4))
}

func (p *Plan) writeShard(ctx context.Context, env *Env, prefix string, d *draft) (shard.Shard, error) {
	s, err := shardfile.Write(ctx, env.Cores, p.Dir, fmt.Sprintf("%s-%d%s", prefix, d.index, ShardSuffix), &d.Draft)
	if err == nil {
		env.progress(d.owed)
	}
	return s, err
}

// conclude adds what the filler has to say to its task's result.
func (f *filler) conclude(r *Result) {
	r.Sources = f.sources
	r.Warnings = f.warnings
}

// files returns all that the task has written.
func (r *Result) files() (files []shard.File) {
	for _, s := range r.Shards {
		files = append(files, s.File)
	}
	for _, ref := range r.References {
		files = append(files, ref.File)
	}
	return files
}

// fill reads a task's input, and yields its shards.
func (f *filler) fill(ctx context.Context, t Task) error {
	for _, portion := range t.Portions {
		f.expected += portion.contentGuess() + 1
	}
	ctx, stop := readAhead(ctx, t.Portions, math.MaxInt64)
	defer stop()
	for _, portion := range t.Portions {
		read := f.readFile
		if portion.isRange() {
			read = f.readRange
		}
		if err := read(ctx, portion); err != nil {
			return err
		}
	}
	if err := f.move(ctx, t.Moves); err != nil {
		return err
	}
	return f.flush()
}

func (f *filler) readFile(ctx context.Context, portion Portion) error {
	o := input.Options{Stdin: f.env.Stdin, Read: &f.read, Threads: f.env.Cores.Threads(),
		Warn: func(text string) { f.env.warn(&f.warnings, text) }}
	if f.KindGiven {
		o.Kind = f.Kind
	}
	ordinal := -1
	var seen shard.Sighting
	return input.Walk(ctx, portion.File, o, func(s *input.Source) (err error) {
		ordinal++
		if ordinal == 0 {
			if seen, err = f.sightOpen(ctx, portion); err != nil {
				return err
			}
		}
		known := portion.Known[ordinal]
		if known.Role == Stored {
			return nil
		}
		if err := f.checkKind(s.Name, s.Head); err != nil {
			return err
		}
		f.begin(Packed{Source: shard.Source{Name: s.Name, Encoding: s.Encoding, Protein: s.Protein, Seen: within(seen, portion.File, s)},
			Role: known.Role, Of: known.Of})
		lines, err := f.skip(s, known)
		if err != nil {
			return err
		}
		return withLinesBefore(f.add(portion.settled(s)), func() int64 { return lines })
	})
}

// skip passes over the start of a source that is stored or was dropped, and returns its lines.
func (f *filler) skip(s *input.Source, known Known) (lines int64, err error) {
	if known.Len == 0 {
		return 0, nil
	}
	stored := storedPrefix{hash: xxh3.New()}
	if _, err := io.CopyN(io.MultiWriter(&stored, headWriter{f}), s, known.Len); err != nil && err != io.EOF {
		return 0, err
	}
	if stored.hash.Sum128().Bytes() != known.Sum {
		return 0, changed(s.Name)
	}
	if known.Role == Grown {
		f.midLine = f.Kind == shard.Text && stored.last != '\n'
	} else {
		f.source().Seen.Lead = known.Len
		f.source().Seen.LeadSum = known.Sum
	}
	return stored.lines, nil
}

// A headWriter takes content that is not stored, but is the start of the file.
type headWriter struct{ *filler }

func (w headWriter) Write(p []byte) (int, error) {
	w.noteHead(p)
	return len(p), nil
}

// settled returns as much of content as is to be stored now.
func (p *Portion) settled(content io.Reader) io.Reader {
	if p.WholeLines && p.End == 0 {
		return &wholeLines{r: content}
	}
	return content
}

// storedPrefix takes the start of a source that has grown.
type storedPrefix struct {
	hash  *xxh3.Hasher
	lines int64
	last  byte
}

func (s *storedPrefix) Write(p []byte) (int, error) {
	if len(p) > 0 {
		s.last, s.lines = p[len(p)-1], s.lines+int64(bytes.Count(p, lineFeed))
	}
	return s.hash.Write(p)
}

func changed(name string) error {
	return fmt.Errorf("%s: it was replaced or cut while it was being packed: pack it again", name)
}

func (f *filler) readRange(ctx context.Context, portion Portion) error {
	object, err := store.Open(ctx, portion.File.Path)
	if err != nil {
		return err
	}
	defer func() { _ = object.Close() }()
	if guard, err := guardOf(object); err != nil {
		return err
	} else if guard != portion.Guard || object.Info().Size < portion.File.Size {
		return changed(portion.File.Path)
	}
	r, err := object.Stream(portion.Off, portion.End-portion.Off) // negative for the last
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	seen, err := f.sightOpen(ctx, portion)
	if err != nil {
		return err
	}
	source := Packed{Source: shard.Source{Name: portion.File.Path, Protein: portion.Head.Protein, Seen: seen}}
	if portion.Off > 0 {
		source.Role = Following
	}
	f.begin(source)
	counted := &rangeReader{ctx: ctx, r: r, total: &f.read}
	if err = f.add(portion.settled(counted)); err == nil && counted.n < portion.End-portion.Off {
		return changed(portion.File.Path)
	}
	return withLinesBefore(err, func() int64 {
		before := storedPrefix{hash: xxh3.New()}
		_, _ = io.Copy(&before, io.NewSectionReader(object, 0, portion.Off)) // at worst, the line is misnumbered
		return before.lines
	})
}

// rangeReader counts what it reads, and ends with its context.
type rangeReader struct {
	ctx   context.Context
	r     io.Reader
	n     int64
	total *atomic.Int64
}

func (r *rangeReader) Read(p []byte) (int, error) {
	if r.ctx.Err() != nil {
		return 0, context.Cause(r.ctx)
	}
	n, err := r.r.Read(p)
	r.n += int64(n)
	r.total.Add(int64(n))
	return n, err
}

// withLinesBefore makes a syntax error count its lines from the start of the file.
func withLinesBefore(err error, lines func() int64) error {
	if syntax, ok := errors.AsType[*fastx.SyntaxError](err); ok {
		syntax.Line += lines()
	}
	return err
}
