package pack

import (
	"strconv"
	"time"

	"github.com/lzscan/lzscan/shard"
)

// Revisions are what a commit changes in the manifest, beside the results of its tasks.
type Revisions struct {
	Revised map[int]Revision // by the index of a stored source
	// Dropped takes the place of [shard.Manifest.Dropped] if NewDropped is set.
	Dropped    []shard.Source
	NewDropped bool
	// Taken has the names of new sources that stored ones have already.
	Taken map[string]bool
}

// A Revision is the fate of a stored source.
type Revision struct {
	Drop bool
	// Source has the new values of the fields that say where the source is and how
	// old it is. Its name and extents are not used.
	Source shard.Source
}

// revises reports whether there is something to commit, even without a task.
func (r *Revisions) revises() bool { return len(r.Revised) > 0 || r.NewDropped }

// revise brings a stored source up to date, before any result is applied to it.
func (r *Revisions) revise(index int, s *shard.Source) (keep bool) {
	to, ok := r.Revised[index]
	if !ok || to.Drop {
		return !ok
	}
	s.Seen = to.Source.Seen
	s.HeadLen = to.Source.HeadLen
	s.HeadSum = to.Source.HeadSum
	s.Packed = to.Source.Packed
	s.Newest = to.Source.Newest
	s.Timed = to.Source.Timed
	return true
}

// admit readies a source for the commit of this generation, which adds content to it.
func (r *Revisions) admit(s *shard.Source, role Role, generation int64) {
	s.Packed = time.Now().Unix()
	if role == Fresh && r.Taken[s.Name] {
		s.Name += "@" + strconv.FormatInt(generation, 10)
	}
}
