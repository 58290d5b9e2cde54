package executor

import (
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/assay"
	"github.com/lzscan/lzscan/internal/search/grep"
	"github.com/lzscan/lzscan/internal/search/seq"
	"github.com/lzscan/lzscan/internal/search/windows/events"
	"github.com/lzscan/lzscan/internal/search/windows/symbols"
	"github.com/lzscan/lzscan/shard"
)

func (q Question) compile(s search.Settings) (search.Query, error) {
	if q.Search != nil {
		if s.Kind == shard.Seq {
			return seq.Compile(*q.Search, s)
		}
		return grep.Compile(*q.Search, s)
	}
	if q.Assays != nil {
		return assay.Compile(*q.Assays, s)
	}
	if err := q.Windows.Validate(); err != nil {
		return nil, err
	}
	if len(q.Windows.Events) > 0 {
		return events.New(*q.Windows, s)
	}
	return symbols.New(*q.Windows, s)
}
