package timestamp

import "bytes"

// mayBeUsual rules out most lines that have no stamp, such as those of a stack
// trace: each usual one has ":dd:" or eight digits in a row.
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
	return false
}

// fromDigit recognises the stamps that begin with the number at line[i].
func fromDigit(line []byte, i int) Stamp {
	c := cursor{rest: line[i:]}
	digits := 1
	for digits < len(c.rest) && isDigit(c.rest[digits]) {
		digits++
	}
	found := false
	switch {
	case digits <= 2: // 10/Oct/2000:13:55:36 -0700, 10 Oct 2000 13:55:36 GMT
		found = c.number(&c.day, 1, 2) && c.is("/- ") && c.monthName() && c.is("/- ") &&
			c.number(&c.year, 4, 4) && c.is(": ") && c.timeAndZone()
	case digits == 4: // 2000-10-10T13:55:36Z, 2000/10/10 13:55:36,123
		found = c.number(&c.year, 4, 4) && c.is("-/.") && c.number(&c.month, 2, 2) && c.is("-/.") &&
			c.number(&c.day, 2, 2) && (c.is("Tt_-") || c.blanks()) && c.timeAndZone()
	case digits == 8: // 20001010T135536Z, 20001010 13:55:36
		found = c.number(&c.year, 4, 4) && c.number(&c.month, 2, 2) && c.number(&c.day, 2, 2) && c.compactTime()
	case digits >= 10 && line[i] != '0' && announcesEpoch(line[:i]):
		s := c.epoch()
		if len(c.word()) == 0 {
			return s
		}
	}
	if !found {
		return Stamp{}
	}
	return c.stamp(Dated)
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
	c0 := *c
	c0.is(" ")
	if with := c0; with.offset() {
		*c = with
	} else if c0.zoneName() {
		*c = c0
	}
}

// announcesEpoch reports whether a long number after before is a time: at the
// start of the line, or as the value of a key such as "ts" or "time". Any
// other is more likely a size or an identifier.
func announcesEpoch(before []byte) bool {
	key := bytes.TrimRight(before, " \"'[(:=")
	if len(key) == 0 || string(key) == "\ufeff" {
		return true
	}
	start := len(key)
	for start > 0 && (isLetter(key[start-1]) || key[start-1] == '_') {
		start--
	}
	if !bytes.ContainsAny(before[len(key):], ":=(") {
		return false
	}
	key = bytes.TrimLeft(key[start:], "_")
	for _, name := range [...]string{"ts", "t", "time", "timestamp", "date", "epoch", "audit", "timemillis", "realtime_timestamp"} {
		if bytes.EqualFold(key, []byte(name)) {
			return true
		}
	}
	return false
}
