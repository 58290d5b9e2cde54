package main

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// gnuGrep runs GNU grep, and returns its output and exit status.
func gnuGrep(t *testing.T, stdin string, args ...string) outcome {
	var stdout, stderr bytes.Buffer
	grep := exec.CommandContext(t.Context(), "grep", args...)
	grep.Env = []string{"LC_ALL=C.UTF-8"}
	grep.Stdin, grep.Stdout, grep.Stderr = strings.NewReader(stdin), &stdout, &stderr
	err := grep.Run()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		t.Skipf("this test needs GNU grep: %v", err)
	}
	return outcome{args, grep.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

func randomLines(rng *rand.Rand) (text string) {
	words := []string{"ERROR", "ERRORS", "error", "aab", "aaaab", "b", "кот", "Кот", "скот", "<a>", "x_1", "42", " ", " ", " ", ", ", "-"}
	for range rng.IntN(14) {
		for range rng.IntN(4) {
			text += words[rng.IntN(len(words))]
		}
		text += "\n"
	}
	if rng.IntN(4) == 0 {
		text = strings.TrimSuffix(text, "\n")
	}
	return text
}

// TestAgainstGNUGrep gives both programs the same flags, patterns and files, at
// random. docs/logs.md lists where they differ on purpose; that is not tried here.
func TestAgainstGNUGrep(t *testing.T) {
	if !strings.Contains(gnuGrep(t, "", "--version").stdout, "(GNU grep) 3.") {
		t.Skip("this test needs GNU grep 3")
	}
	patterns := map[string][]string{
		"-F": {"ERROR", "error", "кот", "b", "a.b", "<a>", "absent", "42"},
		"-E": {`\<ERROR\>`, `a{,3}b`, `\<кот`, `R\>`, `^[0-9]+`, `(ERROR|aab)$`, `[[:digit:]]{2}`, `^$`, `x_?1`},
		"-P": {`\d+`, `\<a\>`, `ERRORS?(?:,|$)`},
	}
	flags := []string{"-i", "-w", "-x", "-v", "-n", "-b", "-H", "-h", "-hH", "-Hh", "-o", "-c", "-l", "-L", "-q", "-s", "-I", "-r", "-R",
		"--null", "-2", "-n1", "-10", "-A 1", "-B 2", "-C 0", "-m 1", "-m 2", "--color=always", "--line-buffered",
		"--include=*.log", "--exclude=b.*"}
	targets := []string{"a.log", "a.log b.txt", "b.txt missing a.log", "missing", "-r one", "--label=in -", "--label=in a.log -", "-I a.log binary.log", "corpus"}
	rounds := 300
	if testing.Short() {
		rounds = 100
	}
	statuses := map[int]int{}
	for seed := range uint64(rounds) {
		rng := rand.New(rand.NewPCG(seed, 4))
		if seed%20 == 0 {
			inFolder(t, "a.log", "b\n"+randomLines(rng), "b.txt", "42\n"+randomLines(rng), "binary.log", "ERROR b 42\n\x00\n")
			done(os.Mkdir("one", 0o700))
			done(os.WriteFile("one/c.log", []byte(randomLines(rng)), 0o600))
			lzscan(t, "", "pack", "a.log", "b.txt", "-o", "corpus")
		}
		syntax := []string{"-F", "-F", "-E", "-E", "-P"}[rng.IntN(5)]
		args := []string{syntax, "-e", patterns[syntax][rng.IntN(len(patterns[syntax]))]}
		if syntax == "-F" && rng.IntN(3) == 0 {
			args = append(args, "-e", "aab")
		}
		for range rng.IntN(5) {
			args = append(args, strings.Fields(flags[rng.IntN(len(flags))])...)
		}
		if syntax == "-P" { // what a word is to PCRE differs from one version of grep to the next
			args = slices.DeleteFunc(args, func(arg string) bool { return arg == "-w" })
		}
		target, stdin := targets[rng.IntN(len(targets))], randomLines(rng)
		want := gnuGrep(t, stdin, slices.Concat(args, strings.Fields(strings.Replace(target, "corpus", "a.log b.txt", 1)))...)
		got := lzscan(t, stdin, slices.Concat([]string{"search"}, args, strings.Fields(target))...)
		if got.stdout != want.stdout || got.status != want.status || slices.Contains(args, "-s") && got.stderr != "" {
			t.Errorf("seed %d: %q\n got %d, %q, %q\nwant %d, %q", seed, got.args, got.status, got.stdout, got.stderr, want.status, want.stdout)
		}
		statuses[want.status]++
	}
	if len(statuses) != 3 {
		t.Errorf("the exit statuses were %v", statuses)
	}
}
