package linepool

import (
	"bytes"
	"context"
	"sort"
	"time"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/input/timestamp"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// A Period is a run of phrases of one extent, with the range of their lines'
// times. Its literal phrases are in one block. A copy belongs to the period
// where it stands, since a line without a timestamp has the time of the line before.
type Period struct {
	End   int // the index after its last phrase
	Times timestamp.Range
}

// maxLookBack is how far before a period its writer looks for the last timestamp.
const maxLookBack = 256 << 10

// A draftPeriod is the text of a period.
type draftPeriod struct {
	phrases int
	off     int
	end     int
	// trusted is the start of the first line of its extent that is surely whole.
	trusted int
}

func cutPeriods(text []byte, starts []Start, phrases []Phrase) (periods []draftPeriod) {
	block, trusted := -1, 0
	for _, p := range phrases {
		off := int(p.TextOff)
		fresh := len(periods) == 0 || !p.Copy && p.Block != block || off-periods[len(periods)-1].off >= BlockLen
		for ; len(starts) > 0 && starts[0].Off <= p.TextOff; starts = starts[1:] {
			fresh = true
			trusted = off
			if starts[0].Continued {
				trusted = len(text) - len(afterLine(text[off:]))
			}
		}
		if fresh {
			periods = append(periods, draftPeriod{off: off, trusted: trusted})
		}
		if !p.Copy {
			block = p.Block
		}
		last := &periods[len(periods)-1]
		last.phrases++
		last.end = int(p.End())
	}
	return periods
}

func afterLine(text []byte) []byte {
	_, rest, _ := bytes.Cut(text, lineFeed)
	return rest
}

// times returns the range of the period's lines. A line that began before it is
// left out, and lines that may have their time from such a one make it incomplete.
func (p draftPeriod) times(text []byte) timestamp.Range {
	lines := text[min(max(p.off, p.trusted), p.end):p.end]
	if p.off > p.trusted && text[p.off-1] != '\n' {
		lines = afterLine(lines)
	}
	var before timestamp.Stamp
	earlier := text[min(p.trusted, p.off):p.off]
	for back := 0; len(earlier) > 0 && back < maxLookBack && before.Kind == timestamp.None; {
		start := bytes.LastIndexByte(earlier[:len(earlier)-1], '\n') + 1
		line := text[min(p.trusted, p.off)+start:]
		_, before = timestamp.RangeOf(line[:len(line)-len(afterLine(line))], before)
		back += len(earlier) - start
		earlier = earlier[:start]
	}
	times, _ := timestamp.RangeOf(lines, before)
	return times
}

// writeTimes adds the periods, and returns the union of their ranges. It adds
// nothing to a shard in which no period has a range.
func writeTimes(ctx context.Context, cores *par.Cores, w *container.Writer, text []byte, starts []Start, phrases []Phrase) (all timestamp.Range, err error) {
	periods := cutPeriods(text, starts, phrases)
	section := wire.AppendInt(nil, len(periods))
	all, _ = timestamp.RangeOf(nil, timestamp.Stamp{})
	done, useful := 0, false
	err = par.Map(ctx, cores, len(periods), func(i int) (timestamp.Range, error) { return periods[i].times(text), nil },
		func(times timestamp.Range) error {
			section = times.Append(wire.AppendInt(section, periods[done].phrases))
			all = all.Union(times)
			useful = useful || times.Complete()
			done++
			return nil
		})
	if err != nil || !useful {
		return all, err
	}
	return all, w.Add(tagTimes, section, container.Default)
}

// Periods reads the periods, which cover the phrases. There are none if the shard stores no times.
func (s *Shard) Periods() (periods []Period, err error) {
	if s.file.Blocks(tagTimes) == 0 {
		return nil, nil
	}
	if n := s.file.BlockLen(tagTimes, 0); n > 8*maxDirectory {
		return nil, s.file.Corrupt("the list of times has %d bytes; the limit is %d", n, 8*maxDirectory)
	}
	err = s.file.Parse(tagTimes, func(r *wire.Reader) {
		periods = make([]Period, r.Int(len(s.Phrases)))
		end := 0
		for i := range periods {
			end += r.Int(len(s.Phrases) - end)
			periods[i] = Period{End: end, Times: timestamp.ReadRange(r)}
		}
		if end != len(s.Phrases) {
			r.Fail("periods that do not cover the pieces")
		}
	})
	return periods, err
}

// newDays returns the starts of lines, at least dayLen apart, at which the date
// of a log changes. A search for one day then reads little of the others. It
// probes a line here and there, and leaves alone text in which most have no date.
func newDays(text []byte, dayLen int) (offs []int) {
	const probesPerDay = 8
	last, probes, dated := 0, 0, 0
	lastProbe, lastDay := 0, noDay
	for at := 0; dayLen > 0 && at < len(text); at += max(dayLen/probesPerDay, 1) {
		probes++
		day, _ := dayAfter(text, at)
		if day == noDay {
			continue
		}
		dated++
		if lastDay != noDay && day != lastDay && 2*dated > probes {
			same := sort.Search(at-lastProbe, func(n int) bool {
				d, _ := dayAfter(text, lastProbe+n)
				return d == day
			})
			if _, off := dayAfter(text, lastProbe+same); off-last >= dayLen {
				offs = append(offs, off)
				last, probes, dated = off, 0, 0
			}
		}
		lastProbe, lastDay = at, day
	}
	return offs
}

const noDay time.Duration = -1

// dayAfter returns the date, as the log gives it, and the start of the first line with
// one among a few short lines after offset at.
func dayAfter(text []byte, at int) (day time.Duration, lineOff int) {
	const lines, window = 3, 8 << 10
	end := min(at+window, len(text))
	var usual timestamp.Format
	rest := afterLine(text[at:end])
	for range lines {
		line, after, whole := bytes.Cut(rest, lineFeed)
		if !whole {
			break
		}
		if s := usual.Find(line); s.Kind == timestamp.Dated || s.Kind == timestamp.Yearless {
			return s.Local.Truncate(24 * time.Hour), end - len(rest)
		}
		rest = after
	}
	return noDay, 0
}
