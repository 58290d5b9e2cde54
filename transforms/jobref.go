package transforms

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// A jobRef is all that a DoFn carries of its job.
type jobRef struct {
	ID   string
	Work string
	Dir  string // the launcher's working folder
	// Payer is the launcher's billing project, for requester-pays buckets.
	Payer string
	// Local says that the job is in this process's memory, and not stored.
	Local bool
}

// The records that a job keeps in its folder.
type record string

const (
	recordJob    record = "job"
	recordResult record = "result"

	tagRecord container.Tag = "JOBR"
)

// cleanUpTime bounds what is still done for a job that has been cancelled.
const cleanUpTime = 30 * time.Second

// A session is a job as one process knows it.
type session struct {
	mu    sync.Mutex
	query *queryJob
	pack  *packJob
	cause error // the first failure of a Local job, with the type that the runner would lose
}

var sessions sync.Map // jobRef to *session

func newJobRef(p Params) (jobRef, error) {
	if p.Local == nil && p.Work == "" {
		return jobRef{}, errors.New("workers need a folder that they share: set Params.Work, or Params.Local for the direct runner")
	}
	t := jobRef{ID: strings.ToLower(rand.Text()), Work: p.Work, Local: p.Local != nil}
	if !t.Local {
		t.Payer = os.Getenv(store.BillingVariable)
	}
	if !t.Local && !p.Isolated {
		if dir, err := os.Getwd(); err == nil { // without one, no relative path has been found
			t.Dir, _ = filepath.EvalSymlinks(dir)
		}
	}
	return t, p.reach(p.Work)
}

// do runs a step of the job in a DoFn, and keeps its error for the launcher.
func (t jobRef) do(ctx context.Context, step func(context.Context) error) error {
	if t.Dir != "" {
		ctx = store.WithDir(ctx, t.Dir)
	}
	if t.Payer != "" {
		ctx = store.WithBillingProject(ctx, t.Payer)
	}
	return t.fail(ctx, step(ctx))
}

// A gate bounds the batches that a worker has in hand. A runner may give it many
// more than it has threads, and each holds a shard in memory.
type gate chan struct{}

func (g gate) enter() { g <- struct{}{} }
func (g gate) leave() { <-g }

func (t jobRef) session() *session {
	s, _ := sessions.LoadOrStore(t, new(session))
	return s.(*session)
}

func (t jobRef) folder() string { return store.Join(t.Work, "jobs", t.ID) }

func put[T any](ctx context.Context, t jobRef, name record, value T) error {
	return putIf(ctx, t, name, value, store.Condition{})
}

func putIf[T any](ctx context.Context, t jobRef, name record, value T, cond store.Condition) error {
	const blockLen = 64 << 20 // the plan of millions of files would not fit one block
	data, err := encode(value)
	if err != nil {
		return err
	}
	_, _, err = container.WriteFile(ctx, store.Join(t.folder(), string(name)), cond, func(w *container.Writer) error {
		for block := range slices.Chunk(data, blockLen) {
			if err := w.Add(tagRecord, block, container.Fastest); err != nil {
				return err
			}
		}
		return nil
	})
	return err
}

func get[T any](ctx context.Context, t jobRef, name record) (value T, err error) {
	f, err := container.OpenWhole(ctx, store.Join(t.folder(), string(name)), container.Digest{})
	if err != nil {
		return value, fmt.Errorf("reading the %s from the work folder: %w", name, err)
	}
	defer f.Close()
	blocks := make([]io.Reader, f.Blocks(tagRecord))
	for i := range blocks {
		data, err := f.Read(nil, tagRecord, i)
		if err != nil {
			return value, err
		}
		blocks[i] = bytes.NewReader(data)
	}
	err = gob.NewDecoder(io.MultiReader(blocks...)).Decode(&value)
	return value, err
}

func encode[T any](value T) ([]byte, error) {
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(value)
	return b.Bytes(), err
}

func decode[T any](data []byte) (value T, err error) {
	err = gob.NewDecoder(bytes.NewReader(data)).Decode(&value)
	return value, err
}

// fail keeps err, if it is one, for the launcher, and returns the error for the runner.
func (t jobRef) fail(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	if !t.Local {
		return t.storeFault(ctx, err)
	}
	s := t.session()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.cause == nil {
		s.cause = err
	}
	return err
}

// finish forgets the job, and returns the cause of the runner's error, if any.
// Unless there is one, it first calls collect.
func (t jobRef) finish(ctx context.Context, runErr error, collect func() error) error {
	defer sessions.Delete(t)
	late, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanUpTime)
	defer cancel()
	switch cause := t.session().cause; {
	case runErr == nil:
		runErr = collect()
	case cause != nil:
		runErr = cause
	case ctx.Err() != nil:
		runErr = context.Cause(ctx)
	case !t.Local:
		runErr = t.loadFault(late, runErr)
	}
	if t.Work != "" {
		_ = store.RemoveAll(late, t.folder()) // what stays is litter, and no more
	}
	return runErr
}
