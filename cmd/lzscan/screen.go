package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/lzscan/lzscan/internal/output/table"
)

// barDelay keeps the progress bar off the screen for short work.
const barDelay = 500 * time.Millisecond

// A screen shares the terminal between results, messages and a progress bar. As a
// Writer it is standard output.
type screen struct {
	stdout    io.Writer
	stderr    io.Writer
	outIsTerm bool
	errIsTerm bool
	started   time.Time

	mu     sync.Mutex
	bar    *progressbar.ProgressBar
	barOff bool
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

func newScreen(stdout, stderr *os.File) *screen {
	return &screen{stdout: stdout, stderr: stderr, outIsTerm: isTerminal(stdout), errIsTerm: isTerminal(stderr), started: time.Now()}
}

// Write writes results. On a terminal they take the place of the bar.
func (s *screen) Write(p []byte) (int, error) {
	if s.outIsTerm {
		s.endProgress()
	}
	return s.stdout.Write(p)
}

// warn prints a message. Names in it cannot drive the terminal.
func (s *screen) warn(message string) {
	for line := range strings.Lines(message) {
		s.note("lzscan: " + string(table.AppendTSV(nil, strings.ReplaceAll(strings.TrimSuffix(line, "\n"), "\t", "  "))))
	}
}

// note prints a line on standard error, where a failure has nowhere to go.
func (s *screen) note(line string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.bar != nil {
		_ = s.bar.Clear()
	}
	_, _ = fmt.Fprintln(s.stderr, line)
}

func (s *screen) progress(done, total int64) {
	if !s.errIsTerm || total <= 0 || time.Since(s.started) < barDelay {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.barOff {
		return
	}
	const steps = 1000
	if s.bar == nil {
		s.bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(s.stderr), progressbar.OptionSetWidth(40),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetPredictTime(false))
	}
	_ = s.bar.Set(min(int(float64(done)/float64(total)*steps), steps-1)) // a full bar cannot be cleared
}

func (s *screen) endProgress() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.bar != nil {
		_ = s.bar.Clear()
	}
	s.bar = nil
	s.barOff = true
}
