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
	globDir := f.Dir
	if runtime.GOOS != "windows" { // where a backslash is no escape
		globDir = strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "[", `\[`, "{", `\{`).Replace(f.Dir)
	}
	for _, name := range f.Inputs {
		resolved := f.resolve(name)
		if _, err := os.Stat(resolved); err != nil && strings.ContainsAny(name, "*?[{") {
			resolved = join(globDir, name)
			if _, err := input.Expand(ctx, []string{resolved}); errors.Is(err, input.ErrNoMatch) {
				continue
			}
		}
		inputs = append(inputs, resolved)
	}
	return inputs
}
