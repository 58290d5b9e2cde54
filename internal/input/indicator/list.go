package indicator

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/lzscan/lzscan/internal/input"
)

// List returns the indicators in the file of the given name, in order. warn gets a
// line for each kind of thing that is left out.
//
// An indicator that is dropped loses alerts without a trace. So only comments, a
// title, a header, and the columns that hold something else are passed over. A
// row that has no indicator is an error, unless the table says that it is of a
// type that cannot be searched for.
func List(name string, data []byte, warn func(string)) ([]Indicator, error) {
	text := strings.ReplaceAll(strings.ReplaceAll(string(input.Decode(data)), "\r\n", "\n"), "\r", "\n")
	records, lastComment := recordsOf(strings.TrimPrefix(text, "\ufeff"))
	l := &list{name: name, warn: warn}
	records, err := l.takeHeader(records, lastComment)
	if err != nil {
		return nil, err
	}
	columns := l.valueColumns(records)
	l.found = make([]Indicator, 0, len(records))
	for _, r := range records {
		if err := l.add(r, columns); err != nil {
			return nil, err
		}
	}
	if len(l.found) == 0 {
		return nil, fmt.Errorf("%s: no indicators: expected addresses, CIDR ranges, domains, URLs or hashes", name)
	}
	if n := len(l.unfit); n > 0 {
		warn(fmt.Sprintf("%s: line %d is left out (%d in all): its type is no address, range, domain, URL or hash", name, l.unfit[0], n))
	}
	return l.found, nil
}

// Resembles reports whether lines, which are about to be taken for literal patterns,
// are a list of indicators that would then lose its meaning.
func Resembles(data []byte) bool {
	const sampled = 4 << 10
	text := string(input.Decode(data[:min(len(data), sampled)]))
	if len(data) > sampled {
		text = text[:strings.LastIndexByte(text, '\n')+1]
	}
	titled := false
	if _, err := List("", []byte(text), func(string) { titled = true }); err != nil || titled {
		return false
	}
	for line := range strings.Lines(strings.TrimPrefix(text, "\ufeff")) {
		line = strings.TrimRight(line, "\r\n")
		x, ok := Parse(line)
		if !ok || line != refang(line) || x.Kind == Address && !x.Range.IsSingleIP() {
			return true
		}
	}
	return false
}

type list struct {
	name   string
	warn   func(string)
	header record // with no cells if there is none
	found  []Indicator
	unfit  []int // the lines of other types
}

// inCell returns the indicators in a cell: all of it or, if it has several words,
// those at its start.
func inCell(dst []Indicator, cell string) []Indicator {
	if x, ok := Parse(cell); ok {
		return append(dst, x)
	}
	words := strings.FieldsFunc(refang(withoutNote(cell)), func(r rune) bool { return isPadding(r) || strings.ContainsRune(delimiters, r) })
	if len(words) > 1 && slices.Contains([]string{"0.0.0.0", "127.0.0.1", "-", "*"}, words[0]) { // a hosts file, or a bullet
		if _, ok := Parse(words[1]); ok {
			words = words[1:]
		}
	}
	if len(words) > 2 && words[1] == "-" { // from one address to another, which is not read
		if x, ok := Parse(words[2]); ok && x.Kind == Address {
			return dst
		}
	}
	for i, word := range words {
		x, ok := Parse(word)
		if !ok || i > 0 && x.Kind == Domain && dst[len(dst)-1].Kind == Hash { // sha256sum names the file
			break
		}
		dst = append(dst, x)
	}
	return dst
}

func holdsIndicator(cell string) bool { return len(inCell(nil, cell)) > 0 }

// A heading says what a column holds.
type heading int

const (
	unknown heading = iota
	values
	types
	remarks // which may cite a report or a vendor, and are no indicators
)

func headingOf(cell string) heading {
	name := strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, cell)
	switch strings.TrimSuffix(name, "s") {
	case "value", "indicator", "indicatorvalue", "ioc", "iocvalue", "observable":
		return values
	case "type", "indicatortype", "ioctype", "kind":
		return types
	}
	for _, word := range []string{"comment", "note", "descr", "ref", "source", "link", "report", "filename", "tag", "vendor", "author"} {
		if strings.Contains(name, word) && !strings.HasSuffix(name, "ip") && !strings.Contains(name, "addr") {
			return remarks
		}
	}
	return unknown
}

// takeHeader returns the records from the first that has an indicator on. Of those
// before it, one may be the header, and those before that are a title.
func (l *list) takeHeader(records []record, lastComment []string) ([]record, error) {
	first := slices.IndexFunc(records, func(r record) bool { return slices.ContainsFunc(r.cells, holdsIndicator) })
	if first < 0 {
		return nil, nil
	}
	names := func(r record, wanted ...heading) bool {
		return slices.ContainsFunc(r.cells, func(cell string) bool { return slices.Contains(wanted, headingOf(cell)) })
	}
	at := slices.IndexFunc(records[:first], func(r record) bool {
		return len(r.cells) == len(records[first].cells) && len(r.cells) > 1 && names(r, values, types)
	})
	if at < 0 {
		at = first - 1
	}
	if comment := (record{cells: lastComment}); first == 0 && len(lastComment) > 1 && len(lastComment) == len(records[0].cells) && names(comment, values, types, remarks) {
		l.header = comment
	}
	for _, r := range records[:at+1] {
		line := strings.TrimSpace(strings.Join(r.cells, " "))
		if slices.ContainsFunc(r.cells, isMistyped) {
			return nil, l.badCell(r, line)
		}
		if r.line < records[at].line || len(r.cells) == 1 && strings.Contains(line, " ") {
			l.warn(fmt.Sprintf("%s: line %d, %.60q, is taken for a title", l.name, r.line, line))
		}
		l.header = r
	}
	return records[at+1:], nil
}

// isMistyped reports whether a cell that is no indicator was likely meant as one.
func isMistyped(cell string) bool {
	const shortestHash = 24 // that has lost some digits
	word, _, _ := strings.Cut(cell, " ")
	if len(word) >= shortestHash && strings.Trim(word, hexDigits) == "" {
		return true
	}
	return strings.ContainsAny(strings.TrimRight(word, ".:"), ".:/")
}

// valueColumns returns the columns that the header names as the indicators, or
// else those of which at least half is indicators.
func (l *list) valueColumns(records []record) (columns []int) {
	for i, cell := range l.header.cells {
		if headingOf(cell) == values && slices.ContainsFunc(records, func(r record) bool { return holdsIndicator(r.cell(i)) }) {
			columns = append(columns, i)
		}
	}
	if columns != nil {
		return columns
	}
	const sampled = 100 // cells of a column
	var filled, fit []int
	for _, r := range records {
		for i, cell := range r.cells {
			if i == len(filled) {
				filled, fit = append(filled, 0), append(fit, 0)
			}
			if !isEmpty(cell) && filled[i] < sampled {
				filled[i]++
				fit[i] += min(len(inCell(nil, cell)), 1)
			}
		}
	}
	for i := range filled {
		isRemark := len(filled) > 1 && headingOf(l.header.cell(i)) == remarks
		if fit[i] > 0 && (2*fit[i] >= filled[i] || len(filled) == 1) && !isRemark {
			columns = append(columns, i)
		}
	}
	return columns
}

func (r record) cell(i int) string {
	if i < len(r.cells) {
		return r.cells[i]
	}
	return ""
}

func isEmpty(cell string) bool { return cell == "" || cell == "-" || strings.EqualFold(cell, "n/a") }

func (l *list) add(r record, columns []int) error {
	before, bad := len(l.found), ""
	for _, i := range columns {
		n := len(l.found)
		l.found = inCell(l.found, r.cell(i))
		if len(l.found) == n && !isEmpty(r.cell(i)) && (n == before || isMistyped(r.cell(i))) {
			bad = r.cell(i)
		}
	}
	switch {
	case bad == "" && len(l.found) > before:
	case slices.Equal(r.cells, l.header.cells): // two files were joined
	case l.isOtherType(r):
		l.unfit = append(l.unfit, r.line)
	case bad == "":
		return l.badCell(r, strings.Join(r.cells, " "))
	default:
		return l.badCell(r, bad)
	}
	return nil
}

// isOtherType reports whether a record says that it is a mutex, a registry key or the like.
func (l *list) isOtherType(r record) bool {
	column := slices.IndexFunc(l.header.cells, func(cell string) bool { return headingOf(cell) == types })
	if column < 0 || r.cell(column) == "" {
		return false
	}
	kind := strings.ToLower(r.cell(column))
	return !slices.ContainsFunc([]string{"ip", "cidr", "domain", "host", "fqdn", "url", "hash", "md5", "sha"}, func(word string) bool {
		return strings.HasPrefix(strings.TrimPrefix(kind, "file"), word)
	})
}

func (l *list) badCell(r record, cell string) error {
	return fmt.Errorf("%s: line %d: %.80q is no address, CIDR range, domain, URL or hash (a comment begins with #)", l.name, r.line, cell)
}
