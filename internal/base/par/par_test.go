package par

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

func TestNestedLoopsKeepOrderAndTheThreadCount(t *testing.T) {
	for _, threads := range []int{1, 2, 5} {
		cores := New(threads)
		var busy atomic.Int32
		var got, want []int
		err := Stream(t.Context(), cores, Loop[int, int]{Next: Count(20), Size: func(int) int { return maxAhead / 3 },
			Out: func(n int) error {
				got = append(got, n)
				return nil
			},
			Work: func(ctx context.Context, i int, emit func(int) error) error {
				return Map(ctx, cores, i, func(j int) (int, error) {
					defer busy.Add(-1)
					if int(busy.Add(1)) > threads {
						return 0, errors.New("too many threads are at work")
					}
					for range (i * j) % 7 {
						runtime.Gosched()
					}
					return 100*i + j, nil
				}, emit)
			}})
		for i := range 20 {
			for j := range i {
				want = append(want, 100*i+j)
			}
		}
		if err != nil || !slices.Equal(got, want) || len(cores.spare) != 0 {
			t.Errorf("%d threads, %d not given back: %v, %v", threads, len(cores.spare), got, err)
		}
	}
}

func TestAnErrorTakesItsTurn(t *testing.T) {
	first, late := errors.New("first"), make(chan struct{})
	var got []int
	err := Map(t.Context(), New(3), 100, func(i int) (int, error) {
		switch i {
		case 2:
			<-late
			return 0, first
		case 3:
			defer close(late)
			return 0, errors.New("sooner, but later in order")
		}
		return i, nil
	}, func(i int) error {
		got = append(got, i)
		return nil
	})
	if err != first || !slices.Equal(got, []int{0, 1}) {
		t.Error(got, err)
	}
}

func TestALoopEndsWithItsContextOrAPanic(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	if err := Each(ctx, New(2), 1<<30, func(int) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	if err := Each(t.Context(), New(2), 9, func(int) error { panic("a bug") }); err == nil || !strings.Contains(err.Error(), "a bug") {
		t.Error(err)
	}
}
