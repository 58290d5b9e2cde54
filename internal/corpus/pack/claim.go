package pack

import (
	"cmp"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/lzscan/lzscan/shard"
)

// sameFile reports whether a is the very file in which the source was last seen.
func (c *candidate) sameFile(a *arrival) bool {
	same := a.seen.Inode != 0 && a.seen.Inode == c.Seen.Inode && a.seen.Born == c.Seen.Born && a.seen.Member == c.Seen.Member
	// Without a time of birth, the number may have gone to a new file anywhere.
	return same && !c.Seen.Left && (a.seen.Born != 0 || a.place.folder() == c.place.folder())
}

// replacedBy reports whether a is known to be another file than the source's.
// If its folder is new too, all files there have been copied, and that says nothing.
func (c *candidate) replacedBy(a *arrival) bool {
	if a.seen.Inode == 0 || c.Seen.Inode == 0 || a.seen.Inode == c.Seen.Inode && a.seen.Born == c.Seen.Born {
		return false
	}
	folder := filepath.FromSlash(a.place.folder())
	info, err := os.Stat(folder)
	return err == nil && identify(folder, info).born <= c.Seen.Born
}

// sameTime reports whether a was last written just when the source's file was. Moving
// and compressing keep that time. Whole seconds prove nothing: cron starts all hosts at once.
func (c *candidate) sameTime(a *arrival) bool {
	return a.seen.Modified == c.Seen.Modified && a.seen.Modified%1e9 != 0
}

// unchangedIn reports whether a is the source's file, and has not been written since.
func (c *candidate) unchangedIn(a *arrival) bool {
	return c.sameFile(a) && a.seen.Modified == c.Seen.Modified && c.Seen.Member == ""
}

// namedAlike reports whether a has the source's name, or one that compression or
// rotation gives it.
func (s *survey) namedAlike(a *arrival, c *candidate) bool {
	switch {
	case a.at == c.at:
		return !c.Seen.Left
	case a.seen.Member != c.Seen.Member:
		return false
	case a.place.plain == c.place.plain:
		return !c.Seen.Left || !c.place.rotated()
	}
	return a.place.follows(c.place) || a.place.rotated() && a.place.above() == c.place.plain && !s.hasLiveLog(a)
}

// hasLiveLog reports whether the folder of a rotated file has a log that it may come from.
func (s *survey) hasLiveLog(a *arrival) bool {
	_, err := os.Lstat(filepath.FromSlash(a.place.live))
	return err == nil || len(s.byPlace[a.place.live]) > 0
}

// couldHaveMoved reports whether the source, if it is gone from its place, may be a.
// Neither identity nor name says so, but nothing says otherwise.
func (s *survey) couldHaveMoved(a *arrival, c *candidate) bool {
	// Compression makes a new file, and objects in a bucket have no identity.
	traceless := a.seen.Compressed && !c.Seen.Compressed || a.seen.Inode == 0 || c.Seen.Inode == 0
	switch {
	case c.sameTime(a):
		return true
	case c.Seen.Left && a.at == c.at:
		return false
	case c.Seen.File == "": // format version 1 did not follow renames
		return true
	case a.place.folder() == c.place.folder():
		return traceless && (!c.place.rotated() || !a.place.rotated()) && (!c.Seen.Left || c.telling(s.Kind))
	}
	archived := a.place.rotated() && path.Base(a.place.live) == path.Base(c.place.plain)
	return archived && c.telling(s.Kind) && !s.hasLiveLog(a)
}

// couldBe reports whether any of the steps below could give the source to a.
func (s *survey) couldBe(a *arrival, c *candidate) bool {
	return c.sameFile(a) || s.namedAlike(a, c) || s.couldHaveMoved(a, c)
}

// grant lets a continue the source of its claim.
func (a *arrival) grant(c claim) {
	a.taken = c.candidate
	a.known = c.known
	c.holder = a
	switch {
	case c.dropped && c.known.Role == Grown:
		a.known.Role = Fresh
	case c.dropped && c.known.Role == Replacing:
		a.known = Known{}
	case c.known.Role == Replacing:
		a.known = Known{Role: Replacing, Of: c.index}
	}
	if a.portion == nil {
		a.known = Known{Role: Stored}
	}
	seen := a.seen
	seen.Lead = c.Seen.Lead
	seen.LeadSum = c.Seen.LeadSum
	seen.From = c.Seen.From
	c.revised = c.revised || seen != c.Seen
	c.Seen = seen
}

// claimByIdentity gives each source to the file that it was in, unless that may have
// been emptied and written again: then a rotated copy has the better claim.
func (s *survey) claimByIdentity() {
	for _, a := range s.arrivals {
		for _, c := range slices.Backward(a.claims) {
			// Where gunzip has left both files, the plain one is the one that may grow.
			unzipped := a.place.path == c.place.plain && a.at != c.at && c.sameTime(a) && !c.Seen.Left
			same := c.sameFile(a) && (a.at != c.at || a.place.rotated() || a.seen.Modified == c.Seen.Modified)
			// A bystander is taken for unchanged where there is no identity to ask.
			stays := a.portion == nil && a.at == c.at && !c.Seen.Left && (a.seen.Inode == 0 || c.Seen.Inode == 0)
			if (same || stays || unzipped) && a.open() && c.holder == nil {
				a.grant(c)
			}
		}
	}
}

// claimByName gives sources to the files of their log. Rotation keeps the order of
// a log's files, so the oldest file chooses first, and the live log last.
func (s *survey) claimByName() {
	claimants := slices.DeleteFunc(slices.Clone(s.arrivals), func(a *arrival) bool { return !a.open() || len(a.claims) == 0 })
	slices.SortStableFunc(claimants, func(a, b *arrival) int {
		return cmp.Or(olderFirst(a.place, b.place), trueFirst(a.seen.Compressed, b.seen.Compressed))
	})
	for _, a := range claimants {
		fit := slices.DeleteFunc(slices.Clone(a.claims), func(c claim) bool {
			return c.holder != nil || !s.namedAlike(a, c.candidate) || s.saysItAgain(a, c)
		})
		if len(fit) == 0 {
			continue
		}
		// A numbered name that has a new file has passed to the log's next stretch.
		displaced := func(c claim) bool { return a.at == c.at && a.place.date == "" }
		a.grant(slices.MinFunc(fit, func(c, d claim) int {
			return cmp.Or(cmp.Compare(d.known.Len, c.known.Len), trueFirst(c.sameTime(a), d.sameTime(a)),
				trueFirst(!c.Seen.Left, !d.Seen.Left), trueFirst(!displaced(c), !displaced(d)), olderFirst(c.place, d.place))
		}))
	}
}

// saysItAgain reports whether a is a later file of a short log, which happens to begin
// with the same lines, although its name would fit the source.
func (s *survey) saysItAgain(a *arrival, c claim) bool {
	short := s.Kind == shard.Text && !a.head.Empty && !a.head.Archive && !c.telling(s.Kind)
	if !short || a.seen.Modified == c.Seen.Modified || c.Seen.Born == 0 {
		return false
	}
	switch {
	case c.longer && c.Seen.Compressed && c.place.rotated() && a.at != c.at:
		return true // such a file does not grow
	case a.at == c.at:
		return !c.longer && c.replacedBy(a)
	}
	// From one number to the next, a file is renamed unless it is compressed.
	return c.place.number > 0 && a.seen.Compressed == c.Seen.Compressed && a.place.plain != c.place.plain && c.replacedBy(a)
}

// claimElsewhere gives the sources that are gone from their places to files that
// have their content, the nearest first.
func (s *survey) claimElsewhere() {
	type pair struct {
		*arrival
		claim claim
	}
	var pairs []pair
	for _, a := range s.arrivals {
		for _, c := range a.claims {
			// A short source that a file only begins with may be a header.
			enough := !c.longer || c.telling(s.Kind)
			if a.open() && c.holder == nil && enough && a.at != c.at && s.couldHaveMoved(a, c.candidate) {
				pairs = append(pairs, pair{a, c})
			}
		}
	}
	slices.SortStableFunc(pairs, func(p, q pair) int {
		return cmp.Or(cmp.Compare(q.claim.known.Len, p.claim.known.Len), cmp.Compare(sharedLen(q.at, q.claim.at), sharedLen(p.at, p.claim.at)))
	})
	for _, p := range pairs {
		if p.open() && p.claim.holder == nil {
			p.grant(p.claim)
		}
	}
}

func olderSourceFirst(c, d *candidate) int {
	return cmp.Or(trueFirst(c.dropped, d.dropped), cmp.Compare(c.index, d.index))
}

// sharedLen returns the length of the common start of a and b.
func sharedLen[T string | []byte](a, b T) (n int) {
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}
