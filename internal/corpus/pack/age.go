package pack

import (
	"bytes"
	"cmp"
	"context"
	"time"

	"github.com/lzscan/lzscan/internal/corpus/restore"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/input/timestamp"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// judged is a source with the verdict of a rule.
type judged struct {
	shard.Source
	drop   bool
	time   time.Time
	learnt bool // its fields say more of its age than the manifest does
}

// judge applies all of the rule but Spare.
//
// Packing reads no times. They are read here, and only while those read so far leave
// the source old enough to go. The manifest keeps the result, so a daily drop reads
// each line once at most.
func (r *Rule) judge(ctx context.Context, env *Env, root *shard.Root, source shard.Source) (s judged, err error) {
	s.Source = source
	s.drop = r.Named == nil || r.Named(s.Name)
	if !s.drop || r.Before.IsZero() {
		return s, nil
	}
	if s.Packed == 0 { // format version 1 did not record it
		s.learnt = true
		if s.Packed, err = lastWritten(ctx, root, &source); err != nil {
			return s, err
		}
	}
	if root.Kind == shard.Text && s.Timed < len(s.Extents) && time.Unix(s.Newest, 0).Before(r.Before) {
		s.learnt = true
		if err := s.readTimes(ctx, env, root); err != nil {
			return s, err
		}
	}
	s.time = time.Unix(cmp.Or(s.Newest, s.Packed), 0)
	s.drop = s.time.Before(r.Before)
	return s, nil
}

// lastWritten returns when the last shard with some of the source was stored.
func lastWritten(ctx context.Context, root *shard.Root, s *shard.Source) (int64, error) {
	name := shard.ManifestName
	if len(s.Extents) > 0 {
		name = root.Shards[s.Extents[len(s.Extents)-1].Shard].Name
	}
	object, err := store.Open(ctx, store.Join(root.Dir, name))
	if err != nil {
		return 0, err
	}
	defer func() { _ = object.Close() }()
	return max(object.Info().Modified.Unix(), 1), nil
}

// readTimes brings Newest up to date.
func (s *judged) readTimes(ctx context.Context, env *Env, root *shard.Root) error {
	corpus := restore.NewReader(ctx, env.Cores, shardfile.NewOpener(env.Cores, root.Dir, root.References))
	defer corpus.Close()
	var times timeReader
	for _, listed := range s.Extents[s.Timed:] {
		extent, err := corpus.Extent(root.Shards[listed.Shard], listed)
		if err != nil {
			return err
		}
		if err := extent.WriteContent(&times); err != nil {
			return err
		}
	}
	times.add(times.open)
	written := time.Unix(s.Packed, 0) // which gives syslog's dates their year
	if s.Seen.Modified > 0 {
		written = time.Unix(0, s.Seen.Modified)
	}
	if newest, ok := times.all.Newest(written); ok {
		s.Newest = max(s.Newest, newest.Unix(), 1)
	}
	s.Timed = len(s.Extents)
	return nil
}

// A timeReader sums up the times of the text that is written to it.
type timeReader struct {
	all  timestamp.Range
	open []byte // the start of a line whose end is still to come
}

func (t *timeReader) Write(p []byte) (int, error) {
	first, end := bytes.IndexByte(p, '\n')+1, bytes.LastIndexByte(p, '\n')+1
	if first > 0 {
		t.add(append(t.open, p[:first]...))
		t.add(p[first:end])
		t.open = t.open[:0]
	}
	t.open = append(t.open, p[end:][:min(len(p)-end, maxWaiting-len(t.open))]...)
	return len(p), nil
}

func (t *timeReader) add(lines []byte) {
	r, _ := timestamp.RangeOf(lines, timestamp.Stamp{})
	t.all = t.all.Union(r)
}
