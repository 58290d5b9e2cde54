package pack

import (
	"cmp"
	"net/netip"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// A logName is a slash-separated path, taken apart as rotation would have put it
// together. For logs/app.log.2.gz, plain is logs/app.log.2 and live is logs/app.log.
type logName struct {
	path   string
	plain  string // without the suffix of a compressor
	live   string // without the mark of a rotation, too
	number int    // from 1 up if the mark is a number, which later rotations raise
	date   string // the mark, if it is one that stays
}

// rotationMark matches a file name that ends with ".1", ".old" or "-20260302", or
// has that before its extension. "web-2.log" has no mark: it is another server's.
var rotationMark = sync.OnceValue(func() *regexp.Regexp {
	const number, word = `\.(\d{1,4})`, `\.(old|bak|prev)`
	const date = `[-_.]([12]\d{3}[-_.]?\d\d(?:[-_.T:]?\d)*Z?)`
	return regexp.MustCompile(`^(.+?)(?:` + date + `|` + number + `|` + word + `)(\.[A-Za-z]+)?$`)
})

func parseLogName(file string) logName {
	n := logName{path: file, plain: file}
	suffix := path.Ext(file)
	if slices.Contains([]string{".gz", ".bgz", ".zst", ".zstd", ".xz", ".bz2", ".lz4", ".Z"}, suffix) {
		n.plain = strings.TrimSuffix(file, suffix)
	}
	n.live = n.plain
	folder, base := path.Split(n.plain)
	if !mayHaveMark(base) {
		return n
	}
	parts := rotationMark().FindStringSubmatch(base)
	if parts == nil || isAddress(parts[1]+"."+parts[3]) {
		return n
	}
	n.live = folder + parts[1] + parts[5]
	n.date = parts[2]
	if n.date == "" {
		n.number, _ = strconv.Atoi(parts[3]) // 0 for a word, as for ".0"
		n.number++
	}
	return n
}

// isAddress reports whether a name ends with an IPv4 address, whose last number is no mark.
func isAddress(name string) bool {
	_, err := netip.ParseAddr(name[len(strings.TrimRight(name, "0123456789.")):])
	return err == nil
}

// mayHaveMark spares most names the regular expression.
func mayHaveMark(base string) bool {
	for i := 1; i+1 < len(base); i++ {
		if strings.IndexByte("-_.", base[i]) >= 0 && strings.IndexByte("0123456789obp", base[i+1]) >= 0 {
			return true
		}
	}
	return false
}

func (n logName) rotated() bool { return n.live != n.plain }

func (n logName) folder() string {
	folder, _ := path.Split(n.path)
	return folder
}

// above returns the live log's path if rotation moves it into a subfolder.
func (n logName) above() string {
	parent, _ := path.Split(strings.TrimSuffix(n.folder(), "/"))
	return parent + path.Base(n.live)
}

// follows reports whether rotation, in one folder, could turn the name earlier into n.
func (n logName) follows(earlier logName) bool {
	switch {
	case !n.rotated():
		return false
	case n.live == earlier.plain: // which may itself look rotated, as node.7.log does
		return true
	}
	return n.live == earlier.live && earlier.number > 0 && n.number > earlier.number
}

// olderFirst orders the files of one log as they were written.
func olderFirst(a, b logName) int {
	return cmp.Or(trueFirst(a.rotated(), b.rotated()), cmp.Compare(b.number, a.number), cmp.Compare(a.date, b.date))
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}
