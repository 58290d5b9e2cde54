package chars

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"
)

// eachText visits random texts, with the offsets of their characters and of their end.
func eachText(visit func(text []byte, bounds []int)) {
	// The byte 0x0b is one bit from a line feed, and 0x8a is one with its top bit set.
	tokens := []string{"a", "Z", "plain words", "\n", "\r", "\x0b", "\x8a", "é", "\u212a", "😀", "\ufffd", "\xff", "\xc3", "\xe2\x84"}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 400 {
		var text []byte
		for range rng.IntN(12) {
			text = append(text, tokens[rng.IntN(1+rng.IntN(len(tokens)))]...)
			text = append(text, tokens[rng.IntN(len(tokens))]...)
		}
		var bounds []int
		for i := range string(text) {
			bounds = append(bounds, i)
		}
		visit(text, append(bounds, len(text)))
	}
}

func TestCharactersAreThoseOfARangeLoop(t *testing.T) {
	eachText(func(text []byte, bounds []int) {
		for n, end := range bounds[1:] {
			want := text[bounds[n]:end]
			first, firstSize := First(text[bounds[n]:])
			last, lastSize := Last(text[:end])
			isStray := len(want) == 1 && want[0] > unicode.MaxASCII
			if first != last || firstSize != len(want) || lastSize != len(want) || IsStray(first) != isStray || !bytes.Equal(Append(nil, first), want) {
				t.Fatalf("%q in %q is read as %U forward and %U backward", want, text, first, last)
			}
		}
		for i := range len(text) + 1 {
			if IsBoundary(text, i) != slices.Contains(bounds, i) {
				t.Fatalf("IsBoundary(%q, %d) is wrong", text, i)
			}
		}
		for n, i := range bounds {
			for _, steps := range []int{0, 1, 3, 9, 100} {
				back, forward := Back(text, i, steps), Forward(text, i, steps)
				if back != bounds[max(n-steps, 0)] || forward != bounds[min(n+steps, len(bounds)-1)] {
					t.Fatalf("%d characters from %d in %q: got %d and %d", steps, i, text, back, forward)
				}
			}
		}
	})
}

func TestLinesAndASCIIAgreeWithByteLoops(t *testing.T) {
	eachText(func(text []byte, _ []int) {
		for hi := range len(text) + 1 {
			rest, _, _ := bytes.Cut(text[hi:], []byte("\n"))
			if LineEnd(text, hi) != hi+len(rest) || AtLineEnd(text, hi) != (len(TrimCR(rest)) == 0) {
				t.Fatalf("the end of the line at %d in %q is wrong", hi, text)
			}
			for lo := range hi + 1 {
				if got := LineStart(text, lo, hi); got != lo+bytes.LastIndexByte(text[lo:hi], '\n')+1 {
					t.Fatalf("LineStart(%q, %d, %d) = %d", text, lo, hi, got)
				}
				if IsASCII(text[lo:hi]) != (lo == hi || slices.Max(text[lo:hi]) <= unicode.MaxASCII) {
					t.Fatalf("IsASCII(%q) is wrong", text[lo:hi])
				}
			}
		}
	})
}

func TestWholeKeepsTheCharactersThatWereNotCut(t *testing.T) {
	const text = "aé\u212a😀😀b\u212aé"
	for hi := range len(text) + 1 {
		for lo := range hi + 1 {
			part := []byte(text[lo:hi])
			if got := Whole(part, true, true); string(got) != strings.ToValidUTF8(text[lo:hi], "") {
				t.Errorf("of %q, %q is kept", part, got)
			}
			if got := Whole(part, false, false); !bytes.Equal(got, part) {
				t.Errorf("of %q, which is not cut, %q is kept", part, got)
			}
		}
	}
}

func TestFoldIsTheShortestCaseAndTheSameForAll(t *testing.T) {
	for c := range rune(0x20000) { // no later character has cases
		folded := Fold(c)
		if Fold(unicode.SimpleFold(c)) != folded || !strings.EqualFold(string(c), string(folded)) || len(string(folded)) > len(string(c)) {
			t.Fatalf("%U folds to %U", c, folded)
		}
	}
	for text, want := range map[string]string{"@AZ[az": ">@az[az", "\u212aſ\xffA": ">ks\xffa"} {
		if got := AppendFolded([]byte(">"), []byte(text)); string(got) != want {
			t.Errorf("%q folds to %q, want %q", text, got, want)
		}
	}
}

func TestWordCharacters(t *testing.T) {
	for c := range rune(unicode.MaxASCII + 1) {
		if IsWord(c) != (unicode.IsLetter(c) || unicode.IsDigit(c) || c == '_') {
			t.Errorf("IsWord(%q) is wrong", c)
		}
	}
	for c, want := range map[rune]bool{'é': true, '語': true, '٣': true, '—': false, '😀': false, stray + 0xe9: false} {
		if IsWord(c) != want {
			t.Errorf("IsWord(%U) is wrong", c)
		}
	}
}

func TestEdges(t *testing.T) {
	text := []byte("ab c\r\nd")
	for _, c := range []struct {
		edges        Edges
		starts, ends []int
	}{
		{Edges{}, []int{0, 1, 2, 3, 4, 5, 6, 7}, []int{0, 1, 2, 3, 4, 6, 7}},
		{Edges{Word: true}, []int{0, 3, 5, 6}, []int{2, 4, 7}},
		{Edges{Word: true, CutLeft: true, CutRight: true}, []int{3, 5, 6}, []int{2, 4}},
		{Edges{Line: true}, []int{0, 6}, []int{4, 7}},
	} {
		for i := range len(text) + 1 {
			start, end := c.edges.Start(text, i), c.edges.End(text, i)
			if start != slices.Contains(c.starts, i) || end != slices.Contains(c.ends, i) {
				t.Errorf("%+v at %d: may start: %t, may end: %t", c.edges, i, start, end)
			}
		}
	}
}
