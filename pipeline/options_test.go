package pipeline_test

import (
	"net"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/pipeline"
	"github.com/lzscan/lzscan/transforms"
)

func TestValidate(t *testing.T) {
	t.Setenv("HOME", t.TempDir())
	region := pipeline.DataflowOptions{Region: "r"}
	for want, o := range map[string]pipeline.Options{
		"unknown runner":          {Runner: "flink"},
		"cannot be negative":      {Threads: -1},
		"--num-workers needs":     {NumWorkers: 2},
		"more than --max-workers": {Runner: pipeline.Dataflow, NumWorkers: 3, Dataflow: pipeline.DataflowOptions{Region: "r", MaxWorkers: 2}},
		"need --runner portable":  {Endpoint: "localhost:8073"},
		"need --runner dataflow":  {Runner: pipeline.Portable, Endpoint: "localhost:8073", Dataflow: region},
		"--endpoint HOST:PORT":    {Runner: pipeline.Portable, Endpoint: "http://localhost:8073"},
		"give --work FOLDER":      {Runner: pipeline.Portable, Endpoint: "flink.example:8099"},
		"give --work gs://BUCKET": {Runner: pipeline.Portable, Endpoint: "localhost:8073", WorkerImage: "beam"},
		"the URL of the service":  {Runner: pipeline.Dataflow, Endpoint: "localhost:8073", Dataflow: region},
	} {
		wantLine(t, o.Validate(), want)
	}
	near := pipeline.Options{Runner: pipeline.Portable, Endpoint: "[::1]:8073"}
	must(t, near.Validate())
	if !strings.Contains(near.Params(transforms.Local{}).Work, "lzscan") {
		t.Errorf("the default is %+v", near.Params(transforms.Local{}))
	}
}

func TestNoJobServer(t *testing.T) {
	mute, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer func() { _ = mute.Close() }()
	go func() {
		for conn, err := mute.Accept(); err == nil; conn, err = mute.Accept() {
			_ = conn.Close()
		}
	}()
	err = pipeline.Run(t.Context(), pipeline.Options{Runner: pipeline.Portable, Endpoint: mute.Addr().String(), Work: t.TempDir()}, func(beam.Scope) error {
		t.Error("work was planned")
		return nil
	})
	wantLine(t, err, "no Beam job server answers at "+mute.Addr().String())
}

func TestIsWorker(t *testing.T) {
	for line, want := range map[string]bool{
		"--worker=true --id=1 --control_endpoint=c": true,
		"--id='job-1' --provision_endpoint=p":       true,
		"search -- --worker=true corpus":            false,
		"--id=1":                                    false,
		"":                                          false,
	} {
		if pipeline.IsWorker(strings.Fields(line)) != want {
			t.Errorf("%q: want %v", line, want)
		}
	}
}
