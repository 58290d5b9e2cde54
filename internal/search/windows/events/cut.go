package events

import (
	"bytes"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/search/linescan"
)

// stride is how much of a very long line is in memory at a time.
const stride = 4 << 20

// joined takes a line that was put together from cuts, if there is one.
func (m *merger) joined(line *linescan.Line, err error) error {
	if line == nil || err != nil {
		return err
	}
	defer line.Close()
	if m.times != nil {
		if err := m.timeline.Joined(line, m.joiner.Off(), line.Matched); err != nil {
			return err
		}
	}
	var holds eventSet
	var key []byte
	matched := line.Matched
	reach, bounded := m.finder.Matcher().Reach()
	switch {
	case !matched:
	case m.by == nil && !m.several:
		holds = 1
	case m.by == nil && bounded && !line.Held():
		if holds, err = m.holdsInStrides(line, int64(reach)); err != nil {
			return err
		}
	default:
		text, err := line.Text()
		if err != nil {
			return err
		}
		text = text[line.Mark(text):]
		holds = m.holds(text)
		key, matched = m.key(text)
	}
	m.line++
	if !matched {
		return nil
	}
	return m.match(holds, key)
}

// holdsInStrides is holds for a line too long for memory, in which no match has
// more than reach bytes.
func (m *merger) holdsInStrides(line *linescan.Line, reach int64) (holds eventSet, err error) {
	const slack = 2 * utf8.UTFMax // for the characters that a stride's ends cut
	var buffer bytes.Buffer
	for off := int64(0); off < line.Len; off += stride {
		n := min(stride+reach+2*slack, line.Len-off)
		buffer.Reset()
		if err := line.Copy(&buffer, off, n); err != nil {
			return 0, err
		}
		text := buffer.Bytes()
		if off == 0 {
			text = text[line.Mark(text):]
		}
		for i := 1; off > 0 && i < utf8.UTFMax && len(text) > 0 && !utf8.RuneStart(text[0]); i++ {
			text = text[1:]
		}
		for i, more := 0, off+n < line.Len; more && i < utf8.UTFMax; i++ {
			text, more = text[:len(text)-1], !utf8.RuneStart(text[len(text)-1])
		}
		holds |= m.holds(text)
	}
	return holds, nil
}
