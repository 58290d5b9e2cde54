// Package plan turns the targets that a user names into units of work, and into
// the order in which their results make the answer.
package plan

import (
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/shard"
)

// A Plan lists what one query reads. It can be serialised.
type Plan struct {
	search.Settings
	KindGiven bool // Kind overrides what files look like
	Targets   []Target
	Units     []Unit
	Pages     []Page   // in the order of the answer
	Faults    []string // of targets that could not be listed
	Warnings  []string // about the targets as a whole
}

// A Target is a corpus, or a file that is searched in place.
type Target struct {
	Dir  string
	Root *shard.Root // nil for a file
	File input.File
	Unit int // its first

	// For a corpus of which only some sources are wanted:
	Selection *input.Selection
	Chosen    []bool // by shard: it holds one of them
}

// A Unit is what is scanned in one piece: a shard or a file.
type Unit struct {
	Target int
	Shard  int // in the target's manifest
}

// A Slot is the place of an extent, or of a whole file, in the answer.
type Slot struct {
	Unit       int
	Extent     int
	Generation int64
}

// Before reports whether a scan of the units, in order, reaches s before t.
func (s Slot) Before(t Slot) bool {
	return s.Unit < t.Unit || s.Unit == t.Unit && s.Extent < t.Extent
}

// A Source is a source of a corpus, or a file with all the sources in it.
type Source struct {
	*Target
	Stored *shard.Source // nil for a file
	Slots  []Slot        // those with text
}

func (p *Plan) add(t Target) {
	t.Unit = len(p.Units)
	n := 1
	if t.Root != nil {
		n = len(t.Root.Shards)
	}
	for i := range n {
		p.Units = append(p.Units, Unit{Target: len(p.Targets), Shard: i})
	}
	p.addPages(len(p.Targets), t.Root)
	p.Targets = append(p.Targets, t)
}

// Unit returns a unit's target and, if that is a corpus, its shard.
func (p *Plan) Unit(i int) (*Target, *shard.Shard) {
	u := p.Units[i]
	t := &p.Targets[u.Target]
	if t.Root == nil {
		return t, nil
	}
	return t, &t.Root.Shards[u.Shard]
}

// Weight returns a unit's share of the work: a shard's text, or a file's size.
func (p *Plan) Weight(i int) int64 {
	t, s := p.Unit(i)
	if s == nil {
		return t.File.Size
	}
	return s.TextLen
}

// InOrder reports whether a scan of the units, one after the other, meets the
// text in the order of the answer. It does not once a source has grown.
func (p *Plan) InOrder() bool {
	for _, t := range p.Targets {
		if t.Root != nil && !t.Root.InOrder() {
			return false
		}
	}
	return true
}

// Pipe returns the path of a target that only this process can read, if any.
func (p *Plan) Pipe() (path string, ok bool) {
	for _, t := range p.Targets {
		if t.File.Pipe {
			return t.File.Path, true
		}
	}
	return "", false
}
