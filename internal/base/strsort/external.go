package strsort

import (
	"bufio"
	"bytes"
	"cmp"
	"container/heap"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
)

const (
	// DefaultMemory holds some 400,000 read names.
	DefaultMemory = 32 << 20
	// overhead is what a string costs beside its bytes: its end, value and two items.
	overhead = 8 + 8 + 2*16
	// runBuffer is the memory that each run takes during the merge.
	runBuffer = 16 << 10
	// checkEvery is how many strings pass between two looks at the context.
	checkEvery = 1 << 14
)

// A Sorter sorts strings, each with a number. What does not fit its memory
// goes, in sorted and prefix-omitted runs, to a temporary file. The zero value
// is ready for use; Close it afterwards.
type Sorter struct {
	// Memory is about how many bytes it may hold; 0 means DefaultMemory.
	Memory int

	list    List
	values  []uint64
	longest int

	file    *os.File
	runEnds []int64
}

// Add adds a copy of key.
func (s *Sorter) Add(key []byte, value uint64) error {
	s.list.Add(key)
	s.values = append(s.values, value)
	s.longest = max(s.longest, len(key))
	if len(s.list.data)+overhead*s.list.Len() < cmp.Or(s.Memory, DefaultMemory) {
		return nil
	}
	return s.spill()
}

func spillError(err error) error { return fmt.Errorf("sorting through a temporary file: %w", err) }

func (s *Sorter) spill() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "lzscan-sort-"); err != nil {
			return spillError(err)
		}
		// Where an open file can lose its name, not even a kill leaves it behind.
		_ = os.Remove(s.file.Name())
	}
	w := bufio.NewWriterSize(s.file, 1<<20)
	var previous []byte
	for i := range s.list.Order {
		key, shared := s.list.At(i), 0
		for shared < min(len(key), len(previous)) && key[shared] == previous[shared] {
			shared++
		}
		entry := binary.AppendUvarint(w.AvailableBuffer(), uint64(shared))
		entry = binary.AppendUvarint(entry, uint64(len(key)-shared))
		entry = binary.AppendUvarint(entry, s.values[i])
		_, _ = w.Write(append(entry, key[shared:]...)) // Flush returns the error
		previous = key
	}
	flushErr := w.Flush()
	end, err := s.file.Seek(0, io.SeekCurrent)
	if err := errors.Join(flushErr, err); err != nil {
		return spillError(err)
	}
	s.runEnds = append(s.runEnds, end)
	s.values = s.values[:0]
	s.list.Reset()
	return nil
}

// Each visits all that was added, in order of key; equal keys come in the
// order they were added. A key is valid only during its visit.
func (s *Sorter) Each(ctx context.Context, visit func(key []byte, value uint64) error) error {
	visited := 0
	checked := func(key []byte, value uint64) error {
		visited++
		if visited%checkEvery == 1 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		return visit(key, value)
	}
	if s.file != nil {
		return s.merge(checked)
	}
	for i := range s.list.Order {
		if err := checked(s.list.At(i), s.values[i]); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sorter) merge(visit func(key []byte, value uint64) error) error {
	if err := s.spill(); err != nil {
		return err
	}
	var runs runHeap
	var start int64
	for i, end := range s.runEnds {
		r := &run{number: i, r: bufio.NewReaderSize(io.NewSectionReader(s.file, start, end-start), runBuffer)}
		if err := r.next(s.longest); err == nil {
			runs = append(runs, r)
		} else if err != io.EOF {
			return spillError(err)
		}
		start = end
	}
	for heap.Init(&runs); len(runs) > 0; {
		if err := visit(runs[0].key, runs[0].value); err != nil {
			return err
		}
		switch err := runs[0].next(s.longest); err {
		case nil:
			heap.Fix(&runs, 0)
		case io.EOF:
			heap.Pop(&runs)
		default:
			return spillError(err)
		}
	}
	return nil
}

// Close deletes the temporary file.
func (s *Sorter) Close() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
	}
}

// A run is a sorted stretch of the temporary file, at one of its entries.
type run struct {
	number int
	r      *bufio.Reader
	key    []byte
	value  uint64
}

// next moves to the next entry, or returns io.EOF.
func (r *run) next(longest int) error {
	shared, err := binary.ReadUvarint(r.r)
	if err != nil {
		return err
	}
	added, addedErr := binary.ReadUvarint(r.r)
	if r.value, err = binary.ReadUvarint(r.r); addedErr != nil || err != nil {
		return errors.Join(addedErr, err)
	}
	if shared > uint64(len(r.key)) || added > uint64(longest) {
		return errors.New("it has changed")
	}
	r.key = slices.Grow(r.key[:shared], int(added))[:shared+added]
	if _, err := io.ReadFull(r.r, r.key[shared:]); err != nil {
		return fmt.Errorf("cut entry: %w", err)
	}
	return nil
}

type runHeap []*run

func (h runHeap) Len() int      { return len(h) }
func (h runHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *runHeap) Push(r any)   { *h = append(*h, r.(*run)) }

func (h runHeap) Less(i, j int) bool {
	return cmp.Or(bytes.Compare(h[i].key, h[j].key), h[i].number-h[j].number) < 0
}

func (h *runHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
