package pack

// The survey decides what an append stores: each line of a log once, under its own
// source. Content alone cannot tell, since two hosts may write the same lines; nor
// can names, which rotation moves; nor inodes, which compression changes. So a file
// continues a stored source only if it begins with that source's content, and its
// identity or its name says that it is where the source has gone. A source is
// continued by one file at most. What is left over is new: in doubt, a line is
// stored twice rather than lost.
//
// The steps are: read each changed file against the sources that it could continue
// (compare.go); look at the unchanged files that may still hold those (bystanders);
// set aside links and copies (twins.go); give each source to one file (claim.go); and
// look for logs that were cut (overlap.go). The manifest's sources are streamed once.

import (
	"context"
	"io"
	"slices"
	"time"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

const (
	// tellingLines is the most lines that two logs are expected to share by chance,
	// such as a header. More than that are evidence that they are one log.
	tellingLines = 16
	// recentSources is how many of the newest sources any file is compared with. An
	// older one is found by its inode or its name only, which bounds the memory.
	recentSources = 1 << 16
)

// Known says how a source of an append stands to the corpus.
type Known struct {
	Role Role // Stored, Grown or Replacing; or Fresh, if its start was dropped
	Of   int
	// Len bytes at its start are not to be stored, and have the sum Sum.
	Len int64
	Sum shard.Digest
}

// A candidate is a stored or dropped source that some input may continue.
type candidate struct {
	shard.Source // as the commit is to leave it
	index        int
	dropped      bool
	place        logName // of its file, when it was last seen
	at           string  // place, with the member of an archive
	holder       *arrival
	revised      bool
}

// An arrival is a source as the survey finds it in a file.
type arrival struct {
	file    input.File
	portion *Portion // nil for a bystander: a file that is looked at, but not packed
	ordinal int      // in its archive
	name    string   // that it would have in the corpus
	place   logName  // of its file
	at      string   // place, with the member of an archive
	seen    shard.Sighting
	id      fileID
	head    input.Head
	claims  []claim // on the sources that it begins with

	waiting        bool // its last line is left for later
	unfinishedOnly bool // it has no other line

	// The verdict. An arrival with neither taken nor original is new.
	taken    *candidate // the source that it continues
	original *arrival   // the file that it is a link to, or a copy of
	known    Known
	revisit  bool // the next append must look again, even if the file is unchanged
}

// open reports whether the arrival may still take a source.
func (a *arrival) open() bool { return a.taken == nil && a.original == nil }

// A survey is the state of [Plan.survey].
type survey struct {
	*Plan
	env    *Env
	base   *shard.Root // nil if there is no corpus
	locate func(name string) string

	candidates []*candidate
	byHead     map[int]map[uint64][]*candidate // by HeadLen and HeadSum
	byPlace    map[string][]*candidate         // by at
	arrivals   []*arrival
	byPath     map[string]*arrival             // by at
	folders    map[string]map[string][]logName // the local ones that have been listed, by live name
}

// survey reads as much of the portions as it takes to tell what base holds of them,
// and returns those with something new.
func (p *Plan) survey(ctx context.Context, env *Env, base *shard.Root, portions []Portion) ([]Portion, error) {
	if len(portions) == 0 {
		return nil, nil
	}
	s := &survey{Plan: p, env: env, base: base, locate: p.locator(ctx), byHead: map[int]map[uint64][]*candidate{},
		byPlace: map[string][]*candidate{}, byPath: map[string]*arrival{}, folders: map[string]map[string][]logName{}}
	files := make([]*arrival, len(portions))
	err := par.Each(ctx, env.Cores, len(portions), func(i int) error {
		files[i] = s.meet(ctx, portions[i].File, &portions[i])
		return s.holdBack(ctx, files[i])
	})
	if err != nil {
		return nil, err
	}
	if err := s.loadCandidates(ctx, files); err != nil {
		return nil, err
	}
	if err := s.compareAll(ctx, files); err != nil {
		return nil, err
	}
	bystanders, err := s.bystanders(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.compareAll(ctx, bystanders); err != nil {
		return nil, err
	}
	s.joinLinks()
	s.claimByIdentity()
	if err := s.setAsideCopies(ctx); err != nil {
		return nil, err
	}
	s.claimByName()
	s.claimElsewhere()
	if err := s.claimByOverlap(ctx); err != nil {
		return nil, err
	}
	s.noteDepartures()
	s.writeRevisions()
	return s.withNews(portions), nil
}

// meet returns the arrival of a whole file.
func (s *survey) meet(ctx context.Context, f input.File, portion *Portion) *arrival {
	a := &arrival{file: f, portion: portion}
	a.seen, a.id = s.sight(ctx, f)
	a.name = a.seen.File
	a.place = parseLogName(s.locate(a.name))
	a.at = a.place.path
	if portion != nil {
		portion.Seen = a.seen
		a.head = portion.Head
		a.seen.Compressed = a.head.Compression != input.None
	}
	return a
}

// holdBack decides whether a last line that has no end is left for a later append.
// A line that is stored unfinished could match what the whole line does not, and
// would be new a second time once it is finished.
func (s *survey) holdBack(ctx context.Context, a *arrival) error {
	growing := a.seen.Modified != 0 && !a.seen.Compressed && !a.head.Archive
	if !s.Unattended || s.Kind != shard.Text || !growing {
		return nil
	}
	unfinished, err := endsWithinLine(ctx, a.file, a.head.Encoding)
	recent := time.Since(time.Unix(0, a.seen.Modified)).Abs() < quietTime
	a.portion.WholeLines = recent || !unfinished // a line may be begun before the file is read
	a.revisit = recent && unfinished
	a.waiting = a.revisit
	return err
}

// loadCandidates keeps the sources of the corpus that the files may continue.
func (s *survey) loadCandidates(ctx context.Context, files []*arrival) error {
	if s.base == nil {
		return nil
	}
	inodes, names := map[uint64]bool{}, map[string]bool{}
	for _, a := range files {
		inodes[a.seen.Inode] = a.seen.Inode != 0
		for _, name := range []string{a.name, a.place.plain, a.place.live, a.place.above()} {
			names[name] = true
		}
	}
	for i, source := range s.base.Dropped {
		s.addCandidate(&candidate{Source: source, index: i, dropped: true, place: s.placeOf(&source)})
	}
	firstRecent := s.base.Len() - recentSources
	return s.base.EachSource(ctx, func(i int, source *shard.Source) error {
		place := s.placeOf(source)
		if i >= firstRecent || inodes[source.Seen.Inode] || names[source.Name] || names[place.live] || names[place.plain] {
			s.addCandidate(&candidate{Source: *source, index: i, place: place})
		}
		return nil
	})
}

func (s *survey) placeOf(source *shard.Source) logName {
	if source.Seen.File == "" {
		return parseLogName(s.locate(source.Name))
	}
	return parseLogName(s.locate(source.Seen.File))
}

func (s *survey) addCandidate(c *candidate) {
	c.at = memberPath(c.place, c.Seen.Member)
	s.candidates = append(s.candidates, c)
	s.byPlace[c.at] = append(s.byPlace[c.at], c)
	if c.HeadLen == 0 {
		return
	}
	if s.byHead[c.HeadLen] == nil {
		s.byHead[c.HeadLen] = map[uint64][]*candidate{}
	}
	s.byHead[c.HeadLen][c.HeadSum] = append(s.byHead[c.HeadLen][c.HeadSum], c)
}

func memberPath(file logName, member string) string {
	if member == "" {
		return file.path
	}
	return file.path + "/" + member
}

// resident returns the source that was last seen at a path, if it may still be there.
func (s *survey) resident(at string) *candidate {
	for _, c := range slices.Backward(s.byPlace[at]) {
		if !c.Seen.Left && c.HeadLen > 0 {
			return c
		}
	}
	return nil
}

// read hands over the content of an arrival that is no member of an archive.
func (s *survey) read(ctx context.Context, a *arrival, use func(io.Reader) error) error {
	o := input.Options{Kind: s.Kind}
	return input.Walk(ctx, a.file, o, func(source *input.Source) error { return use(source) })
}

// noteDepartures marks the sources whose place now has other content, so that no
// later file there is taken for them.
func (s *survey) noteDepartures() {
	for _, a := range s.arrivals {
		if a.file.Pipe {
			continue
		}
		for _, c := range s.byPlace[a.at] {
			if c.holder == nil && !c.Seen.Left {
				c.Seen.Left = true
				c.revised = true
			}
		}
	}
}

// writeRevisions has the commit record where each source now is, and which names are taken.
func (s *survey) writeRevisions() {
	s.Revised = map[int]Revision{}
	names := map[string]bool{}
	for _, c := range s.candidates {
		switch {
		case c.dropped:
			spent := s.spent(c)
			s.NewDropped = s.NewDropped || c.revised || spent
			if !spent {
				s.Dropped = append(s.Dropped, c.Source)
			}
			continue
		case c.revised:
			revised := c.Source
			revised.Extents = nil
			s.Revised[c.index] = Revision{Source: revised}
		}
		names[c.Name] = true
	}
	if !s.NewDropped {
		s.Dropped = nil
	}
	s.Taken = map[string]bool{}
	for _, a := range s.arrivals {
		if a.portion != nil && a.known.Role == Fresh && names[a.name] {
			s.Taken[a.name] = true
		}
	}
}

// spent reports whether the record of a dropped source is no longer needed: a new
// source goes on from it, or its file is gone. Only a job sees all the inputs at
// once, and so can tell that. An empty folder may be a disk that is not mounted.
func (s *survey) spent(c *candidate) bool {
	if c.holder != nil {
		return c.holder.known.Role == Fresh
	}
	if !s.Unattended || len(s.Faults) > 0 || !store.IsLocal(c.place.path) {
		return false
	}
	if slices.ContainsFunc(s.siblings(c.place), func(n logName) bool { return n.plain == c.place.plain }) {
		return c.Seen.Left
	}
	return len(s.folders[c.place.folder()]) > 0
}

// withNews returns the portions that have something to store, and tells them what.
func (s *survey) withNews(portions []Portion) []Portion {
	news, revisit := map[string]bool{}, map[string]bool{}
	for _, a := range s.arrivals {
		if a.portion == nil {
			continue
		}
		if a.known.Role == Fresh && s.Unattended && (a.head.Empty || a.unfinishedOnly) {
			a.known = Known{Role: Stored}
		}
		if a.known != (Known{}) {
			if a.portion.Known == nil {
				a.portion.Known = map[int]Known{}
			}
			a.portion.Known[a.ordinal] = a.known
		}
		if a.known.Role == Stored {
			s.Skipped++
		} else {
			news[a.file.Path] = true
		}
		if a.revisit {
			revisit[a.file.Path] = true
		}
		if a.waiting && a.original == nil {
			s.Waiting = append(s.Waiting, a.name)
		}
	}
	s.Inputs = slices.DeleteFunc(s.Inputs, func(in shard.Input) bool { return revisit[in.Path] })
	return slices.DeleteFunc(portions, func(p Portion) bool { return !news[p.File.Path] })
}
