package pack

import (
	"bytes"
	"context"
	"io"
	"slices"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/shard"
)

// setAside says that a adds nothing to original.
func (a *arrival) setAside(original *arrival) {
	a.original = original
	a.known = Known{Role: Stored}
}

// joinLinks leaves one arrival for each file that has several names: an input
// rather than a bystander, and the target rather than a link.
func (s *survey) joinLinks() {
	type key struct {
		id      fileID
		ordinal int
	}
	first := map[key]*arrival{}
	for _, a := range s.arrivals { // bystanders come last
		k := key{a.id, a.ordinal}
		other := first[k]
		switch {
		case a.id.inode == 0:
		case other == nil:
			first[k] = a
		case a.portion == nil:
			a.setAside(other)
			if !isLink(a.place.path) { // the source stays where it is
				other.place = a.place
				other.at = a.at
				other.seen.File = a.seen.File
				s.byPath[a.at] = other
			}
		case isLink(other.place.path) && !isLink(a.place.path):
			other.setAside(a)
			first[k] = a
		default:
			a.setAside(other)
		}
	}
}

// origins returns the paths that a may be a copy of: the plain file that it is
// compressed from, and the live log that it is rotated from.
func (s *survey) origins(a *arrival) (paths []string) {
	if a.head.Archive || a.file.Pipe {
		return nil
	}
	if a.place.plain != a.place.path {
		paths = append(paths, a.place.plain)
	}
	switch {
	case !a.place.rotated():
		return paths
	case s.hasLiveLog(a) || s.byPath[a.place.live] != nil:
		return append(paths, a.place.live)
	}
	return append(paths, a.place.above())
}

// setAsideCopies finds the files that compression or copytruncate has made, or is
// making, of a file that is still there.
func (s *survey) setAsideCopies(ctx context.Context) error {
	originals := make([]*arrival, len(s.arrivals))
	err := par.Each(ctx, s.env.Cores, len(s.arrivals), func(i int) error {
		a := s.arrivals[i]
		if !a.open() {
			return nil
		}
		for _, path := range s.origins(a) {
			origin := s.byPath[path]
			if origin == nil || origin.head.Archive || origin.file.Pipe || origin.original == a {
				continue
			}
			copied, err := s.isCopy(ctx, a, origin)
			if copied || err != nil {
				originals[i] = origin
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for i, origin := range originals {
		if a := s.arrivals[i]; origin != nil {
			a.setAside(origin)
			// Once the live log is emptied, its copy is the source's file.
			a.revisit = a.place.plain != origin.place.path
		}
	}
	return nil
}

// isCopy reports whether a is a copy of origin, or of its start. The other way for
// origin to begin with all of a is that the log was rotated, and says the same again.
func (s *survey) isCopy(ctx context.Context, a, origin *arrival) (bool, error) {
	compressed := a.place.plain == origin.place.path
	wasRotated := func(c claim) bool {
		return !c.longer && c.holder == nil && c.place.rotated() && s.namedAlike(a, c.candidate)
	}
	if a.seen.Compressed && !compressed && slices.ContainsFunc(a.claims, wasRotated) {
		return false, nil // it is an earlier file of the log, whatever the live one says
	}
	shared, err := s.sharedStart(ctx, a, origin)
	if err != nil || !shared.all {
		return false, err
	}
	stored := s.resident(origin.at)
	if origin.taken != nil {
		stored = origin.taken
	}
	continues := slices.IndexFunc(origin.claims, func(c claim) bool { return c.candidate == stored })
	short := continues >= 0 && shared.len < stored.fileLen()
	switch {
	case origin.portion == nil && origin.taken == nil && !short:
		return false, nil // nobody else would store it
	case compressed && origin.place.rotated():
		return true, nil
	case short && a.seen.Modified >= stored.Seen.Modified:
		return true, nil // a finished copy would hold all that the log had before
	case stored != nil && origin.taken == nil && stored.replacedBy(origin):
		return false, nil // the log is a new file
	case compressed:
		return true, nil
	case a.seen.Born < origin.seen.Born:
		return false, nil
	}
	telling := shared.lines > tellingLines || s.Kind == shard.Seq
	rewritten := origin.taken == nil && continues >= 0 && !origin.claims[continues].longer
	switch {
	case a.seen.Compressed && origin.taken == nil:
		return telling && !rewritten, nil // its time may be that of the compression, long after the cut
	case origin.taken != nil && origin.seen.Modified <= a.seen.Modified, origin.seen.Modified < a.seen.Modified:
		return true, nil // the log has not been written since, so it has not been emptied
	case shared.more:
		return telling || shared.withinLine, nil
	}
	return telling && origin.seen.Modified == a.seen.Modified && !rewritten, nil
}

// A commonStart is what two contents begin with.
type commonStart struct {
	len        int64
	lines      int64
	withinLine bool // it does not end with a line feed
	all        bool // it is all of the first content
	more       bool // the second goes on
}

func (s *survey) sharedStart(ctx context.Context, a, b *arrival) (shared commonStart, err error) {
	err = s.read(ctx, a, func(first io.Reader) error {
		return s.read(ctx, b, func(second io.Reader) error {
			shared, _, err = findCommonStart(first, second)
			return err
		})
	})
	if err != nil && (a.portion == nil || b.portion == nil) && ctx.Err() == nil {
		return commonStart{}, nil // an input that is at fault fails when it is packed
	}
	return shared, err
}

// findCommonStart compares two streams. It also returns the length of the whole
// lines that they share.
func findCommonStart(first, second io.Reader) (c commonStart, linesLen int64, err error) {
	const step = 32 << 10
	one, other := make([]byte, step), make([]byte, step)
	for {
		n, err := readUpTo(first, one)
		if err != nil {
			return c, 0, err
		}
		m, err := readUpTo(second, other)
		if err != nil {
			return c, 0, err
		}
		same := one[:n]
		if !bytes.Equal(same, other[:m]) {
			same = one[:sharedLen(same, other[:m])]
		}
		if i := bytes.LastIndexByte(same, '\n'); i >= 0 {
			linesLen = c.len + int64(i) + 1
		}
		c.len += int64(len(same))
		c.lines += int64(bytes.Count(same, lineFeed))
		if len(same) < step {
			c.withinLine = linesLen < c.len
			c.all = len(same) == n
			c.more = len(same) < m
			return c, linesLen, nil
		}
	}
}

// readUpTo fills buf unless r ends first. Unlike io.ReadFull, it does not take a cut stream for an end.
func readUpTo(r io.Reader, buf []byte) (n int, err error) {
	for n < len(buf) && err == nil {
		var more int
		more, err = r.Read(buf[n:])
		n += more
	}
	if err == io.EOF {
		err = nil
	}
	return n, err
}
