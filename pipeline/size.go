package pipeline

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph"

	"github.com/lzscan/lzscan/internal/base/demand"
)

// Dataflow starts one machine unless it is told otherwise, and adds more only while
// those that it has are busy. Ours wait for storage much of the time. So the first
// size of a job comes from its plan.

// mostFirstWorkers bounds a first size that no one has asked for.
const mostFirstWorkers = 100

// workOf adds up the work that the scopes of a graph have declared.
func workOf(edges []*graph.MultiEdge) demand.Work {
	var work demand.Work
	seen := map[*graph.Scope]bool{}
	for _, edge := range edges {
		for scope := edge.Scope(); scope != nil && !seen[scope]; scope = scope.Parent {
			seen[scope] = true
			work = work.Add(demand.From(scope.Context))
		}
	}
	return work
}

// firstWorkers returns the number of machines that a Dataflow job starts with.
func (o Options) firstWorkers(work demand.Work) int {
	if o.NumWorkers > 0 {
		return o.NumWorkers
	}
	each := coresOf(o.Dataflow.MachineType)
	return min((work.Cores()+each-1)/each, cmp.Or(o.Dataflow.MaxWorkers, mostFirstWorkers))
}

// coresOf reads the cores from the name of a machine type, such as n2-standard-8 or
// custom-4-16384. Batch jobs get machines of one core unless they ask for others.
func coresOf(machineType string) int {
	for word := range strings.SplitSeq(machineType, "-") {
		if cores, err := strconv.Atoi(word); err == nil && cores > 0 {
			return cores
		}
	}
	return 1
}
