package timestamp

import (
	"bytes"
	"time"
)

// A cursor reads the fields of one timestamp. Each method reports whether it
// found its field; what a failed one leaves behind is of no use.
type cursor struct {
	rest []byte

	year   int // 0 if not given
	month  int
	day    int
	hour   int
	minute int
	second int
	nanos  int
	zone   int32
	zoned  bool
}

func isDigit(c byte) bool  { return c-'0' < 10 }
func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }

func (c *cursor) atDigit() bool { return len(c.rest) > 0 && isDigit(c.rest[0]) }

// is takes one of the given bytes.
func (c *cursor) is(oneOf string) bool {
	for i := 0; i < len(oneOf) && len(c.rest) > 0; i++ {
		if c.rest[0] == oneOf[i] {
			c.rest = c.rest[1:]
			return true
		}
	}
	return false
}

// literal takes the given text.
func (c *cursor) literal(text string) bool {
	if len(c.rest) < len(text) || string(c.rest[:len(text)]) != text {
		return false
	}
	c.rest = c.rest[len(text):]
	return true
}

// blanks takes one or more.
func (c *cursor) blanks() (found bool) {
	for c.is(" \t") {
		found = true
	}
	return found
}

// number takes from least to most digits.
func (c *cursor) number(v *int, least, most int) bool {
	n, value := 0, 0
	for ; n < most && n < len(c.rest) && isDigit(c.rest[n]); n++ {
		value = value*10 + int(c.rest[n]-'0')
	}
	*v, c.rest = value, c.rest[n:]
	return n >= least
}

// fraction takes the digits after a second's decimal point.
func (c *cursor) fraction() bool {
	n := 0
	for scale := int(1e8); n < len(c.rest) && isDigit(c.rest[n]); n, scale = n+1, scale/10 {
		c.nanos += scale * int(c.rest[n]-'0')
	}
	c.rest = c.rest[n:]
	return n > 0
}

// decimals takes a decimal point and its digits, if they are there.
func (c *cursor) decimals() {
	if len(c.rest) > 1 && isDigit(c.rest[1]) && c.is(".,") {
		c.fraction()
	}
}

// word takes letters.
func (c *cursor) word() []byte {
	n := 0
	for n < len(c.rest) && isLetter(c.rest[n]) {
		n++
	}
	w := c.rest[:n]
	c.rest = c.rest[n:]
	return w
}

// monthName takes an English name of three letters or more.
func (c *cursor) monthName() bool {
	w := c.word()
	for m := time.January; m <= time.December && len(w) >= 3; m++ {
		if name := m.String(); w[0]|0x20 == name[0]|0x20 && len(w) <= len(name) && bytes.EqualFold(w, []byte(name[:len(w)])) {
			c.month = int(m)
			return true
		}
	}
	return false
}

// meridiem takes AM or PM, after the hour.
func (c *cursor) meridiem() bool {
	w := c.word()
	if len(w) != 2 || w[1]|0x20 != 'm' || (w[0]|0x20 != 'a' && w[0]|0x20 != 'p') || c.hour < 1 || c.hour > 12 {
		return false
	}
	c.hour %= 12
	if w[0]|0x20 == 'p' {
		c.hour += 12
	}
	return true
}

// offset takes Z, +hh, +hhmm or +hh:mm.
func (c *cursor) offset() bool {
	c.zoned = true
	if c.is("Zz") {
		return len(c.word()) == 0
	}
	sign, hours, minutes := 1, 0, 0
	if c.is("-") {
		sign = -1
	} else if !c.is("+") {
		return false
	}
	if !c.number(&hours, 2, 2) {
		return false
	}
	// In "+01:10.0.0.1" and "+01:[local]", the colon ends the zone.
	if r := c.rest; len(r) >= 3 && r[0] == ':' && (string(r[1:3]) == "00" || string(r[1:3]) == "30" || string(r[1:3]) == "45") {
		c.rest = r[1:]
	}
	if c.atDigit() && !c.number(&minutes, 2, 2) {
		return false
	}
	c.zone = int32(sign * (hours*3600 + minutes*60))
	return hours <= 14 && minutes%15 == 0 && minutes < 60 && !c.atDigit()
}

// zoneName takes an abbreviation, and an offset after GMT or UTC. The names that
// matter are those that a log changes between when summer time begins or ends;
// where one has several meanings, it has that of North America or Europe.
func (c *cursor) zoneName() bool {
	var minutes int32
	c.zoned = true
	switch string(c.word()) {
	case "UTC", "GMT":
		if with := *c; with.offset() {
			*c = with
		}
		return true
	case "WET":
	case "BST", "CET", "MET", "WEST", "IST":
		minutes = 60
	case "CEST", "MEST", "EET":
		minutes = 2 * 60
	case "EEST", "MSK":
		minutes = 3 * 60
	case "AWST", "HKT", "SGT":
		minutes = 8 * 60
	case "JST", "KST":
		minutes = 9 * 60
	case "ACST":
		minutes = 9*60 + 30
	case "AEST":
		minutes = 10 * 60
	case "ACDT":
		minutes = 10*60 + 30
	case "AEDT":
		minutes = 11 * 60
	case "NZST":
		minutes = 12 * 60
	case "NZDT":
		minutes = 13 * 60
	case "ADT":
		minutes = -3 * 60
	case "AST", "EDT":
		minutes = -4 * 60
	case "EST", "CDT":
		minutes = -5 * 60
	case "CST", "MDT":
		minutes = -6 * 60
	case "MST", "PDT":
		minutes = -7 * 60
	case "PST", "AKDT":
		minutes = -8 * 60
	case "AKST":
		minutes = -9 * 60
	case "HST":
		minutes = -10 * 60
	default:
		return false
	}
	c.zone = minutes * 60
	return true
}

// hasExponent reports whether a number such as 1.7e+09 comes next.
func (c *cursor) hasExponent() bool {
	ahead := *c
	return ahead.fraction() && ahead.is(".") && ahead.fraction() && ahead.literal("e+") && ahead.atDigit()
}

// epoch takes seconds since 1970, or, told by the number of digits, milli-,
// micro- or nanoseconds. It may have an exponent.
func (c *cursor) epoch() Stamp {
	const secondDigits = 10
	if len(c.rest) > 1 && c.rest[1] == '.' && c.hasExponent() {
		return c.scientificEpoch()
	}
	var seconds int
	if !c.number(&seconds, 1, secondDigits) || time.Duration(seconds) >= sinceEpoch(maxYear+1, 1, 1)/time.Second {
		return Stamp{}
	}
	before := len(c.rest)
	if !c.fraction() {
		c.decimals()
	} else if more := before - len(c.rest); more%3 != 0 || more > 9 {
		return Stamp{}
	}
	return Stamp{Local: time.Duration(seconds)*time.Second + time.Duration(c.nanos), Kind: Dated, Zoned: true}
}

// scientificEpoch reads the digits of 1.772442004e+09 as if they were written out,
// which loses none of them to a float.
func (c *cursor) scientificEpoch() Stamp {
	mantissa, rest, _ := bytes.Cut(c.rest, []byte("e+"))
	c.rest = rest
	var exponent int
	c.number(&exponent, 1, 2)
	if exponent < 9 || exponent > 18 || exponent%3 != 0 {
		return Stamp{}
	}
	nanos := []byte("0000000000000000000")
	nanos[0] = mantissa[0]
	copy(nanos[1:], mantissa[2:])
	written := cursor{rest: nanos}
	return written.epoch()
}

// stamp checks the fields, and returns them as a stamp of the given kind.
func (c *cursor) stamp(kind Kind) Stamp {
	if c.hour > 23 || c.minute > 59 || c.second > 60 {
		return Stamp{}
	}
	local := time.Duration(c.hour*3600+c.minute*60+c.second)*time.Second + time.Duration(c.nanos)
	if kind == Yearless {
		c.year = leapYear
		local -= sinceEpoch(leapYear, 1, 1)
	}
	if kind != Daily {
		if c.year < minYear || c.year > maxYear || c.month < 1 || c.month > 12 || c.day < 1 || c.day > daysIn(c.year, c.month) {
			return Stamp{}
		}
		local += sinceEpoch(c.year, c.month, c.day)
	}
	return Stamp{Local: local, Zone: c.zone, Kind: kind, Zoned: c.zoned}
}
