package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/google/shlex"
)

// A command is a line for the shell. One that is a single program is started
// directly, so that no shell is timed.
type command string

// forBaseline returns the command for the baseline's binary and its corpora.
func (c command) forBaseline() command {
	line := strings.ReplaceAll(string(c), ourEnding, baselineEnding)
	if rest, ok := strings.CutPrefix(line, "lzscan "); ok {
		line = "baseline " + rest
	}
	return command(line)
}

// A sample is one run of a command.
type sample struct {
	took      time.Duration
	peakBytes int64   // of memory; 0 if unknown
	rebuilt   float64 // the share of the text, by --stats; negative if unknown
	output    string  // the file that has it
}

var edlibTime = regexp.MustCompile(`Cpu time of searching: ([0-9.]+)`)

// run runs c in the work folder, with its output going to a file there.
func (b *bench) run(ctx context.Context, c command, output string) (sample, error) {
	s := sample{output: b.path(output), rebuilt: -1}
	if c == kernelCommand {
		return b.runKernel(s)
	}
	args, err := b.arguments(c)
	if err != nil {
		return s, err
	}
	out, err := os.Create(s.output) // greps stop at the first hit if it is /dev/null
	if err != nil {
		return s, err
	}
	var stderr bytes.Buffer
	process := exec.CommandContext(ctx, args[0], args[1:]...)
	process.Dir = b.work
	process.Stdout = out
	process.Stderr = &stderr
	forgetPeak()
	start := time.Now()
	err = process.Run()
	s.took = time.Since(start)
	if err = errors.Join(err, out.Close()); err != nil {
		return s, fmt.Errorf("%s: %w: %s", c, err, stderr.Bytes())
	}
	s.peakBytes = peakMemory(process.ProcessState)
	var stats struct {
		Text    float64 `json:"text_bytes"`
		Rebuilt float64 `json:"rebuilt_bytes"`
	}
	if json.Unmarshal(stderr.Bytes(), &stats) == nil && stats.Text > 0 {
		s.rebuilt = stats.Rebuilt / stats.Text
	}
	if args[0] == "edlib-aligner" { // whose reading of the file does not count, as ours does not
		text, err := os.ReadFile(s.output)
		m := edlibTime.FindSubmatch(text)
		if m == nil {
			return s, errors.Join(err, errors.New("edlib-aligner printed no time"))
		}
		seconds, _ := strconv.ParseFloat(string(m[1]), 64) // it is digits
		s.took = time.Duration(seconds * float64(time.Second))
	}
	return s, nil
}

func (b *bench) arguments(c command) ([]string, error) {
	args, err := shlex.Split(string(c))
	if err != nil {
		return nil, err
	}
	if binary, ok := map[string]string{"lzscan": b.lzscan, "baseline": b.baseline}[args[0]]; ok {
		args[0] = binary
		if args[1] == "search" || args[1] == "windows" || args[1] == "assay" {
			args = append(args, "--stats")
		}
		return append(args, "--threads", "2"), nil
	}
	for i, arg := range args {
		if i == 0 || args[i-1] == "|" {
			if _, err := exec.LookPath(arg); err != nil {
				return nil, err
			}
		}
	}
	if strings.ContainsAny(string(c), "|>&") {
		return []string{"sh", "-c", string(c)}, nil
	}
	return args, nil
}
