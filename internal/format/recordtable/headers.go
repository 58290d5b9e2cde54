package recordtable

import "github.com/lzscan/lzscan/internal/input/fastx"

// WithFullHeaders returns a view of a stored table in which each record is named
// by its whole header. That lies in the shard where the record begins: in later
// shards its name is still the first word.
func (v View) WithFullHeaders() View {
	v.fullHeaders = true
	return v
}

// page returns the parts of page i, named as the view wants them.
func (v View) page(i int) ([]Entry, error) {
	t := v.table
	if !v.fullHeaders {
		return t.Page(i)
	}
	if last := t.lastFull.Load(); last != nil && last.index == i {
		return last.parts, nil
	}
	parts, err := t.headersOf(i)
	if err != nil {
		return nil, err
	}
	// A record that goes on from earlier pages has its header in one of them.
	for before, first := i-1, &parts[0]; before >= 0 && first.Continued && t.pages[before].lastExtent == first.Extent; before-- {
		earlier, err := t.headersOf(before)
		if err != nil {
			return nil, err
		}
		carryName(&earlier[len(earlier)-1], &parts[0])
		if !isOneRecord(earlier) {
			break
		}
		first = &earlier[0]
	}
	carryNames(parts)
	t.lastFull.Store(&loadedPage{i, parts})
	return parts, nil
}

// headersOf returns the parts of page i, with the headers that lie in it.
func (t *Table) headersOf(i int) ([]Entry, error) {
	parts, err := t.PageWithLayout(i)
	if err == nil && len(parts) == 0 {
		err = t.file.Corrupt("page %d of the record table is empty", i)
	}
	if err != nil {
		return nil, err
	}
	for j := range parts {
		parts[j].Records, err = fastx.FullHeaders(parts[j].Part)
		if err != nil {
			return nil, t.file.Corrupt("page %d of the record table: %v", i, err)
		}
		parts[j].Layout = nil
	}
	carryNames(parts)
	return parts, nil
}

func carryNames(parts []Entry) {
	for j := 1; j < len(parts); j++ {
		carryName(&parts[j-1], &parts[j])
	}
}

// carryName gives a record that goes on in a part the name that it had before.
func carryName(before, part *Entry) {
	if part.Continued && part.Extent == before.Extent && len(part.Records) > 0 && len(before.Records) > 0 {
		part.Records[0].Name = before.Records[len(before.Records)-1].Name
	}
}

// isOneRecord reports whether no record begins in a page.
func isOneRecord(parts []Entry) bool {
	for _, p := range parts {
		if !p.Continued || len(p.Records) != 1 || p.Extent != parts[0].Extent {
			return false
		}
	}
	return true
}
