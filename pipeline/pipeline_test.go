package pipeline

import "testing"

func TestBriefFindsTheErrorOfAStep(t *testing.T) {
	const fromPrism = "bundle inst002 failed: while executing Process for Plan[stage-002]:\n1: DataSource[...]\n" +
		"\tcaused by:\nsource failed processing data\n\tcaused by:\nDoFn[UID:4, PID:e4, Name: transforms.scanFn] failed:\nthe cause\nmore of it"
	if got := brief(fromPrism); got != "the cause" {
		t.Errorf("got %q", got)
	}
}
