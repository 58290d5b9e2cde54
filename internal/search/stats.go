package search

import (
	"sync"
	"sync/atomic"

	"github.com/lzscan/lzscan/query"
)

// Stats counts the work on one shard or file. The graph counts text and bytes
// read, and what it decompresses of a file searched in place.
type Stats struct {
	Scanned   atomic.Int64 // text given to a matcher
	Rebuilt   atomic.Int64 // text decoded or extracted
	Primary   atomic.Int64 // occurrences found by a matcher
	Secondary atomic.Int64 // occurrences derived from those
	Skipped   atomic.Bool  // filters ruled out the whole shard

	mu      sync.Mutex
	engines map[query.Engine]int64
}

// Used records that an engine served n symbols of text.
func (s *Stats) Used(e query.Engine, n int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.engines == nil {
		s.engines = map[query.Engine]int64{}
	}
	s.engines[e] += n
}

// Engines returns the text that each engine served. Call it when the work is done.
func (s *Stats) Engines() map[query.Engine]int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.engines
}
