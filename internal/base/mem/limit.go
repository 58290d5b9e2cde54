package mem

import (
	"math"
	"os"
	"runtime/debug"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// machineLimit is the lesser of the machine's memory and the limit of this
// process's control group, as far as they are known.
var machineLimit = sync.OnceValue(func() int64 {
	limit := uint64(math.MaxInt64)
	for _, source := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup} {
		if bytes, err := source(); err == nil {
			limit = min(limit, bytes)
		}
	}
	return int64(limit)
})

// Limit returns the bytes that the heap may grow to: nine tenths of what the
// machine or its container allows, or GOMEMLIMIT if that is less.
func Limit() int64 {
	return min(machineLimit()/10*9, debug.SetMemoryLimit(-1))
}

// Fit returns how many things of the given size may be held at once: one at
// least. It leaves a quarter of [Limit] for garbage and for all else.
func Fit(eachBytes int64) int {
	return int(max(1, min(Limit()/4*3/max(eachBytes, 1), math.MaxInt32)))
}

// KeepWithinLimit has the collector keep the heap under [Limit], where it would
// else let it grow to twice what is in use. That holds for the whole process, so
// only a command calls it.
func KeepWithinLimit() { debug.SetMemoryLimit(Limit()) }

// CollectEarly has the collector run when the heap has grown by a fifth, unless
// GOGC says otherwise. That costs little where the heap is mostly large buffers
// without pointers, as a packer's is. It too is only for a command to call.
func CollectEarly() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(20)
	}
}
