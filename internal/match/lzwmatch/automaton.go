package lzwmatch

const (
	// maxKeyLen is how much of a piece's end the automaton reads.
	maxKeyLen = 32
	// maxMoves bounds the automaton, to 64 MiB. Keys are cut shorter to fit.
	maxMoves = 1 << 24
)

// A move is a state << 1, plus 1 if a key has ended on the way to it.
type move uint32

func (m move) state() int    { return int(m >> 1) }
func (m move) matched() bool { return m&1 != 0 }

// An automaton is the deterministic Aho-Corasick machine of the pieces' ends,
// its keys. State 0 is the start, and a deeper state has a higher number.
type automaton struct {
	keys    [][]byte
	keyLen  int  // of the longest key
	exact   bool // the keys are the whole pieces
	class   [256]uint8
	classes int
	moves   []move // by state and class
	deeper  []int  // deeper[d] is the first state of a depth above d
}

func newAutomaton(set *pieceSet) *automaton {
	a := new(automaton)
	var used [256]bool
	for _, p := range set.sorted {
		for _, c := range suffix(p, maxKeyLen) {
			used[c] = true
		}
	}
	other := -1 // the class of the bytes that are in no key
	for c := range used {
		if !used[c] && other >= 0 {
			a.class[c] = uint8(other)
			continue
		} else if !used[c] {
			other = a.classes
		}
		a.class[c] = uint8(a.classes)
		a.classes++
	}
	for states, level := 1, 1; a.keyLen < min(set.maxLen, maxKeyLen); a.keyLen++ {
		level = min(level*a.classes, len(set.sorted))
		states += level
		if states*a.classes > maxMoves {
			break
		}
	}
	a.exact = a.keyLen == set.maxLen
	for _, p := range set.sorted {
		a.keys = append(a.keys, suffix(p, a.keyLen))
	}
	a.link(a.growTrie())
	return a
}

// growTrie enters the keys level by level, and says in which states one ends.
func (a *automaton) growTrie() (final []bool) {
	final = make([]bool, 1)
	a.moves = make([]move, a.classes)
	at := make([]int, len(a.keys))
	for depth := range a.keyLen {
		a.deeper = append(a.deeper, len(final))
		for i, key := range a.keys {
			if depth >= len(key) {
				continue
			}
			edge := at[i]*a.classes + int(a.class[key[depth]])
			if a.moves[edge] == 0 {
				a.moves[edge] = move(len(final) << 1)
				a.moves = append(a.moves, make([]move, a.classes)...)
				final = append(final, false)
			}
			at[i] = a.moves[edge].state()
			final[at[i]] = final[at[i]] || depth == len(key)-1
		}
	}
	a.deeper = append(a.deeper, len(final))
	return final
}

// link replaces the trie's missing edges by where its failure links lead.
func (a *automaton) link(final []bool) {
	fail := make([]int, len(final))
	for state := range final {
		for class := range a.classes {
			var fallback move
			if state > 0 {
				fallback = a.moves[fail[state]*a.classes+class]
			}
			edge := &a.moves[state*a.classes+class]
			if *edge == 0 {
				*edge = fallback
				continue
			}
			fail[edge.state()] = fallback.state()
			if final[edge.state()] || fallback.matched() {
				*edge |= 1
			}
		}
	}
}

// extend returns m followed by the move on one more class of byte.
func (a *automaton) extend(m move, class uint8) move {
	return a.moves[m.state()*a.classes+int(class)] | m&1
}
