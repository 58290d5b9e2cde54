package main

import (
	"context"
	"os"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/pipeline"
)

// serve makes the process a Beam worker. Signals keep their defaults: a runner
// ends its workers with them.
func serve(args []string) status {
	mem.KeepWithinLimit()
	if err := pipeline.Serve(context.Background(), args); err != nil {
		newScreen(os.Stdout, os.Stderr).warn(err.Error())
		return statusError
	}
	return statusDone
}
