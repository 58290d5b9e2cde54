package pipeline

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/protox"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/dataflow/dataflowlib"
	"golang.org/x/oauth2/google"
	df "google.golang.org/api/dataflow/v1b3"
	"google.golang.org/api/option"

	"github.com/lzscan/lzscan/internal/base/demand"
	"github.com/lzscan/lzscan/internal/storage/store"
	_ "github.com/lzscan/lzscan/shard/gcs" // for staging
)

const defaultImage = "gcr.io/cloud-dataflow/v1beta3/beam_go_sdk:" + core.SdkVersion

// dataflow is the Dataflow service, for one project and region.
type dataflow struct {
	Options
	program string
	env     *pipepb.Environment
	jobs    *df.ProjectsLocationsJobsService
}

func connectDataflow(ctx context.Context, o Options) (_ service, err error) {
	d := &dataflow{Options: o}
	d.WorkerImage, d.Dataflow.Region = cmp.Or(o.WorkerImage, defaultImage), o.Dataflow.region()
	if d.program, err = o.workerBinary(); err != nil {
		return nil, err
	}
	if err := d.checkProgram(); err != nil {
		return nil, err
	}
	// The credentials keep this context, and are needed to cancel the job.
	lasting := context.WithoutCancel(ctx)
	credentials, err := google.FindDefaultCredentials(lasting, df.CloudPlatformScope)
	if err == nil {
		_, err = credentials.TokenSource.Token()
	}
	if err != nil {
		return nil, fmt.Errorf("no usable Google Cloud credentials: %s (%s)", loginAdvice, brief(err.Error()))
	}
	d.Dataflow.Project = cmp.Or(o.Dataflow.Project, os.Getenv("GOOGLE_CLOUD_PROJECT"), os.Getenv("CLOUDSDK_CORE_PROJECT"), credentials.ProjectID)
	if d.Dataflow.Project == "" {
		return nil, errors.New("no Google Cloud project: give --project, or set GOOGLE_CLOUD_PROJECT")
	}
	settings := []option.ClientOption{option.WithCredentials(credentials)}
	if o.Endpoint != "" {
		settings = append(settings, option.WithEndpoint(o.Endpoint))
	}
	client, err := df.NewService(lasting, settings...)
	if err != nil {
		return nil, err
	}
	d.jobs = client.Projects.Locations.Jobs
	d.env, err = containerEnvironment(ctx, d.WorkerImage)
	return d, err
}

// checkProgram refuses a program that the default machines cannot run. Dataflow
// would restart it for an hour before it gave up.
func (d *dataflow) checkProgram() error {
	target, err := linuxCPU(d.program)
	if err == nil && target != amd64 && (target != arm64 || d.Dataflow.MachineType == "") {
		err = fmt.Errorf("%s: not built for amd64: give such a build with --worker-binary or, for arm64, a --machine-type that fits", d.program)
	}
	return err
}

func (d *dataflow) environment() *pipepb.Environment { return d.env }
func (d *dataflow) close()                           {}

func (d *dataflow) submit(ctx context.Context, model *pipepb.Pipeline, work demand.Work) (job, error) {
	request, err := d.stage(ctx, model, d.firstWorkers(work))
	if err != nil {
		return nil, err
	}
	if d.Dataflow.Template != "" {
		data, err := request.MarshalJSON()
		if err != nil {
			return nil, err
		}
		return nil, store.WriteFile(ctx, d.Dataflow.Template, data, store.Condition{})
	}
	id, err := d.create(ctx, request)
	if err != nil {
		return nil, err
	}
	j := dataflowJob{d, id}
	if d.Notify != nil {
		d.Notify(fmt.Sprintf("started %v: https://console.cloud.google.com/dataflow/jobs/%s/%s?project=%s", j, d.Dataflow.Region, j.id, d.Dataflow.Project))
	}
	return j, nil
}

// create starts a job, and returns its ID.
func (d *dataflow) create(ctx context.Context, request *df.Job) (string, error) {
	request.ClientRequestId = rand.Text() // so that a repeated request starts no second job
	ctx, stop := uninterrupted(ctx)
	defer stop()
	created, err := persist(ctx, d.jobs.Create(d.Dataflow.Project, d.Dataflow.Region, request).Context(ctx).Do)
	taken := fmt.Errorf("a Dataflow job named %s is running already: give another --job-name", request.Name)
	switch {
	case statusOf(err) == http.StatusConflict:
		// The name may be held by this very job, if the reply to an earlier attempt was lost.
		id, err := d.findOwn(ctx, request)
		if err != nil {
			return "", fmt.Errorf("a Dataflow job named %s exists: look whether this command has started it: %w", request.Name, plainAPI(err))
		}
		if id == "" {
			return "", taken
		}
		return id, nil
	case isPassing(err):
		return "", fmt.Errorf("no answer from Dataflow: look whether job %s has started: %w", request.Name, plainAPI(err))
	case err != nil:
		return "", fmt.Errorf("the job was refused by Dataflow: %w", plainAPI(err))
	case created.ClientRequestId != "" && created.ClientRequestId != request.ClientRequestId:
		return "", taken
	}
	return created.Id, nil
}

// findOwn returns the ID of the active job that request has created, or "".
func (d *dataflow) findOwn(ctx context.Context, request *df.Job) (string, error) {
	project := d.Dataflow.Project
	region := d.Dataflow.Region
	list, err := persist(ctx, d.jobs.List(project, region).Filter("ACTIVE").Name(request.Name).Context(ctx).Do)
	if err != nil {
		return "", err
	}
	i := slices.IndexFunc(list.Jobs, func(j *df.Job) bool { return j.Name == request.Name })
	if i < 0 {
		return "", nil
	}
	id := list.Jobs[i].Id
	if d.Dataflow.JobName == "" {
		return id, nil // the name was random
	}
	// A listing has only summaries, which lack the request's ID.
	whole, err := persist(ctx, d.jobs.Get(project, region, id).View("JOB_VIEW_ALL").Context(ctx).Do)
	if err != nil || whole.ClientRequestId != request.ClientRequestId {
		return "", err
	}
	return id, nil
}

// stage stores the program and the graph, and returns the request that runs them.
func (d *dataflow) stage(ctx context.Context, model *pipepb.Pipeline, workers int) (*df.Job, error) {
	programURL, programSum, err := d.stageProgram(ctx)
	if err != nil {
		return nil, err
	}
	artifact := protox.MustEncode(&pipepb.ArtifactUrlPayload{Url: programURL, Sha256: programSum})
	if err := graphx.UpdateDefaultEnvWorkerType(graphx.URNArtifactURLType, artifact, model); err != nil {
		return nil, err
	}
	graph := protox.MustEncode(model)
	graphSum := fmt.Sprintf("%x", sha256.Sum256(graph))
	graphURL := store.Join(d.Work, "staging", graphSum, "model")
	if err := store.WriteFile(ctx, graphURL, graph, store.Condition{}); err != nil {
		return nil, err
	}
	settings := d.settings(workers)
	settings.WorkerHash = programSum
	return dataflowlib.Translate(ctx, model, settings, programURL, graphURL, graphSum)
}

// settings returns the options in Beam's terms.
func (d *dataflow) settings(workers int) *dataflowlib.JobOptions {
	o := d.Dataflow
	// Beam's own client sets these for every Go job.
	experiments := []string{"beam_fn_api", "use_runner_v2", "use_unified_worker", "use_portable_job_submission"}
	for _, experiment := range o.Experiments {
		if !slices.Contains(experiments, experiment) {
			experiments = append(experiments, experiment)
		}
	}
	settings := &dataflowlib.JobOptions{
		Name:                   cmp.Or(o.JobName, newJobName()),
		Project:                o.Project,
		Region:                 o.Region,
		WorkerZone:             o.Zone,
		Labels:                 o.Labels,
		Experiments:            experiments,
		DataflowServiceOptions: o.ServiceOptions,
		NumWorkers:             int64(workers),
		MaxNumWorkers:          int64(o.MaxWorkers),
		MachineType:            o.MachineType,
		DiskSizeGb:             int64(o.DiskSizeGB),
		DiskType:               o.DiskType,
		ServiceAccountEmail:    o.ServiceAccount,
		Network:                o.Network,
		Subnetwork:             o.Subnetwork,
		NoUsePublicIPs:         o.PrivateIPs,
		KmsKey:                 o.KMSKey,
		ContainerImage:         d.WorkerImage,
		TempLocation:           cmp.Or(o.TempLocation, store.Join(d.Work, "temp")),
	}
	if d.NumWorkers > 0 && d.NumWorkers == o.MaxWorkers {
		settings.Algorithm = "NONE" // or the service could take machines away
	}
	return settings
}

// stageProgram stores the program under its checksum, unless an earlier job has.
func (d *dataflow) stageProgram(ctx context.Context) (url, sum string, err error) {
	hash := sha256.New()
	if err := store.Copy(ctx, hash, d.program); err != nil {
		return "", "", err
	}
	sum = fmt.Sprintf("%x", hash.Sum(nil))
	url = store.Join(d.Work, "staging", sum, "worker") // Beam's container looks for that name
	switch staged, err := store.Open(ctx, url); {
	case err == nil:
		return url, sum, staged.Close()
	case !errors.Is(err, fs.ErrNotExist):
		return "", "", err
	}
	return url, sum, store.Deliver(ctx, url, nil, func(w io.Writer) error { return store.Copy(ctx, w, d.program) })
}
