// Package query holds the typed questions that lzscan answers. Every layer, from
// the command line to the matchers, takes these values; docs/commands.md gives
// their meaning. The zero value of a field is its default, and a field's YAML
// key is its long flag.
package query

import (
	"fmt"
	"slices"
	"strings"
)

// A Pattern is a string to look for.
type Pattern struct {
	Name string // shown in results; if empty, Text is
	Text string
}

// Label returns the name under which results show p.
func (p Pattern) Label() string {
	if p.Name != "" {
		return p.Name
	}
	return p.Text
}

// An Engine is a way to find occurrences. All give the same answers.
type Engine string

// The engines. The empty Engine is Auto.
const (
	Auto        Engine = "auto"         // the fastest for each shard
	Decode      Engine = "decode"       // rebuild all text and scan it
	Boundary    Engine = "boundary"     // scan the literals and the phrase boundaries
	SLP         Engine = "slp"          // the same, through a balanced grammar
	BP          Engine = "bp"           // LZW: bit-parallel Shift-And over blocks
	AC          Engine = "ac"           // LZW: Aho-Corasick over blocks
	BMSimple    Engine = "bm-simple"    // LZW: Boyer-Moore on explicit characters
	BMMultichar Engine = "bm-multichar" // LZW: Boyer-Moore on q-grams
	BMBlocks    Engine = "bm-blocks"    // LZW: Boyer-Moore on whole blocks
)

// UnmarshalText accepts the name of an engine.
func (e *Engine) UnmarshalText(text []byte) error {
	return choose(e, "engine", text, Auto, Decode, Boundary, SLP, BP, AC, BMSimple, BMMultichar, BMBlocks)
}

// A Strand says which strands of DNA are searched.
type Strand string

// The strands. The empty Strand is Both.
const (
	Both  Strand = "both"
	Plus  Strand = "+"
	Minus Strand = "-"
)

// UnmarshalText accepts "both", "+" or "-".
func (s *Strand) UnmarshalText(text []byte) error {
	return choose(s, "strand", text, Both, Plus, Minus)
}

// A Format is a way to print results.
type Format string

// The formats. The empty Format is TSV, or grep's lines for a search of text.
const (
	TSV   Format = "tsv"
	JSONL Format = "jsonl"
	BED   Format = "bed"
	FASTA Format = "fasta" // for the products of assays only
)

// UnmarshalText accepts the name of a format.
func (f *Format) UnmarshalText(text []byte) error {
	return choose(f, "format", text, TSV, JSONL, BED, FASTA)
}

// choose sets *v to text, if that is empty or one of the choices.
func choose[T ~string](v *T, what string, text []byte, choices ...T) error {
	if len(text) == 0 || slices.Contains(choices, T(text)) {
		*v = T(text)
		return nil
	}
	names := make([]string, len(choices))
	for i, c := range choices {
		names[i] = string(c)
	}
	return fmt.Errorf("unknown %s %q: choose from %s", what, text, strings.Join(names, ", "))
}
