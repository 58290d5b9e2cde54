package timestamp

import (
	"fmt"
	"strings"
)

// A field is a strftime conversion, or, if verb is 0, one literal byte.
type field struct {
	verb    byte
	literal byte
}

// shorthands are the conversions that stand for others.
var shorthands = [...]string{"%%", "%%", "%F", "%Y-%m-%d", "%T", "%H:%M:%S", "%R", "%H:%M", "%D", "%m/%d/%y",
	"%e", "%d", "%h", "%b", "%B", "%b", "%A", "%a", "%N", "%f", "%L", "%f", "%:z", "%z", "%.f", ".%f", "%I", "%H"}

// goLayout translates the reference time of package time, longest names first.
var goLayout = [...]string{"January", "%b", "Jan", "%b", "Monday", "%a", "Mon", "%a", "MST", "%Z", "PM", "%p", "pm", "%p",
	"Z07:00", "%z", "Z0700", "%z", "Z07", "%z", "-07:00", "%z", "-0700", "%z", "-07", "%z", "2006", "%Y",
	".000000000", "", ".000000", "", ".000", "", ",000000", "", ",000", "", ".999999999", "", ".999999", "", ".999", "",
	"01", "%m", "02", "%d", "_2", "%d", "03", "%H", "04", "%M", "05", "%S", "06", "%y", "15", "%H",
	"1", "%m", "2", "%d", "3", "%H", "4", "%M", "5", "%S"}

// Options say where and how lines give their time. All may be empty.
type Options struct {
	// Layout is strftime conversions, a layout of package time, or "epoch".
	Layout string
	// Field is the key, in JSON or in key=value, whose value is the time.
	Field string
	// Zone serves stamps that state none. See [LoadZone].
	Zone string
}

// New returns the format that o describes.
func New(o Options) (*Format, error) {
	location, err := LoadZone(o.Zone)
	if err != nil {
		return nil, err
	}
	f, err := compile(o.Layout)
	if err != nil {
		return nil, err
	}
	f.key = o.Field
	f.zone = newZone(location)
	return f, nil
}

func compile(layout string) (*Format, error) {
	spec := layout
	switch {
	case layout == "":
		return new(Format), nil
	case layout == "epoch":
		spec = "%s"
	case !strings.Contains(layout, "%"):
		spec = strings.NewReplacer(goLayout[:]...).Replace(layout)
	}
	spec = strings.NewReplacer(shorthands[:]...).Replace(spec)

	f := new(Format)
	for i := 0; i < len(spec); i++ {
		if spec[i] != '%' {
			f.fields = append(f.fields, field{literal: spec[i]})
			continue
		}
		i++
		switch {
		case i < len(spec) && spec[i] == '%':
			f.fields = append(f.fields, field{literal: '%'})
		case i < len(spec) && strings.IndexByte("YymdbaHMSfpzZs", spec[i]) >= 0:
			f.fields = append(f.fields, field{verb: spec[i]})
		default:
			return nil, fmt.Errorf("time format %q: unknown conversion %q", layout, spec[i-1:min(i+1, len(spec))])
		}
	}
	switch date := f.has("d"); {
	case !f.has("Hds"):
		return nil, fmt.Errorf("time format %q has no time in it: write it like %q, %q or \"epoch\"", layout, "%Y-%m-%d %H:%M:%S", "2006-01-02 15:04:05")
	case date != f.has("mb") || !date && f.has("Yy"):
		return nil, fmt.Errorf("time format %q has only part of a date: give the month and the day, or neither", layout)
	}
	return f, nil
}

// has reports whether f has any of the conversions.
func (f *Format) has(verbs string) bool {
	for _, field := range f.fields {
		if strings.IndexByte(verbs, field.verb) >= 0 {
			return true
		}
	}
	return false
}

func (f *Format) isEpoch() bool { return len(f.fields) == 1 && f.fields[0].verb == 's' }

// findLayout returns the first stamp in line that fits the layout.
func (f *Format) findLayout(line []byte) Stamp {
	for i := range min(len(line), MaxOffset) {
		if s := f.match(line, i); s.Kind != None {
			return s
		}
	}
	return Stamp{}
}

// match reads a stamp that begins at line[i], but not inside a number or a word.
func (f *Format) match(line []byte, i int) Stamp {
	if f.fields[0].verb != 0 && i > 0 && (isDigit(line[i-1]) && isDigit(line[i]) || isLetter(line[i-1]) && isLetter(line[i])) {
		return Stamp{}
	}
	c, kind := cursor{rest: line[i:]}, Daily
	var epoch Stamp
	for n, field := range f.fields {
		ok := false
		switch field.verb {
		case 0:
			if field.literal == ' ' { // any blanks, which also allows for padding
				ok = c.blanks() || n > 0 && f.fields[n-1] == field
			} else if ok = len(c.rest) > 0 && c.rest[0] == field.literal; ok {
				c.rest = c.rest[1:]
			}
		case 'Y':
			ok = c.number(&c.year, 4, 4)
			kind = Dated
		case 'y':
			ok = c.number(&c.year, 2, 2)
			kind = Dated
			c.year = minYear + (c.year+100-minYear%100)%100
		case 'm':
			ok = c.number(&c.month, 1, 2)
		case 'b':
			ok = c.monthName()
		case 'd':
			ok = c.number(&c.day, 1, 2)
			if kind == Daily {
				kind = Yearless
			}
		case 'a':
			ok = len(c.word()) >= 3
		case 'H':
			ok = c.number(&c.hour, 1, 2)
		case 'M':
			ok = c.number(&c.minute, 1, 2)
		case 'S':
			ok = c.number(&c.second, 1, 2)
			if !f.has("f") && !f.pointAt(n+1) {
				c.decimals()
			}
		case 'f':
			ok = c.fraction()
		case 'p':
			ok = c.meridiem()
		case 'z':
			ok = c.offset()
		case 'Z':
			with := c
			ok = with.zoneName()
			if ok {
				c = with
			} else {
				ok = len(c.word()) > 0
			}
		case 's':
			epoch = c.epoch()
			ok = epoch.Kind != None
		}
		if !ok {
			return Stamp{}
		}
	}
	if epoch.Kind != None {
		return epoch
	}
	return c.stamp(kind)
}

// pointAt reports whether field n is a literal that decimals would take.
func (f *Format) pointAt(n int) bool {
	return n < len(f.fields) && (f.fields[n].literal == '.' || f.fields[n].literal == ',')
}
