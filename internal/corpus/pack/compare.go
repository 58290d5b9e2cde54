package pack

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/shard"
)

// A claim says that an arrival begins with all that a source's file held.
type claim struct {
	*candidate
	known  Known // what follows if it is granted
	longer bool  // the arrival goes on, if only with an unfinished line
}

// A stretch is some content, known by its length and its sum.
type stretch struct {
	len int64
	sum shard.Digest
}

// stretches returns the content of the source's file, as far as it has been read.
func (c *candidate) stretches() (list []stretch) {
	if c.Seen.Lead > 0 {
		list = append(list, stretch{c.Seen.Lead, c.Seen.LeadSum})
	}
	for _, e := range c.Extents[c.Seen.From:] {
		list = append(list, stretch{e.ContentLen, e.ContentSum})
	}
	return list
}

// fileLen returns the length of that content.
func (c *candidate) fileLen() (n int64) {
	for _, s := range c.stretches() {
		n += s.len
	}
	return n
}

// telling reports whether the source is too long for another log to repeat it by chance.
func (c *candidate) telling(kind shard.Kind) bool {
	if kind == shard.Seq {
		return c.ContentLen() >= headLen
	}
	var lines int64
	for _, e := range c.Extents {
		lines += e.Records
	}
	return lines > tellingLines
}

// compareAll adds the sources in the files to the arrivals, each with its claims.
func (s *survey) compareAll(ctx context.Context, files []*arrival) error {
	if len(s.candidates) > 0 {
		var portions []Portion
		for _, a := range files {
			portions = append(portions, Portion{File: a.file})
		}
		var stop func()
		ctx, stop = readAhead(ctx, portions, sniffLen)
		defer stop()
	}
	return par.Map(ctx, s.env.Cores, len(files), func(i int) ([]*arrival, error) {
		found, err := s.compareFile(ctx, files[i])
		if err != nil && files[i].portion == nil && ctx.Err() == nil {
			return nil, nil // a bystander that cannot be read holds nothing, and is nobody's input
		}
		return found, err
	}, func(found []*arrival) error {
		for _, a := range found {
			s.arrivals = append(s.arrivals, a)
			s.byPath[a.at] = a
		}
		return nil
	})
}

func (s *survey) compareFile(ctx context.Context, file *arrival) (found []*arrival, err error) {
	if len(s.candidates) == 0 && !file.head.Archive && !file.waiting {
		return []*arrival{file}, nil
	}
	if c := s.resident(file.at); file.portion == nil && c != nil && c.unchangedIn(file) {
		file.seen = c.Seen
		file.claims = []claim{{candidate: c, known: Known{Role: Stored}}}
		return []*arrival{file}, nil
	}
	o := input.Options{Kind: s.Kind, Stdin: s.env.Stdin, Peek: true}
	err = input.Walk(ctx, file.file, o, func(source *input.Source) error {
		a := *file
		a.ordinal = len(found)
		a.name = s.nameOf(source.Name)
		a.seen = within(file.seen, file.file, source)
		a.at = memberPath(a.place, a.seen.Member)
		a.head = source.Head
		found = append(found, &a)
		return s.compare(&a, source)
	})
	return found, err
}

// A follower checks an arrival against the stretches of one source.
type follower struct {
	*candidate
	left []stretch
	end  int64 // of left[0], in the content
	hash *xxh3.Hasher
}

// followers returns one for each source that begins as head does, and that a could be.
func (s *survey) followers(a *arrival, head []byte) (list []*follower) {
	for n, bySum := range s.byHead {
		if n > len(head) {
			continue
		}
		for _, c := range bySum[xxh3.Hash(head[:n])] {
			left := c.stretches()
			if len(left) > 0 && s.couldBe(a, c) {
				list = append(list, &follower{c, left, left[0].len, xxh3.New()})
			}
		}
	}
	slices.SortFunc(list, func(f, g *follower) int { return olderSourceFirst(f.candidate, g.candidate) })
	return list
}

// compare finds the claims of a, in one pass over as much of its content as that takes.
func (s *survey) compare(a *arrival, content io.Reader) error {
	for _, c := range s.byPlace[a.at] {
		if a.head.Empty && c.HeadLen == 0 {
			a.claims = append(a.claims, claim{candidate: c, known: Known{Role: Stored}})
		}
	}
	in := readers.Get().(*bufio.Reader)
	defer readers.Put(in)
	defer in.Reset(nil)
	in.Reset(content)
	head, err := in.Peek(headLen)
	if err != nil && err != io.EOF {
		return err
	}
	followers := s.followers(a, head)
	if a.unfinishedOnly, err = a.onlyWaits(in); err != nil {
		return err
	}
	whole := xxh3.New()
	for off := int64(0); len(followers) > 0; {
		n := int64(in.Size())
		for _, f := range followers {
			n = min(n, f.end-off)
		}
		chunk, err := in.Peek(int(n))
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		_, _ = whole.Write(chunk)
		atLineStart := bytes.HasSuffix(chunk, lineFeed) || bytes.HasSuffix(chunk, []byte("\r"))
		off += n
		var complete []*candidate
		followers = slices.DeleteFunc(followers, func(f *follower) bool {
			agrees := f.take(chunk, off)
			if agrees && len(f.left) == 0 {
				complete = append(complete, f.candidate)
			}
			return !agrees || len(f.left) == 0
		})
		_, _ = in.Discard(len(chunk))
		if len(complete) == 0 {
			continue
		}
		role, longer, err := s.roleOfRest(a, in, atLineStart)
		if err != nil {
			return err
		}
		for _, c := range complete {
			if !longer || c.Encoding == a.head.Encoding {
				a.claims = append(a.claims, claim{c, Known{Role: role, Of: c.index, Len: off, Sum: whole.Sum128().Bytes()}, longer})
			}
		}
	}
	return nil
}

var readers = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, maxWaiting) }}

// take hashes the chunk that ends at off, and reports whether the content still agrees.
func (f *follower) take(chunk []byte, off int64) bool {
	_, _ = f.hash.Write(chunk)
	if off < f.end {
		return true
	}
	agrees := f.hash.Sum128().Bytes() == f.left[0].sum
	f.hash.Reset()
	f.left = f.left[1:]
	if len(f.left) > 0 {
		f.end += f.left[0].len
	}
	return agrees
}

// roleOfRest says what becomes of a, whose content up to rest is stored, and whether there is a rest.
func (s *survey) roleOfRest(a *arrival, rest *bufio.Reader, atLineStart bool) (role Role, longer bool, err error) {
	waits, err := a.onlyWaits(rest)
	if err != nil {
		return role, false, err
	}
	start, err := rest.Peek(headLen)
	switch {
	case err != nil && err != io.EOF:
		return role, false, err
	case len(start) == 0 || waits:
		return Stored, waits, nil
	case s.Kind == shard.Text || beginsRecord(start, atLineStart):
		return Grown, true, nil
	}
	return Replacing, true, nil
}

// onlyWaits reports whether the rest of a is an unfinished line that is left for later.
func (a *arrival) onlyWaits(rest *bufio.Reader) (bool, error) {
	if !a.waiting {
		return false, nil
	}
	text, err := rest.Peek(maxWaiting)
	if err != io.EOF {
		return false, err
	}
	return len(text) > 0 && !bytes.Contains(text, lineFeed), nil
}

// beginsRecord reports whether rest adds nothing to the record before it.
func beginsRecord(rest []byte, atLineStart bool) bool {
	line := bytes.TrimLeft(rest, "\r\n")
	if len(line) == 0 {
		return len(rest) < headLen
	}
	return (atLineStart || len(line) < len(rest)) && (line[0] == '>' || line[0] == '@')
}
