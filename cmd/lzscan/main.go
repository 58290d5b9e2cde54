// Lzscan packs genome collections and log archives, and searches them without
// decompressing them. Run "lzscan help" for its commands.
package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	_ "github.com/lzscan/lzscan/internal/base/mem/warmheap"
	"github.com/lzscan/lzscan/internal/base/version"
	"github.com/lzscan/lzscan/pipeline"
	_ "github.com/lzscan/lzscan/shard/gcs"
)

// A status is an exit status. As an error, it needs no message.
type status int

const (
	statusDone        status = 0
	statusNotFound    status = 1
	statusError       status = 2
	statusAlert       status = 3
	statusInterrupted status = 130
)

func (status) Error() string { return "exit status" }

func main() { os.Exit(int(run(os.Args[1:]))) }

func run(args []string) status {
	if pipeline.IsWorker(args) {
		return serve(args)
	}
	signal.Ignore(syscall.SIGPIPE) // so that a closed pipe is an error, and files are cleaned up
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal kills

	screen := newScreen(os.Stdout, os.Stderr)
	var err error
	if isTemplateLaunch(args) {
		err = launchTemplate(ctx, args)
	} else {
		err = newRoot(screen, args).ExecuteContext(ctx)
	}
	screen.endProgress()
	if s, ok := errors.AsType[status](err); ok {
		return s
	}
	switch {
	case err == nil || isClosedPipe(err):
		return statusDone
	case ctx.Err() != nil:
		screen.warn("interrupted")
		return statusInterrupted
	}
	screen.warn(err.Error())
	return statusError
}

func isClosedPipe(err error) bool {
	pathErr, ok := errors.AsType[*os.PathError](err)
	const windowsNoData = syscall.Errno(232)
	return ok && pathErr.Path == os.Stdout.Name() && (errors.Is(err, syscall.EPIPE) || errors.Is(err, windowsNoData))
}

func newRoot(screen *screen, args []string) *cobra.Command {
	root := &cobra.Command{
		Use:   "lzscan",
		Short: "Pack genomes and logs, and search them without decompressing them",
		Long: `lzscan packs genome collections and log archives into compressed shards, and
searches them as they are, exactly or with errors.

Exit status: 0 found or done, 1 nothing found, 2 error.`,
		Example: `  lzscan pack genomes/*.fa.gz -o corpus
  lzscan search -f primers.fa -k 2 corpus
  lzscan assay -f assays.tsv corpus --summary
  lzscan run job.yaml`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetArgs(append([]string{}, args...)) // nil would mean os.Args
	root.SetFlagErrorFunc(explainFlagError)
	billingFlag(root)
	cobra.EnableCommandSorting = false
	root.AddCommand(
		newPack(screen),
		newSearch(screen, args),
		newAssay(screen),
		newWindows(screen),
		newRun(screen),
		newCat(screen),
		newUnpack(screen),
		newInfo(screen),
		newVerify(screen),
		newCompact(screen),
		newDrop(screen),
		newDict(screen),
		newTerms(screen),
		newRunnersHelp(),
	)
	for _, c := range root.Commands() {
		c.Flags().SortFlags = false
	}
	return root
}
