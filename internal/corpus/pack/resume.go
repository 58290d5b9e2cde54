package pack

import (
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"strconv"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

const tagResult container.Tag = "RSLT"

// keepResults names a finished plan by what it holds, if it has a work folder, so
// that the same plan finds its notes again.
func (p *Plan) keepResults() {
	if p.Work == "" {
		return
	}
	p.ID = ""
	sum := xxh3.New()
	_ = json.NewEncoder(sum).Encode(p) // plain values, into a hash
	p.ID = fmt.Sprintf("%016x", sum.Sum64())
	p.Notes = store.Join(p.Work, "packs", p.ID)
}

// Encode returns the coding of r.
func (r Result) Encode() ([]byte, error) {
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(r)
	return b.Bytes(), err
}

// DecodeResult reads what Encode wrote.
func DecodeResult(data []byte) (r Result, err error) {
	err = gob.NewDecoder(bytes.NewReader(data)).Decode(&r)
	return r, err
}

func (p *Plan) notePath(task int) string { return store.Join(p.Notes, strconv.Itoa(task)) }

// dropNotes deletes the notes of a plan that has committed. In the cloud each takes a
// request, so there it returns their paths, for all workers to delete.
func (p *Plan) dropNotes(ctx context.Context) (paths []string) {
	switch {
	case p.Notes == "":
	case store.IsLocal(p.Notes):
		_ = store.RemoveAll(ctx, p.Notes) // no other plan reads them
	default:
		for task := founderTask; task < len(p.Tasks); task++ {
			paths = append(paths, p.notePath(task))
		}
	}
	return paths
}

// resume returns the noted result of a task, or else does it and notes that.
func (p *Plan) resume(ctx context.Context, task int, do func() (Result, error)) (Result, error) {
	if p.Notes == "" {
		return do()
	}
	note := p.notePath(task)
	r, err := p.readNote(ctx, note)
	if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, shard.ErrCorrupt) {
		return r, err
	}
	if r, err = do(); err != nil {
		return r, err
	}
	_, _, err = container.WriteFile(ctx, note, store.Condition{}, func(w *container.Writer) error {
		data, err := r.Encode()
		return errors.Join(err, w.Add(tagResult, data, container.Fastest))
	})
	if errors.Is(err, fs.ErrNotExist) { // a twin of this plan has committed, and cleared the folder
		err = nil
	}
	return r, err
}

func (p *Plan) readNote(ctx context.Context, note string) (Result, error) {
	f, err := container.OpenFile(ctx, note, container.Digest{})
	if err != nil {
		return Result{}, err
	}
	defer f.Close()
	data, err := f.Read(nil, tagResult, 0)
	if err != nil {
		return Result{}, err
	}
	r, err := DecodeResult(data)
	if err != nil {
		return r, f.Corrupt("%v", err)
	}
	for _, file := range r.files() {
		stored, err := container.OpenFile(ctx, store.Join(p.Dir, file.Name), container.Digest(file.Digest))
		if err != nil {
			return r, err
		}
		stored.Close()
	}
	return r, nil
}
