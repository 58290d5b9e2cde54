package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/transforms"
)

// A Runner is where a pipeline runs.
type Runner string

// The runners. The empty Runner is Direct.
const (
	Direct   Runner = "direct"   // in this process
	Portable Runner = "portable" // on a job server that the user runs: Prism, Flink or Spark
	Dataflow Runner = "dataflow"
)

// UnmarshalText accepts the name of a runner.
func (r *Runner) UnmarshalText(text []byte) error {
	if v := Runner(text); v != "" && v != Direct && v != Portable && v != Dataflow {
		return fmt.Errorf("unknown runner %q: choose from direct, portable, dataflow", text)
	}
	*r = Runner(text)
	return nil
}

// Options choose a runner, and set it up. Errors name a field by its flag.
type Options struct {
	Runner  Runner
	Threads int // for each worker; 0 is one for each core
	// Work is [transforms.Params.Work]. A job server on this machine that starts
	// its workers as processes needs none: they use the user's cache folder.
	Work string
	// Endpoint is the HOST:PORT of the job server. For Dataflow it is optional, and
	// the URL of the service.
	Endpoint string
	// WorkerBinary is the program that workers run; by default, this one. It must
	// call [Serve].
	WorkerBinary string
	// WorkerImage is a Beam Go SDK container, to which WorkerBinary is sent. Without
	// one, Dataflow takes its own, and a job server starts WorkerBinary where it lies.
	WorkerImage string
	// NumWorkers is the number of machines that a Dataflow job starts with; 0 derives
	// it from the plan. On a job server it is the parallelism; 0 leaves the server's own.
	NumWorkers int
	Dataflow   DataflowOptions
	// Notify, if set, is told where a job can be watched.
	Notify func(message string)
}

// DataflowOptions are the settings that only Dataflow has. Project and Region have
// defaults from the environment, and the others from the service.
type DataflowOptions struct {
	Project        string
	Region         string
	JobName        string
	MaxWorkers     int
	MachineType    string
	ServiceAccount string
	Network        string
	Subnetwork     string
	PrivateIPs     bool
	KMSKey         string
	Labels         map[string]string
	Zone           string // of the workers
	DiskSizeGB     int
	DiskType       string
	// TempLocation is the gs:// prefix for the service's own files; by default, within Work.
	TempLocation   string
	Experiments    []string // beside those that every Go job needs
	ServiceOptions []string
	// Template is an object to which the job request is written, in place of
	// running it. That is what the launcher of a Flex Template asks for.
	Template string
}

// IsDirect reports whether pipelines run in this process.
func (o Options) IsDirect() bool { return o.Runner == "" || o.Runner == Direct }

// isolated reports whether workers run in containers, which see no local files.
func (o Options) isolated() bool { return o.Runner == Dataflow || o.WorkerImage != "" }

// work returns Work or its default, which is empty if there is none.
func (o Options) work() string {
	if o.Work != "" || o.Runner != Portable || o.isolated() {
		return o.Work
	}
	host, _, _ := net.SplitHostPort(o.Endpoint)
	cache, err := os.UserCacheDir()
	if err != nil || host != "localhost" && !net.ParseIP(host).IsLoopback() {
		return ""
	}
	return filepath.Join(cache, "lzscan", "work")
}

// Params returns the parameters for transforms on this runner. local is used only
// by the direct runner.
func (o Options) Params(local transforms.Local) transforms.Params {
	p := transforms.Params{Threads: o.Threads, Work: o.work(), Isolated: o.isolated()}
	if o.IsDirect() {
		p.Local = &local
	}
	return p
}

// Validate checks the options, before any work is planned. It asks no server.
func (o Options) Validate() error {
	if err := o.Runner.UnmarshalText([]byte(o.Runner)); err != nil {
		return err
	}
	switch {
	case o.Threads < 0:
		return fmt.Errorf("--threads %d: the number cannot be negative", o.Threads)
	case o.NumWorkers < 0:
		return fmt.Errorf("--num-workers %d: the number cannot be negative", o.NumWorkers)
	case o.IsDirect() && o.NumWorkers > 0:
		return errors.New("--num-workers needs --runner portable or dataflow; in this process, use --threads")
	case o.Runner != Dataflow && !reflect.ValueOf(o.Dataflow).IsZero():
		return errors.New("--project, --region and Dataflow's other settings need --runner dataflow")
	case o.IsDirect() && cmp.Or(o.Endpoint, o.WorkerBinary, o.WorkerImage) != "":
		return errors.New("--endpoint, --worker-binary and --worker-image need --runner portable or dataflow")
	case o.IsDirect():
		return nil
	case o.Runner == Portable:
		if _, port, err := net.SplitHostPort(o.Endpoint); err != nil || port == "" || strings.Contains(o.Endpoint, "/") {
			return errors.New("--runner portable needs the address of a job server: give --endpoint HOST:PORT")
		}
	case o.Endpoint != "" && store.IsLocal(o.Endpoint):
		return fmt.Errorf("--endpoint %s: for Dataflow, give the URL of the service, or nothing", o.Endpoint)
	case o.Dataflow.region() == "":
		return errors.New("no Dataflow region: give --region, or set CLOUDSDK_COMPUTE_REGION")
	case o.Dataflow.MaxWorkers < 0:
		return fmt.Errorf("--max-workers %d: the number cannot be negative", o.Dataflow.MaxWorkers)
	case o.Dataflow.MaxWorkers > 0 && o.NumWorkers > o.Dataflow.MaxWorkers:
		return fmt.Errorf("--num-workers %d is more than --max-workers %d", o.NumWorkers, o.Dataflow.MaxWorkers)
	case o.Dataflow.DiskSizeGB < 0:
		return fmt.Errorf("--disk-size-gb %d: the size cannot be negative", o.Dataflow.DiskSizeGB)
	case o.Dataflow.TempLocation != "" && store.IsLocal(o.Dataflow.TempLocation):
		return fmt.Errorf("--temp-location %s: give a gs:// prefix", o.Dataflow.TempLocation)
	}
	switch work := o.work(); {
	case o.isolated() && store.IsLocal(work):
		return errors.New("no bucket for the workers to share: give --work gs://BUCKET/FOLDER")
	case work == "":
		return errors.New("no folder for the workers to share: give --work FOLDER or --work gs://BUCKET/FOLDER")
	}
	return nil
}

func (d DataflowOptions) region() string {
	return cmp.Or(d.Region, os.Getenv("CLOUDSDK_COMPUTE_REGION"))
}
