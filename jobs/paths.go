package jobs

import (
	"context"
	"errors"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// resolve returns where a path of the job file leads. f.Dir must be absolute.
func (f *File) resolve(name string) string { return join(f.Dir, name) }

// resolveGlob is resolve for a glob: the job's folder matches only itself.
func (f *File) resolveGlob(glob string) string {
	dir := f.Dir
	if runtime.GOOS != "windows" { // where a backslash is no escape
		dir = strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "[", `\[`, "{", `\{`).Replace(dir)
	}
	return join(dir, glob)
}

func join(dir, name string) string {
	switch {
	case !store.IsLocal(name) || filepath.IsAbs(name):
		return name
	case store.IsLocal(dir):
		return filepath.Join(dir, name)
	}
	scheme, rest, _ := strings.Cut(dir, "://")
	return scheme + "://" + path.Join(rest, name)
}

// inputs returns the paths and globs to pack. A glob that matches nothing is left
// out: no data has come yet.
func (f *File) inputs(ctx context.Context) (inputs []string) {
	for _, name := range f.Inputs {
		resolved := f.resolve(name)
		if _, err := os.Stat(resolved); err != nil && strings.ContainsAny(name, "*?[{") {
			resolved = f.resolveGlob(name)
			if _, err := input.Expand(ctx, []string{resolved}); errors.Is(err, input.ErrNoMatch) {
				continue
			}
		}
		inputs = append(inputs, resolved)
	}
	return inputs
}
