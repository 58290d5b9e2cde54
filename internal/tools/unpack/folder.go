package unpack

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/corpus/restore"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// A Folder is where a corpus is unpacked.
type Folder struct {
	Path      string
	Force     bool // replace files that are there
	Selection *input.Selection
	Cores     *par.Cores
	Progress  func(done, total int64)
}

var errNoneChosen = errors.New("--include and --exclude leave no source; `lzscan info --sources` lists those of a corpus")

// Write stores each chosen source of the corpus at dir as a file. It goes on past a
// source that is damaged, and returns how many it has written.
func (f Folder) Write(ctx context.Context, dir string) (written int, err error) {
	m, err := shard.Load(ctx, dir)
	if err != nil {
		return 0, err
	}
	names := fileNames(m.Sources)
	var chosen []int
	for i := range m.Sources {
		if f.Selection.Takes(m.Sources[i].Name) {
			chosen = append(chosen, i)
		}
	}
	if len(chosen) == 0 && f.Selection != nil {
		return 0, errNoneChosen
	}
	var total, done int64
	for _, i := range chosen {
		total += m.Sources[i].ContentLen()
		if err := f.checkVacant(ctx, names[i]); err != nil {
			return 0, err
		}
	}
	r := restore.NewReader(ctx, f.Cores, shardfile.NewOpener(f.Cores, dir, m.References))
	defer r.Close()
	var faults []error
	for _, i := range chosen {
		err := f.create(ctx, names[i], func(w io.Writer) error { return r.WriteSource(w, m, &m.Sources[i]) })
		if err == nil {
			written++
		} else if faults = append(faults, fmt.Errorf("%s was not unpacked: %w", m.Sources[i].Name, err)); !errors.Is(err, shard.ErrCorrupt) && !errors.Is(err, fs.ErrNotExist) {
			break
		}
		done += m.Sources[i].ContentLen()
		f.Progress(done, total)
	}
	return written, errors.Join(faults...)
}

func (f Folder) checkVacant(ctx context.Context, name string) error {
	if f.Force {
		return nil
	}
	file := store.Join(f.Path, name)
	o, err := store.Open(ctx, file)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return errors.Join(fmt.Errorf("%s: is there already: choose another folder, or give --force", file), o.Close())
}

// create makes a file whole or not at all, and follows no link out of the folder.
func (f Folder) create(ctx context.Context, name string, write func(io.Writer) error) error {
	if !store.IsLocal(f.Path) {
		return store.Deliver(ctx, store.Join(f.Path, name), nil, write)
	}
	if err := os.MkdirAll(f.Path, 0o777); err != nil {
		return err
	}
	root, err := os.OpenRoot(f.Path)
	if err != nil {
		return err
	}
	defer func() { _ = root.Close() }()
	if err := root.MkdirAll(filepath.FromSlash(path.Dir(name)), 0o777); err != nil {
		return err
	}
	temp := filepath.FromSlash(path.Join(path.Dir(name), store.TempPrefix+rand.Text()))
	file, err := root.Create(temp)
	if err != nil {
		return err
	}
	w := bufio.NewWriter(file)
	if err = errors.Join(write(w), w.Flush(), file.Close()); err == nil {
		err = root.Rename(temp, filepath.FromSlash(name))
	}
	if err != nil {
		_ = root.Remove(temp)
	}
	return err
}
