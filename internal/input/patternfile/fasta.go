package patternfile

import (
	"errors"
	"fmt"
	"strings"
)

// fastaLine removes the quotes and empty cells that a spreadsheet adds to a line.
func fastaLine(line string) string {
	line = trim(strings.Trim(strings.TrimRight(trim(line), ",;\t"), `"`))
	if strings.HasPrefix(line, "#") || strings.HasPrefix(line, ";") {
		return ""
	}
	return line
}

// isFASTA reports whether a header has a line under it. Where none has, the
// lines are rows whose names start with '>'.
func isFASTA(lines []string) bool {
	header := false
	for _, line := range lines {
		line = fastaLine(line)
		if strings.HasPrefix(line, ">") {
			header = true
		} else if header && line != "" {
			return true
		}
	}
	return false
}

func (f *file) readFASTA(lines []string) error {
	for i := 0; i < len(lines); {
		line, number := fastaLine(lines[i]), i+1
		i++
		title, isHeader := strings.CutPrefix(line, ">")
		if !isHeader {
			if !isProse(line) {
				return atLine(number, errors.New("a sequence before the first header ('>')"))
			}
			continue
		}
		o := oligo{line: number}
		o.Name, o.description = cutWord(title)
		if f.FullHeader {
			o.Name = trim(title)
		}
		var body []string
		for ; i < len(lines) && !strings.HasPrefix(fastaLine(lines[i]), ">"); i++ {
			body = append(body, fastaLine(lines[i]))
		}
		added, err := f.add(o, trim(strings.Join(body, " ")))
		if err != nil {
			return atLine(number, fmt.Errorf("record %.80q: %w", o.Name, err))
		}
		if !added {
			return atLine(number, fmt.Errorf("record %.80q has no sequence", o.Name))
		}
	}
	return nil
}

// cutWord returns the first word of s, and the others.
func cutWord(s string) (word, rest string) {
	s = trim(s)
	end := strings.IndexFunc(s, isBlank)
	if end < 0 {
		return s, ""
	}
	return s[:end], trim(s[end:])
}
