package pack

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/corpus/restore"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/shard"
)

// maxTails bounds the lines of a source from which a trimmed log is tried to go on.
const maxTails = 64

// claimByOverlap looks again at the sources that no file begins with. A file in their
// place, or rotated from there, may hold a part of one. That takes the stored text,
// as the manifest has the sums of whole extents only.
func (s *survey) claimByOverlap(ctx context.Context) error {
	if s.Kind != shard.Text {
		return nil
	}
	for _, a := range s.arrivals {
		if !a.open() || a.portion == nil || a.head.Archive || a.head.Empty || a.file.Pipe {
			continue
		}
		for _, c := range s.orphans(a) {
			if err := s.tryOverlap(ctx, a, c); err != nil {
				return err
			}
			if !a.open() {
				break
			}
		}
	}
	return nil
}

// orphans returns the sources without a file that were last seen where a is or comes
// from, the newest first. A log has few: the last two at each path are tried.
func (s *survey) orphans(a *arrival) (list []*candidate) {
	for _, path := range append([]string{a.at}, s.origins(a)...) {
		there := s.byPlace[path]
		for _, c := range slices.Backward(there[max(len(there)-2, 0):]) {
			if c.holder == nil && !c.dropped && c.Encoding == a.head.Encoding && s.namedAlike(a, c) {
				list = append(list, c)
			}
		}
	}
	return list
}

func (s *survey) tryOverlap(ctx context.Context, a *arrival, c *candidate) error {
	var shared commonStart
	var header int64
	err := s.read(ctx, a, func(file io.Reader) (err error) {
		stored := s.storedText(ctx, c, 0)
		defer func() { _ = stored.Close() }()
		shared, header, err = findCommonStart(file, stored)
		return err
	})
	telling := shared.lines > tellingLines
	switch {
	case err != nil:
		return err
	case shared.all && shared.more && a.at == c.at && telling:
		// It is being written anew, as by a download. What it becomes will tell.
		a.taken = c
		c.holder = a
		a.known = Known{Role: Stored}
		return nil
	case shared.all && shared.more && a.at != c.at && (telling || a.seen.Modified <= c.Seen.Modified):
		// Copytruncate loses the lines that come between the copy and the cut.
		return s.grantLead(ctx, a, c, shared.len)
	case shared.all || !shared.more || a.at != c.at:
		return nil
	}
	lead, err := s.keptOfTrimmed(ctx, a, c, header)
	if err != nil || lead == 0 {
		return err
	}
	return s.grantLead(ctx, a, c, lead)
}

// grantLead lets a continue a source that holds its first n bytes.
func (s *survey) grantLead(ctx context.Context, a *arrival, c *candidate, n int64) error {
	return s.read(ctx, a, func(file io.Reader) error {
		in := bufio.NewReaderSize(file, maxWaiting)
		head, err := in.Peek(int(min(n, headLen)))
		if err != nil {
			return orChanged(err, a.name)
		}
		c.HeadLen = len(head)
		c.HeadSum = xxh3.Hash(head)
		sum := xxh3.New()
		if _, err := io.CopyN(sum, in, n); err != nil {
			return orChanged(err, a.name)
		}
		role, longer, err := s.roleOfRest(a, in, true)
		c.Seen.Lead = n
		c.Seen.LeadSum = sum.Sum128().Bytes()
		c.Seen.From = len(c.Extents)
		c.revised = true
		a.grant(claim{c, Known{Role: role, Of: c.index, Len: n, Sum: c.Seen.LeadSum}, longer})
		return err
	})
}

func orChanged(err error, name string) error {
	if err == io.EOF {
		return changed(name)
	}
	return err
}

// A tail is the end of a source, from some line on.
type tail struct {
	hash  *xxh3.Hasher
	len   int64
	lines int64
	lost  int64 // lines before it
}

// keptOfTrimmed returns how many bytes at the start of a are stored, if a is the
// source's file with lines taken out after a header of that length; else 0.
//
// The line after the header is sought in the source, and from each place that has it
// the rest of the source is summed. The longest such tail that a goes on with wins,
// if it is telling or the greater part: one equal line may be chance.
func (s *survey) keptOfTrimmed(ctx context.Context, a *arrival, c *candidate, header int64) (lead int64, err error) {
	err = s.read(ctx, a, func(file io.Reader) error {
		in := bufio.NewReaderSize(file, maxWaiting)
		if _, err := io.CopyN(io.Discard, in, header); err != nil {
			return orChanged(err, a.name)
		}
		start, err := in.Peek(maxWaiting)
		if err != nil && err != io.EOF {
			return err
		}
		end := bytes.IndexByte(start, '\n') + 1
		if end == 0 {
			return nil
		}
		tails, err := s.tailsFrom(ctx, c, header, start[:end])
		if err != nil {
			return err
		}
		sum, read := xxh3.New(), int64(0)
		for _, t := range slices.Backward(tails) {
			if _, err := io.CopyN(sum, in, t.len-read); err == io.EOF {
				break
			} else if err != nil {
				return err
			}
			read = t.len
			if sum.Sum128() == t.hash.Sum128() && (t.lines > tellingLines || t.lines >= t.lost) {
				lead = header + t.len
			}
		}
		return nil
	})
	return lead, err
}

// tailsFrom returns the tails of a source that begin with line, the longest first.
// It reads no further back than the source's file reached.
func (s *survey) tailsFrom(ctx context.Context, c *candidate, header int64, line []byte) ([]*tail, error) {
	stored := s.storedText(ctx, c, max(c.ContentLen()-c.fileLen(), 0)+header)
	defer func() { _ = stored.Close() }()
	var tails []*tail
	in := bufio.NewReaderSize(stored, maxWaiting)
	for lines, atStart := int64(0), true; ; {
		text, err := in.ReadSlice('\n')
		if err != nil && err != io.EOF && err != bufio.ErrBufferFull {
			return nil, err
		}
		if atStart && len(tails) < maxTails && bytes.Equal(text, line) {
			tails = append(tails, &tail{hash: xxh3.New(), lost: lines})
		}
		atStart = err == nil
		for _, t := range tails {
			_, _ = t.hash.Write(text)
			t.len += int64(len(text))
		}
		if atStart {
			lines++
		}
		if err == io.EOF {
			for _, t := range tails {
				t.lines = lines - t.lost
			}
			return tails, nil
		}
	}
}

// storedText streams a text source from off on.
func (s *survey) storedText(ctx context.Context, c *candidate, off int64) io.ReadCloser {
	r, w := io.Pipe()
	source := c.Source
	go func() {
		corpus := restore.NewReader(ctx, par.New(1), shardfile.NewOpener(nil, s.Dir, s.base.References))
		defer corpus.Close()
		w.CloseWithError(corpus.WriteText(w, &s.base.Manifest, &source, off, source.ContentLen()-off))
	}()
	return r
}
