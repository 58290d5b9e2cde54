package main

import (
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/pipeline"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/transforms"
)

// grepHabits are those of grep's flags whose meaning depends on the rest of the command.
type grepHabits struct {
	recursive bool
	silent    bool
	digits    string // of all flags such as -2, in a row
	label     labelFlag
}

// grepFlags adds the flags that mean what they mean in GNU grep.
func grepFlags(f *pflag.FlagSet, q *query.Search) *grepHabits {
	h := new(grepHabits)
	f.BoolVarP(&q.IgnoreCase, "ignore-case", "i", false, "text: fold Unicode case")
	f.BoolVarP(&q.Regexp, "extended-regexp", "E", false, "text: patterns are RE2 regular expressions")
	f.BoolVarP(&q.Perl, "perl-regexp", "P", false, "text: as -E, for the Perl expressions that RE2 can serve")
	f.BoolVarP(&q.Word, "word-regexp", "w", false, "text: match whole words")
	f.BoolVarP(&q.Line, "line-regexp", "x", false, "text: match whole lines")
	f.BoolVarP(&q.Invert, "invert-match", "v", false, "text: select the lines that do not match")
	f.BoolVarP(&q.LineNumber, "line-number", "n", false, "text: print line numbers")
	f.BoolVarP(&q.ByteOffset, "byte-offset", "b", false, "text: print the offset of each line, or with -o of each match")
	rivalFlag(f, &q.WithFilename, &q.NoFilename, "with-filename", "H", "text: print the source, even if there is only one")
	rivalFlag(f, &q.NoFilename, &q.WithFilename, "no-filename", "h", "text: never print the source")
	rivalFlag(f, &q.FilesWithMatches, &q.FilesWithoutMatch, "files-with-matches", "l", "print only the sources that have a hit")
	rivalFlag(f, &q.FilesWithoutMatch, &q.FilesWithMatches, "files-without-match", "L", "print only the sources that have none")
	f.BoolVarP(&q.Null, "null", "Z", false, "text: print a NUL after the name of a source")
	f.VarP(optionalInt(&q.After), "after-context", "A", "text: print N lines after each match")
	f.VarP(optionalInt(&q.Before), "before-context", "B", "text: print N lines before each match")
	f.VarP(optionalInt(&q.Context), "context", "C", "text: print N lines before and after; -2 is -C 2")
	f.VarP(optionalInt(&q.MaxCount), "max-count", "m", "text: stop after N lines of each source")
	f.BoolVarP(&q.SkipBinary, "skip-binary", "I", false, "text: find nothing in a source that has a NUL near its start")
	f.BoolVarP(&h.silent, "no-messages", "s", false, "say nothing of files that cannot be read")

	const accepted = "always on; accepted for those who type it for grep or ripgrep"
	hidden := func(name string) { f.Lookup(name).Hidden = true }
	for name, letter := range map[string]string{"recursive": "r", "dereference-recursive": "R"} {
		f.BoolVarP(&h.recursive, name, letter, false, accepted)
		hidden(name)
	}
	for name, letter := range map[string]string{"fixed-strings": "F", "text": "a", "search-zip": "z", "line-buffered": ""} {
		f.BoolP(name, letter, false, accepted)
		hidden(name)
	}
	for _, digit := range strings.Split("0123456789", "") {
		note := parsed{"bool", func(string) error {
			h.digits += digit
			q.Context = nil // unless -C comes later
			return nil
		}}
		f.VarPF(note, digit, digit, "lines of context").NoOptDefVal = "true"
		hidden(digit)
	}
	return h
}

// rivalFlag adds a flag that undoes another: as in grep, the later one counts.
func rivalFlag(f *pflag.FlagSet, own, rival *bool, name, letter, usage string) {
	set := parsed{"bool", func(text string) (err error) {
		*own, err = strconv.ParseBool(text)
		*rival = *rival && !*own
		return err
	}}
	f.VarPF(set, name, letter, usage).NoOptDefVal = "true"
}

// A labelFlag is --label, which has grep's meaning unless the runner is Dataflow.
type labelFlag struct {
	pflag.Value        // Dataflow's
	last        string // as typed
	err         error  // of Dataflow's reading
}

func (l *labelFlag) Set(text string) error {
	l.last = text
	if err := l.Value.Set(text); err != nil {
		l.err = err
	}
	return nil
}

// shareLabel takes over --label, which must be there already.
func (h *grepHabits) shareLabel(f *pflag.FlagSet) {
	flag := f.Lookup("label")
	h.label.Value = flag.Value
	flag.Value = &h.label
}

// defaultTargets returns what is searched if nothing is named: with -r, this folder.
func (h *grepHabits) defaultTargets(named []string) []string {
	if len(named) == 0 && h.recursive {
		return []string{"."}
	}
	return named
}

// apply completes a job whose flags and targets have been read.
func (h *grepHabits) apply(job *jobs.Search, o *pipeline.Options, commandLine []string) error {
	q := &job.Query
	if h.digits != "" && q.Context == nil {
		if err := optionalInt(&q.Context).Set(lastNumber(h.digits, commandLine)); err != nil {
			return err
		}
	}
	isFolder := func(target string) bool {
		info, err := os.Stat(target)
		return err == nil && info.IsDir()
	}
	if h.recursive && !q.NoFilename && slices.ContainsFunc(job.Targets, isFolder) {
		q.WithFilename = true
	}
	if o.Runner == pipeline.Dataflow {
		return h.label.err
	}
	q.Label = h.label.last
	o.Dataflow.Labels = nil
	return nil
}

// lastNumber returns the end of digits that was typed as one number: the flag
// parser reports "-12" and "-1 -2" alike.
func lastNumber(digits string, commandLine []string) string {
	for _, arg := range slices.Backward(commandLine) {
		numbers := strings.FieldsFunc(arg, func(r rune) bool { return r < '0' || r > '9' })
		if !strings.HasPrefix(arg, "-") || strings.HasPrefix(arg, "--") || strings.ContainsAny(arg, "ABCefjkm") || len(numbers) == 0 {
			continue
		}
		if last := numbers[len(numbers)-1]; strings.HasSuffix(digits, last) {
			return last
		}
	}
	return digits
}

// hush applies -s to a search that run makes: it passes on all messages but those
// about files that could not be read.
func (h *grepHabits) hush(env jobs.Env, targets []string, run func(jobs.Env) (transforms.Outcome, error)) (transforms.Outcome, error) {
	if !h.silent {
		return run(env)
	}
	var messages []string
	warn := env.Warn
	env.Warn = func(message string) { messages = append(messages, message) }
	outcome, err := run(env)
	for _, message := range messages {
		if !slices.Contains(outcome.Faults, message) {
			warn(message)
		}
	}
	// If no target can be listed, that is the error, with a line for each.
	if err != nil && strings.HasPrefix(err.Error(), targets[0]+": ") && !slices.ContainsFunc(targets, isReadable) {
		err = statusError
	}
	return outcome, err
}

func isReadable(path string) bool {
	_, err := os.Stat(path)
	return err == nil || path == "-" || strings.Contains(path, "://")
}
