package kernel

// The shape of Buckets.
const (
	NumBuckets = 8
	KeyLen     = 6
)

// Buckets finds where one of a few short keys may start. It follows Teddy, from
// Hyperscan (Qiu and others, 2021): the keys are dealt into 8 buckets, a table
// for each key position maps a text byte to the buckets that have it there, and
// a bucket passes where all positions agree. A byte shuffle looks up a whole
// vector of text at once.
type Buckets struct {
	nibbles [KeyLen][2][16]byte // for the vector forms: by the low and by the high 4 bits
	table   [256]uint64         // exact: byte j is for key position j
}

// Add puts a key in a bucket. The key holds no '\n'; bytes past KeyLen are ignored.
func (k *Buckets) Add(bucket int, key []byte) {
	for j := range KeyLen {
		if j < len(key) {
			k.allow(bucket, j, key[j])
		} else if k.table['\n']>>(8*j+bucket)&1 == 0 {
			for b := range 256 {
				k.allow(bucket, j, byte(b))
			}
		}
	}
}

func (k *Buckets) allow(bucket, j int, b byte) {
	k.nibbles[j][0][b&15] |= 1 << bucket
	k.nibbles[j][1][b>>4] |= 1 << bucket
	k.table[b] |= 1 << (8*j + bucket)
}

// Index returns the first offset in [from, to) at which buckets pass, and a bit
// for each of them. The bits are 0 if there is none. A key may run past to.
func (k *Buckets) Index(text []byte, from, to int) (int, uint8) {
	for last := min(to, len(text)-block-KeyLen); vectors && from < last; from++ {
		from = k.skip(text, from, last)
		if from >= to {
			return to, 0
		}
		if from >= last {
			break
		}
		t, w := &k.table, text[from:from+KeyLen]
		if pass := uint8(t[w[0]] & (t[w[1]] >> 8) & (t[w[2]] >> 16) & (t[w[3]] >> 24) & (t[w[4]] >> 32) & (t[w[5]] >> 40)); pass != 0 {
			return from, pass
		}
	}
	return k.indexPortable(text, from, to)
}

// indexPortable is Shift-And with a byte for each key position.
func (k *Buckets) indexPortable(text []byte, from, to int) (int, uint8) {
	const lag = KeyLen - 1
	var state uint64
	for i, b := range text[from:min(to+lag, len(text))] {
		state = (state<<8 | 0xFF) & k.table[b]
		if state >= 1<<(8*lag) {
			return from + i - lag, uint8(state >> (8 * lag))
		}
	}
	for i := len(text); i < to+lag; i++ { // only keys that have ended pass a '\n'
		state = state << 8 & k.table['\n']
		if state >= 1<<(8*lag) {
			return i - lag, uint8(state >> (8 * lag))
		}
	}
	return to, 0
}
