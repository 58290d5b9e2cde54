package pom

import (
	"bytes"
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/base/bitcode"
)

var codings = []Coding{Plain, Huffman, Fibonacci}

func sorted(words []string) []string { return slices.Compact(slices.Sorted(slices.Values(words))) }

func build(t testing.TB, words []string, o Options) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := Write(&file, words, o); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func open(t testing.TB, file []byte) *Dict {
	t.Helper()
	d, err := Open(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func collect(d *Dict, prefix string) (entries []Entry, err error) {
	for e, err := range d.Prefix(prefix) {
		if err != nil {
			return entries, err
		}
		entries = append(entries, e)
	}
	return entries, nil
}

// check holds every query of d against the sorted list.
func check(t testing.TB, d *Dict, words, asked []string) {
	t.Helper()
	if d.Len() != int64(len(words)) {
		t.Fatalf("%v: Len = %d, want %d", d.Coding(), d.Len(), len(words))
	}
	for _, q := range asked {
		at, found := slices.BinarySearch(words, q)
		rank, floor := int64(0), int64(at)
		if found {
			rank, floor = floor+1, floor+1
		}
		if got, err := d.Rank(q); got != rank || err != nil {
			t.Fatalf("%v: Rank(%.50q) = %d, %v; want %d, in %.50q", d.Coding(), q, got, err, rank, words)
		}
		if got, err := d.Floor(q); got != floor || err != nil {
			t.Fatalf("%v: Floor(%.50q) = %d, %v; want %d, in %.50q", d.Coding(), q, got, err, floor, words)
		}
		if got, err := d.Word(floor); (err != nil) != (floor == 0) || floor > 0 && got != words[floor-1] {
			t.Fatalf("%v: Word(%d) = %.50q, %v, in %.50q", d.Coding(), floor, got, err, words)
		}
		var under []Entry
		for i := at; i < len(words) && strings.HasPrefix(words[i], q); i++ {
			under = append(under, Entry{words[i], int64(i + 1)})
		}
		if got, err := collect(d, q); !slices.Equal(got, under) || err != nil {
			t.Fatalf("%v: Prefix(%.50q) gives %d entries, %v; want %d", d.Coding(), q, len(got), err, len(under))
		}
	}
}

// allStrings returns the strings over alphabet of up to n letters, sorted.
func allStrings(alphabet string, n int) []string {
	all := []string{""}
	for i := 0; len(all[i]) < n; i++ {
		for _, c := range alphabet {
			all = append(all, all[i]+string(c))
		}
	}
	return sorted(all)
}

func TestEverySmallDictionary(t *testing.T) {
	universe, asked := allStrings("bd", 2), allStrings("abcde", 3)
	for set := range 1 << len(universe) {
		var words []string
		for i, w := range universe {
			if set>>i&1 != 0 {
				words = append(words, w)
			}
		}
		for _, coding := range codings {
			for _, pageSize := range []int{1, 6, 0} {
				check(t, open(t, build(t, words, Options{coding, pageSize})), words, asked)
			}
		}
	}
}

func TestRandomDictionaries(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 1))
	for range 150 {
		letters, longest := []int{1, 2, 5, 26, 256}[rng.IntN(5)], []int{3, 12, 40, 400}[rng.IntN(4)]
		shift := rng.IntN(256)
		words := []string{""}
		relative := func() string {
			w := []byte(words[rng.IntN(len(words))])
			w = w[:len(w)-rng.IntN(1+rng.IntN(1+len(w)))]
			for range rng.IntN(1 + rng.IntN(longest)) {
				w = append(w, byte(shift+rng.IntN(1+rng.IntN(letters))))
			}
			return string(w)
		}
		for range rng.IntN(400) {
			words = append(words, relative())
		}
		asked := []string{"", "\xff\xff"}
		for range 30 {
			w := relative()
			asked = append(asked, w, w+"\x00", words[rng.IntN(len(words))])
		}
		words = sorted(words[rng.IntN(2):])
		for _, coding := range codings {
			check(t, open(t, build(t, words, Options{coding, 1 << (4 + rng.IntN(12))})), words, asked)
		}
	}
}

func TestLongestWords(t *testing.T) {
	stem := strings.Repeat("ab\xff\x00", MaxWordLen/4)[:MaxWordLen/2-2]
	words := []string{stem + "a", stem + "b", strings.Repeat("c", MaxWordLen)}
	for _, coding := range codings {
		d := open(t, build(t, words, Options{coding, MaxPageSize}))
		check(t, d, words, []string{words[1], words[2], words[2] + "c"})
	}
}

// Klein and Shapira, section 2: by copy lengths alone the search would run on to abe.
func TestFloorStopsAmongWordsWithOnePrefix(t *testing.T) {
	words := []string{"aba", "abb", "abd", "abe", "aca"}
	for _, coding := range codings {
		d := open(t, build(t, words, Options{Coding: coding}))
		if rank, err := d.Floor("abc"); rank != 2 || err != nil {
			t.Errorf("%v: Floor(abc) = %d, %v; want 2, the rank of abb", coding, rank, err)
		}
		check(t, d, words, allStrings("abcde", 3))
	}
}

// Klein and Shapira, figure 4: abtq shares 6 bits with abc, and the next entry
// copies only 5. Without the security margin the search would end there.
func TestSecurityMargin(t *testing.T) {
	words := []string{"abc", "abqt", "abtq"}
	// The paper's code. It is not in canonical order, so it serves find, which
	// decodes no symbol, and not the other queries.
	code := new(bitcode.Huffman)
	for symbol, c := range map[byte]bitcode.Codeword{
		't': {Bits: 0b00, Len: 2}, 'c': {Bits: 0b01, Len: 2}, 'b': {Bits: 0b10, Len: 2},
		'a': {Bits: 0b110, Len: 3}, 'q': {Bits: 0b111, Len: 3},
	} {
		code.Codewords[symbol] = c
	}
	c := newHuffmanCoder(code, [][]string{words})
	data := c.appendPage(nil, words)
	p := &page{append(data, make([]byte, bitcode.Padding)...), len(data), len(words)}
	for _, word := range allStrings("abcqt", 4) {
		if got, err := c.find(p, word); got != slices.Index(words, word)+1 || err != nil {
			t.Errorf("find(%q) = %d, %v", word, got, err)
		}
	}
	for _, coding := range codings {
		check(t, open(t, build(t, words, Options{Coding: coding})), words, allStrings("abcqt", 4))
	}
}

func TestFibonacciCode(t *testing.T) {
	for n, want := range []uint32{0b110, 0b1100, 0b1101, 0b11000, 0b11001, 0b11010, 0b110000} {
		if got := fibEncode(n).Bits; got != want {
			t.Errorf("codeword of %d is %b, want %b", n, got, want)
		}
	}
	var previous bitcode.Codeword
	for n := 0; n <= MaxWordLen; n += 1 + n/5000 {
		code := fibEncode(n)
		if fibDecode(code) != n || code.Bits <= previous.Bits {
			t.Fatalf("codeword of %d is %b, after %b, and decodes to %d", n, code.Bits, previous.Bits, fibDecode(code))
		}
		previous = code
	}
	if a, b := fibEncode(255).Len, fibEncode(MaxWordLen).Len; a != fibSymbolLen || b != fibMaxLen {
		t.Errorf("the longest codewords have %d and %d bits, want %d and %d", a, b, fibSymbolLen, fibMaxLen)
	}
}

func TestWriteRefusesBadInput(t *testing.T) {
	for want, c := range map[string]struct {
		words []string
		o     Options
	}{
		`"a" follows "b"`:  {words: []string{"b", "a"}},
		`"a" follows "a"`:  {words: []string{"a", "a"}},
		"the limit is":     {words: []string{strings.Repeat("a", MaxWordLen+1)}},
		"unknown coding 9": {o: Options{Coding: 9}},
		"page size -1":     {o: Options{PageSize: -1}},
	} {
		if err := Write(new(bytes.Buffer), c.words, c.o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %s", err, want)
		}
	}
}

// english returns Debian's wamerican-insane list and its size.
func english(t testing.TB) ([]string, int) {
	list, err := os.ReadFile("/usr/share/dict/american-english-insane")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("Debian's wamerican-insane is not installed")
	} else if err != nil {
		t.Fatal(err)
	}
	return sorted(strings.Split(strings.TrimSuffix(string(list), "\n"), "\n")), len(list)
}

func TestSizeOfEnglish(t *testing.T) {
	words, size := english(t)
	for coding, limit := range map[Coding]float64{Plain: 47, Huffman: 28, Fibonacci: 28} {
		percent := 100 * float64(len(build(t, words, Options{Coding: coding}))) / float64(size)
		t.Logf("%v: %.1f%%", coding, percent)
		if percent > limit {
			t.Errorf("%v takes %.1f%% of the list, want at most %v%%", coding, percent, limit)
		}
	}
}

func BenchmarkRank(b *testing.B) {
	words, _ := english(b)
	for _, coding := range codings {
		d := open(b, build(b, words, Options{Coding: coding}))
		b.Run(coding.String(), func(b *testing.B) {
			for i := 0; b.Loop(); i = (i + 7919) % len(words) {
				if rank, err := d.Rank(words[i]); rank != int64(i+1) {
					b.Fatalf("Rank(%q) = %d, %v; want %d", words[i], rank, err, i+1)
				}
			}
		})
	}
}
