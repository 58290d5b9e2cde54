package pipeline_test

import (
	"context"
	"net"
	"strings"
	"testing"

	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	"google.golang.org/grpc"

	"github.com/lzscan/lzscan/internal/base/demand"
	"github.com/lzscan/lzscan/pipeline"
)

// A flinkStub is a job server that takes any job, and calls it done.
type flinkStub struct {
	jobpb.UnimplementedJobServiceServer
	jobpb.UnimplementedArtifactStagingServiceServer
	parallelism chan float64
}

func (s *flinkStub) Prepare(_ context.Context, r *jobpb.PrepareJobRequest) (*jobpb.PrepareJobResponse, error) {
	s.parallelism <- r.GetPipelineOptions().GetFields()["beam:option:parallelism:v1"].GetNumberValue()
	return &jobpb.PrepareJobResponse{PreparationId: "prepared"}, nil
}

func (*flinkStub) ReverseArtifactRetrievalService(stream jobpb.ArtifactStagingService_ReverseArtifactRetrievalServiceServer) error {
	_, err := stream.Recv()
	return err
}

func (*flinkStub) Run(context.Context, *jobpb.RunJobRequest) (*jobpb.RunJobResponse, error) {
	return &jobpb.RunJobResponse{JobId: "flink-job"}, nil
}

func (*flinkStub) GetMessageStream(_ *jobpb.JobMessagesRequest, stream jobpb.JobService_GetMessageStreamServer) error {
	done := &jobpb.JobStateEvent{State: jobpb.JobState_DONE}
	return stream.Send(&jobpb.JobMessagesResponse{Response: &jobpb.JobMessagesResponse_StateResponse{StateResponse: done}})
}

func TestPortableParallelism(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	stub := &flinkStub{parallelism: make(chan float64, 1)}
	server := grpc.NewServer()
	jobpb.RegisterJobServiceServer(server, stub)
	jobpb.RegisterArtifactStagingServiceServer(server, stub)
	go func() { _ = server.Serve(listener) }()
	defer server.Stop()

	large := demand.Scan(750_000, 0)
	for _, c := range []struct {
		asked  int
		work   demand.Work
		sent   float64
		warned bool
	}{
		{12, large, 12, false},
		{0, large, -1, true},
		{0, demand.Scan(10, 0), -1, false},
	} {
		var notes string
		o := pipeline.Options{Runner: pipeline.Portable, Endpoint: listener.Addr().String(), Work: t.TempDir(), NumWorkers: c.asked}
		o.Notify = func(note string) { notes += note }
		must(t, pipeline.Run(t.Context(), o, declaring(c.work)))
		if sent := <-stub.parallelism; sent != c.sent || strings.Contains(notes, "--num-workers") != c.warned {
			t.Errorf("%+v: sent %v, and said %q", c, sent, notes)
		}
	}
}
