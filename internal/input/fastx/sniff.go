package fastx

import "bytes"

// A Guess is what the start of a source's content looks like.
type Guess struct {
	Seq     bool // FASTA or FASTQ, and not text
	FASTQ   bool
	Protein bool // meaningful for text too, should it be read as sequences after all

	// Unsure says that nothing but blank lines, comments and headers was seen,
	// so that the other kind would fit as well.
	Unsure bool
	// Features says that nothing but the features of a GFF file was seen, which
	// sequences may yet follow.
	Features bool
}

const (
	// maxProse is how many lines of free text may precede the first header.
	maxProse = 20
	// longRun is a number of letters in a row that no word of a log reaches.
	longRun = 24
)

// Sniff judges a source by the first bytes of its content. A header alone proves
// nothing, since logs, mail and shell transcripts start with '>' and '@' too:
// what decides is whether the lines under the headers hold residues.
func Sniff(head []byte) Guess {
	head = trimZeros(head)
	if isGFF(head) {
		return sniffGFF(head)
	}
	var prose tally
	proseLines := 0
	for rest := head; len(rest) > 0 && proseLines <= maxProse; {
		line, after := cutLine(rest)
		switch {
		case len(line) == 0 || startsComment(line[0]):
		case line[0] == '>':
			return sniffFASTA(rest, proseLines > 0)
		case line[0] == '@':
			return sniffFASTQ(line[1:], after, proseLines > 0)
		default:
			proseLines++
			prose.addLine(line)
		}
		rest = after
	}
	return Guess{Protein: prose.isProtein(), Unsure: proseLines == 0}
}

// trimZeros drops the zeros that a crash or a broken download leaves after some
// content. They are a fault to report, and must not make sequences pass for text.
func trimZeros(head []byte) []byte {
	if content := bytes.TrimRight(head, "\x00"); bytes.ContainsAny(content, ">@") {
		return content
	}
	return head
}

// cutLine returns the first line of b, without blanks around it, and the other lines.
func cutLine(b []byte) (line, rest []byte) {
	n := lineLen(b)
	return bytes.TrimRight(trimBlanks(b[:n]), " \t"), b[n+len(separators[lineEnd(b[n:])]):]
}

func sniffFASTA(b []byte, afterProse bool) Guess {
	var body tally
	var headers, loose, wordy int // those with a blank after the '>', and anywhere
	for len(b) > 0 {
		var line []byte
		switch line, b = cutLine(b); {
		case len(line) == 0 || startsComment(line[0]):
		case line[0] == '>':
			headers++
			if blankLen(line[1:]) > 0 {
				loose++
			}
			if bytes.ContainsAny(line, " \t") {
				wordy++
			}
		case line[0] == '@' && body.letters > 0:
			b = nil // FASTQ follows
		default:
			body.addLine(line)
		}
	}
	g := Guess{Protein: body.isProtein()}
	switch {
	case body.letters+body.gaps+body.noise == 0:
		g.Unsure = !afterProse
		g.Seq = !afterProse && wordy == 0
	case body.noise*4 > body.letters+body.gaps:
	case body.longest >= longRun:
		g.Seq = body.letters >= headers || loose == 0
	case body.letters == 0:
		g.Seq = !afterProse && loose == 0 // an alignment that starts with gaps
	case body.isNucleic():
		g.Seq = body.letters >= headers || loose == 0
	case afterProse || loose > 0:
	default:
		g.Seq = body.isPeptide() && body.letters >= headers
	}
	return g
}

func sniffFASTQ(title, b []byte, afterProse bool) Guess {
	var body tally
	symbols := 0
	for len(b) > 0 && b[0] != '+' && b[0] != '@' {
		var line []byte
		line, b = cutLine(b)
		body.addLine(line)
		symbols += len(line)
	}
	residues := body.noise*4 <= body.letters+body.gaps
	g := Guess{Protein: body.isProtein()}
	if len(b) > 0 && b[0] == '+' {
		plus, rest := cutLine(b)
		quality, _ := cutLine(rest)
		framed := repeatsTitle(plus[1:], trimBlanks(title))
		sound := framed && len(quality) == symbols && spanWithin(quality, '!', '~') == symbols
		g.Seq = sound || residues && (body.longest >= longRun || body.isNucleic() && (framed || body.letters >= 4))
	} else {
		// The first read is longer than the head, or it is broken.
		g.Seq = residues && body.isNucleic() && (body.longest >= longRun || len(b) == 0 && !afterProse && body.letters >= 4)
	}
	g.FASTQ = g.Seq
	return g
}

// isBareSequence reports whether a line that no header precedes holds residues.
func isBareSequence(line []byte, protein bool) bool {
	var t tally
	t.addLine(bytes.TrimRight(line, " \t"))
	return t.noise == 0 && (t.isNucleic() || protein && t.longest >= longRun)
}

// A tally sums up lines that may be sequence.
type tally struct {
	noise int // bytes in lines that are not; the rest is about those that are

	letters int
	gaps    int
	lower   int
	count   [26]int // of each letter
	longest int     // most letters in one line
}

// addLine counts a line without blanks at its ends.
func (t *tally) addLine(line []byte) {
	var l tally
	size := len(line)
	if i := bytes.IndexAny(line, ";>"); i > 0 {
		line = line[:i]
	}
	// Numbers may stand at either end, and blanks between groups of one size.
	if bytes.IndexByte(line, ' ') >= 0 || bytes.IndexByte(line, '\t') >= 0 {
		line = bytes.Trim(line, "0123456789 \t")
	}
	other, group, firstGroup, evenGroups := 0, 0, 0, true
	for i := 0; i < len(line); i++ {
		c := line[i]
		switch n := blankLen(line[i:]); {
		case isLetter(c):
			l.count[c|0x20-'a']++
			l.letters++
			l.lower += int(c >> 5 & 1)
		case c == '-' || c == '.' || c == '*' || c == '?' || c == '~':
			l.gaps++
		case n > 0:
			i += n - 1
			if firstGroup == 0 {
				firstGroup = group
			}
			evenGroups = evenGroups && firstGroup >= 10 && (group == firstGroup || group == 0)
			group = 0
			continue
		default:
			other++
		}
		group++
	}
	spaced := firstGroup > 0 && (!evenGroups || group > firstGroup)
	nucleic := l.isNucleic()
	if l.letters+l.gaps == 0 || other*4 > l.letters+l.gaps || !nucleic && (spaced || other*30 > l.letters+l.gaps) {
		t.noise += size
		return
	}
	t.letters += l.letters
	t.gaps += l.gaps
	t.lower += l.lower
	if nucleic || l.isOneCase() {
		t.longest = max(t.longest, l.letters)
	}
	for i, n := range l.count {
		t.count[i] += n
	}
}

func (t *tally) sum(letters string) (n int) {
	for _, c := range []byte(letters) {
		n += t.count[c-'A']
	}
	return n
}

// isNucleic reports whether the letters are bases beyond doubt.
func (t *tally) isNucleic() bool {
	return t.letters > 0 && t.sum("ACGTUN")*10 >= t.letters*8
}

// isProtein looks at the letters that are no IUPAC code for bases. They make up
// a third of a protein; N and X say nothing, as either may mask any length.
func (t *tally) isProtein() bool {
	known := t.letters - t.sum("NX")
	return t.sum("EFIJLOPQZ")*10 > known && t.sum("ACGTU")*4 < known*3
}

// isPeptide tells short sequences from words, in which O is common and case is mixed.
func (t *tally) isPeptide() bool {
	return t.sum("JO")*50 <= t.letters && (t.lower == 0 || t.lower == t.letters && t.longest >= 10)
}

// isOneCase tells residues from base64 and from identifiers in camel case.
func (t *tally) isOneCase() bool {
	return t.lower*10 <= t.letters || t.lower == t.letters
}
