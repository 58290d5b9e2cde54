package pack

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

const (
	// quietTime is how long a file must rest before a last line that has no end is
	// taken for complete.
	quietTime = 5 * time.Minute
	// maxWaiting is the longest unfinished line that is left for later.
	maxWaiting = 256 << 10
)

// A fileID tells a local file from all others. It is zero for any other input.
type fileID struct {
	device uint64 // may change with a restart, so it is not stored
	inode  uint64
	born   int64 // in nanoseconds since 1970; 0 if the file system does not say
}

// sight returns how f is found now.
func (o *Options) sight(ctx context.Context, f input.File) (shard.Sighting, fileID) {
	seen := shard.Sighting{File: o.nameOf(f.Path)}
	if f.Pipe || !store.IsLocal(f.Path) {
		return seen, fileID{}
	}
	file := store.OnDisk(ctx, f.Path)
	info, err := os.Stat(file)
	if err != nil {
		return seen, fileID{} // reading it will say why
	}
	id := identify(file, info)
	seen.Inode = id.inode
	seen.Born = id.born
	seen.Modified = info.ModTime().UnixNano()
	return seen, id
}

// within returns the sighting of a source in a file that was seen so.
func within(seen shard.Sighting, f input.File, s *input.Source) shard.Sighting {
	seen.Member = strings.TrimPrefix(strings.TrimPrefix(s.Name, f.Path), "/")
	seen.Compressed = s.Compression != input.None || s.Archive
	return seen
}

// sightOpen returns the sighting of a portion whose file has just been opened. It
// fails if that is not the file that the survey judged.
func (o *Options) sightOpen(ctx context.Context, portion Portion) (shard.Sighting, error) {
	now, _ := o.sight(ctx, portion.File)
	surveyed := portion.Seen
	switch {
	case surveyed.File == "":
		return now, nil
	case surveyed.Inode != now.Inode || surveyed.Born != now.Born:
		return now, changed(portion.File.Path)
	}
	return surveyed, nil
}

// locator returns a function from the names of sources to whole, slash-separated paths.
func (o *Options) locator(ctx context.Context) func(name string) string {
	root := o.Root
	if store.IsLocal(root) {
		root, _ = filepath.Abs(store.OnDisk(ctx, cmp.Or(root, "."))) // without a working folder, names stay as they are
	}
	return func(name string) string {
		switch {
		case !store.IsLocal(name):
			return name
		case filepath.IsAbs(name):
			return filepath.ToSlash(filepath.Clean(name))
		}
		return filepath.ToSlash(store.Join(root, name))
	}
}

// isLink reports whether a local file, or its folder, is a symbolic link.
func isLink(file string) bool {
	file = filepath.FromSlash(file)
	for _, name := range []string{file, filepath.Dir(file)} {
		if info, err := os.Lstat(name); err == nil && info.Mode()&os.ModeSymlink != 0 {
			return true
		}
	}
	return false
}

// endsWithinLine reports whether a plain file, as it was listed, lacks its last line end.
func endsWithinLine(ctx context.Context, f input.File, encoding shard.Encoding) (bool, error) {
	lineEnd := map[shard.Encoding]string{shard.UTF8: "\n", shard.UTF16LE: "\n\x00", shard.UTF16BE: "\x00\n"}[encoding]
	if f.Size < int64(len(lineEnd)) {
		return f.Size > 0, nil
	}
	object, err := store.Open(ctx, f.Path)
	if err != nil {
		return false, err
	}
	defer func() { _ = object.Close() }()
	last := make([]byte, len(lineEnd))
	if _, err := object.ReadAt(last, f.Size-int64(len(last))); err != nil && err != io.EOF {
		return false, err
	}
	return string(last) != lineEnd, nil
}

// wholeLines reads r, but for a last line that has no end and is shorter than maxWaiting.
type wholeLines struct {
	r     io.Reader
	buf   []byte
	ready []byte // the start of buf that may be handed out, less what has been
	held  []byte // the rest of buf
	err   error
}

func (w *wholeLines) Read(p []byte) (int, error) {
	for len(w.ready) == 0 {
		if w.err != nil {
			return 0, w.err
		}
		if w.buf == nil {
			w.buf = make([]byte, maxWaiting)
		}
		end := copy(w.buf, w.held)
		var n int
		n, w.err = w.r.Read(w.buf[end:])
		end += n
		cut := bytes.LastIndexByte(w.buf[:end], '\n') + 1
		if cut == 0 && end == maxWaiting {
			cut = end
		}
		w.ready = w.buf[:cut]
		w.held = w.buf[cut:end]
	}
	n := copy(p, w.ready)
	w.ready = w.ready[n:]
	return n, nil
}
