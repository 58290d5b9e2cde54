package input

import (
	"context"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/query"
)

// A Selection applies --include and --exclude. The nil Selection takes everything.
type Selection query.Selection

// NewSelection checks the globs of s. It returns nil if there are none.
func NewSelection(s *query.Selection) (*Selection, error) {
	if s == nil || len(s.Include)+len(s.Exclude) == 0 {
		return nil, nil
	}
	for _, glob := range slices.Concat(s.Include, s.Exclude) {
		if glob == "" || !doublestar.ValidatePattern(glob) {
			return nil, fmt.Errorf("%q is not a glob that --include or --exclude can take", glob)
		}
	}
	return (*Selection)(s), nil
}

// Matches reports whether a glob matches a name: its last part or, if the glob
// has a '/', all of it. A source that was packed as NAME@2, because its name was
// taken, matches as NAME too.
func Matches(glob, name string) bool {
	name = filepath.ToSlash(name)
	if strings.Contains(glob, "/") {
		glob = strings.TrimPrefix(glob, "./")
		name = strings.TrimPrefix(name, "./")
	} else {
		name = path.Base(name)
	}
	if doublestar.MatchUnvalidated(glob, name) {
		return true
	}
	unnumbered := strings.TrimRight(name, "0123456789")
	original, marked := strings.CutSuffix(unnumbered, "@")
	return marked && unnumbered != name && doublestar.MatchUnvalidated(glob, original)
}

func matchesAny(globs []string, name string) bool {
	return slices.ContainsFunc(globs, func(glob string) bool { return Matches(glob, name) })
}

// Takes reports whether s chooses the source of a name.
func (s *Selection) Takes(name string) bool { return !s.Excludes(name) && s.includes(name) }

// Excludes reports whether s leaves out a name, and all that lies in an archive of that name.
func (s *Selection) Excludes(name string) bool { return s != nil && matchesAny(s.Exclude, name) }

func (s *Selection) includes(name string) bool {
	return s == nil || len(s.Include) == 0 || matchesAny(s.Include, name)
}

// inside returns what chooses among the members of an archive. One that is
// included by its own name is included whole.
func (s *Selection) inside(archive string) *Selection {
	switch {
	case s == nil || !s.includes(archive):
		return s
	case len(s.Exclude) == 0:
		return nil
	}
	return &Selection{Exclude: s.Exclude}
}

// Key names s: it differs between selections that may choose differently.
func (s *Selection) Key() string {
	if s == nil {
		return ""
	}
	return fmt.Sprintf("%x", xxh3.HashString(fmt.Sprintf("%q %q", s.Include, s.Exclude)))
}

// peeksAtOnce is how many files are opened side by side to see whether they are archives.
const peeksAtOnce = 16

// Files returns those of the files that s chooses, or in which it may choose a
// member. [Walk] visits only the chosen members of what it returns.
func (s *Selection) Files(ctx context.Context, files []File) ([]File, error) {
	if s == nil {
		return files, nil
	}
	var chosen []File
	err := par.Map(ctx, par.New(peeksAtOnce), len(files), func(i int) (*File, error) {
		return s.file(ctx, files[i]), nil
	}, func(f *File) error {
		if f != nil {
			chosen = append(chosen, *f)
		}
		return nil
	})
	return chosen, err
}

// file returns f as s reads it, or nil if s passes it over. A pipe has no name to go by.
func (s *Selection) file(ctx context.Context, f File) *File {
	if !f.Pipe && s.Excludes(f.Path) {
		return nil
	}
	f.Members = s.inside(f.Path)
	switch {
	case f.Pipe || f.Members == nil:
	case isArchive(ctx, f.Path):
		// An append must not take it for a file of which all has been stored.
		if f.Version != "" {
			f.Version += "+" + f.Members.Key()
		}
	case s.includes(f.Path):
		f.Members = nil
	default:
		return nil
	}
	return &f
}

var errArchive = errors.New("an archive")

// isArchive reports whether a file is a tar or a zip, compressed or not.
func isArchive(ctx context.Context, path string) bool {
	w := walker{ctx: ctx, visit: func(*Source) error { return nil }, layersOnly: true}
	return w.file(File{Path: path}) == errArchive
}
