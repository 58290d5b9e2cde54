package cloudtest

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"sync"
	"testing"

	df "google.golang.org/api/dataflow/v1b3"
)

// The states of a job.
const (
	Running   = "JOB_STATE_RUNNING"
	Done      = "JOB_STATE_DONE"
	Failed    = "JOB_STATE_FAILED"
	Cancelled = "JOB_STATE_CANCELLED"
)

// A Dataflow is a mock of that service, for [Project].
type Dataflow struct {
	URL string

	run     func(context.Context, *df.Job) error
	running sync.WaitGroup

	mu     sync.Mutex
	jobs   []*mockJob
	faults []Fault
}

type mockJob struct {
	df.Job
	cancel context.CancelFunc
	polls  int
	err    error
}

// NewDataflow starts the service. A job lasts while run does, and for two polls at
// least. It is cancelled if run returns [context.Canceled], and fails on other errors.
// Each of several joined errors is a message in its log.
func NewDataflow(t testing.TB, run func(context.Context, *df.Job) error) *Dataflow {
	d := &Dataflow{run: run}
	const jobs = "/v1b3/projects/" + Project + "/locations/{region}/jobs"
	mux := http.NewServeMux()
	mux.HandleFunc("POST "+jobs, func(w http.ResponseWriter, r *http.Request) { d.create(t.Context(), w, r) })
	mux.HandleFunc("GET "+jobs, d.list)
	mux.HandleFunc("GET "+jobs+"/{id}", d.withJob(poll))
	mux.HandleFunc("PUT "+jobs+"/{id}", d.withJob(update))
	mux.HandleFunc("GET "+jobs+"/{id}/messages", d.withJob(listMessages))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		d.mu.Lock()
		defer d.mu.Unlock()
		fault := Fault(Pass)
		if r.Header.Get("Authorization") != "Bearer mock-token" {
			fault = Refuse(http.StatusUnauthorized)
		} else if len(d.faults) > 0 {
			fault = d.faults[0]
			d.faults = d.faults[1:]
		}
		fault(w, r, mux)
	}))
	t.Cleanup(func() {
		server.Close()
		d.running.Wait()
	})
	d.URL = server.URL + "/"
	return d
}

// Inject has the next requests answered by these faults, one each.
func (d *Dataflow) Inject(faults ...Fault) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.faults = append(d.faults, faults...)
}

// Jobs returns the jobs that have been created, as they stand.
func (d *Dataflow) Jobs() (jobs []df.Job) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, j := range d.jobs {
		jobs = append(jobs, j.Job)
	}
	return jobs
}

func (d *Dataflow) create(ctx context.Context, w http.ResponseWriter, r *http.Request) {
	j := new(mockJob)
	if json.NewDecoder(r.Body).Decode(&j.Job) != nil {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	// As the service does, answer with the job that holds the name, if there is one.
	if i := slices.IndexFunc(d.jobs, func(old *mockJob) bool {
		return old.Name == j.Name && (old.CurrentState == Running || old.ClientRequestId == j.ClientRequestId)
	}); i >= 0 {
		_ = json.NewEncoder(w).Encode(d.jobs[i].Job)
		return
	}
	j.Id, j.Location, j.CurrentState = fmt.Sprint("job-", len(d.jobs)+1), r.PathValue("region"), Running
	ctx, j.cancel = context.WithCancel(ctx)
	d.jobs = append(d.jobs, j)
	request := j.Job
	d.running.Go(func() {
		err := d.run(ctx, &request)
		d.mu.Lock()
		defer d.mu.Unlock()
		j.err = err
		switch err {
		case nil:
			j.CurrentState = Done
		case context.Canceled:
			j.CurrentState = Cancelled
		default:
			j.CurrentState = Failed
		}
	})
	_ = json.NewEncoder(w).Encode(request)
}

// list answers with summaries of the running jobs of one name.
func (d *Dataflow) list(w http.ResponseWriter, r *http.Request) {
	var list df.ListJobsResponse
	for _, j := range d.jobs {
		if j.Name == r.URL.Query().Get("name") && j.CurrentState == Running {
			list.Jobs = append(list.Jobs, &df.Job{Id: j.Id, Name: j.Name, CurrentState: j.CurrentState})
		}
	}
	_ = json.NewEncoder(w).Encode(list)
}

func (d *Dataflow) withJob(serve func(*json.Encoder, *http.Request, *mockJob) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		i := slices.IndexFunc(d.jobs, func(j *mockJob) bool { return j.Id == r.PathValue("id") && j.Location == r.PathValue("region") })
		if i < 0 {
			w.WriteHeader(http.StatusNotFound)
		} else if serve(json.NewEncoder(w), r, d.jobs[i]) != nil {
			w.WriteHeader(http.StatusBadRequest)
		}
	}
}

func poll(reply *json.Encoder, _ *http.Request, j *mockJob) error {
	shown, early := j.Job, []string{"JOB_STATE_PENDING", Running}
	if j.polls < len(early) {
		shown.CurrentState = early[j.polls]
	}
	j.polls++
	return reply.Encode(shown)
}

func update(reply *json.Encoder, r *http.Request, j *mockJob) error {
	var change df.Job
	if err := json.NewDecoder(r.Body).Decode(&change); err != nil {
		return err
	}
	j.RequestedState = change.RequestedState
	if j.RequestedState == Cancelled {
		j.cancel()
	}
	return reply.Encode(j.Job)
}

// listMessages answers with one message a page.
func listMessages(reply *json.Encoder, r *http.Request, j *mockJob) error {
	var log []error
	if joined, ok := j.err.(interface{ Unwrap() []error }); ok {
		log = joined.Unwrap()
	} else if j.err != nil {
		log = []error{j.err}
	}
	var list df.ListJobMessagesResponse
	page, _ := strconv.Atoi(r.URL.Query().Get("pageToken")) // the first has none
	if page < len(log) {
		list.JobMessages = []*df.JobMessage{{MessageImportance: "JOB_MESSAGE_ERROR", MessageText: log[page].Error()}}
		list.NextPageToken = strconv.Itoa(page + 1)
	}
	return reply.Encode(list)
}
