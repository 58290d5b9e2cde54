package fastx

import (
	"bytes"
	"fmt"
	"slices"
)

// batch is the most bytes that one step copies and then checks: enough to hide
// the cost of a step, and little enough to stay in the first-level cache.
const batch = 8 << 10

// step parses the next piece of content: a header, a line end, a run of
// residues or the like. It appends at least a '\n' or consumes at least a byte,
// or changes the state such that the next step does.
func (s *Splitter) step() error {
	b := s.in.peek(maxBlank)
	if len(b) == 0 {
		return s.atEnd()
	}
	if sep := lineEnd(b); sep != sepNone {
		s.endLine(sep)
		return nil
	}
	if s.skipping {
		s.literal(b[:lineLen(b[:min(len(b), batch)])])
		return nil
	}
	if !isGraphic(b[0]) && s.blank(b) {
		return nil
	}
	switch s.state {
	case inPreamble:
		return s.stepPreamble(b[0])
	case inSequence:
		if s.fold.fastq {
			return s.stepFASTQ(b)
		}
		return s.stepFASTA(b)
	case inQuality:
		return s.stepQuality(b)
	case inFeatures:
		return s.stepFeatures(b[0])
	}
	return s.stepBetween(b[0])
}

func (s *Splitter) literal(b []byte) {
	s.layout.literal(b)
	s.in.pos += len(b)
}

func (s *Splitter) endLine(sep separator) {
	s.layout.endLine(sep)
	s.skipLineEnd(sep)
}

func (s *Splitter) skipLineEnd(sep separator) {
	if sep == sepNone {
		s.midLine = true
		return
	}
	s.in.pos += len(separators[sep])
	s.line++
	s.midLine = false
	s.gapped = false
	s.skipping = false
	if s.state == inQuality && s.qualities == s.residues {
		s.state = afterRecord
	}
}

// blank consumes the blank that b starts with, if any.
func (s *Splitter) blank(b []byte) bool {
	n := blankLen(b)
	switch {
	case n == 0:
		return false
	case b[0] == ' ':
		s.layout.endLine(sepSpace)
		s.in.pos++
	default:
		s.literal(b[:n])
	}
	s.gapped = s.midLine
	return true
}

// stepPreamble passes over what precedes the first header. Bare residues there
// are a record without a name.
func (s *Splitter) stepPreamble(c byte) error {
	const enough = 60 // bytes to judge a line by
	if c == '>' || c == '@' {
		return s.header()
	}
	if c == '#' && s.beginsFeatures() {
		s.state = inFeatures
		return nil
	}
	if !startsComment(c) {
		b := s.in.peek(enough)
		if isBareSequence(b[:lineLen(b[:min(len(b), enough)])], s.fold.protein) {
			s.beginRecord(nil, 0, false)
			return nil
		}
		if s.prose == 0 {
			s.prose = s.line
		}
	}
	s.skipping = true
	return nil
}

// stepBetween handles what follows a complete record.
func (s *Splitter) stepBetween(c byte) error {
	switch {
	case c == ';' || c == '#':
		s.skipping = true
	case c != '>' && c != '@':
		return s.recordErrorf("expected the next header ('@') after its %d qualities, found %s", s.qualities, describe(c))
	case s.open:
		s.endRecord()
	default:
		return s.header()
	}
	return nil
}

// header consumes a header line and begins its record.
func (s *Splitter) header() error {
	line, sep, ok := s.in.peekLine(MaxHeader)
	if !ok {
		return s.errorf("the header is longer than the limit of %d MiB", MaxHeader>>20)
	}
	if sep == sepNone && s.in.failed() {
		return s.in.err
	}
	title := trimBlanks(line[1:])
	nameLen := 0
	for nameLen < len(title) {
		nameLen += spanWithin(title[nameLen:], '!', '~')
		if nameLen == len(title) || isSpace(title[nameLen]) {
			break
		}
		nameLen++
	}
	if nameLen > MaxName {
		return s.errorf("the record's name is longer than the limit of %d MiB", MaxName>>20)
	}
	if s.fullHeaders {
		nameLen = len(trimHeader(title))
	}
	s.beginRecord(title, nameLen, line[0] == '@')
	s.literal(line[:len(line)-len(title)])
	s.layout.header(title[nameLen:], sep)
	s.in.pos += len(title)
	s.skipLineEnd(sep)
	return nil
}

func (s *Splitter) stepFASTA(b []byte) error {
	switch c := b[0]; {
	case c == '>' || c == '@' && !s.midLine:
		// Inside a line, '>' is where cat joined a file with no final newline to the next.
		s.endRecord()
	case c == '#' && s.beginsFeatures():
		s.state = inFeatures
	case c == ';' || c == '#' || c == '!' && !s.midLine:
		s.skipping = true
	case isDigit(c):
		s.literal(b[:spanWithin(b[:min(len(b), batch)], '0', '9')])
	case isGraphic(c):
		s.sequence(b)
	default:
		return s.recordErrorf("%s is not a residue", describe(c))
	}
	return nil
}

func (s *Splitter) stepFASTQ(b []byte) error {
	switch c := b[0]; {
	case c == '+' && !s.midLine:
		return s.plusLine()
	case (c == '@' || c == '>') && !s.midLine:
		return s.recordErrorf("expected its '+' line, found another header")
	case !isGraphic(c):
		return s.recordErrorf("%s is not a residue", describe(c))
	case s.gapped:
		return s.recordErrorf("a blank inside its sequence")
	}
	s.sequence(b)
	return nil
}

// sequence consumes residues, of which b starts with at least one.
func (s *Splitter) sequence(b []byte) {
	ahead := b[:min(len(b), s.room(), batch)]
	n := len(s.text)
	s.text = append(s.text, ahead[:lineLen(ahead)]...)
	width := s.fold.fold(s.text[n:], n-s.textStart)
	s.text = s.text[:n+width]
	s.residues += int64(width)
	s.layout.residues(width)
	s.in.pos += width

	wholeLine := !s.midLine
	s.midLine = true
	b = b[width:]
	if len(b) >= len("\r\n") {
		if sep := lineEnd(b); sep != sepNone {
			s.endLine(sep)
			if wholeLine && sep != sepCR {
				s.wrappedLines(width, sep)
			}
		}
	}
}

// wrappedLines consumes lines for as long as they look like the one before: it
// copies those that start with a letter and end where expected, and only then
// checks that they hold nothing but residues. sep is LF or CRLF.
func (s *Splitter) wrappedLines(width int, sep separator) {
	b := s.in.buf[s.in.pos:]
	if len(b) == 0 || !isLetter(b[0]) {
		return
	}
	stride := width + len(separators[sep])
	n, most := len(s.text), min(len(b), s.room(), 4*batch)
	s.text = slices.Grow(s.text, most)
	dst := s.text[n : n+most]
	copied, first := 0, separators[sep][0]
	for ; len(b) >= stride && most-copied >= width; b = b[stride:] {
		if b[width] != first || b[stride-1] != '\n' || !isLetter(b[0]) {
			break
		}
		copied += copy(dst[copied:], b[:width])
	}
	good := s.fold.fold(dst[:copied], n-s.textStart)
	lines, rest := good/width, good%width
	s.text = s.text[:n+good]
	s.residues += int64(good)
	s.layout.lines(stepResidues, width, lines, sep)
	s.layout.residues(rest)
	s.in.pos += lines*stride + rest
	s.line += int64(lines)
	s.midLine = rest > 0
}

// plusLine consumes the line between a FASTQ record's sequence and qualities.
func (s *Splitter) plusLine() error {
	line, sep, ok := s.in.peekLine(MaxHeader)
	if !ok {
		return s.recordErrorf("its '+' line is longer than the limit of %d MiB", MaxHeader>>20)
	}
	switch again := line[1:]; {
	case len(again) > 0 && s.beganInPart() && bytes.Equal(again, s.title):
		s.literal(line[:1])
		s.layout.title(sep)
		s.in.pos += len(again)
	case len(again) == 0 || repeatsTitle(again, s.title):
		s.literal(line)
		s.layout.endLine(sep)
	case sep == sepNone:
		return s.recordErrorf("the file ends inside its '+' line")
	default:
		return s.recordErrorf("its '+' line names another record, %.80q", again)
	}
	s.state = inQuality
	s.skipLineEnd(sep)
	return nil
}

// repeatsTitle reports whether what follows a '+' is blank, the title, or its first words.
func repeatsTitle(again, title []byte) bool {
	again = bytes.TrimSpace(again)
	rest, ok := bytes.CutPrefix(title, again)
	return ok && (len(again) == 0 || len(rest) == 0 || isSpace(rest[0]))
}

// stepQuality consumes qualities. Any line may start with '@' or '+', so only
// their number says where they end.
func (s *Splitter) stepQuality(b []byte) error {
	if !isGraphic(b[0]) {
		return s.recordErrorf("%s is not a quality", describe(b[0]))
	}
	if s.gapped {
		return s.recordErrorf("a blank inside its qualities")
	}
	n := spanWithin(b[:min(len(b), batch)], '!', '~')
	if int64(n) > s.residues-s.qualities {
		if !s.midLine && b[0] == '@' && s.qualities > 0 {
			return s.recordErrorf("only %d qualities for its %d residues before the next header", s.qualities, s.residues)
		}
		return s.recordErrorf("the number of its qualities is not that of its residues, %d", s.residues)
	}
	s.layout.quality(b[:n])
	s.qualities += int64(n)
	s.in.pos += n
	s.midLine = true
	if n < len(b) && b[n] == '\n' {
		s.endLine(sepLF)
	}
	return nil
}

func isSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\v' || c == '\f' }

func describe(c byte) string {
	if isGraphic(c) {
		return fmt.Sprintf("%q", c)
	}
	return fmt.Sprintf("byte 0x%02X", c)
}
