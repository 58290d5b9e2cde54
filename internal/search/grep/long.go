package grep

import (
	"bytes"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/search/linescan"
)

// long prints a line without holding it. noted says that its matches are needed.
func (p *printer) long(line *linescan.Line, noted bool) error {
	mark, searched, err := line.Searched()
	if err != nil {
		return err
	}
	if p.output == outRows {
		if noted {
			if p.note.found, err = p.scanner.StreamPatterns(p.note.found, searched); err != nil {
				return err
			}
		}
		return p.rows(func() error {
			w := &jsonWriter{printer: p}
			err := line.Copy(w, 0, line.Len)
			p.putJSON(bytes.TrimSuffix(w.held, carriageReturn))
			return err
		})
	}
	p.startLine()
	if noted {
		p.piece(mark, false)
		err = p.scanner.StreamSpans(searched, func(text []byte, match bool) error {
			p.piece(text, match)
			return p.err
		})
	} else if p.output == outLines {
		err = line.Copy(p, 0, line.Len)
	}
	p.endLine()
	return err
}

// A jsonWriter adds what is written to a JSON string. It holds back the last
// character, which may be unfinished or the CR of a line end.
type jsonWriter struct {
	printer *printer
	held    []byte
}

func (w *jsonWriter) Write(text []byte) (int, error) {
	w.held = append(w.held, text...)
	last := len(w.held) - 1
	for i := last; i >= 0 && i > len(w.held)-utf8.UTFMax; i-- {
		if utf8.RuneStart(w.held[i]) {
			last = i
			break
		}
	}
	if last > 0 {
		w.printer.putJSON(w.held[:last])
		w.held = append(w.held[:0], w.held[last:]...)
	}
	return len(text), w.printer.err
}
