package transforms

import (
	"runtime/debug"
	"testing"

	"github.com/lzscan/lzscan/internal/corpus/pack"
	"github.com/lzscan/lzscan/shard"
)

func TestPackRoomHoldsNoMoreShardsThanFit(t *testing.T) {
	for threads := 1; threads < 10; threads++ {
		for shards := 1; shards < 25; shards++ {
			for _, local := range []bool{false, true} {
				room := newPackRoom(threads, shards, local)
				held := cap(room.gate) + room.cores.Threads() - 1
				if held > shards || held < min(threads, shards) {
					t.Errorf("%d threads, room for %d, local %v: %d are held", threads, shards, local, held)
				}
			}
		}
	}
}

func TestPackRoomFollowsTheMemoryLimit(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(1200 << 20))
	for kind, want := range map[shard.Kind]int{shard.Seq: 2, shard.Text: 4} {
		plan := &pack.Plan{Options: pack.Options{Kind: kind, Codec: shard.LZ77, ShardSize: 100 << 20}}
		if got := cap(newPackJob(packOrder{Threads: 64}).roomFor(plan).gate); got != want {
			t.Errorf("%s: %d shards at once, want %d", kind, got, want)
		}
	}
}
