package seqmatch

import (
	"math"

	"github.com/lzscan/lzscan/internal/match/seqmatch/kernel"
)

// The cost model, in nanoseconds on random text, fitted to BenchmarkRoutes on a
// Zen 5 core. A wrong guess costs time, never a hit.
type costs struct {
	row     float64 // sweeping one letter over one symbol, without and with edits
	editRow float64
	lookUp  float64 // the seed filter's pass over one symbol, whatever it finds
	seed    float64 // fetching a seed and its window
	hop     float64 // one stretch on one diagonal of that window
}

var levelCosts = [...]costs{
	kernel.Generic: {row: 0.025, editRow: 0.04, lookUp: 0.7, seed: 8, hop: 1},
	kernel.AVX2:    {row: 0.003, editRow: 0.008, lookUp: 0.4, seed: 8, hop: 0.15},
	kernel.AVX512:  {row: 0.0012, editRow: 0.0025, lookUp: 0.4, seed: 8, hop: 0.15},
}

const (
	verifyCost = 20.0 // beginning to verify a span
	myersCost  = 3.0  // a word of a column
	letterCost = 0.25 // a letter of a Hamming comparison

	// maxKeys bounds the seed index, whose lists take 4 bytes a key.
	maxKeys = 4 << 20
)

// A plan gives each probe a filter.
type plan struct {
	swept  []int32
	seeded []int32
	keyLen int
}

func (m *Matcher) build(p plan, level kernel.Level) {
	if len(p.swept) > 0 {
		m.sweep = newSweep(m, p.swept, level)
	}
	if len(p.seeded) > 0 {
		m.seeds = newSeedIndex(m, p.seeded, p.keyLen, level)
	}
}

// plan seeds the probes for which that is cheaper, if together they save more
// than the look-up pass costs, and sweeps the others.
func (m *Matcher) plan(level kernel.Level) plan {
	var (
		p      plan
		cuts   []piece
		load   seedLoad
		saved  float64
		c      = &levelCosts[level]
		enough = m.tellingWeight()
	)
	for i := range m.probes {
		probe := &m.probes[i]
		cuts = m.cut(cuts, probe, m.k+1)
		if gain := m.sweepCost(c, probe, enough) - m.seedingCost(c, probe, cuts); gain > 0 {
			saved += gain
			p.seeded = append(p.seeded, int32(i))
			load.add(m, probe, cuts)
		} else {
			p.swept = append(p.swept, int32(i))
		}
	}
	if saved < c.lookUp {
		return plan{swept: append(p.swept, p.seeded...)}
	}
	p.keyLen = load.keyLen(c)
	return p
}

// sweepCost is what a probe adds to the sweep, for each symbol.
func (m *Matcher) sweepCost(c *costs, p *probe, enough int) float64 {
	parts, k := m.sweepParts()
	rows := float64(parts * m.tellingRows(sweptLetters(p.letters), enough))
	if m.edits {
		return c.editRow * rows * 64 / float64(64-k)
	}
	return c.row * rows
}

// seedingCost is what a probe adds to the seed filter, for each symbol, with the longest keys.
func (m *Matcher) seedingCost(c *costs, p *probe, cuts []piece) float64 {
	k, drift := m.windowErrors()
	try := c.seed + c.hop*float64((k+1)*(2*drift+1))
	verify := verifyCost + letterCost*float64(m.k)
	if m.edits {
		verify = verifyCost + myersCost*float64(len(p.letters)+3*m.k)*float64(min(p.masks.words, 1+m.k/32))
	}
	if m.triesAround() {
		// A stretch on the best of the diagonals covers about this many letters by chance.
		stretch := 1.3 + 0.6*float64(drift)
		around := min(len(p.letters), windowLen-2*drift) - len(p.letters)/len(cuts)
		verify *= min(1, math.Pow(0.4, float64(around)-stretch*float64(k)-1))
	}
	cost := 0.0
	for _, whole := range cuts {
		cost += try * m.chance(p, m.narrow(p, whole, maxKeyLen, maxKeySpellings))
		cost += verify * m.chance(p, piece{whole.lo, min(whole.hi, whole.lo+windowLen)})
	}
	return cost
}

// chance returns the probability that a piece matches at a position of squeezed random text.
func (m *Matcher) chance(p *probe, part piece) float64 {
	chance := 1.0
	for _, letter := range p.letters[part.lo:part.hi] {
		chance *= 0.25 * float64(m.alphabet.choices(letter))
	}
	return chance
}

// A seedLoad is, for each length of key, how many seeds a position finds.
type seedLoad [maxKeyLen + 1]float64

func (l *seedLoad) add(m *Matcher, p *probe, cuts []piece) {
	for _, whole := range cuts {
		key, chance := m.narrow(p, whole, maxKeyLen, maxKeySpellings), 1.0
		for n := 1; n <= maxKeyLen; n++ {
			if key.lo+n <= key.hi {
				chance *= 0.25 * float64(m.alphabet.choices(p.letters[key.lo+n-1]))
			}
			l[n] += chance
		}
	}
}

// keyLen lengthens the keys while that spares a fair share of the work. Each
// letter makes the bitmap, and the keys of shorter pieces, four times as many.
func (l *seedLoad) keyLen(c *costs) int {
	n := minKeyLen
	for n < maxKeyLen && math.Ldexp(l[n+1], 2*(n+1)) <= maxKeys &&
		c.seed*(l[n]-l[n+1]) > 0.05*(c.lookUp+c.seed*l[n]) {
		n++
	}
	return n
}

// tellingWeight returns the weight of letters after which a block of lanes
// seldom has a diagonal within k by chance.
func (m *Matcher) tellingWeight() int {
	_, k := m.sweepParts()
	// Of the symbols^n strings, about choose(n, k) * variants^k are within k errors.
	symbols := float64(min(len(m.alphabet.symbols), 16))
	variants := symbols - 1
	if m.edits {
		variants *= 1.8
	}
	const seldom = 1.0 / (4 * 64 * kernel.Block)
	n, chance := k, math.Pow(variants/symbols, float64(k))
	for chance > seldom {
		n++
		chance *= float64(n) / float64(n-k) / symbols
	}
	return n * literalWeight
}

// tellingRows returns how many of the letters it takes to reach a weight.
func (m *Matcher) tellingRows(letters []byte, weight int) int {
	for i, letter := range letters {
		weight -= m.alphabet.weight(letter)
		if weight <= 0 {
			return i + 1
		}
	}
	return len(letters)
}
