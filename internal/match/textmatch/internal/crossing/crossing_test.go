package crossing

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/lzscan/lzscan/internal/storage/logblock"
)

// newBlock returns a block of one template, with a line feed for each slot. Slot i
// has column i, whose values are values[i]. Those that begin with 1 are numbers.
func newBlock(template string, values ...[]string) *logblock.Block {
	b := &logblock.Block{Fixed: []byte(template + "\n")}
	b.Templates = []logblock.Template{{End: len(b.Fixed), EndSlot: len(values)}}
	for at, char := range template {
		if char == '\n' {
			b.Slots = append(b.Slots, logblock.Slot{At: int32(at), Column: int32(len(b.Slots))})
		}
	}
	for _, column := range values {
		c := logblock.Column{Form: logblock.Form{MinLen: len(column[0])}}
		if column[0][0] == '1' {
			c.Kind = logblock.Numbers
			if strings.Contains(column[0], ".") {
				c.Tail = []byte(".0")
			}
		}
		for _, value := range column {
			c.MinLen = min(c.MinLen, len(value))
			c.MaxLen = max(c.MaxLen, len(value))
			for _, char := range []byte(value) {
				c.Alphabet.Add(char)
			}
		}
		b.Columns = append(b.Columns, c)
	}
	return b
}

func survey(a *Automaton, b *logblock.Block, open bool) *Findings {
	f := &Findings{Inside: make([]bool, len(b.Columns)), Crossed: make([]bool, len(b.Slots))}
	a.Survey(f, b, []bool{open})
	return f
}

// A line is one line of a block.
type line struct {
	chars []rune
	slots []int // for each character: its slot, or -1
}

func (l *line) add(text string, slot int) {
	for _, char := range text {
		l.chars = append(l.chars, char)
		l.slots = append(l.slots, slot)
	}
}

func randomBlock(rng *rand.Rand) (b *logblock.Block, lines []line) {
	columns := [][]string{{"1", "12", "1234"}, {"1.5", "120.2"}, {"ab", "fa3"}, {"k", "Kok", "ooooko"}, {"éé", "É\u212a"}, {"o-o"}}
	stretches := []string{"", " ", "=", "ok ", " é-", "2", "face", " took a long look at "}
	var values [][]string
	fixed := []string{stretches[rng.IntN(len(stretches))]}
	for range 1 + rng.IntN(4) {
		values = append(values, columns[rng.IntN(len(columns))])
		fixed = append(fixed, stretches[rng.IntN(len(stretches))])
	}
	lines = make([]line, 3)
	for i := range lines {
		lines[i].add(fixed[0], -1)
		for slot, column := range values {
			lines[i].add(column[rng.IntN(len(column))], slot)
			lines[i].add(fixed[slot+1], -1)
		}
	}
	return newBlock(strings.Join(fixed, "\n"), values...), lines
}

func editDistance(a, b []rune, fold bool) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for _, x := range a {
		diagonal := row[0]
		row[0]++
		for j, y := range b {
			if x != y && (!fold || unicode.ToLower(x) != unicode.ToLower(y)) {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// matches is the naive twin. It returns the slots of the characters of each match,
// but for those that are as good without their first character.
func (l line) matches(pattern []rune, k int, fold bool) (slots [][]int) {
	for lo := range l.chars {
		for hi := lo + len(pattern) - k; hi <= min(lo+len(pattern)+k, len(l.chars)); hi++ {
			distance := editDistance(l.chars[lo:hi], pattern, fold)
			if distance <= k && distance <= editDistance(l.chars[lo+1:hi], pattern, fold) {
				slots = append(slots, l.slots[lo:hi])
			}
		}
	}
	return slots
}

func TestFindingsCoverEveryMatch(t *testing.T) {
	inside, crossed := 0, 0
	for seed := range uint64(1500) {
		rng := rand.New(rand.NewPCG(seed, 1))
		b, lines := randomBlock(rng)
		k, fold := rng.IntN(3), rng.IntN(2) == 0
		a := New(k, fold)
		var matches [][]int
		for range 1 + rng.IntN(2) {
			from := lines[0].chars[rng.IntN(len(lines[0].chars)):]
			pattern := slices.Clone(from[:min(k+1+rng.IntN(9), len(from))])
			for range rng.IntN(k + 1) {
				i := rng.IntN(len(pattern) + 1)
				pattern = slices.Replace(pattern, i, min(i+rng.IntN(2), len(pattern)), []rune("#")[:rng.IntN(2)]...)
			}
			if fold {
				pattern = []rune(strings.ToUpper(string(pattern)))
			}
			if len(pattern) > k && a.Add([]byte(string(pattern))) {
				for _, l := range lines {
					matches = append(matches, l.matches(pattern, k, fold)...)
				}
			}
		}
		f := survey(a, b, true)
		for _, slots := range matches {
			taken := slices.Compact(slices.Clone(slots))
			for _, slot := range taken {
				switch {
				case slot < 0:
				case len(taken) == 1 && f.Inside[slot]:
					inside++
				case len(taken) > 1 && f.Crossed[slot]:
					crossed++
				default:
					t.Fatalf("seed %d, %q: a match over the slots %v, but inside are %v and crossed %v", seed, b.Fixed, slots, f.Inside, f.Crossed)
				}
			}
		}
	}
	if min(inside, crossed) < 500 {
		t.Errorf("only %d matches lay inside a slot, and %d across", inside, crossed)
	}
}

func TestFindingsRuleOutWhatNoValueAllows(t *testing.T) {
	b := newBlock("user \n took \n ms", []string{"ann", "bob"}, []string{"1.5", "120.2"})
	neither, first, second := []bool{false, false}, []bool{true, false}, []bool{false, true}
	for _, c := range []struct {
		pattern         string
		k               int
		inside, crossed []bool
	}{
		{"took", 0, neither, neither},
		{"bob", 0, first, neither},
		{"user bob", 0, neither, first},
		{"user eve", 0, neither, neither},
		{"user bobbo", 0, neither, neither},
		{"9.9", 0, second, neither},
		{"took 1.5 ms", 0, neither, second},
		{"took 15 ms", 0, neither, neither},
		{"took 15 ms", 1, neither, second},
		{"bob took 1", 0, neither, []bool{true, true}},
	} {
		a := New(c.k, false)
		a.Add([]byte(c.pattern))
		if f := survey(a, b, true); !slices.Equal(f.Inside, c.inside) || !slices.Equal(f.Crossed, c.crossed) {
			t.Errorf("%+v: inside are %v and crossed %v", c, f.Inside, f.Crossed)
		}
		if f := survey(a, b, false); !slices.Equal(f.Crossed, neither) {
			t.Errorf("%+v: a template that is not open was surveyed", c)
		}
	}
}

func TestAnAutomatonHoldsMaxLenCharacters(t *testing.T) {
	a := New(0, false)
	if !a.Add([]byte(strings.Repeat("é", MaxLen-2))) || a.Add([]byte("abc")) || !a.Add([]byte("=1")) || a.Add([]byte("a")) {
		t.Fatal("the room is miscounted")
	}
	if f := survey(a, newBlock("n=\n", []string{"12"}), true); !f.Crossed[0] {
		t.Error("the pattern in the last bits was missed")
	}
}

func TestALineHasTheOutlineOfItsTemplate(t *testing.T) {
	runs := regexp.MustCompile("[0-9a-fA-FxX]+")
	var ofTemplate, ofLine Outline
	compared := 0
	for seed := range uint64(1000) {
		b, lines := randomBlock(rand.New(rand.NewPCG(seed, 2)))
		ofTemplate.Reset()
		if !ofTemplate.AddTemplate(b, &b.Templates[0]) {
			continue
		}
		compared++
		for _, l := range lines {
			text := string(l.chars)
			want := runs.ReplaceAllString(text, "0")
			ofLine.Reset()
			ofLine.Add([]byte(text))
			if string(ofLine.Text) != want || string(ofTemplate.Text) != want || ofLine.LongestRun > ofTemplate.LongestRun {
				t.Fatalf("%q has the outline %+v, and its template %+v; want %q", text, ofLine, ofTemplate, want)
			}
			varies := make([]bool, len(want))
			for i, slot := range l.slots {
				if slot >= 0 {
					varies[len(runs.ReplaceAllString(string(l.chars[:i+1]), "0"))-1] = true
				}
			}
			if !slices.Equal(ofTemplate.Varies, varies) {
				t.Fatalf("%q varies at %v, want %v", want, ofTemplate.Varies, varies)
			}
		}
	}
	if compared < 100 {
		t.Errorf("only %d templates had an outline", compared)
	}
}
