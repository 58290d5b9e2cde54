// Package lzwgrid repeats the experiments of the two Navarro papers on LZW text
// (see package lzwmatch): exact search for 10 to 100 symbols, and search with 1
// to m/2 errors for 10 and 30, on English and on DNA, with every engine.
//
// A search runs in this process, on one thread, from the bytes of a .Z stream in
// memory to the count of its hits. The fastest of a few passes counts, so a
// query's tables are built and its buffers warm, as in most of a long file.
package lzwgrid

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"slices"
	"time"

	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

// A Method is an engine, or [Uncompress].
type Method string

// Uncompress is the program of that name, which only decompresses. It is a floor
// for the pipelines that the papers compare with.
const Uncompress Method = "uncompress"

// Methods lists all methods, in the order of the tables.
func Methods() []Method {
	return []Method{Method(query.Auto), Method(query.Decode), Method(query.BP), Method(query.AC), Method(query.BMSimple),
		Method(query.BMMultichar), Method(query.BMBlocks), Method(query.Boundary), Method(query.SLP), Uncompress}
}

// A Point is a place in the grid.
type Point struct {
	Text string `json:"text"`
	M    int    `json:"m"`
	K    int    `json:"k"`
}

// A Sample is the time of one method for one pattern.
type Sample struct {
	Point
	Method Method        `json:"method"`
	Took   time.Duration `json:"ns"`
}

// Config says what to measure.
type Config struct {
	Texts    []*Text
	Methods  []Method
	Patterns int    // at each point; all methods get the same
	Passes   int    // of which the fastest counts
	Seed     uint64 // picks the patterns
	// Only, if set, picks the points.
	Only func(Point) bool
}

func grid(text string) (points []Point) {
	for _, m := range []int{10, 15, 20, 30, 40, 60, 80, 100} {
		points = append(points, Point{text, m, 0})
	}
	for _, m := range []int{10, 30} {
		for k := 1; k <= m/2; k++ {
			points = append(points, Point{text, m, k})
		}
	}
	return points
}

// Measure yields the samples of the whole grid. It checks each answer against
// a search of the plain text.
func Measure(ctx context.Context, c Config, yield func(Sample) error) error {
	for _, text := range c.Texts {
		for i, p := range grid(text.name) {
			if c.Only != nil && !c.Only(p) {
				continue
			}
			rng := rand.New(rand.NewPCG(c.Seed, uint64(i)))
			for range c.Patterns {
				pattern, err := text.pattern(rng, p.M)
				if err == nil {
					err = c.measure(ctx, text, p, pattern, yield)
				}
				if err != nil {
					return fmt.Errorf("%s, m = %d, k = %d: %w", p.Text, p.M, p.K, err)
				}
			}
		}
	}
	return nil
}

func (c Config) measure(ctx context.Context, text *Text, p Point, pattern string, yield func(Sample) error) error {
	q, err := text.compile(pattern, p.K, query.Decode)
	if err != nil {
		return err
	}
	want, err := text.count(ctx, q, text.plainSegments)
	if err != nil {
		return err
	}
	var trials []*trial
	for _, method := range c.Methods {
		t := &trial{Sample: Sample{Point: p, Method: method}}
		switch {
		case method == Uncompress && p == grid(p.Text)[0]: // it is the same everywhere
			t.run = func() error { return uncompress(ctx, text.z) }
		case method == Uncompress || method == Method(query.SLP) && text.kind == shard.Text:
			continue
		default:
			q, err := text.compile(pattern, p.K, query.Engine(method))
			if err != nil {
				return err
			}
			t.run = func() error {
				got, err := text.count(ctx, q, text.lzwSegments)
				if err == nil && got != want {
					err = fmt.Errorf("the count for %q is %s, not %s", pattern, got, want)
				}
				return err
			}
		}
		trials = append(trials, t)
	}
	for range c.Passes { // the methods take turns, and so share a slow moment
		for _, t := range trials {
			if t.outOfTheRace(trials) {
				continue
			}
			if err := t.pass(); err != nil {
				return fmt.Errorf("%s: %w", t.Method, err)
			}
		}
	}
	for _, t := range trials {
		if err := yield(t.Sample); err != nil {
			return err
		}
	}
	return nil
}

// A trial keeps the fastest run of a method.
type trial struct {
	Sample
	run   func() error
	spent time.Duration
}

// outOfTheRace reports whether t has run for long, and takes twice as long as another.
func (t *trial) outOfTheRace(all []*trial) bool {
	const long = 200 * time.Millisecond // more than the page faults of a first pass
	return t.spent > long && slices.ContainsFunc(all, func(other *trial) bool { return 2*other.Took < t.Took })
}

func (t *trial) pass() error {
	start := time.Now()
	err := t.run()
	took := time.Since(start)
	t.spent += took
	if t.Took == 0 || took < t.Took {
		t.Took = took
	}
	return err
}

func uncompress(ctx context.Context, z []byte) error {
	cmd := exec.CommandContext(ctx, "compress", "-d") // uncompress is often a script around gzip
	cmd.Stdin = bytes.NewReader(z)
	return cmd.Run()
}
