package jobs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/input/patternfile"
	"github.com/lzscan/lzscan/internal/search/assay"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
	"github.com/lzscan/lzscan/shard"
	"github.com/lzscan/lzscan/transforms"
)

// An Assays asks whether PCR assays detect the genomes in corpora and files.
type Assays struct {
	Targets   []string
	Selection *query.Selection // chooses among their sources
	// Query's oligos may be written as on an order sheet, with dyes and other marks.
	Query      query.Assays
	AssayFiles []string // add to Query.Assays
	// Reference is a FASTA file. An assay without a size gets that of its best
	// product there, and a BED file without sequences gets its oligos from there.
	Reference string
	Output    string // a file or object for the answer, in place of [Env.Stdout]
}

// Run tries the assays.
func (j Assays) Run(ctx context.Context, env Env) (transforms.Outcome, error) {
	if slices.Contains(j.AssayFiles, input.StdinPath) && slices.Contains(j.Targets, input.StdinPath) {
		return transforms.Outcome{}, errors.New("standard input cannot hold both the assays and the genomes")
	}
	q, err := j.question(ctx, env)
	if err != nil {
		return transforms.Outcome{}, err
	}
	return runQuery(ctx, env, j.Targets, transforms.TargetOptions{Fallback: shard.Seq, Selection: j.Selection}, j.Output,
		func(s beam.Scope, t *transforms.Targets, out transforms.Output, p transforms.Params) (*transforms.Answer, error) {
			return transforms.Assays(ctx, s, t, q, out, p)
		})
}

// question returns the query with all its assays, and with the sizes that the reference gives.
func (j Assays) question(ctx context.Context, env Env) (query.Assays, error) {
	warn := env.Warn
	if warn == nil {
		warn = func(string) {}
	}
	q := j.Query
	err := q.Validate()
	if err != nil {
		return q, err
	}
	if q.Assays, err = withBareOligos(q.Assays, warn); err != nil {
		return q, err
	}
	reference, err := patternfile.LoadReference(ctx, j.Reference)
	if err != nil {
		return q, err
	}
	for _, file := range j.AssayFiles {
		data, err := patternfile.Load(ctx, file, input.NewStdin(env.Stdin))
		if err != nil {
			return q, err
		}
		more, err := patternfile.Assays(file, data, patternfile.Options{Warn: warn, Reference: reference, FullHeader: q.FullHeader})
		if err != nil {
			return q, err
		}
		q.Assays = append(q.Assays, more...)
	}
	if j.Reference == "" {
		return q, nil
	}
	records := make([][]byte, len(reference))
	for i, r := range reference {
		records[i] = r.Text
	}
	q, without, err := assay.SetSizes(q, records)
	if len(without) > 0 {
		warn(fmt.Sprintf("%s: it has no product of %s, so it gives no size", j.Reference, strings.Join(without, ", ")))
	}
	return q, err
}

// withBareOligos returns a copy of assays whose oligos have only their bases. One
// without a name is named by its role.
func withBareOligos(assays []query.Assay, warn func(string)) ([]query.Assay, error) {
	assays = slices.Clone(assays)
	for i := range assays {
		a := &assays[i]
		for _, of := range []struct {
			role   result.Role
			oligos *[]query.Pattern
		}{{result.Forward, &a.Forward}, {result.Reverse, &a.Reverse}, {result.Probe, &a.Probes}} {
			bare := slices.Clone(*of.oligos)
			for n, typed := range bare {
				text, note, err := patternfile.Oligo(typed.Text)
				if err != nil {
					return nil, fmt.Errorf("%s %q: %w", of.role, typed.Label(), err)
				}
				if note != "" {
					warn(fmt.Sprintf("%s %q: %s", of.role, typed.Label(), note))
				}
				bare[n].Text = text
				if typed.Name == "" && len(bare) == 1 {
					bare[n].Name = string(of.role)
				} else if typed.Name == "" {
					bare[n].Name = fmt.Sprint(of.role, n+1)
				}
			}
			*of.oligos = bare
		}
	}
	return assays, nil
}
