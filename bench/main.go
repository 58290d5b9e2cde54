// Command bench times lzscan beside its peers on the workloads of
// docs/benchmarks.md, checks their answers, and prints the tables of that page.
//
//	go run ./bench -data FOLDER -work FOLDER [-only REGEX] [-plot FILE.svg]
//
// It makes each workload that the work folder lacks, from the data folder and from
// Debian's ragout-examples and dict-gcide. A case whose peer is
// not installed is skipped, and a wrong answer is an error.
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
)

// A bench is where the benchmark runs.
type bench struct {
	data   string // folders
	work   string
	lzscan string // the binary
	runs   int
	log    io.Writer
	packed map[string]bool // the corpora that this binary has written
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
	flag.StringVar(&b.work, "work", "", "a `folder` for the workloads and their corpora (5 GB)")
	flag.StringVar(&b.lzscan, "lzscan", "lzscan", "the `binary` to measure")
	flag.IntVar(&b.runs, "runs", 7, "runs of each command, of which the median counts; 3 for the slow ones")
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
	for _, path := range []*string{&b.data, &b.work, &b.lzscan} {
		if *path, err = filepath.Abs(*path); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(b.work, 0o777); err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()

	results, err := each(b, races, chosen, func(r race) (result, error) { return b.race(ctx, r) })
	if err != nil {
		return err
	}
	weighed, err := each(b, weighings, chosen, func(w weighing) (weight, error) { return b.weigh(ctx, w) })
	if err != nil {
		return err
	}
	if _, err := fmt.Print(speedTable(results), sizeTable(weighed)); err != nil || *plot == "" {
		return err
	}
	return writePlot(*plot, results)
}

// each measures the chosen cases.
func each[C fmt.Stringer, R any](b *bench, cases []C, chosen *regexp.Regexp, measure func(C) (R, error)) (results []R, _ error) {
	for _, c := range cases {
		if !chosen.MatchString(c.String()) {
			continue
		}
		b.logf("%s", c)
		switch r, err := measure(c); {
		case errors.Is(err, exec.ErrNotFound):
			b.logf("  skipped: %v", err)
		case err != nil:
			return nil, fmt.Errorf("%s: %w", c, err)
		default:
			results = append(results, r)
		}
	}
	return results, nil
}

func (b *bench) logf(format string, args ...any) { _, _ = fmt.Fprintf(b.log, format+"\n", args...) }

func (b *bench) path(name string) string { return filepath.Join(b.work, name) }
