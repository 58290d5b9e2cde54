package report

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
)

const (
	// leastTiles is how many amplicons make a scheme worth a map.
	leastTiles = 4
	// tilesPerBand keeps a tile wide enough for its number on a phone.
	tilesPerBand = 20
)

// A place is where an assay's best product lies in a sample.
type place struct {
	assay  *Assay
	record string
	start  int64
	end    int64
}

// chooseGuide ends a sample. If one of its records has more products than any
// before, that record becomes the guide.
func (t *Trial) chooseGuide() {
	places := t.places
	t.places = t.places[:0]
	if len(places) <= len(t.guide) {
		return
	}
	slices.SortStableFunc(places, func(a, b place) int { return cmp.Compare(a.record, b.record) })
	for lo, hi := 0, 0; lo < len(places); lo = hi {
		for hi < len(places) && places[hi].record == places[lo].record {
			hi++
		}
		if hi-lo > len(t.guide) {
			t.guide = slices.Clone(places[lo:hi])
		}
	}
}

// A Tiling is the map of a scheme whose amplicons overlap along a genome.
type Tiling struct {
	Record   string // that the positions are of
	Bands    []Band
	Unplaced []*Assay // those that have no product there
}

// A Band is one line of the map.
type Band struct {
	Start int64    // from 1
	Lanes [][]Tile // no two tiles of a lane overlap
}

// A Tile is an amplicon on the map.
type Tile struct {
	Assay *Assay
	Label string // its name, without the start that all names share
	Start int64  // from 1
	End   int64
	Left  float64 // in percent of a band
	Width float64
}

// Tiling returns the map of the assays, or nil unless most of them overlap the next.
func (t *Trial) Tiling() *Tiling {
	places := slices.SortedStableFunc(slices.Values(t.guide), func(a, b place) int { return cmp.Compare(a.start, b.start) })
	overlaps, longest := 0, int64(0)
	for i, p := range places {
		longest = max(longest, p.end-p.start)
		if i > 0 && places[i-1].start < p.start && p.start < places[i-1].end {
			overlaps++
		}
	}
	if len(places) < leastTiles || 2*overlaps < len(places) {
		return nil
	}
	// A tile is in the band where it starts, so each band has room for one more at its end.
	bands := int64(len(places)+tilesPerBand-1) / tilesPerBand
	origin := places[0].start
	step := (places[len(places)-1].start-origin)/bands + 1
	width := float64(step + longest)

	m := &Tiling{Record: places[0].record, Bands: make([]Band, bands)}
	for i := range m.Bands {
		m.Bands[i].Start = origin + int64(i)*step + 1
	}
	prefix := t.sharedPrefix()
	placed := map[*Assay]bool{}
	for _, p := range places {
		placed[p.assay] = true
		m.Bands[(p.start-origin)/step].add(Tile{Assay: p.assay, Label: p.assay.Name[len(prefix):], Start: p.start + 1, End: p.end,
			Left: 100 * float64((p.start-origin)%step) / width, Width: 100 * float64(p.end-p.start) / width})
	}
	for _, a := range t.Assays {
		if !placed[a] {
			m.Unplaced = append(m.Unplaced, a)
		}
	}
	return m
}

// add puts a tile into the first lane that has room for it.
func (b *Band) add(tile Tile) {
	lane := slices.IndexFunc(b.Lanes, func(tiles []Tile) bool { return tiles[len(tiles)-1].End < tile.Start })
	if lane < 0 {
		b.Lanes = append(b.Lanes, []Tile{tile})
	} else {
		b.Lanes[lane] = append(b.Lanes[lane], tile)
	}
}

// sharedPrefix returns the start of all the assays' names, up to their numbers.
func (t *Trial) sharedPrefix() string {
	prefix := []rune(t.Assays[0].Name)
	for _, a := range t.Assays {
		for len(prefix) > 0 && (a.Name == string(prefix) || !strings.HasPrefix(a.Name, string(prefix))) {
			prefix = prefix[:len(prefix)-1]
		}
	}
	return strings.TrimRightFunc(string(prefix), unicode.IsDigit)
}

// Heat grades the share of mismatches and failures: 0 for under 1%, 1 for under 10%,
// 2 for under 50%, and else 3.
func (v Verdicts) Heat() int {
	heat := 0
	for _, bound := range []float64{1, 10, 50} {
		if percent(v.Changed(), v.Judged()) >= bound {
			heat++
		}
	}
	return heat
}
