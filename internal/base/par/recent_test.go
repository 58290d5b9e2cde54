package par

import (
	"errors"
	"sync/atomic"
	"testing"
)

func TestRecentBuildsOnceAndForgetsTheOldest(t *testing.T) {
	var r Recent[int, int]
	var builds atomic.Int64
	get := func(key int) error {
		value, err := r.Get(key, 2, func() (int, error) {
			builds.Add(1)
			if key < 0 {
				return 0, errors.New("negative")
			}
			return 2 * key, nil
		})
		if err == nil && value != 2*key {
			t.Errorf("%d for the key %d", value, key)
		}
		return err
	}
	if err := Each(t.Context(), New(8), 100, func(i int) error { return get(i % 2) }); err != nil || builds.Load() != 2 {
		t.Errorf("%d builds for two keys: %v", builds.Load(), err)
	}
	for _, step := range []struct{ key, builds int }{{0, 2}, {5, 3}, {0, 3}, {1, 4}, {-1, 5}, {-1, 6}} {
		if err := get(step.key); (err != nil) != (step.key < 0) || builds.Load() != int64(step.builds) {
			t.Errorf("%d builds after the key %d, want %d: %v", builds.Load(), step.key, step.builds, err)
		}
	}
}
