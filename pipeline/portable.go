package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/apache/beam/sdks/v2/go/container/tools"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime"
	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/runnerlib"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/util/grpcx"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	"github.com/lzscan/lzscan/internal/base/demand"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// answerTime is how long a job server has to show that it is there.
const answerTime = 20 * time.Second

// serversParallelism leaves the choice to the server. The plan cannot make it: Flink
// fails a job that asks for more slots than it has, and the Job API does not tell them.
const serversParallelism = -1

// A jobServer speaks Beam's Job API, which has neither TLS nor authentication.
type jobServer struct {
	endpoint    string
	name        string // of the job
	program     string
	parallelism int          // 0 leaves the server's own
	notify      func(string) // may be nil
	pulse       pulse
	env         *pipepb.Environment
	conn        *grpc.ClientConn
	client      jobpb.JobServiceClient
}

func dial(endpoint string) (*grpc.ClientConn, error) {
	return grpc.NewClient("passthrough:///"+endpoint, grpc.WithTransportCredentials(insecure.NewCredentials()))
}

func connectPortable(ctx context.Context, o Options) (_ service, err error) {
	s := &jobServer{endpoint: o.Endpoint, name: newJobName(), parallelism: o.NumWorkers, notify: o.Notify}
	s.pulse = pulse{store.Join(o.work(), "jobs", s.name+".pulse"), pulsePeriod}
	if store.IsLocal(s.pulse.path) {
		if s.pulse.path, err = filepath.Abs(s.pulse.path); err != nil {
			return nil, err
		}
	}
	if s.program, err = o.workerBinary(); err != nil {
		return nil, err
	}
	if o.WorkerImage == "" {
		s.env, err = processEnvironment(ctx, s.program, s.pulse)
	} else if _, err = linuxCPU(s.program); err == nil {
		s.env, err = containerEnvironment(ctx, o.WorkerImage)
	}
	if err != nil {
		return nil, err
	}
	if s.conn, err = dial(s.endpoint); err != nil {
		return nil, fmt.Errorf("--endpoint %s: %w", s.endpoint, err)
	}
	s.client = jobpb.NewJobServiceClient(s.conn)
	soon, stop := context.WithTimeout(ctx, answerTime)
	defer stop()
	// Any answer will do, a refusal too.
	_, err = s.client.DescribePipelineOptions(soon, &jobpb.DescribePipelineOptionsRequest{})
	if code := status.Code(err); code == codes.Unavailable || code == codes.DeadlineExceeded || code == codes.Canceled {
		s.close()
		return nil, fmt.Errorf("no Beam job server answers at %s: %w", s.endpoint, plainRPC(err))
	}
	return s, nil
}

// plainRPC takes gRPC's wrapping off an error.
func plainRPC(err error) error {
	message := status.Convert(err).Message()
	if _, quoted, ok := strings.Cut(message, `desc = "`); ok {
		message = strings.TrimPrefix(strings.TrimSuffix(quoted, `"`), "transport: Error while dialing: ")
	}
	return errors.New(brief(message))
}

func (s *jobServer) environment() *pipepb.Environment { return s.env }
func (s *jobServer) close()                           { _ = s.conn.Close() }

func (s *jobServer) submit(ctx context.Context, model *pipepb.Pipeline, work demand.Work) (job, error) {
	if len(s.env.Dependencies) > 0 {
		if err := runnerlib.UpdateGoEnvironmentWorker(s.program, model); err != nil {
			return nil, err
		}
	}
	options, err := tools.OptionsToProto(runtime.RawOptionsWrapper{AppName: s.name, Experiments: []string{"beam_fn_api"},
		Options: runtime.RawOptions{Options: map[string]string{}}, Parallelism: cmp.Or(s.parallelism, serversParallelism)})
	if err != nil {
		return nil, err
	}
	prepared, err := s.client.Prepare(ctx, &jobpb.PrepareJobRequest{Pipeline: model, PipelineOptions: options, JobName: s.name})
	if err == nil {
		err = s.stage(ctx, prepared)
	}
	if err != nil {
		return nil, fmt.Errorf("the job server at %s did not take the job: %w", s.endpoint, plainRPC(err))
	}
	ctx, stop := uninterrupted(ctx)
	defer stop()
	started, err := s.client.Run(ctx, &jobpb.RunJobRequest{PreparationId: prepared.GetPreparationId(), RetrievalToken: prepared.GetStagingSessionToken()})
	if err != nil {
		return nil, fmt.Errorf("the job server at %s did not start the job: %w", s.endpoint, plainRPC(err))
	}
	j := portableJob{s, started.GetJobId()}
	if s.parallelism == 0 && work.Cores() > 1 && !j.isPrism() && s.notify != nil {
		s.notify(fmt.Sprintf("%v could use %d cores, but has the server's default parallelism, which in Flink is 1 unless configured: set it with --num-workers", j, work.Cores()))
	}
	return j, nil
}

// stage offers the program. Flink and Spark want the offer even if they need nothing.
func (s *jobServer) stage(ctx context.Context, prepared *jobpb.PrepareJobResponse) (err error) {
	conn := s.conn
	if url := prepared.GetArtifactStagingEndpoint().GetUrl(); url != "" && !samePort(url, s.endpoint) {
		if conn, err = dial(url); err != nil {
			return err
		}
		defer func() { _ = conn.Close() }()
	}
	return runnerlib.StageViaPortableAPI(grpcx.WriteWorkerID(ctx, prepared.GetPreparationId()), conn, s.program, prepared.GetStagingSessionToken())
}

// samePort tells a server that names itself: Prism says "localhost", wherever it is.
func samePort(a, b string) bool {
	return a[strings.LastIndexByte(a, ':')+1:] == b[strings.LastIndexByte(b, ':')+1:]
}

type portableJob struct {
	*jobServer
	id string
}

func (j portableJob) String() string { return "job " + j.id + " at " + j.endpoint }

func (j portableJob) cancel(ctx context.Context) error {
	_, err := j.client.Cancel(ctx, &jobpb.CancelJobRequest{JobId: j.id})
	return err
}

// isPrism goes by the job's ID, since the Job API does not name its server.
func (j portableJob) isPrism() bool {
	number, ok := strings.CutPrefix(j.id, "job-")
	return ok && strings.Trim(number, "0123456789") == ""
}

func (j portableJob) wait(ctx context.Context) error {
	if !j.isPrism() || len(j.env.Dependencies) > 0 {
		return j.follow(ctx)
	}
	life, end := context.WithCancel(ctx)
	verdict := make(chan error, 1)
	go func() {
		defer end()
		verdict <- j.pulse.watch(life)
	}()
	err := j.follow(life)
	end()
	late, stop := uninterrupted(ctx)
	defer stop()
	if silence := <-verdict; silence != nil && err != nil {
		_ = j.cancel(late) // it would do no more in any case
		err = fmt.Errorf("%w: %w", errFailed, silence)
	} else if errors.Is(err, errWorkerDied) && j.pulse.neverBegan(late) {
		err = fmt.Errorf("%w: %w", errFailed, errNoWorker)
	}
	_ = store.Remove(late, j.pulse.path) // what stays is litter, and no more
	return err
}

// follow reads the job's messages until it ends.
func (j portableJob) follow(ctx context.Context) error {
	// A deadline would be passed on to the server, and has crashed Prism.
	watch, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	defer context.AfterFunc(ctx, stop)()
	stream, err := j.client.GetMessageStream(watch, &jobpb.JobMessagesRequest{JobId: j.id})
	var state jobpb.JobState_Enum
	var reason string
	var cancelling bool
	for err == nil && (state != jobpb.JobState_FAILED || reason == "") { // the reason may follow the state
		var update *jobpb.JobMessagesResponse
		update, err = stream.Recv()
		if m := update.GetMessageResponse(); m.GetImportance() == jobpb.JobMessage_JOB_MESSAGE_ERROR {
			reason = m.GetMessageText()
		}
		if event := update.GetStateResponse(); event != nil {
			state = event.GetState()
		}
		// Prism kills the worker of a job that it cancels, and may then fail the job for that.
		// Its states may be missed, but its messages are not.
		if strings.HasPrefix(update.GetMessageResponse().GetMessageText(), "canceling ") {
			cancelling = true
		}
		switch state {
		case jobpb.JobState_DONE:
			return nil
		case jobpb.JobState_CANCELLED, jobpb.JobState_DRAINED, jobpb.JobState_UPDATED:
			return errCancelled
		}
	}
	switch {
	case state == jobpb.JobState_FAILED && cancelling:
		return errCancelled
	case state == jobpb.JobState_FAILED:
		return fmt.Errorf("%w: %w", errFailed, explain(reason))
	case err == io.EOF:
		return errors.New("the server stopped reporting before the job had ended")
	}
	return plainRPC(err)
}

// explain says why a job failed. It knows Prism's words for the commonest cause,
// which depend on the moment at which the worker went.
func explain(reason string) error {
	for _, words := range []string{"SDK worker disconnected", "send on closed channel", "worker stopped before"} {
		if strings.Contains(reason, words) {
			return errWorkerDied
		}
	}
	return errors.New(cmp.Or(brief(reason), "see the server's log"))
}
