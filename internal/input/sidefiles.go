package input

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"path"
	"strings"

	"github.com/lzscan/lzscan/shard"
)

// Genomes are shipped in archives with a README, checksums and reports beside
// them, and those may come first. So before an archive is read, its first members
// are looked at. If one holds sequences, the members that are text are side
// files: they are passed over, and named in one note.
//
// The look is bounded, as it delays every search of an archive of logs.
const (
	lookMembers  = 16
	lookTarBytes = 1 << 20

	namedSideFiles = 10 // in the note
)

// sideFiles lists what was passed over in one archive.
type sideFiles struct {
	archive string
	names   []string
	count   int
}

var (
	errSequences = errors.New("the archive holds sequences")
	errNoneSoFar = errors.New("no sequences among the first members")
)

// findsSequences reports whether walk, given a walker that only looks, meets
// sequences among the first members.
func (w *walker) findsSequences(walk func(*walker) error) bool {
	members := 0
	look := &walker{ctx: w.ctx, looking: true, visit: func(s *Source) error {
		members++
		switch {
		case s.Kind == shard.Seq && !s.Unsure:
			return errSequences
		case members == lookMembers:
			return errNoneSoFar
		}
		return nil
	}}
	return walk(look) == errSequences
}

// mayHaveSideFiles reports whether it is still to be settled for an archive.
func (w *walker) mayHaveSideFiles(l layer) bool {
	return !w.looking && w.Kind != shard.Text && l.sideFiles == nil
}

func (w *walker) tarHoldsSequences(l layer) bool {
	start := l.r.peek(lookTarBytes)
	return w.findsSequences(func(look *walker) error {
		l.r = &peeker{r: bytes.NewReader(start)}
		return look.tar(l)
	})
}

func (w *walker) zipHoldsSequences(l layer, archive *zip.Reader) bool {
	return w.findsSequences(func(look *walker) error { return look.zipMembers(l, archive) })
}

// passOver reports whether a member is a side file, and lists it if so. What may
// hold sequences after all is none: it will fail as a source of the wrong kind.
func (s *sideFiles) passOver(source *Source, looksLikeText bool) bool {
	if s == nil || !looksLikeText || source.Foreign && !isAnnotation(source.Name) || isNamedForSequences(source.Name) {
		return false
	}
	s.count++
	if len(s.names) < namedSideFiles {
		s.names = append(s.names, strings.TrimPrefix(source.Name, s.archive+"/"))
	}
	return true
}

func isNamedForSequences(name string) bool {
	return hasSuffix(name, " .fa .fna .faa .ffn .fas .fsa .fasta .fq .fastq ")
}

// isAnnotation recognises the GenBank files that repeat the FASTA beside them.
func isAnnotation(name string) bool { return hasSuffix(name, " .gbff .gbk .gb .gbf .gpff .embl ") }

// hasSuffix reports whether a name has a suffix of a list, before any ".gz".
func hasSuffix(name, suffixes string) bool {
	return strings.Contains(suffixes, " "+path.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))+" ")
}

func (w *walker) noteSideFiles(s *sideFiles) {
	if s.count == 0 {
		return
	}
	more := ""
	if s.count > len(s.names) {
		more = fmt.Sprintf(" and %d more", s.count-len(s.names))
	}
	w.warnf(s.archive, "passed over what is not FASTA or FASTQ: %s%s", strings.Join(s.names, ", "), more)
}
