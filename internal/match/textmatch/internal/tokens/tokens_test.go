package tokens

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/input/indicator"
)

func compile(t *testing.T, texts ...string) (*Set, []indicator.Indicator) {
	t.Helper()
	var list []indicator.Indicator
	for _, text := range texts {
		x, ok := indicator.Parse(text)
		if !ok {
			t.Fatalf("%q is no indicator", text)
		}
		list = append(list, x)
	}
	return NewSet(list), list
}

// matches lists what s finds in a line, as "index token".
func matches(s *Set, line string) (found []string) {
	s.NewFinder(false).Find([]byte(line), 0, func(index, start, end int) bool {
		found = append(found, fmt.Sprint(index, " ", line[start:end]))
		return false
	})
	slices.Sort(found)
	return slices.Compact(found)
}

func TestWholeTokens(t *testing.T) {
	const md5 = "9e107d9d372bb6826bd81d3542a419d6"
	for text, c := range map[string]struct{ yes, no []string }{
		"192.0.2.1": {
			[]string{"192.0.2.1:22", "from 192.0.2.1.", "[::ffff:192.0.2.1]", `a\n192.0.2.1`, "ip%3D192.0.2.1&", "来自192.0.2.1的", "192.0.2.1\r"},
			[]string{"192.0.2.15", "1192.0.2.1", "1.192.0.2.1", "192.0.2.1.7", "v192.0.2.1", "192.0.2.1a"}},
		"192.0.2.0/28": {[]string{"192.0.2.15", "192.0.2.0"}, []string{"192.0.2.16", "192.0.2.", "192.0.2.1500"}},
		"224.0.0.0/4":  {[]string{"239.255.255.250"}, []string{"240.0.0.1", "224.5 ms"}},
		"2001:db8::1": {
			[]string{"2001:0db8:0:0:0:0:0:1", "[2001:DB8::1]:22", "from 2001:db8::1.", "src:2001:db8::1: failed", "2001:db8::1:failed",
				"2001:db8:0:0:0:0:0:1:50918", "2001:db8::1.443", "2001:db8::1%eth0", "IPv6:2001:db8::1"},
			[]string{"2001:db8::15", "2001:db8::1:5", "12001:db8::1", "fe80:2001:db8::1", "2001:db8::1x"}},
		"::1": {[]string{"host=::1 ", "0:0:0:0:0:0:0:1", "0000::0001"}, []string{"fe80::1", "std::1", "10:00:01"}},
		"bad.example": {
			[]string{"WWW.BAD.EXAMPLE", "to bad.example.", "eve@bad.example", "https://bad.example:8/x", "%2F%2Fbad.example"},
			[]string{"notbad.example", "not-bad.example", "bad.example.org", "bad.examples", "bad.example-cdn.org"}},
		"hxxps://bad[.]example/x": {
			[]string{`"HTTPS://Bad.Example/x"`, "https://bad.example/x?id=1", "https://bad.example/x/ 200"},
			[]string{"https://bad.example/X", "https://bad.example/xy", "https://bad.example/x.png", "https://bad.example/x/y", "http://bad.example/x"}},
		"http://bad.example/": {[]string{"http://bad.example/any"}, []string{"http://bad.example.org/"}},
		"eve@bad.example":     {[]string{"from=<Eve@bad.example>"}, []string{"steve@bad.example", "a.eve@bad.example"}},
		md5:                   {[]string{"md5=" + strings.ToUpper(md5), md5 + ".exe"}, []string{md5 + "00", "f" + md5}},
	} {
		alone, _ := compile(t, text)
		byShape, _ := compile(t, text, "128.0.0.0/2") // which has 64 anchors
		for i, line := range slices.Concat(c.yes, c.no) {
			if got := matches(alone, line); (len(got) > 0) != (i < len(c.yes)) || !slices.Equal(got, matches(byShape, line)) {
				t.Errorf("%s in %q: got %q, and by shape %q", text, line, got, matches(byShape, line))
			}
		}
	}
}

// randomAddress draws from few bytes, so that addresses and ranges often meet.
func randomAddress(rng *rand.Rand) netip.Addr {
	raw := make([]byte, []int{4, 16}[rng.IntN(2)])
	for i := range raw {
		raw[i] = []byte{0, 0, 0, 1, 10, 200}[rng.IntN(6)]
	}
	a, _ := netip.AddrFromSlice(raw)
	return a
}

func TestAddressesAgainstContains(t *testing.T) {
	rng, hits := rand.New(rand.NewPCG(3, 3)), 0
	for range 200 {
		var texts, words, want []string
		for range 1 + rng.IntN(80) {
			a := randomAddress(rng)
			texts = append(texts, netip.PrefixFrom(a, []int{a.BitLen(), 6 + rng.IntN(27)}[rng.IntN(2)]).String())
		}
		s, list := compile(t, texts...)
		for range 30 {
			a := []netip.Addr{randomAddress(rng), list[rng.IntN(len(list))].Range.Addr()}[rng.IntN(2)]
			word := []string{a.String(), strings.ToUpper(a.StringExpanded())}[rng.IntN(2)]
			words = append(words, word)
			for i, x := range list {
				if x.Range.Contains(a) {
					want = append(want, fmt.Sprint(i, " ", word))
				}
			}
		}
		slices.Sort(want)
		line := strings.Join(words, []string{" ", ",", ". ", "]:22 ["}[rng.IntN(4)])
		if got := matches(s, line); !slices.Equal(got, slices.Compact(want)) {
			t.Fatalf("%q in %s:\n got %q\nwant %q", texts, line, got, want)
		}
		hits += len(want)
	}
	if hits < 1000 {
		t.Errorf("only %d matches in all", hits)
	}
}
