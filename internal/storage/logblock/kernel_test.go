package logblock

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// spell is the naive twin of picture.write.
func spell(v uint64, f Form) string {
	tailDigits := bytes.Count(f.Tail, []byte("0"))
	digits := fmt.Sprintf("%0*d", f.MinLen-len(f.Tail)+tailDigits, v)
	text, digits := digits[:len(digits)-tailDigits], digits[len(digits)-tailDigits:]
	for _, char := range f.Tail {
		if char == '0' {
			char, digits = digits[0], digits[1:]
		}
		text += string(char)
	}
	return text
}

func TestNumbersAreWrittenAsByPrintf(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		f := Form{Tail: []byte([]string{"", ".0", ".000", ":00:00", "-00-00", ":00:00,000", ".0000000000000"}[rng.IntN(7)])}
		f.MaxLen = len(f.Tail) + 1 + rng.IntN(MaxNumberLen-len(f.Tail))
		f.MinLen = len(f.Tail) + 1 + rng.IntN(f.MaxLen-len(f.Tail))
		p := newPicture(f)
		numbers := append(resize([]uint64(nil), 0), 0, p.limit-1, p.limit/10, (p.limit-1)/1e8*1e8)
		for range rng.IntN(9) {
			numbers = append(numbers, rng.Uint64N(p.limit)>>rng.IntN(20))
		}
		for _, write := range []func([]byte, int, []uint64, []ref){p.write, p.writeGeneric} {
			const off = 3
			arena, refs := resize([]byte(nil), off+len(numbers)*p.cellLen), resize([]ref(nil), len(numbers))
			write(arena, off, numbers, refs)
			for i, v := range numbers {
				want := spell(v, f)
				cell, value := arena[off+i*p.cellLen:][:p.cellLen], arena[refs[i].off:][:refs[i].len]
				if string(value) != want || string(cell) != strings.Repeat("\n", p.cellLen-len(want))+want {
					t.Fatalf("%d as %+v: got %q in %q, want %q", v, f, value, cell, want)
				}
			}
		}
	}
}

func TestIntegersComeBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 500 {
		want := make([]uint64, rng.IntN(maxShared))
		for i := range want {
			want[i] = rng.Uint64() >> (10 + rng.IntN(54))
		}
		var w Writer
		w.addIntegers(want)
		low := grow(w.body, 0)
		for _, join := range []func([]uint64, []byte, []byte) uint64{joinBits, joinBitsGeneric} {
			got := make([]uint64, len(want))
			if taken := join(got, w.shared, low); int(taken+7)/8 != len(low) || !slices.Equal(got, want) {
				t.Fatalf("got %v from %d bits, want %v", got, taken, want)
			}
			if len(low) > 0 && join(got, w.shared, low[:len(low)-1]) <= 8*uint64(len(low)-1) {
				t.Fatal("missing bits went unnoticed")
			}
		}
	}
}
