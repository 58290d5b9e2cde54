// Command bench times lzscan beside its peers on the workloads of
// docs/benchmarks.md, checks their answers, and prints the tables of that page.
//
//	go run ./bench -data FOLDER -work FOLDER [-baseline BINARY] [-only REGEX] [-plot FILE.svg]
//
// It makes each workload that the work folder lacks, from the data folder and from
// Debian's ragout-examples and dict-gcide. A case whose peer is
// not installed is skipped, and a wrong answer is an error, which is
// reported once the other cases have run.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"time"
)

// A bench is where the benchmark runs.
type bench struct {
	data     string // folders
	work     string
	lzscan   string // the binary
	baseline string // an earlier binary, or ""
	runs     int
	patience time.Duration // after which a command is run no more
	failures []error
	log      io.Writer
	packed   map[string]bool // the corpora that this run has written
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(2)
	}
}

func run() (err error) {
	b := &bench{log: os.Stderr, packed: map[string]bool{}}
	flag.StringVar(&b.data, "data", "", "the `folder` with genomes/, logs/ and primers/")
	flag.StringVar(&b.work, "work", "", "a `folder` for the workloads and their corpora (9 GB)")
	flag.StringVar(&b.lzscan, "lzscan", "lzscan", "the `binary` to measure")
	flag.IntVar(&b.runs, "runs", 7, "runs of each command, of which the median counts")
	flag.DurationVar(&b.patience, "patience", 2500*time.Millisecond, "run a command no more once its runs have taken this `time`")
	flag.StringVar(&b.baseline, "baseline", "", "the `binary` of release 1, to time too, on corpora of its own")
	only := flag.String("only", "", "run the cases whose workload and name match this `regex`")
	plot := flag.String("plot", "", "draw the headline cases into this SVG `file`")
	flag.Parse()
	if b.data == "" || b.work == "" || b.runs < 1 {
		return errors.New("give -data and -work; see -help")
	}
	chosen, err := regexp.Compile(*only)
	if err != nil {
		return err
	}
	if b.lzscan, err = exec.LookPath(b.lzscan); err != nil {
		return err
	}
	paths := []*string{&b.data, &b.work, &b.lzscan}
	if b.baseline != "" {
		if b.baseline, err = exec.LookPath(b.baseline); err != nil {
			return err
		}
		paths = append(paths, &b.baseline)
	}
	for _, path := range paths {
		if *path, err = filepath.Abs(*path); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(b.work, 0o777); err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()

	results := each(ctx, b, races, chosen, b.race)
	weights := each(ctx, b, weighings, chosen, b.weigh)
	_, err = fmt.Print(speedTable(results, b.baseline != ""), sizeTable(weights, b.baseline != ""))
	if err := errors.Join(append(b.failures, err, ctx.Err())...); err != nil || *plot == "" {
		return err
	}
	return writePlot(*plot, results)
}

// each measures the chosen cases, and notes those that fail.
func each[C fmt.Stringer, R any](ctx context.Context, b *bench, cases []C, chosen *regexp.Regexp, measure func(context.Context, C) (R, error)) (results []R) {
	for _, c := range cases {
		if !chosen.MatchString(c.String()) || ctx.Err() != nil {
			continue
		}
		b.logf("%s", c)
		switch r, err := measure(ctx, c); {
		case errors.Is(err, exec.ErrNotFound):
			b.logf("  skipped: %v", err)
		case err != nil:
			b.logf("  FAILED: %v", err)
			b.failures = append(b.failures, fmt.Errorf("%s: %w", c, err))
		default:
			results = append(results, r)
		}
	}
	return results
}

func (b *bench) logf(format string, args ...any) { _, _ = fmt.Fprintf(b.log, format+"\n", args...) }

func (b *bench) path(name string) string { return filepath.Join(b.work, name) }
