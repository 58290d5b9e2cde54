package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/lzscan/lzscan/internal/storage/cloudtest"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// A cloudRig runs lzscan in a folder of its own, with mock cloud servers.
type cloudRig struct {
	*testing.T
	cloud *cloudtest.Cloud
	dir   string
}

func newCloudRig(t *testing.T) *cloudRig {
	r := &cloudRig{T: t, cloud: cloudtest.Start(t), dir: t.TempDir()}
	t.Setenv("XDG_CACHE_HOME", filepath.Join(r.dir, "cache"))
	return r
}

func (r *cloudRig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

// A call is a running lzscan.
type call struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
	done           chan struct{}
}

// start runs a command line, in which $GS is the bucket.
func (r *cloudRig) start(line string) *call {
	c := &call{Cmd: exec.CommandContext(r.Context(), "lzscan", strings.Fields(strings.ReplaceAll(line, "$GS", cloudtest.Root))...)}
	c.Dir, c.Stdout, c.Stderr = r.dir, &c.stdout, &c.stderr
	r.must(c.Start())
	c.done = make(chan struct{})
	go func() {
		defer close(c.done)
		_ = c.Wait() // ProcessState tells
	}()
	return c
}

func (c *call) ended() bool {
	select {
	case <-c.done:
		return true
	default:
		return false
	}
}

// reach waits until a command has come to some point, short of its end.
func (r *cloudRig) reach(c *call, what string, reached func() bool) {
	r.Helper()
	r.await(what, func() bool { return c.ended() || reached() })
	if c.ended() {
		r.Fatalf("%s ended before %s: %v\n%s", c, what, c.ProcessState, &c.stderr)
	}
}

func (r *cloudRig) finish(c *call, want status) *call {
	r.Helper()
	r.await(c.String(), c.ended)
	if c.ProcessState.ExitCode() != int(want) {
		r.Fatalf("%s: %v, not %d\n%s", c, c.ProcessState, want, &c.stderr)
	}
	return c
}

// output returns what a command prints, which must succeed.
func (r *cloudRig) output(line string) string {
	r.Helper()
	return r.finish(r.start(line), statusDone).stdout.String()
}

// wantFault checks that a command fails with one line that holds want.
func (r *cloudRig) wantFault(c *call, want string) {
	r.Helper()
	got := r.finish(c, statusError).stderr.String()
	if !strings.Contains(got, want) || strings.Count(got, "\n") != 1 || c.stdout.Len() > 0 {
		r.Errorf("%s: want one line with %q, got %q after %q", c, want, got, &c.stdout)
	}
}

func (r *cloudRig) put(path, content string) {
	r.must(store.WriteFile(r.Context(), path, []byte(content), store.Condition{}))
}

func (r *cloudRig) list(dir string) (paths []string) {
	r.must(store.List(r.Context(), dir, func(i store.Info) error {
		paths = append(paths, i.Path)
		return nil
	}))
	return paths
}

func (r *cloudRig) await(what string, done func() bool) {
	r.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.Fatalf("still waiting for %s", what)
		}
	}
}

const probe = "ACCCCGCATTACGTTTGGTGGACC"

// putData stores related genomes in dir/seq, and logs in dir/log.
func (r *cloudRig) putData(dir string) {
	random := rand.New(rand.NewPCG(1, 2))
	genome := make([]byte, 3000)
	for i := range genome {
		genome[i] = "ACGT"[random.IntN(4)]
	}
	copy(genome[1000:], probe)
	for file := range 3 {
		var fasta, log strings.Builder
		for record := range 8 {
			for range 10 {
				genome[random.IntN(len(genome))] = "ACGT"[random.IntN(4)]
			}
			fmt.Fprintf(&fasta, ">g%d-%d\n%s\n", file, record, genome)
		}
		for line := range 600 {
			fmt.Fprintf(&log, "2024-03-01T10:%02d:%02dZ %s client=%d\n", line/60, line%60, []string{"login", "query", "query", "close"}[random.IntN(4)], random.IntN(9))
		}
		r.put(store.Join(dir, "seq", fmt.Sprint(file, ".fa")), fasta.String())
		r.put(store.Join(dir, "log", fmt.Sprint(file, ".log")), log.String())
	}
}

// A prismRig also has a standalone Prism, which starts each worker as a process.
type prismRig struct {
	*cloudRig
	flags  string // that send a job there
	server *exec.Cmd
	gone   chan struct{} // closed when the server has ended
	jobs   jobpb.JobServiceClient
}

func newPrismRig(t *testing.T) *prismRig {
	if os.Getenv("LZSCAN_PRISM") != "1" {
		t.Skip("run by .ci/prism")
	}
	r := &prismRig{cloudRig: newCloudRig(t)}
	interfaces, err := net.Interfaces()
	r.must(err)
	for _, i := range interfaces {
		if i.Flags&net.FlagUp != 0 && i.Flags&net.FlagLoopback == 0 {
			t.Fatalf("Prism would take commands on %s: run these tests through .ci/prism", i.Name)
		}
	}
	r.flags = " --runner portable --endpoint " + prismEndpoint
	r.startPrism()
	return r
}

// The tests have a network to themselves, and run one at a time. This port is below
// those that the system hands out, so nothing else can take it.
const (
	prismPort     = "8073"
	prismEndpoint = "127.0.0.1:" + prismPort
)

func (r *prismRig) startPrism() {
	var log bytes.Buffer
	server := exec.CommandContext(r.Context(), "prism", "-serve_http=false", "-log_kind=text", "-job_port="+prismPort)
	server.Dir = r.TempDir()
	server.Stderr = &log
	server.WaitDelay = time.Second
	r.must(server.Start())
	gone := make(chan struct{})
	go func() {
		defer close(gone)
		_ = server.Wait() // it ends by a signal, or by a crash
	}()
	r.server = server
	r.gone = gone
	r.Cleanup(func() {
		<-gone
		if r.Failed() {
			r.Logf("Prism's log ends:\n%s", log.Bytes()[max(log.Len()-4000, 0):])
		}
	})
	r.await("Prism", func() bool {
		conn, err := net.Dial("tcp", prismEndpoint)
		return err == nil && conn.Close() == nil
	})
	conn, err := grpc.NewClient("passthrough:///"+prismEndpoint, grpc.WithTransportCredentials(insecure.NewCredentials()))
	r.must(err)
	r.Cleanup(func() { _ = conn.Close() })
	r.jobs = jobpb.NewJobServiceClient(conn)
}

// When Prism loses a busy worker, as it also does by cancelling a job, its goroutines
// race. It may fail the job, or leave it running for ever, or panic. lzscan must end
// with the truth in each case. So a test that makes Prism lose a worker looks at what
// Prism did before it judges, and goes on with a new one.

// crashed reports whether Prism has stopped answering, and then waits for its end.
func (r *prismRig) crashed() bool {
	if _, err := r.jobs.GetJobs(r.Context(), &jobpb.GetJobsRequest{}); err == nil {
		return false
	}
	<-r.gone
	return true
}

// wantLoss checks how a command ends whose worker is gone, and replaces Prism.
func (r *prismRig) wantLoss(c *call, want string) {
	r.Helper()
	const lost = "lost touch with job"
	r.await(c.String(), c.ended)
	if strings.Contains(c.stderr.String(), lost) && r.crashed() {
		want = lost
	}
	r.wantFault(c, want)
	r.replacePrism()
}

func (r *prismRig) replacePrism() {
	_ = r.server.Process.Kill() // it may have crashed
	<-r.gone
	r.startPrism()
}

// lastJob returns the job that was submitted last.
func (r *prismRig) lastJob() (last *jobpb.JobInfo) {
	list, err := r.jobs.GetJobs(r.Context(), &jobpb.GetJobsRequest{})
	r.must(err)
	for _, job := range list.GetJobInfo() {
		if job.GetJobId() > last.GetJobId() {
			last = job
		}
	}
	return last
}

func (r *prismRig) script(text string) string {
	path := filepath.Join(r.TempDir(), "worker.sh")
	r.must(os.WriteFile(path, []byte("#!/bin/sh\n"+text+"\n"), 0o777))
	return path
}

// mortalWorker returns the flag for a worker that notes its process ID, and a
// function that kills that process.
func (r *prismRig) mortalWorker() (flag string, kill func()) {
	path := r.script(`echo $$ > "$0.pid"; exec lzscan "$@"`)
	return " --worker-binary " + path, func() {
		text, err := os.ReadFile(path + ".pid")
		r.must(err)
		pid, err := strconv.Atoi(strings.TrimSpace(string(text)))
		r.must(err)
		worker, err := os.FindProcess(pid)
		r.must(err)
		r.must(worker.Kill())
	}
}
