package fastx

import (
	"fmt"
	"io"
)

type state uint8

const (
	inPreamble state = iota // before the first record
	inSequence
	inQuality
	afterRecord
	inFeatures // of a GFF3 file
)

// A Splitter reads FASTA and FASTQ records, in any mixture, and cuts them into
// parts. Its memory does not depend on the length of a record or of a line.
type Splitter struct {
	name string
	in   window
	err  error // what the next call returns

	fullHeaders bool

	state    state
	line     int64 // from 1
	midLine  bool  // the line has had more than blanks
	gapped   bool  // and a blank after that
	skipping bool  // the rest of the line is a comment
	prose    int64 // the first line of the preamble that is no comment, or 0

	// The current record.
	open      bool
	title     []byte // its header, from the name on
	nameLen   int
	residues  int64
	qualities int64
	start     mark // where it began in the part, unless it is continued

	// The current part.
	text      []byte
	textStart int // of the part in text
	textLimit int
	recordOff int // where the current record's symbols start in text
	records   []pendingRecord
	names     []byte
	continued bool
	fold      folder
	layout    layoutWriter
}

// A pendingRecord is a Record whose name is still in Splitter.names.
type pendingRecord struct {
	nameLen int
	textLen int
}

// A mark is what it takes to cut a part back to the start of a record.
type mark struct {
	contentOff int64
	notes      int
	qualities  int
	lower      int
	uracil     int
}

// NewSplitter returns a Splitter of r's content.
func NewSplitter(r io.Reader, o Options) *Splitter {
	return &Splitter{
		name:   o.Name,
		in:     window{r: r, tee: o.Tee},
		line:   1,
		fold:   folder{protein: o.Protein, keep: !o.NoLayout},
		layout: layoutWriter{off: o.NoLayout},

		fullHeaders: o.FullHeaders,
	}
}

// Next appends the text of the next part, at most limit symbols, to text. It
// writes nothing beyond len(text)+limit. After the last part it returns io.EOF.
//
// An error comes in a call of its own, after the parts that hold all the good
// records. A FASTA record that a fault cuts short counts as good, and is ended
// there; so is a FASTQ record if an earlier part holds some of it.
func (s *Splitter) Next(text []byte, limit int) ([]byte, Part, error) {
	if limit < 1 {
		return text, Part{}, fmt.Errorf("fastx: a part needs room for a symbol, not %d", limit)
	}
	if s.err != nil {
		return text, Part{}, s.err
	}
	contentOff := s.in.offset()
	s.beginPart(text, limit)
	for s.err == nil && !s.partIsFull() {
		s.err = s.step()
	}
	contentEnd := s.in.offset()
	switch {
	case s.err != nil && s.open && s.fold.fastq && s.state != afterRecord && s.beganInPart():
		contentEnd = s.start.contentOff
		s.dropRecord()
	case s.err != nil && s.open:
		s.endRecord()
	case s.open:
		s.suspendRecord()
	case len(s.records) == 0:
		s.layout.endScript()
	}
	s.in.flushTee()
	if s.in.teeErr != nil {
		s.err = s.in.teeErr
		return text, Part{}, s.err
	}
	if contentEnd == contentOff && len(s.records) == 0 {
		return text, Part{}, s.err
	}
	text, s.text = s.text, nil
	return text, s.part(contentEnd - contentOff), nil
}

func (s *Splitter) beginPart(text []byte, limit int) {
	s.text, s.textStart, s.textLimit = text, len(text), limit
	s.records = s.records[:0]
	s.names = s.names[:0]
	s.fold.reset()
	s.layout.reset()
	s.continued = s.open
	if s.open {
		s.listRecord()
	}
}

func (s *Splitter) part(contentLen int64) Part {
	p := Part{
		Records:    make([]Record, len(s.records)),
		Continued:  s.continued,
		Open:       s.open,
		ContentLen: contentLen,
		Layout:     s.layout.finish(s.fold.lower.gaps, s.fold.uracil.gaps),
	}
	names := string(s.names)
	for i, r := range s.records {
		p.Records[i] = Record{Name: names[:r.nameLen], Len: r.textLen}
		names = names[r.nameLen:]
	}
	return p
}

// room returns how many more symbols the part takes.
func (s *Splitter) room() int { return s.textLimit - (len(s.text) - s.textStart) }

// partIsFull is asked before each step, so a step has room for one symbol.
func (s *Splitter) partIsFull() bool {
	size := len(s.names) + s.layout.size() + len(s.fold.lower.gaps) + len(s.fold.uracil.gaps)
	if s.open {
		return s.room() == 0 || size >= hardLayout
	}
	return s.room() == 0 || size >= softLayout || len(s.records) == MaxRecords
}

// listRecord enters the current record in the part.
func (s *Splitter) listRecord() {
	if len(s.records) == 0 {
		s.layout.endScript()
	}
	s.records = append(s.records, pendingRecord{nameLen: s.nameLen})
	s.names = append(s.names, s.title[:s.nameLen]...)
	s.recordOff = len(s.text)
}

func (s *Splitter) beginRecord(title []byte, nameLen int, fastq bool) {
	s.state = inSequence
	s.open = true
	s.fold.fastq = fastq
	s.title = append(s.title[:0], title...)
	s.nameLen = nameLen
	s.residues = 0
	s.qualities = 0
	s.listRecord()
	s.start = mark{s.in.offset(), len(s.layout.notes), len(s.layout.qualities), len(s.fold.lower.gaps), len(s.fold.uracil.gaps)}
}

func (s *Splitter) beganInPart() bool { return !s.continued || len(s.records) > 1 }

func (s *Splitter) suspendRecord() {
	s.records[len(s.records)-1].textLen = len(s.text) - s.recordOff
	s.layout.endScript()
}

func (s *Splitter) endRecord() {
	s.text = append(s.text, '\n')
	s.suspendRecord()
	s.state = afterRecord
	s.open = false
}

// dropRecord takes the current record out of the part, which must be the last.
func (s *Splitter) dropRecord() {
	s.text = s.text[:s.recordOff]
	s.records = s.records[:len(s.records)-1]
	s.open = false
	s.layout.dropScript()
	s.layout.notes = s.layout.notes[:s.start.notes]
	s.layout.qualities = s.layout.qualities[:s.start.qualities]
	s.fold.lower.gaps = s.fold.lower.gaps[:s.start.lower]
	s.fold.uracil.gaps = s.fold.uracil.gaps[:s.start.uracil]
	s.in.pos = max(s.in.teePos, int(max(s.start.contentOff-s.in.bufOff, 0)))
}

// atEnd returns what the end of the stream means in the current state.
func (s *Splitter) atEnd() error {
	if s.state == inQuality && s.qualities == s.residues {
		s.state = afterRecord
	}
	if s.in.failed() {
		return s.in.err
	}
	if !s.midLine {
		s.line = max(s.line-1, 1)
	}
	switch {
	case s.state == inPreamble && s.prose > 0:
		s.line = s.prose
		return s.errorf("not FASTA or FASTQ: no line starts with '>' or '@'")
	case s.state == inFeatures && !s.open:
		return s.errorf("this GFF file has no sequences: no line starts with '>'")
	case s.state == inSequence && s.fold.fastq:
		return s.recordErrorf("the file ends before its '+' line")
	case s.state == inQuality:
		return s.recordErrorf("the file ends after %d of its %d qualities", s.qualities, s.residues)
	}
	return io.EOF
}

func (s *Splitter) errorf(format string, args ...any) error {
	if s.in.failed() {
		return s.in.err // the likelier cause of whatever is wrong with the last bytes
	}
	return &SyntaxError{Name: s.name, Line: s.line, Cause: fmt.Sprintf(format, args...)}
}

func (s *Splitter) recordErrorf(format string, args ...any) error {
	return s.errorf("record %.80q: %s", s.title[:s.nameLen], fmt.Sprintf(format, args...))
}
