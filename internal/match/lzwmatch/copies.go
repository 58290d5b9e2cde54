package lzwmatch

import (
	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/match/secondary"
)

// Copies returns, in order, the blocks of at least minLen bytes that repeat
// earlier text of t. An occurrence inside one is secondary (section 2.5 of
// Gagie, Gawrychowski and Puglisi).
func Copies(t *lzw.Text, minLen int64) []secondary.Copy {
	var copies []secondary.Copy
	for _, e := range t.Epochs() {
		table, dst := e.Table(), e.Start()
		// The text that defined a resumed table is not in t, so there a block is
		// copied from the first use of its code.
		firstUse := map[uint16]int64{}
		for _, code := range e.Blocks() {
			n := int64(table.Len(code))
			if n < max(minLen, 2) {
				dst += n
				continue
			}
			if !e.Resumed() {
				copies = append(copies, secondary.Copy{Dst: dst, Src: e.Start() + e.Offset(int(code)-table.FirstEntry()), Len: n})
			} else if src, ok := firstUse[code]; ok {
				copies = append(copies, secondary.Copy{Dst: dst, Src: src, Len: n})
			} else {
				firstUse[code] = dst
			}
			dst += n
		}
	}
	return copies
}
