package table

import "testing"

func TestAppendTSVEscapesEachByteAtEachPlace(t *testing.T) {
	for _, filler := range []string{"abcdefghijklmnopq", "\x80\xff ~\xa0\x9f\xff\x80 ~ ~\xff\xff\x80\x80 "} {
		for at := range len(filler) {
			for c := range 256 {
				one := []byte{byte(c)}
				got := AppendTSV(nil, filler[:at]+string(one)+filler[at:])
				if want := filler[:at] + string(AppendTSV(nil, one)) + filler[at:]; string(got) != want {
					t.Fatalf("got %q, want %q", got, want)
				}
			}
		}
	}
}
