package jobs

import (
	"path"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/lzscan/lzscan/internal/storage/store"
)

// resolve returns where a path of the job file leads. f.Dir must be absolute.
func (f *File) resolve(name string) string { return join(f.Dir, name) }

func (f *File) resolveAll(names []string) (paths []string) {
	for _, name := range names {
		paths = append(paths, f.resolve(name))
	}
	return paths
}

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
