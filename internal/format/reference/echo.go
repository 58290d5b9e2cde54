package reference

import (
	"bytes"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/mirror"
)

const (
	// minEchoed is the number of phrases from which a chain gets echoes, at about a
	// byte a phrase. Fewer junctions are extracted in less time than a process takes to start.
	minEchoed = 1 << 17
	// They are left out if fewer than one phrase in so many has one.
	phrasesPerEcho = 16
	// maxEchoLiterals bounds the literals in a context that is looked for. Longer runs
	// that recur would have been copied.
	maxEchoLiterals = 32
)

// findOverlaps marks those of the phrases from first on whose copies overlap.
func findOverlaps(text *rope, phrases []phrase, echoes []echo, first int) {
	var before, source [ContextLen]byte
	for i := first; i < len(echoes); i++ {
		p := &phrases[i]
		lo := p.start - ContextLen
		sourceLo := p.diagonal.sourceOf(lo, ContextLen)
		if p.literals > 0 || lo < 0 || sourceLo < 0 || sourceLo+ContextLen > p.start {
			continue
		}
		text.read(before[:], lo)
		text.read(source[:], sourceLo)
		if p.diagonal.mirrored() {
			mirror.InPlace(source[:])
		}
		// A mirrored source may hold no line feed: see Chunk.Prepare.
		if before == source && bytes.IndexByte(before[:], mirror.OfLineFeed) < 0 {
			echoes[i] = overlap
		}
	}
}

// findEchoes gives the phrases from first on their echoes, and returns how many have
// one. Each names the latest phrase with the same context, whose number is the shortest to store.
func findEchoes(text *rope, phrases []phrase, echoes []echo, first int) (found int) {
	const longest = 2*ContextLen + maxEchoLiterals
	var rooms [3][longest]byte
	latest := make(map[uint64]int32, len(echoes)/2)
	for i := range echoes {
		p := &phrases[i]
		lo, hi := contextOf(p)
		if lo < 0 || hi > text.len || hi-lo > longest {
			continue
		}
		here, turned, earlier := rooms[0][:hi-lo], rooms[1][:hi-lo], rooms[2][:hi-lo]
		text.read(here, lo)
		mirror.Copy(turned, here)
		key := xxh3.Hash(here) + xxh3.Hash(turned)
		j, seen := latest[key]
		latest[key] = int32(i)
		if !seen || i < first || echoes[i] == overlap || !canEcho(p, &phrases[j]) {
			continue
		}
		text.read(earlier, phrases[j].start-ContextLen)
		switch back := echo(int32(i) - j); {
		case bytes.Equal(earlier, here):
			echoes[i] = 2 * back
			found++
		case bytes.Equal(earlier, turned) && bytes.IndexByte(here, mirror.OfLineFeed) < 0:
			echoes[i] = 2*back + 1
			found++
		}
	}
	return found
}
