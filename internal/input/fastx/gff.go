package fastx

import "bytes"

// A GFF3 file may end with the line ##FASTA and the sequences that its features
// refer to, as those of Prokka and Bakta do. The features are then layout.
const (
	gffMark = "##gff-version"

	// MaxFeatures is how many bytes of features may precede the sequences of a GFF3 file.
	MaxFeatures = 64 << 20
)

// isGFF reports whether content begins as GFF does: with its mark, or with a
// line of nine columns whose fourth and fifth are positions.
func isGFF(head []byte) bool {
	for rest := head; len(rest) > 0; {
		var line []byte
		line, rest = cutLine(rest)
		if bytes.HasPrefix(line, []byte(gffMark)) {
			return true
		}
		if len(line) > 0 && line[0] != '#' {
			return bytes.Count(line, []byte{'\t'}) == 8 && hasPositions(line)
		}
	}
	return false
}

func hasPositions(feature []byte) bool {
	for _, column := range bytes.Split(feature, []byte{'\t'})[3:5] {
		if len(column) == 0 || spanWithin(column, '0', '9') < len(column) {
			return false
		}
	}
	return true
}

// sniffGFF judges a GFF file by what follows its features.
func sniffGFF(head []byte) Guess {
	for rest := head; ; {
		i := bytes.IndexByte(rest, '>')
		if i < 0 {
			return Guess{Features: true}
		}
		// Only a header starts with '>': in a feature's name it has to be escaped.
		if i > 0 && (rest[i-1] == '\n' || rest[i-1] == '\r') {
			const enough = 16 << 10
			g := sniffFASTA(rest[i:min(len(rest), i+enough)], false)
			g.Features = g.Unsure
			g.Unsure = false
			return g
		}
		rest = rest[i+1:]
	}
}

// beginsFeatures reports whether the line that the splitter is at begins a GFF3 file.
func (s *Splitter) beginsFeatures() bool {
	return !s.midLine && bytes.HasPrefix(s.in.peek(len(gffMark)), []byte(gffMark))
}

// stepFeatures passes over lines up to the next header. If GFF3 files were joined,
// they lie within the layout of the record before them.
func (s *Splitter) stepFeatures(c byte) error {
	switch {
	case c != '>':
		s.skipping = true
	case s.open:
		s.endRecord()
	default:
		return s.header()
	}
	return nil
}
