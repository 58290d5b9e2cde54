package jobs_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/result"
)

func ExampleAssays() {
	job := jobs.Assays{Targets: []string{"../examples/genomes.fa"}, AssayFiles: []string{"../examples/assays.tsv"}}
	for d, err := range jobs.Rows[result.Detection](context.Background(), job, jobs.Env{}) {
		if err != nil {
			log.Fatal(err)
		}
		if d.Verdict == result.Fail {
			fmt.Println(d.Assay, "fails on", d.Record, "for want of a site of its", d.Lacks, "primer")
		}
	}
	// Output:
	// assay2 fails on sample18 for want of a site of its reverse primer
	// assay2 fails on sample19 for want of a site of its reverse primer
	// assay2 fails on sample22 for want of a site of its reverse primer
	// assay2 fails on sample23 for want of a site of its reverse primer
}
