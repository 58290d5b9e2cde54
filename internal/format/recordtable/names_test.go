package recordtable

import (
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/input/fastx"
)

func TestANameThatCountsUpTakesOneByte(t *testing.T) {
	for _, pair := range [][2]string{{"contig9", "contig10"}, {"OQ278059.1", "OQ278060.1"}, {"099_1_2x", "100_1_2x"}} {
		if coded := appendName(nil, pair[0], pair[1]); len(coded) != 1 {
			t.Errorf("%q after %q is %q", pair[1], pair[0], coded)
		}
	}
}

func FuzzNames(f *testing.F) {
	f.Add("a8 a9 a10 a10 1.9.9 1.10.9 2.10.9  9 10 x")
	f.Fuzz(func(t *testing.T, text string) {
		names := strings.Split(text, " ")
		var coded []byte
		previous := ""
		for _, name := range names {
			coded = appendName(coded, previous, name)
			previous = name
		}
		records := make([]fastx.Record, len(names))
		parts := []Entry{{Part: fastx.Part{Records: records}}}
		decodeNames(wire.NewReader([]byte(text)), parts, counters) // any bytes are refused or read
		r := wire.NewReader(coded)
		decodeNames(r, parts, counters)
		for i, name := range names {
			if records[i].Name != name || r.Err() != nil {
				t.Fatalf("name %d is %q, want %q: %v", i, records[i].Name, name, r.Err())
			}
		}
	})
}
