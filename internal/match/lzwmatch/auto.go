package lzwmatch

// The choice of the engine auto.
//
// Decoding copies a block in one step, so it is not far behind any search over
// the blocks, and of those only bp beats it (docs/lzw.md has the figures). Even
// that loses once its candidates are common. The lengths and the alphabet of the
// pieces rule out the hopeless cases. For the rest only the text can tell, as
// " the " and "quixo" are equally long: so bp starts, and gives way to decoding
// as soon as the candidates so far promise more work than that.

import (
	"math"

	"github.com/lzscan/lzscan/codecs/lzw"
)

// Costs are what a query's matcher takes, in nanoseconds. Only their ratios to
// each other and to the constants below matter.
type Costs struct {
	Byte float64 // to scan a byte of decoded text
	Mark float64 // to extract and verify the text around a mark
}

// Nanoseconds, measured on English and DNA.
const (
	decodeEntryCost = 2.2
	decodeBlockCost = 1.2
	decodeByteCost  = 0.08
	bpEntryCost     = 1.2
	bpBlockCost     = 0.9
	visitCost       = 80 // for bp to read a block byte by byte
)

const (
	// With more pieces than this, the lanes of bp accept almost any text.
	maxAutoPieces = 256
	// hopelessRate is a rate of pieces a byte that no matcher's cost makes up for.
	hopelessRate = 1.0 / 100
	// luckyMarks are forgiven, so that one cluster does not end a scan.
	luckyMarks = 6
)

// worthTrying reports whether the pieces may be rare in a text like themselves.
func worthTrying(pieces [][]byte) bool {
	if len(pieces) > maxAutoPieces {
		return false
	}
	set, rate := newPieceSet(pieces), 0.0
	for _, p := range set.sorted {
		rate += math.Pow(set.sigma(), -float64(len(p)))
	}
	return rate < hopelessRate
}

// A budget weighs the rest of a scan of one text against decoding all of it.
type budget struct {
	blocks   int
	decoding float64 // the whole text, without candidates
	scanning float64
	markCost float64
	visits   int
	marks    int
}

func newBudget(t *lzw.Text, c Costs) *budget {
	b, entries := &budget{markCost: c.Mark}, 0
	for _, e := range t.Epochs() {
		b.blocks += len(e.Blocks())
		entries += e.Table().Size() - e.Table().FirstEntry()
	}
	b.decoding = decodeEntryCost*float64(entries) + decodeBlockCost*float64(b.blocks) + (decodeByteCost+c.Byte)*float64(t.Len())
	b.scanning = bpEntryCost*float64(entries) + bpBlockCost*float64(b.blocks)
	return b
}

func (b *budget) mark() { b.marks++ }

// visit notes that the text's given block was read byte by byte, and reports
// whether it pays to go on. What has been spent counts for neither side.
func (b *budget) visit(block int) bool {
	b.visits++
	done := float64(block+1) / float64(b.blocks)
	visits, marks := float64(b.visits-luckyMarks)/done, float64(b.marks-luckyMarks)/done
	return (b.scanning+visits*visitCost)*(1-done)+marks*b.markCost <= b.decoding
}
