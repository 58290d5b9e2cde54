package timestamp

import (
	"bytes"
	"time"
)

// findUsual returns the first stamp in line, which is of no known format.
func findUsual(line []byte) Stamp {
	if s := fromStart(line); s.Kind != None || !mayBeUsual(line) {
		return s
	}
	return scanUsual(line)
}

func scanUsual(line []byte) Stamp {
	for i := range min(len(line), MaxOffset) {
		var s Stamp
		switch {
		case isDigit(line[i]) && (i == 0 || !isDigit(line[i-1])):
			s = fromDigit(line, i)
		case line[i]-'A' < 26 && (i == 0 || !isLetter(line[i-1])):
			s = fromCapital(line, i)
		}
		if s.Kind != None {
			return s
		}
	}
	return Stamp{}
}

// mayBeUsual rules out most lines that have no stamp, such as those of a stack
// trace: each usual one has ":dd:", eight digits in a row, or an exponent.
func mayBeUsual(line []byte) bool {
	for rest, found := line, true; found; {
		if _, rest, found = bytes.Cut(rest, []byte{':'}); len(rest) > 2 && rest[2] == ':' && isDigit(rest[0]) {
			return true
		}
	}
	const run = 8
	for last := run - 1; last < len(line); {
		i := last
		for i > last-run && isDigit(line[i]) {
			i--
		}
		if i == last-run {
			return true
		}
		last = i + run
	}
	return bytes.Contains(line, []byte("e+"))
}

// fromStart recognises the stamps with which a line or a value may begin. Those
// without a date count only there: elsewhere they are as likely to be durations.
func fromStart(text []byte) Stamp {
	c := cursor{rest: text}
	bracket := c.is("[")
	if bracket {
		c.blanks()
	}
	if !c.atDigit() {
		return Stamp{}
	}
	if s := fromDigit(text, len(text)-len(c.rest)); s.Kind != None {
		return s
	}
	// A colon after the seconds and then more digits make an address, not a time.
	if daily := c; daily.timeAndZone() && (!daily.is(":") || len(daily.rest) == 0 || daily.blanks()) && len(daily.word()) == 0 {
		return daily.stamp(Daily)
	}
	return c.uptime(bracket)
}

// uptime takes the JVM's "3.481: " and "[0.016s]", or the kernel's "[12.345678]".
// bracket says that one has been opened.
func (c *cursor) uptime(bracket bool) Stamp {
	var seconds int
	if !c.number(&seconds, 1, 9) || !c.is(".,") {
		return Stamp{}
	}
	before := len(c.rest)
	c.fraction()
	decimals := before - len(c.rest)
	switch {
	case bracket && decimals == 3 && c.literal("s]"):
	case bracket && decimals == 6 && c.literal("]"):
	case !bracket && decimals == 3 && c.literal(": "):
	default:
		return Stamp{}
	}
	return Stamp{Local: time.Duration(seconds)*time.Second + time.Duration(c.nanos), Kind: Uptime}
}

// fromDigit recognises the stamps that begin with the number at line[i].
func fromDigit(line []byte, i int) Stamp {
	c := cursor{rest: line[i:]}
	digits := 1
	for digits < len(c.rest) && isDigit(c.rest[digits]) {
		digits++
	}
	if digits == len(c.rest) && digits < 10 {
		return Stamp{}
	}
	found := false
	switch {
	case digits >= 10 || digits == 1 && c.rest[1] == '.' && c.hasExponent():
		return announcedEpoch(line, i)
	case digits <= 2 && digits+1 < len(c.rest) && isDigit(c.rest[digits+1]):
		return c.numericDate()
	case digits <= 2: // 10/Oct/2000:13:55:36 -0700, 10 Oct 2000 13:55:36 GMT
		found = c.number(&c.day, 1, 2) && c.is("/- ") && c.monthName() && c.is("/- ") &&
			c.number(&c.year, 4, 4) && c.is(": ") && c.timeAndZone()
	case digits == 4: // 2000-10-10T13:55:36Z, 2000/10/10 13:55:36,123
		found = c.number(&c.year, 4, 4) && c.is("-/.") && c.number(&c.month, 2, 2) && c.is("-/.") &&
			c.number(&c.day, 2, 2) && c.dateEnd() && c.timeAndZone()
	case digits == 8: // 20001010T135536Z, 20001010 13:55:36
		found = c.number(&c.year, 4, 4) && c.number(&c.month, 2, 2) && c.number(&c.day, 2, 2) && c.compactTime()
	}
	if !found {
		return Stamp{}
	}
	return c.stamp(Dated)
}

// dateEnd takes what stands between a date and its time: "T", blanks, " - ", a
// comma, or the key of the next field, as in "date=2000-10-10 time=13:55:36".
func (c *cursor) dateEnd() bool {
	before := len(c.rest)
	if c.is("Tt_") {
		return true
	}
	for c.is(" \t-,|\"") {
	}
	if c.literal("time") {
		for c.is("=: \"") {
		}
	}
	const longest = 16
	taken := before - len(c.rest)
	return 0 < taken && taken <= longest
}

// numericDate takes a stamp whose date is three numbers and does not begin with a
// whole year: 03/14/2026, 14.03.2026, or Spark's 26/03/14, which has the year first.
func (c *cursor) numericDate() Stamp {
	var first, second int
	c.number(&first, 1, 2)
	separator := c.rest[0]
	if !c.is("/.-") || !c.number(&second, 1, 2) || len(c.rest) == 0 || c.rest[0] != separator {
		return Stamp{}
	}
	c.rest = c.rest[1:]
	before := len(c.rest)
	c.number(&c.year, 2, 4)
	digits := before - len(c.rest)
	if digits != 2 && digits != 4 || !c.dateEnd() || !c.timeAndZone() {
		return Stamp{}
	}
	c.day, c.month = max(first, second), min(first, second)
	if digits == 2 && first > 12 && separator != '.' {
		c.day, c.year = c.year, first
	}
	if digits == 2 {
		c.year += 2000
	}
	s := c.stamp(Dated)
	if s.Kind != None && max(first, second) <= 12 && first != second {
		return Stamp{Kind: Doubtful}
	}
	return s
}

// fromCapital recognises the stamps that begin with the word at line[i].
func fromCapital(line []byte, i int) Stamp {
	c := cursor{rest: line[i:]}
	if i == 0 && c.is("IWEF") && c.atDigit() { // glog: I1010 13:55:36.123456
		if c.number(&c.month, 2, 2) && c.number(&c.day, 2, 2) && c.is(" ") && c.time() {
			return c.stamp(Yearless)
		}
		return Stamp{}
	}
	c.rest = line[i:]
	if !c.monthName() || !c.blanks() || !c.number(&c.day, 1, 2) {
		return Stamp{}
	}
	c.is(",")
	if !c.blanks() {
		return Stamp{}
	}
	if dated := c; dated.number(&dated.year, 4, 4) { // Oct 10, 2000 1:55:36 PM
		if dated.blanks() && dated.timeAndZone() {
			return dated.stamp(Dated)
		}
		return Stamp{}
	}
	if !c.time() {
		return Stamp{}
	}
	// After syslog's "Oct 10 13:55:36" comes a host; after ctime's, perhaps a zone, and a year.
	dated := c
	dated.optionalZone()
	if dated.is(" ") && dated.number(&dated.year, 4, 4) && (len(dated.rest) == 0 || dated.is(" \r],\"") || dated.is(":") && dated.blanks()) {
		if s := dated.stamp(Dated); s.Kind != None {
			return s
		}
	}
	return c.stamp(Yearless)
}

// time takes h:mm:ss, and decimals.
func (c *cursor) time() bool {
	if !c.number(&c.hour, 1, 2) || !c.is(":") || !c.number(&c.minute, 2, 2) || !c.is(":") || !c.number(&c.second, 2, 2) || c.atDigit() {
		return false
	}
	c.decimals()
	return true
}

func (c *cursor) timeAndZone() bool {
	if !c.time() {
		return false
	}
	if with := *c; with.is(" ") && with.meridiem() {
		*c = with
	}
	c.optionalZone()
	return true
}

func (c *cursor) compactTime() bool {
	if with := *c; with.is("T -") && with.timeAndZone() {
		*c = with
		return true
	}
	if !c.is("T") || !c.number(&c.hour, 2, 2) || !c.number(&c.minute, 2, 2) || !c.number(&c.second, 2, 2) {
		return false
	}
	c.decimals()
	c.optionalZone()
	return true
}

func (c *cursor) optionalZone() {
	named := *c
	apart := named.is(" ")
	if len(named.rest) == 0 || named.rest[0] > 'Z' && named.rest[0] != 'z' || named.atDigit() {
		return
	}
	start := named.rest
	if with := named; with.offset() && (!apart || !isSignedNumber(start, with.rest)) {
		*c = with
	} else if named.zoneName() {
		*c = named
	}
}

// isSignedNumber reports whether the offset from start up to rest, which stands
// apart from its time, is more likely the start of a message, as in "-11 exit".
// PostgreSQL does name zones so: "-03", which no number looks like, or "+11 [7]".
func isSignedNumber(start, rest []byte) bool {
	if len(start)-len(rest) != len("-11") || start[1] == '0' {
		return false
	}
	after := cursor{rest: rest}
	return !after.is(":]\"") && !after.literal(" [")
}

// announcesEpoch reports whether a long number after before is a time: at the
// start of the line, or as the value of a key such as "ts" or "time". Any
// other is more likely a size or an identifier.
func announcesEpoch(before []byte) bool {
	key := bytes.TrimRight(before, " \"'[(:=")
	if len(key) == 0 {
		return true
	}
	start := len(key)
	for start > 0 && (isLetter(key[start-1]) || key[start-1] == '_') {
		start--
	}
	return bytes.ContainsAny(before[len(key):], ":=(") && rankOf(key[start:]) != noTimeKey
}

// findAnnouncedEpoch returns the first epoch in line that is announced as one.
func findAnnouncedEpoch(line []byte) Stamp {
	for i := range min(len(line), MaxOffset) {
		if isDigit(line[i]) && (i == 0 || !isDigit(line[i-1])) {
			if s := announcedEpoch(line, i); s.Kind != None {
				return s
			}
		}
	}
	return Stamp{}
}

// announcedEpoch reads the number at line[i], if it is announced and lies after 2001.
func announcedEpoch(line []byte, i int) Stamp {
	const least = 1e9 * time.Second
	c := cursor{rest: line[i:]}
	s := c.epoch()
	if s.Local < least || len(c.word()) > 0 || !announcesEpoch(line[:i]) {
		return Stamp{}
	}
	return s
}
