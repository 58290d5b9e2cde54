package input

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/lzscan/lzscan/internal/storage/store"
)

// ErrNoMatch is wrapped by the error for a glob that matches nothing.
var ErrNoMatch = errors.New("no file matches this pattern")

// Expand returns the files that args name, in order and each once. A folder, a
// cloud prefix or a glob gives its files sorted by name. Links are followed,
// except back into a folder that holds them.
//
// What cannot be listed is in the error, and the other files are returned all
// the same. A file that cannot be opened is left for Sniff and Walk to report.
func Expand(ctx context.Context, args []string) ([]File, error) {
	e := expansion{ctx: ctx, seen: map[string]bool{}}
	for _, arg := range args {
		switch {
		case arg == StdinPath:
			e.add(File{Path: arg, Pipe: true})
		case store.IsLocal(arg):
			e.local(arg)
		default:
			e.remote(arg)
		}
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
	}
	return e.files, errors.Join(e.errs...)
}

type expansion struct {
	ctx   context.Context
	files []File
	seen  map[string]bool
	errs  []error
}

func (e *expansion) add(f File) {
	key := f.Path
	if !f.Pipe && store.IsLocal(key) && !strings.Contains(key, "..") { // ".." after a link is not lexical
		key = "./" + filepath.Clean(key)
	}
	if !e.seen[key] {
		e.seen[key] = true
		e.files = append(e.files, f)
	}
}

func (e *expansion) fail(name string, err error) { e.errs = append(e.errs, withName(name, err)) }

func fileOf(name string, info store.Info) File {
	f := File{Path: name, Size: info.Size, Version: string(info.Version)}
	if !info.Modified.IsZero() {
		f.Modified = info.Modified.UnixNano()
	}
	return f
}

const globChars = "*?[{"

func (e *expansion) local(arg string) {
	info, err := os.Stat(arg)
	switch {
	case err == nil && !info.IsDir() && !info.Mode().IsRegular():
		e.add(File{Path: arg, Pipe: true})
	case err == nil && !info.IsDir():
		e.regular(arg, false)
	case err == nil:
		e.folder(arg, []fs.FileInfo{info})
	case strings.ContainsAny(arg, globChars):
		e.glob(arg)
	default:
		e.fail(arg, err)
	}
}

func (e *expansion) glob(pattern string) {
	options := []doublestar.GlobOption{doublestar.WithFailOnIOErrors()}
	if strings.Contains(pattern, "**") { // which would go round a loop of links
		options = append(options, doublestar.WithNoFollow())
	}
	matches, err := doublestar.FilepathGlob(pattern, options...)
	if err == nil && len(matches) == 0 {
		err = ErrNoMatch
	}
	if err != nil {
		e.fail(pattern, err)
	}
	slices.Sort(matches)
	for _, match := range matches {
		e.entry(match, nil)
	}
}

// folder adds all below dir, the last of the folders in trail.
func (e *expansion) folder(dir string, trail []fs.FileInfo) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		e.fail(dir, err)
	}
	if !os.IsPathSeparator(dir[len(dir)-1]) {
		dir += string(filepath.Separator)
	}
	for _, entry := range entries {
		if entry.Type().IsRegular() {
			e.regular(dir+entry.Name(), true)
		} else {
			e.entry(dir+entry.Name(), trail)
		}
	}
}

// entry adds what the user did not name: a file or a folder, but no pipe or device.
func (e *expansion) entry(name string, trail []fs.FileInfo) {
	info, err := os.Stat(name)
	switch {
	case e.ctx.Err() != nil:
	case err != nil:
		e.fail(name, err)
	case info.Mode().IsRegular():
		e.regular(name, true)
	case info.IsDir() && !slices.ContainsFunc(trail, func(above fs.FileInfo) bool { return os.SameFile(above, info) }):
		e.folder(name, append(trail, info))
	}
}

func (e *expansion) regular(name string, found bool) {
	object, err := store.Open(e.ctx, name)
	if err != nil {
		e.add(File{Path: name})
		return
	}
	defer func() { _ = object.Close() }()
	start := func() []byte {
		b := make([]byte, magicBytes)
		n, _ := object.ReadAt(b, 0)
		return b[:n]
	}
	if !found || !isClutter(filepath.Base(name), start) {
		e.add(fileOf(name, object.Info()))
	}
}

// remote takes arg for an object, or else for a prefix, or else for a glob.
func (e *expansion) remote(arg string) {
	_, rest, _ := strings.Cut(arg, "://")
	if strings.Contains(rest, "/") && !strings.HasSuffix(rest, "/") {
		object, err := store.Open(e.ctx, arg)
		if err == nil {
			e.add(fileOf(arg, object.Info()))
			_ = object.Close()
			return
		}
		if !errors.Is(err, fs.ErrNotExist) {
			e.fail(arg, err)
			return
		}
	}
	files, err := e.list(store.List, strings.TrimSuffix(arg, "/"))
	missing := fs.ErrNotExist
	if err == nil && len(files) == 0 && strings.ContainsAny(rest, globChars) {
		missing = ErrNoMatch
		files, err = e.list(store.Glob, arg)
	}
	if err == nil && len(files) == 0 {
		err = missing
	}
	if err != nil {
		e.fail(arg, err)
	}
	for _, f := range files {
		e.add(f)
	}
}

// list returns the files that lister finds for a folder or a glob.
func (e *expansion) list(lister func(context.Context, string, func(store.Info) error) error, where string) ([]File, error) {
	var files []File
	err := lister(e.ctx, where, func(info store.Info) error {
		// A name that ends with a slash is a console's stand-in for a folder.
		if !strings.HasSuffix(info.Path, "/") && path.Base(info.Path) != ".DS_Store" {
			files = append(files, fileOf(info.Path, info))
		}
		return nil
	})
	// In the order of a walk through folders, as for local files.
	slices.SortFunc(files, func(a, b File) int {
		return strings.Compare(strings.ReplaceAll(a.Path, "/", "\x00"), strings.ReplaceAll(b.Path, "/", "\x00"))
	})
	return files, err
}
