package store

import (
	"context"
	"path"
	"strings"
	"sync"

	"github.com/bmatcuk/doublestar/v4"
	"golang.org/x/sync/errgroup"
)

// A Browser is a [Store] that can list less than a whole folder. A prefix is the
// start of a path, and need not end with a slash.
type Browser interface {
	// ListPrefix visits every object whose path begins with prefix.
	ListPrefix(ctx context.Context, prefix string, visit func(Info) error) error
	// ListLevel visits those of them that have no slash after the prefix, and
	// returns the folders that hold the others, each with its final slash.
	ListLevel(ctx context.Context, prefix string, visit func(Info) error) (folders []string, err error)
}

const (
	// wildcards end the fixed start of a glob. So does the backslash that escapes one.
	wildcards = `*?[{\`
	// maxFolders is the most folders that are listed one by one. Beyond it, one
	// listing of them all is likely to take fewer requests.
	maxFolders = 256
	// listingsAtOnce is how many folders are listed at the same time.
	listingsAtOnce = 16
)

// Glob visits the objects that match a pattern with a scheme, and those below
// the folders that match it, in no set order. Calls to visit do not overlap.
func Glob(ctx context.Context, pattern string, visit func(Info) error) error {
	scheme, glob, _ := strings.Cut(pattern, "://")
	root := scheme + "://"
	dir, _ := doublestar.SplitPattern(glob)
	if !doublestar.ValidatePattern(glob) || dir == "." {
		return doublestar.ErrBadPattern
	}
	s, err := storeOf(ctx, pattern)
	if err != nil {
		return err
	}
	var turn sync.Mutex
	visitMatch := func(info Info) error {
		if !matchesOrIsBelow(glob, strings.TrimPrefix(info.Path, root)) {
			return nil
		}
		turn.Lock()
		defer turn.Unlock()
		return visit(info)
	}
	browser, ok := s.(Browser)
	if !ok {
		return s.List(ctx, root+dir, visitMatch)
	}
	return browse(ctx, browser, pattern, visitMatch)
}

// browse visits a superset of what a pattern matches. It lists the level of the
// first wildcard, and then only the folders there that the pattern can enter.
func browse(ctx context.Context, b Browser, pattern string, visit func(Info) error) error {
	prefix := fixedStart(pattern)
	levelStart := strings.LastIndexByte(prefix, '/') + 1
	level, deeper, _ := strings.Cut(pattern[levelStart:], "/")
	// A level that is no pattern by itself has a slash within braces or brackets.
	if strings.Contains(level, "**") || !doublestar.ValidatePattern(level) {
		return b.ListPrefix(ctx, prefix, visit)
	}
	folders, err := b.ListLevel(ctx, prefix, visit)
	if err != nil {
		return err
	}
	var entered []string
	for _, folder := range folders {
		if doublestar.MatchUnvalidated(level, folder[levelStart:len(folder)-1]) {
			entered = append(entered, folder)
		}
	}
	if len(entered) > maxFolders {
		return b.ListPrefix(ctx, prefix, func(info Info) error {
			if !strings.Contains(info.Path[levelStart:], "/") {
				return nil // ListLevel has visited it
			}
			return visit(info)
		})
	}
	listings, ctx := errgroup.WithContext(ctx)
	listings.SetLimit(listingsAtOnce)
	// "a/**" matches the object "a" too, so the prefix must not end with that slash.
	within := strings.TrimSuffix(fixedStart(deeper), "/")
	for _, folder := range entered {
		listings.Go(func() error { return b.ListPrefix(ctx, folder+within, visit) })
	}
	return listings.Wait()
}

// fixedStart returns a pattern up to its first wildcard.
func fixedStart(pattern string) string {
	if i := strings.IndexAny(pattern, wildcards); i >= 0 {
		return pattern[:i]
	}
	return pattern
}

func matchesOrIsBelow(glob, name string) bool {
	for ; strings.Contains(name, "/") && name != "/"; name = path.Dir(name) {
		if doublestar.MatchUnvalidated(glob, name) {
			return true
		}
	}
	return false
}
