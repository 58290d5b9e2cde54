package lz77

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomText(rng *rand.Rand, alphabet string, n int) []byte {
	text := make([]byte, n)
	for i := range text {
		text[i] = alphabet[rng.IntN(len(alphabet))]
	}
	return text
}

// family returns genomes, one a line, each an earlier one with edits of its own.
func family(rng *rand.Rand, alphabet string, genomes, length, edits int) []byte {
	all := [][]byte{append(randomText(rng, alphabet, length), '\n')}
	for len(all) < genomes {
		g := slices.Clone(all[rng.IntN(len(all))])
		for range edits {
			at, n := rng.IntN(len(g)), 1+rng.IntN(8)
			switch rng.IntN(20) {
			case 0:
				g = slices.Insert(g, at, randomText(rng, alphabet, n)...)
			case 1:
				g = slices.Delete(g, at, min(at+n, len(g)-1))
			default:
				g[at] = alphabet[rng.IntN(len(alphabet))]
			}
		}
		all = append(all, g)
	}
	return bytes.Join(all, nil)
}

// randomPhrases returns a valid parse with every kind of phrase, and its pool.
func randomPhrases(rng *rand.Rand, count int) (phrases []Phrase, pool []byte) {
	var n, distance int64
	for range count {
		p := Phrase{Literals: rng.Int64N(1 << rng.IntN(6))}
		n += p.Literals
		p.Copy = rng.Int64N(1 << rng.IntN(8))
		if n == 0 || p.Copy == 0 {
			p.Copy = 0
		} else {
			if distance == 0 || rng.IntN(2) == 0 {
				distance = 1 + rng.Int64N(min(n, 1<<rng.IntN(16)))
			}
			p.Distance = distance
		}
		n += p.Copy
		phrases, pool = append(phrases, p), append(pool, randomText(rng, "abcdefgh", int(p.Literals))...)
	}
	return phrases, pool
}

// expand is the definition of a parse, a symbol at a time.
func expand(phrases []Phrase, pool []byte) (text []byte) {
	for _, p := range phrases {
		text, pool = append(text, pool[:p.Literals]...), pool[p.Literals:]
		for range p.Copy {
			text = append(text, text[int64(len(text))-p.Distance])
		}
	}
	return text
}

func mustText(t testing.TB, phrases []Phrase, pool []byte) *Text {
	t.Helper()
	text, err := NewText(phrases, bytes.NewReader(pool))
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// blank is a pool of any size that leaves what it reads as it was.
type blank int64

func (b blank) Size() int64                           { return int64(b) }
func (blank) ReadAt(dst []byte, _ int64) (int, error) { return len(dst), nil }

func openBlank(size int64) (Pool, error) { return blank(size), nil }
