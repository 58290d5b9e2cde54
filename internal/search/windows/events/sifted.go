package events

import (
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/internal/search/linescan"
)

// sifted adds a passage of templates and columns without rendering it, if all that
// matters is which events each line holds. It reports whether it has.
func (f *framer) sifted(p *linescan.Passage) (ok bool, err error) {
	if f.by != nil || f.times != nil {
		return false, nil
	}
	var scanners []*textmatch.Scanner // by event
	for _, c := range f.cursors {
		scanners = append(scanners, c.Scanner)
	}
	if !f.several {
		scanners = append(scanners, f.scanner)
	}
	if scanners == nil {
		return false, nil
	}
	f.lineEvents = f.lineEvents[:0]
	for event, s := range scanners {
		matched, err := p.Sift(s)
		if matched == nil || err != nil {
			return false, err
		}
		if event == 0 {
			f.lineEvents = append(f.lineEvents, make([]eventSet, len(matched))...)
		}
		for line, m := range matched {
			var holds eventSet
			if m {
				holds = 1
			}
			f.lineEvents[line] |= holds << event
		}
	}
	between, step := 0, 0
	if f.numbered() {
		step = 1
	}
	for _, holds := range f.lineEvents {
		if holds == 0 {
			between += step
			continue
		}
		f.data = wire.AppendInt(wire.AppendInt(wire.AppendInt(f.data, opMatch), between), holds)
		between = 0
	}
	f.data = wire.AppendInt(wire.AppendInt(wire.AppendInt(f.data, opPart), between), p.Len)
	return true, nil
}
