package par

import (
	"slices"
	"sync"
)

// Recent keeps the values that were last asked for, and makes each only once even
// if many ask at the same time. The zero value is ready.
type Recent[K comparable, V any] struct {
	mu      sync.Mutex
	entries []*recentEntry[K, V] // the one used last comes last
}

type recentEntry[K comparable, V any] struct {
	key   K
	value func() (V, error)
}

// Get returns the value for key, from build unless it is among the last keep. A
// failure is not kept.
func (r *Recent[K, V]) Get(key K, keep int, build func() (V, error)) (V, error) {
	r.mu.Lock()
	e := &recentEntry[K, V]{key, sync.OnceValues(build)}
	if i := slices.IndexFunc(r.entries, func(e *recentEntry[K, V]) bool { return e.key == key }); i >= 0 {
		e = r.entries[i]
		r.entries = slices.Delete(r.entries, i, i+1)
	}
	r.entries = append(r.entries, e)
	r.entries = slices.Delete(r.entries, 0, max(len(r.entries)-keep, 0))
	r.mu.Unlock()

	value, err := e.value()
	if err != nil {
		r.mu.Lock()
		r.entries = slices.DeleteFunc(r.entries, func(other *recentEntry[K, V]) bool { return other == e })
		r.mu.Unlock()
	}
	return value, err
}

// Apart returns as many cores again. They are for work that the threads of p all
// wait for, as in [Recent.Get], and so cannot be recruited to.
func (p *Cores) Apart() *Cores { return New(p.Threads()) }
