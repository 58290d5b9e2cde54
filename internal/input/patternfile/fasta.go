package patternfile

import (
	"errors"
	"fmt"
	"strings"

	"github.com/lzscan/lzscan/query"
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

func fromFASTA(lines []string) ([]query.Pattern, error) {
	var list []query.Pattern
	for i := 0; i < len(lines); {
		line, number := fastaLine(lines[i]), i+1
		i++
		title, isHeader := strings.CutPrefix(line, ">")
		if !isHeader {
			if !isProse(line) {
				return nil, atLine(number, errors.New("a sequence before the first header ('>')"))
			}
			continue
		}
		var p query.Pattern
		for p.Name = range strings.FieldsFuncSeq(title, isBlank) {
			break
		}
		var body []string
		for ; i < len(lines) && !strings.HasPrefix(fastaLine(lines[i]), ">"); i++ {
			body = append(body, fastaLine(lines[i]))
		}
		var err error
		if p.Text, err = letters(strings.Join(body, "")); err != nil {
			return nil, atLine(number, fmt.Errorf("record %.80q: %w", p.Name, err))
		} else if p.Text == "" {
			return nil, atLine(number, fmt.Errorf("record %.80q has no sequence", p.Name))
		}
		list = append(list, p)
	}
	return list, nil
}
