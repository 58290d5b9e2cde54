package transforms

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/search/executor"
	"github.com/lzscan/lzscan/query"
)

// Assays adds a trial of PCR assays to the pipeline of s.
func Assays(ctx context.Context, s beam.Scope, t *Targets, q query.Assays, out Output, p Params) (*Answer, error) {
	return ask(ctx, s.Scope("lzscan.Assays"), t, executor.Question{Assays: &q}, out, p)
}
