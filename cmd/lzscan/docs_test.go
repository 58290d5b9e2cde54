package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/lzscan/lzscan/internal/storage/cloudtest"
)

const repository = "../.."

var consoleBlock = regexp.MustCompile("(?ms)^```console\n(.*?)^```$")

// pages returns the manual, by path.
func pages(t *testing.T) map[string]string {
	t.Helper()
	pages := map[string]string{}
	for _, glob := range []string{"README.md", "docs/*.md", "docs/*/*.md"} {
		paths, err := fs.Glob(os.DirFS(repository), glob)
		if err != nil {
			t.Fatal(err)
		}
		for _, path := range paths {
			text, err := os.ReadFile(filepath.Join(repository, path))
			if err != nil {
				t.Fatal(err)
			}
			pages[path] = strings.ReplaceAll(string(text), "\r\n", "\n")
		}
	}
	return pages
}

// TestDocs runs the console blocks of each page in order, in a folder with a copy
// of examples. A command's output, with its standard error, must be what the page
// shows; "…" there stands for any text within a line.
func TestDocs(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the examples need a POSIX shell")
	}
	cloud, blocks := cloudtest.New(t), 0
	for path, text := range pages(t) {
		matches := consoleBlock.FindAllStringSubmatch(text, -1)
		blocks += len(matches)
		t.Run(path, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(repository, "examples"))); err != nil {
				t.Fatal(err)
			}
			if err := os.RemoveAll(filepath.Join(dir, "examples", "out")); err != nil {
				t.Fatal(err)
			}
			for _, block := range matches {
				for _, step := range strings.Split("\n"+strings.ReplaceAll(block[1], "\\\n", ""), "\n$ ")[1:] {
					command, want, _ := strings.Cut(step, "\n")
					sh := exec.CommandContext(t.Context(), "sh", "-c", strings.Replace(command, "go run ./cmd/lzscan", "lzscan", 1))
					sh.Dir, sh.Env = dir, append(os.Environ(), cloud.Env()...)
					got, _ := sh.CombinedOutput() // a failure shows in the output
					form := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimRight(want, "\n")), "…", ".*")
					if !regexp.MustCompile("^" + form + "\n*$").Match(got) {
						t.Errorf("$ %s\n%s\nbut the page shows:\n%s", command, got, want)
					}
				}
			}
		})
	}
	if blocks == 0 {
		t.Error("the manual has no examples")
	}
}

func TestDocsLinksLeadToFiles(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`)
	code := regexp.MustCompile("(?s)```.*?```|`[^`]*`")
	for path, text := range pages(t) {
		for _, m := range link.FindAllStringSubmatch(code.ReplaceAllString(text, ""), -1) {
			if _, err := os.Stat(filepath.Join(repository, filepath.Dir(path), m[1])); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
}

func TestEveryCommandHasExamplesAndIsInTheReference(t *testing.T) {
	reference := pages(t)["docs/commands.md"]
	for commands := newRoot(newScreen(os.Stdout, os.Stderr), nil).Commands(); len(commands) > 0; commands = commands[1:] {
		c := commands[0]
		commands = append(commands, c.Commands()...)
		if c.Hidden || c.IsAdditionalHelpTopicCommand() {
			continue
		}
		if c.Runnable() && c.Example == "" {
			t.Errorf("%s has no example", c.CommandPath())
		}
		if !strings.Contains(reference, c.CommandPath()) {
			t.Errorf("docs/commands.md lacks %s", c.CommandPath())
		}
		c.Flags().VisitAll(func(f *pflag.Flag) {
			if !f.Hidden && !strings.Contains(reference, "--"+f.Name) {
				t.Errorf("docs/commands.md lacks --%s of %s", f.Name, c.CommandPath())
			}
		})
	}
}
