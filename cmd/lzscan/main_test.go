package main

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lzscan/lzscan/internal/storage/cloudtest"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"lzscan": main})
}

// TestScripts runs testdata/script/*.txtar. Beside testscript's own commands:
//
//	status N lzscan ...   runs a command, and wants that exit status
//	unescape FILE...      undoes Go's escapes (\r, \x00, \t) in files, and drops their last line feed
//
// Google's clients are pointed at mocks; $GS is a prefix in their bucket.
func TestScripts(t *testing.T) {
	cloud := cloudtest.New(t)
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		UpdateScripts:       os.Getenv("LZSCAN_UPDATE") != "",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, cloud.Env()...)
			env.Setenv("GS", cloudtest.Root+"/"+env.WorkDir[strings.LastIndexAny(env.WorkDir, `/\`)+1:])
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": wantStatus, "unescape": unescape},
	})
}

func wantStatus(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		exit, ok := err.(interface{ ExitCode() int })
		if !ok {
			ts.Fatalf("%v", err)
		}
		got = exit.ExitCode()
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, not %s", got, args[0])
	}
}

func unescape(ts *testscript.TestScript, _ bool, files []string) {
	for _, file := range files {
		text := strings.NewReplacer("\n", `\n`, `"`, `\"`).Replace(strings.TrimSuffix(ts.ReadFile(file), "\n"))
		text, err := strconv.Unquote(`"` + text + `"`)
		ts.Check(err)
		ts.Check(os.WriteFile(ts.MkAbs(file), []byte(text), 0o666))
	}
}
