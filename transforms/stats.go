package transforms

import (
	"context"
	"maps"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/search/executor"
	"github.com/lzscan/lzscan/query"
)

// Stats count a query's work. Each number is also a Beam counter, under its JSON
// name in the namespace "lzscan".
type Stats struct {
	Engine  query.Engine           `json:"engine"`  // the one that served most text
	Engines map[query.Engine]int64 `json:"engines"` // the text that each served

	TextBytes    int64 `json:"text_bytes"`
	ReadBytes    int64 `json:"read_bytes"`    // from storage
	ScannedBytes int64 `json:"scanned_bytes"` // given to a matcher
	RebuiltBytes int64 `json:"rebuilt_bytes"` // decoded or extracted

	Files         int64 `json:"files"` // searched in place
	Shards        int64 `json:"shards"`
	ShardsSkipped int64 `json:"shards_skipped"` // ruled out by their filters or terms
	ShardsReused  int64 `json:"shards_reused"`  // answered by an earlier job

	Primary   int64 `json:"primary"`   // occurrences that a matcher found
	Secondary int64 `json:"secondary"` // occurrences derived from those

	// An answer that is not merged in one go is merged in ranges of sources.
	Ranges       int64 `json:"ranges,omitempty"`
	RangesReused int64 `json:"ranges_reused,omitempty"` // merged by an earlier job
}

// counterSpace is the namespace of the Beam counters.
const counterSpace = "lzscan"

func statsOf(t executor.Tally) Stats {
	s := Stats{Engine: query.Auto, Engines: map[query.Engine]int64{}, TextBytes: t.TextBytes, ReadBytes: t.ReadBytes,
		ScannedBytes: t.ScannedBytes, RebuiltBytes: t.RebuiltBytes, Files: t.Files, Shards: t.Shards,
		ShardsSkipped: t.ShardsSkipped, ShardsReused: t.ShardsReused, Primary: t.Primary, Secondary: t.Secondary,
		Ranges: t.Ranges, RangesReused: t.RangesReused}
	maps.Copy(s.Engines, t.Engines)
	for i, engine := range slices.Sorted(maps.Keys(t.Engines)) {
		if i == 0 || t.Engines[engine] > t.Engines[s.Engine] {
			s.Engine = engine
		}
	}
	return s
}

// count adds t to the Beam counters.
func count(ctx context.Context, t executor.Tally) {
	for name, n := range map[string]int64{
		"text_bytes": t.TextBytes, "read_bytes": t.ReadBytes, "scanned_bytes": t.ScannedBytes, "rebuilt_bytes": t.RebuiltBytes,
		"files": t.Files, "shards": t.Shards, "shards_skipped": t.ShardsSkipped, "shards_reused": t.ShardsReused,
		"primary": t.Primary, "secondary": t.Secondary, "ranges": t.Ranges, "ranges_reused": t.RangesReused,
	} {
		beam.NewCounter(counterSpace, name).Inc(ctx, n)
	}
}
