package pack

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// bystanders returns the files that are unchanged, or are no inputs, and may hold a
// source that an arrival could claim. Such a source has not moved to the arrival.
func (s *survey) bystanders(ctx context.Context) ([]*arrival, error) {
	var found []*arrival
	met := map[string]bool{}
	for _, a := range s.arrivals {
		met[a.place.path] = true
	}
	for _, c := range s.contested() {
		for _, name := range append([]logName{c.place}, s.siblings(c.place)...) {
			if met[name.path] || name.path != c.place.path && name.plain != c.place.plain && !name.follows(c.place) {
				continue
			}
			a, err := s.meetBystander(ctx, name.path)
			if err != nil {
				return nil, err
			}
			// What was last written before the source was cannot hold all of it.
			if a != nil && (name.plain == c.place.plain || a.seen.Modified >= c.Seen.Modified || c.sameFile(a)) {
				met[name.path] = true
				found = append(found, a)
			}
		}
	}
	return found, nil
}

// contested returns the sources that an arrival claims, displaces, or may be a copy of.
func (s *survey) contested() (list []*candidate) {
	listed := map[*candidate]bool{}
	add := func(c *candidate) {
		if c != nil && !listed[c] {
			listed[c] = true
			list = append(list, c)
		}
	}
	for _, a := range s.arrivals {
		for _, c := range a.claims {
			add(c.candidate)
		}
		add(s.resident(a.at))
		for _, origin := range s.origins(a) {
			add(s.resident(origin))
		}
	}
	return list
}

// siblings returns the local files that rotation may have made of the same log as of.
func (s *survey) siblings(of logName) []logName {
	folder := of.folder()
	if s.folders[folder] == nil && store.IsLocal(folder) {
		byLive := map[string][]logName{}
		entries, _ := os.ReadDir(filepath.FromSlash(folder)) // a folder that is gone has none
		for _, entry := range entries {
			name := parseLogName(folder + entry.Name())
			byLive[name.live] = append(byLive[name.live], name)
		}
		s.folders[folder] = byLive
	}
	if of.rotated() {
		return slices.Concat(s.folders[folder][of.live], s.folders[folder][of.plain])
	}
	return s.folders[folder][of.live]
}

// meetBystander returns nil if there is no such file.
func (s *survey) meetBystander(ctx context.Context, file string) (*arrival, error) {
	if store.IsLocal(file) {
		file = filepath.FromSlash(file)
		if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() {
			return nil, nil
		}
		return s.meet(ctx, input.File{Path: file}, nil), nil
	}
	object, err := store.Open(ctx, file)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	_ = object.Close()
	return s.meet(ctx, input.File{Path: file}, nil), nil
}
