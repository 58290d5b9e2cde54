package grep

import (
	"bytes"

	"github.com/lzscan/lzscan/internal/base/wire"
)

// With -I, a source is binary if it has a NUL near its start. The merger fetches
// that start when the source's first line is selected. A pipe cannot be fetched, so
// there the framer looks, and the source ends before the first chunk with a NUL.

// binaryHeadLen is how much of a source is looked at. GNU grep looks at no less.
const binaryHeadLen = 32 << 10

// markBinary starts the frame with a mark, if the merger needs one.
func (f *framer) markBinary() error {
	if !f.SkipBinary || f.chunk.Fetchable {
		return nil
	}
	for i := range f.chunk.Passages {
		text, err := f.chunk.Passages[i].Text()
		if err != nil {
			return err
		}
		if bytes.IndexByte(text, 0) >= 0 {
			f.data = wire.AppendInt(f.data, itemBinary)
			break
		}
	}
	return nil
}

// skips reports whether the source is binary, and none of its lines to be selected.
func (m *merger) skips() bool {
	if m.SkipBinary && !m.sniffed && m.source.Fetch != nil {
		m.sniffed = true
		var head bytes.Buffer
		// A shorter source gives what it has, and an error. Any other error, the scan meets too.
		_ = m.source.Fetch(&head, 0, binaryHeadLen)
		m.binary = bytes.IndexByte(head.Bytes(), 0) >= 0
	}
	return m.binary
}
