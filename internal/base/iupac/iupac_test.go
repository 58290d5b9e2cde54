package iupac

import (
	"strings"
	"testing"
)

func TestBases(t *testing.T) {
	want := map[byte]string{
		'A': "A", 'C': "C", 'G': "G", 'T': "T", 'U': "T", 'R': "AG", 'Y': "CT", 'S': "CG", 'W': "AT",
		'K': "GT", 'M': "AC", 'B': "CGT", 'D': "AGT", 'H': "ACT", 'V': "ACG", 'N': "ACGT",
	}
	for _, code := range []byte(Codes + "U") {
		want[code+'a'-'A'] = want[code]
	}
	for c := range 256 {
		if got := Bases(byte(c)).String(); got != want[byte(c)] {
			t.Errorf("%q stands for %q, want %q", byte(c), got, want[byte(c)])
		}
	}
	for i, code := range []byte(Codes) {
		if Bases(code) != Set(i+1) {
			t.Errorf("%c is out of place in Codes", code)
		}
	}
}

func TestComplementPairsEachBase(t *testing.T) {
	pair := strings.NewReplacer("A", "T", "C", "G", "G", "C", "T", "A")
	for _, code := range []byte(Codes) {
		var want Set
		for _, base := range []byte(pair.Replace(Bases(code).String())) {
			want |= Bases(base)
		}
		if got := Complement(code); Bases(got) != want {
			t.Errorf("the complement of %c is %c", code, got)
		}
	}
	if got := string(AppendReverseComplement([]byte("x"), []byte("AAC-RN*"))); got != "x*NY-GTT" {
		t.Errorf("got %s", got)
	}
}
