// Beam shows lzscan's search as one step of a pipeline that is not lzscan's. It
// finds a probe in genomes, and then has Beam's own transforms count the hits at
// each distance:
//
//	go run ./examples/beam -probe CAAGGACGCTGTCTGAGACTAGAA -output counts.txt examples/genomes.fa
//
// It takes Beam's usual flags. On any runner but the direct one, give -work too.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/local"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/textio"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/dataflow"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // Prism, its successor, opens a port on every interface
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/transforms/stats"

	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
	_ "github.com/lzscan/lzscan/shard/gcs"
	"github.com/lzscan/lzscan/transforms"
)

func main() {
	var c config
	flag.StringVar(&c.runner, "runner", "direct", "direct, portable or dataflow")
	flag.StringVar(&c.work, "work", "", "a folder or gs:// prefix that all workers can reach")
	flag.StringVar(&c.probe, "probe", "", "the bases to look for")
	flag.StringVar(&c.output, "output", "counts.txt", "the file to write")
	flag.Parse()
	beam.Init() // which does not return in a worker
	if err := c.run(context.Background(), flag.Args()); err != nil {
		log.Fatal(err)
	}
}

type config struct {
	runner string
	work   string
	probe  string
	output string
}

func (c config) run(ctx context.Context, names []string) error {
	params := transforms.Params{Work: c.work}
	if c.runner == "direct" {
		params.Local = new(transforms.Local)
	}
	targets, err := transforms.Resolve(ctx, names, transforms.TargetOptions{})
	if err != nil {
		return err
	}

	p, s := beam.NewPipelineWithRoot()
	search := query.Search{Patterns: []query.Pattern{{Text: c.probe}}, K: 2}
	answer, err := transforms.Search(ctx, s, targets, search, transforms.Output{Typed: true}, params)
	if err != nil {
		return err
	}
	hits, err := transforms.Rows[result.Hit](s, answer)
	if err != nil {
		return err
	}
	counts := stats.Count(s, beam.ParDo(s, distanceOf, hits))
	textio.Write(s, c.output, beam.ParDo(s, describe, counts))

	_, err = beam.Run(ctx, c.runner, p)
	outcome, err := answer.Finish(ctx, err)
	if err == nil && len(outcome.Faults) > 0 {
		err = errors.New(outcome.Faults[0])
	}
	return err
}

func init() {
	register.Function1x1(distanceOf)
	register.Function2x1(describe)
}

func distanceOf(hit result.Hit) int { return hit.Distance }

func describe(distance, hits int) string { return fmt.Sprintf("distance %d: %d", distance, hits) }
