package linescan

import (
	"bytes"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/format/linepool"
	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/internal/search"
)

const byteOrderMark = "\xEF\xBB\xBF"

// A Joiner makes lines of the cuts of a source, and tells whether they match.
// Its memory is bounded.
type Joiner struct {
	finder  *Finder
	scanner *textmatch.Scanner
	stats   *search.Stats
	keep    bool

	source search.Source
	off    int64 // in the source, after all that has been added or skipped
	line   *Line // the unfinished line, if any
	unread bool  // it is one cut, which came without its text
	// window is the end of the line, from where a match may yet begin.
	window  []byte
	cutLeft bool // the window is not the whole line
}

// NewJoiner returns a Joiner. keep says that the text of its lines will be read.
func (f *Finder) NewJoiner(stats *search.Stats, keep bool) *Joiner {
	return &Joiner{finder: f, scanner: f.matcher.NewScanner(), stats: stats, keep: keep || f.reach == 0 && f.longestLine == 0}
}

// Begin starts a source.
func (j *Joiner) Begin(source search.Source) {
	j.Close()
	j.source = source
	j.off = 0
}

// Close drops the unfinished line.
func (j *Joiner) Close() {
	j.line.Close()
	j.line = nil
	j.unread = false
}

// Off returns how many bytes of the source have been added or skipped.
func (j *Joiner) Off() int64 { return j.off }

// Skip passes over n bytes of whole lines. All passages that are not cuts must be.
func (j *Joiner) Skip(n int64) { j.off += n }

// Add reads what [Passage.AppendCut] wrote. If that ends a line it returns the
// line, which the caller must close.
func (j *Joiner) Add(r *wire.Reader) (*Line, error) {
	flags, n := cutFlags(r.Int(int(cutLimit-1))), r.Int(MaxLineLen)
	if flags&cutUnread != 0 && n > 0 && n <= linepool.BlockLen {
		return j.addUnread(n, flags&cutEnds != 0)
	}
	var text, head, tail []byte
	edge := j.finder.edgeLen()
	if n == 0 || flags != cutWhole && n < 2*edge {
		r.Fail("a cut of impossible length")
	} else if flags&cutWhole == 0 {
		head, tail = r.Next(edge), r.Next(edge)
	} else {
		text = r.Next(n)
	}
	if r.Err() != nil {
		return nil, r.Err()
	}
	if err := j.catchUp(); err != nil {
		return nil, err
	}
	return j.add(flags, n, text, head, tail)
}

// addUnread adds a cut that came without its text.
func (j *Joiner) addUnread(n int, ends bool) (*Line, error) {
	if j.line != nil {
		if err := j.catchUp(); err != nil {
			return nil, err
		}
		return j.addStored(n)
	}
	j.line = &Line{Off: j.off, Len: int64(n), source: j.source}
	j.unread = true
	j.off += int64(n)
	if !ends {
		return nil, nil
	}
	j.line.Len--
	return j.End()
}

// catchUp reads the unfinished line if it is an unread cut, since it goes on.
func (j *Joiner) catchUp() error {
	if !j.unread {
		return nil
	}
	line := j.line
	j.line, j.unread, j.off = nil, false, line.Off
	_, err := j.addStored(int(line.Len))
	return err
}

// addStored fetches the next n bytes, and adds them.
func (j *Joiner) addStored(n int) (*Line, error) {
	stored := Line{Off: j.off, Len: int64(n), source: j.source}
	text, err := stored.Text()
	if err != nil {
		return nil, err
	}
	return j.add(cutWhole, n, text, nil, nil)
}

// add adds a cut of n bytes, of which there is either the text or the two edges.
func (j *Joiner) add(flags cutFlags, n int, text, head, tail []byte) (*Line, error) {
	edge := j.finder.edgeLen()
	if text != nil {
		head = text[:min(n, edge)]
		tail = text[max(n-edge, 0):]
	}
	if j.line == nil {
		j.line = &Line{Off: j.off, source: j.source}
		j.window = j.window[:0]
		j.cutLeft = false
	}
	j.off += int64(n)
	ends := tail[len(tail)-1] == '\n'
	if ends {
		n, text, tail = n-1, bytes.TrimSuffix(text, lineFeed), tail[:len(tail)-1]
	}
	if err := j.line.grow(text, n, j.keep, j.finder.longestLine); err != nil {
		return nil, err
	}
	switch {
	case j.finder.reach == 0 || j.line.Matched:
	case flags&cutSearched != 0:
		j.window = append(j.window, head...)
		j.line.Matched = flags&cutMatched != 0 || j.inWindow(true)
		j.window = append(j.window[:0], tail...)
		j.cutLeft = true
	default:
		j.window = append(j.window, text...)
		if len(j.window) > max(shortCut, 4*edge) {
			j.line.Matched = j.inWindow(true)
			j.window = append(j.window[:0], j.window[len(j.window)-edge:]...)
			j.cutLeft = true
		}
	}
	if !ends {
		return nil, nil
	}
	return j.End()
}

func (j *Joiner) inWindow(cutRight bool) bool {
	window := j.window
	if !j.cutLeft {
		window = window[j.line.Mark(window):]
	}
	j.stats.Scanned.Add(int64(len(window)))
	return j.scanner.Inside(window, j.cutLeft, cutRight)
}

// End returns the unfinished line, or nil. Call it at the end of the source.
func (j *Joiner) End() (*Line, error) {
	line, f := j.line, j.finder
	switch {
	case line == nil:
		return nil, nil
	case j.unread:
		j.unread = false
	case f.reach > 0:
		line.Matched = line.Matched || j.inWindow(false)
	case f.longestLine == 0 || line.Len <= f.longestLine:
		j.stats.Scanned.Add(line.Len)
		_, searched, err := line.Searched()
		if err == nil {
			line.Matched, err = j.scanner.StreamMatches(searched)
		}
		if err != nil {
			return nil, err
		}
	}
	j.line = nil
	if line.Matched {
		j.stats.Primary.Add(1)
	}
	return line, nil
}
