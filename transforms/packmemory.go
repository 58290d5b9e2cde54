package transforms

import (
	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/corpus/pack"
)

// A packRoom keeps the shards that one process is packing within its memory.
// Each goroutine that packs holds one shard: those that the gate has let in, and
// the helpers that they recruit from the cores.
type packRoom struct {
	gate  gate
	cores *par.Cores
}

// newPackRoom makes room for at most so many shards at once. The direct runner
// enters the gate once, and other runners as often as they like.
func newPackRoom(threads, shards int, local bool) packRoom {
	callers := min(threads, shards)
	if local {
		callers = 1
	}
	helpers := min(threads-1, shards-callers)
	return packRoom{gate: make(gate, callers), cores: par.New(helpers + 1)}
}

// roomFor returns this process's room for the shards of a plan.
func (j *packJob) roomFor(plan *pack.Plan) packRoom {
	j.roomOnce.Do(func() {
		j.room = newPackRoom(j.env.Cores.Threads(), mem.Fit(plan.ShardMemory()), j.local != nil)
	})
	return j.room
}
