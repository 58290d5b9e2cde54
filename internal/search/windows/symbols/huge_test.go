package symbols

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/codecs/slp"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/match/secondary"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

// fibonacci returns the word ACAACACAAC... of over 2^40 symbols that ends in
// CAAC, and how often CAC and CAAC occur in it. There is no other gap between Cs.
func fibonacci() (text *lz77.Text, short, long int64) {
	phrases := []lz77.Phrase{{Literals: 2}}
	as, cs := int64(1), int64(1)
	for as+cs < 1<<40 || len(phrases)%2 == 0 {
		phrases = append(phrases, lz77.Phrase{Copy: as, Distance: as + cs})
		as, cs = as+cs, as
	}
	// One A leads, and short + long = cs - 1.
	return must(lz77.NewText(phrases, strings.NewReader("AC"))), 2*cs - 1 - as, as - cs
}

func TestWindowsOfATerabyte(t *testing.T) {
	text, short, long := fibonacci()
	if text.Len() < 1<<40 || text.NumPhrases() > 60 {
		t.Fatalf("%d symbols in %d phrases", text.Len(), text.NumPhrases())
	}
	for w, want := range map[int64]string{
		3:       fmt.Sprintf("true\t%d\ttrue\t%d\t%d\n", short+long, short, short),
		4:       fmt.Sprintf("true\t%d\ttrue\t%d\t%d\n", short+long, 2*short+long, short+long),
		1 << 39: fmt.Sprintf("true\t%d\ttrue\t%d\t%d\n", short+long, text.Len()-1<<39+1, short+long),
	} {
		for _, engine := range []query.Engine{query.Auto, query.Boundary, query.SLP} {
			got, stats := answer(t, query.Windows{Pattern: "CC", Window: w, Engine: engine}, shard.Text, 0, lz77Segment(text))
			if !strings.HasSuffix(got, "\n"+want) || stats.Rebuilt.Load() > 1<<20 {
				t.Errorf("w = %d, %s: got %q after rebuilding %d symbols, want %q", w, engine, got, stats.Rebuilt.Load(), want)
			}
		}
	}
}

func TestMatchesInATerabyte(t *testing.T) {
	text, short, long := fibonacci()
	grammar := must(slp.FromLZ77(text))
	for pattern, want := range map[string]int64{"CAC": short, "CAAC": long, "AAA": 0} {
		reach := int64(len(pattern) - 1)
		copies := slices.Values(codec.NewLZ77(text).ForwardCopies(reach + 1))
		var primary []secondary.Occurrence
		for r := range secondary.Primary(secondary.Range{Hi: text.Len()}, copies, reach) {
			mark, window := grammar.Bookmark(r.Lo, r.Hi-r.Lo+reach), make([]byte, len(pattern))
			for end := max(r.Lo, reach); end < r.Hi; end++ {
				if err := grammar.ReadNear(mark, window, end-reach); err != nil {
					t.Fatal(err)
				}
				if string(window) == pattern {
					primary = append(primary, secondary.Occurrence{Pos: end})
				}
			}
		}
		var got int64
		counter := secondary.Count(primary, 1, secondary.Parse{Len: text.Len(), Reach: reach, Copies: copies}, math.MaxInt64)
		counter.Between(0, text.Len(), func(_ uint32, n int64) { got = n })
		if got != want {
			t.Errorf("%s occurs %d times, want %d", pattern, got, want)
		}
	}
}
