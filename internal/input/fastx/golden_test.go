package fastx

import (
	"strings"
	"testing"
)

// The example of docs/format/layout.md.
func TestLayoutOfVersion1(t *testing.T) {
	const want = "\x0b\x02\x00\x05" + "\x01\x00" + "\x01\x07\x00\x01>\x09\x19\x04\x00" + "\x02\x02" + " one\n"
	text, part, err := NewSplitter(strings.NewReader(">a one\nACgt\nAC\n"), Options{}).Next(nil, 100)
	if err != nil || string(text) != "ACGTAC\n" || string(part.Layout) != want {
		t.Errorf("got %q, %q, %v", text, part.Layout, err)
	}
}
