package transforms

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/corpus/pack"
	"github.com/lzscan/lzscan/internal/corpus/restore"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/internal/storage/store/storetest"
	"github.com/lzscan/lzscan/shard"
)

// A carelessRunner makes each call twice, in a random order and each time as a new
// worker would, and passes on all that both calls emit.
type carelessRunner struct {
	t      *testing.T
	ref    jobRef
	random *rand.Rand
	calls  []func() error // all so far
}

func (r *carelessRunner) call(do func() error) {
	r.t.Helper()
	sessions.Delete(r.ref)
	if err := do(); err != nil {
		r.t.Fatal(err)
	}
}

func (r *carelessRunner) parDo(in [][]byte, process func(element []byte, emit func([]byte)) error) (out [][]byte) {
	r.t.Helper()
	in = slices.CompactFunc(slices.SortedFunc(slices.Values(in), bytes.Compare), bytes.Equal) // or each step would double the work
	for _, i := range r.random.Perm(2 * len(in)) {
		r.call(func() error { return process(in[i/2], func(data []byte) { out = append(out, data) }) })
		r.calls = append(r.calls, func() error { return process(in[i/2], func([]byte) {}) })
	}
	return out
}

// grouped returns the values of one key, in a random order.
func (r *carelessRunner) grouped(values [][]byte) func(*[]byte) bool {
	order := r.random.Perm(len(values))
	return func(value *[]byte) bool {
		if len(order) == 0 {
			return false
		}
		*value = values[order[0]]
		order = order[1:]
		return true
	}
}

func TestPackStepsMayRunTwiceInAnyOrderAndLate(t *testing.T) {
	ctx, dir := t.Context(), storetest.NewFaulty(t).Dir
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	corpus, params := store.Join(dir, "corpus"), Params{Work: store.Join(dir, "work")}
	var want strings.Builder
	for i := range filesPerShare + 3 { // two shares
		text := fmt.Sprintf("line %d\n", i)
		if i%200 == 0 { // with these, two tasks
			text = strings.Repeat(text, 700_000)
		}
		want.WriteString(text)
		must(store.WriteFile(ctx, store.Join(dir, fmt.Sprintf("in/%03d", i)), []byte(text), store.Condition{}))
	}
	plan, err := pack.Begin(ctx, PackOptions{Corpus: corpus, ShardSize: 16 << 20}.internal(params))
	must(err)
	ref, err := startPack(ctx, packOrder{Plan: plan, Inputs: []string{store.Join(dir, "in")}}, nil, params)
	must(err)
	defer sessions.Delete(ref)
	r := &carelessRunner{t: t, ref: ref, random: rand.New(rand.NewPCG(1, 7))}
	keyed := func(emit func([]byte)) func(int, []byte) { return func(_ int, data []byte) { emit(data) } }

	impulse, late := [][]byte{nil}, 0
	files := r.parDo(impulse, func(_ []byte, emit func([]byte)) error {
		err := (&listFn{ref}).ProcessElement(ctx, nil, emit)
		// The next attempt would find a file that shifts all the others.
		late++
		return errors.Join(err, store.WriteFile(ctx, store.Join(dir, fmt.Sprint("in/-", late)), []byte("late\n"), store.Condition{}))
	})
	sniffed := r.parDo(files, func(data []byte, emit func([]byte)) error {
		return (&sniffFn{ref}).ProcessElement(ctx, data, keyed(emit))
	})
	tasks := r.parDo(impulse, func(_ []byte, emit func([]byte)) error {
		return (&dealFn{ref}).ProcessElement(ctx, 0, r.grouped(sniffed), emit)
	})
	results := r.parDo(tasks, func(data []byte, emit func([]byte)) error {
		return (&compressFn{ref}).ProcessElement(ctx, data, keyed(emit))
	})
	groups := r.parDo(impulse, func(_ []byte, emit func([]byte)) error {
		return (&gatherFn{ref}).ProcessElement(ctx, 0, r.grouped(results), emit)
	})
	indexes := r.parDo(groups, func(data []byte, emit func([]byte)) error {
		return (&indexFn{ref}).ProcessElement(ctx, data, keyed(emit))
	})
	litter := r.parDo(impulse, func(_ []byte, emit func([]byte)) error {
		return (&commitFn{ref}).ProcessElement(ctx, 0, r.grouped(indexes), func(string) {}, emit)
	})
	r.parDo(litter, func(data []byte, _ func([]byte)) error { return (&sweepFn{ref}).ProcessElement(ctx, data) })
	for _, i := range r.random.Perm(len(r.calls) / 2) {
		r.call(r.calls[2*i])
	}

	summary, err := (&Packing{jobRef: ref, plan: plan}).Finish(ctx, nil)
	must(err)
	m, err := shard.Load(ctx, corpus)
	must(err)
	var got strings.Builder
	reader := restore.NewReader(ctx, nil, shardfile.NewOpener(nil, corpus, m.References))
	defer reader.Close()
	for i := range m.Sources {
		must(reader.WriteSource(&got, m, &m.Sources[i]))
	}
	if got.String() != want.String() || m.Generation != 1 || summary.Added != filesPerShare+3 || len(files) != 4 || len(tasks) != 4 {
		t.Errorf("%d bytes of %d in generation %d, from %d shares and %d tasks: %+v", got.Len(), want.Len(), m.Generation, len(files)/2, len(tasks)/2, summary)
	}
}
