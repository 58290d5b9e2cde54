package textmatch

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/lzscan/lzscan/query"
)

func TestIndicatorsAreSiftedAsEachLineIsScanned(t *testing.T) {
	// Each %d is 0 to 3, so that the same token is fixed text in one log and has slots in another.
	forms := []string{"192.0.2.%d", "192.0.%d.1", "2001:db8::%d", "2001:db8:0:0:0:0:0:%d", "::%d", "www%d.bad.example", "%%%dFzoo.example",
		"bad.example%d", "9e107d9d372bb6826bd81d3542a419d%d", "10:0%d:00.5", "took %d.1 ms", "idle%d"}
	list := []string{"192.0.2.1", "192.0.3.0/24", "2001:db8::1", "::2", "bad.example", "zoo.example", "9e107d9d372bb6826bd81d3542a419d2"}
	sifted := 0
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 11))
		var text []byte
		for range 6 {
			form := forms[rng.IntN(len(forms))] + []string{" ", ":", ".", ""}[rng.IntN(4)] + forms[rng.IntN(len(forms))] + "\n"
			least, values := rng.IntN(3), 1+rng.IntN(2)
			for range 1 + rng.IntN(20) {
				text = fmt.Appendf(text, form+"quiet\n", least+rng.IntN(values), least+rng.IntN(values))
			}
		}
		patterns := []query.Pattern{{Text: list[rng.IntN(len(list))]}, {Text: list[rng.IntN(len(list))]}}
		if seed%2 == 0 { // so many anchors that addresses are found by shape
			patterns = append(patterns, query.Pattern{Text: "128.0.0.0/2"})
		}
		m, err := Compile(patterns, Options{Indicators: true})
		if err != nil {
			t.Fatal(err)
		}
		b := templated(t, text)
		found, err := m.NewScanner().Sift(b, nil)
		if err != nil {
			t.Fatal(err)
		}
		if found == nil { // most lines are in doubt, so the caller scans them all
			continue
		}
		got, err := found.Lines(b)
		if err != nil {
			t.Fatal(err)
		}
		scanner, i := m.NewScanner(), 0
		for line := range bytes.Lines(text) {
			if got[i] != (scanner.Count(line) == 1) {
				t.Fatalf("seed %d: %q: sifting says %v of %q", seed, patterns, got[i], line)
			}
			i++
		}
		if whole := scanner.Count(text); whole != found.Count {
			t.Fatalf("seed %d: %q: %d lines in the whole text, and %d one by one", seed, patterns, whole, found.Count)
		}
		sifted += found.Count
		b.Close()
	}
	if sifted < 1000 {
		t.Errorf("only %d lines matched", sifted)
	}
}
