package main

import (
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/pipeline"
)

// newEnv adds the flags that choose where a job runs, and returns what they set.
func newEnv(c *cobra.Command, screen *screen) *jobs.Env {
	env := &jobs.Env{Stdin: os.Stdin, Stdout: screen, Warn: screen.warn, Progress: screen.progress}
	o := &env.Pipeline
	o.Notify = screen.warn
	threadsFlag(c, &o.Threads)
	choiceFlag(c, &o.Runner, "runner", "direct (default), portable or dataflow; see 'lzscan help runners'", pipeline.Direct, pipeline.Portable, pipeline.Dataflow)
	c.Flags().StringVar(&o.Endpoint, "endpoint", "", "`HOST:PORT` of the job server, for --runner portable")
	c.Flags().StringVar(&o.Work, "work", "", "`FOLDER` or gs:// prefix that workers share; a failed job resumes from it")
	remoteFlags(o).VisitAll(func(f *pflag.Flag) {
		f.Hidden = true // they would fill the help of every command
		c.Flags().AddFlag(f)
	})
	return env
}

// remoteFlags are those that `lzscan help runners` lists.
func remoteFlags(o *pipeline.Options) *pflag.FlagSet {
	flags, d := pflag.NewFlagSet("", pflag.ContinueOnError), &o.Dataflow
	flags.SortFlags = false
	flags.StringVar(&o.WorkerBinary, "worker-binary", "", "the `PATH` of the lzscan that workers run (default: this one)")
	flags.StringVar(&o.WorkerImage, "worker-image", "", "run workers in this Beam Go SDK container `IMAGE`")
	flags.IntVar(&o.NumWorkers, "num-workers", 0, "Dataflow: start with `N` machines (default: by the size of the job); Flink: the parallelism")
	flags.StringVar(&d.Project, "project", "", "Dataflow: the project's `ID` (default: $GOOGLE_CLOUD_PROJECT, or that of the credentials)")
	flags.StringVar(&d.Region, "region", "", "Dataflow: the `REGION` (default: $CLOUDSDK_COMPUTE_REGION)")
	flags.StringVar(&d.JobName, "job-name", "", "Dataflow: the job's `NAME`")
	flags.IntVar(&d.MaxWorkers, "max-workers", 0, "Dataflow: use at most `N` machines")
	flags.StringVar(&d.MachineType, "machine-type", "", "Dataflow: the `TYPE` of those machines")
	flags.StringVar(&d.Zone, "zone", "", "Dataflow: their `ZONE`")
	flags.IntVar(&d.DiskSizeGB, "disk-size-gb", 0, "Dataflow: give each a disk of `N` GB")
	flags.StringVar(&d.DiskType, "disk-type", "", "Dataflow: the `TYPE` of those disks")
	flags.StringVar(&d.ServiceAccount, "service-account", "", "Dataflow: the `EMAIL` of the account that they run as")
	flags.StringVar(&d.Network, "network", "", "Dataflow: their `NETWORK`")
	flags.StringVar(&d.Subnetwork, "subnetwork", "", "Dataflow: their `SUBNETWORK`")
	flags.BoolVar(&d.PrivateIPs, "private-ips", false, "Dataflow: give them no public addresses")
	flags.StringVar(&d.KMSKey, "kms-key", "", "Dataflow: the Cloud KMS `KEY` for their disks and the job's state")
	flags.StringToStringVar(&d.Labels, "label", nil, "Dataflow: a label for the job, as `KEY=VALUE`")
	flags.StringVar(&d.TempLocation, "temp-location", "", "Dataflow: a gs:// `PREFIX` for the service's own files (default: within --work)")
	flags.StringArrayVar(&d.Experiments, "experiment", nil, "Dataflow: turn on the experiment of this `NAME`")
	flags.StringArrayVar(&d.ServiceOptions, "service-option", nil, "Dataflow: pass this `OPTION` to the service")
	return flags
}

// billingFlag adds --billing-project to every command, since all take gs:// paths.
func billingFlag(root *cobra.Command) {
	set := func(project string) error { return os.Setenv(store.BillingVariable, project) }
	root.PersistentFlags().Var(parsed{"ID", set}, "billing-project", "the Google Cloud project that pays for requests to requester-pays buckets")
}

// newRunnersHelp is a help topic.
func newRunnersHelp() *cobra.Command {
	return &cobra.Command{
		Use:   "runners",
		Short: "Where jobs run: here, on a Beam job server, or on Dataflow",
		Long: `pack, compact, search, assay, windows and run give the same answer on every runner.

  --runner direct     in this process, on all cores (the default)
  --runner portable   on the Beam job server at --endpoint HOST:PORT
  --runner dataflow   on Google Cloud Dataflow

Workers hand their results over in --work. For a job server on this machine, that
is your cache folder unless you say otherwise. On Dataflow, and with --worker-image,
--work and all data must be gs:// paths. Ctrl-C cancels the job.

Examples:
  lzscan search ERROR logs.corpus --runner portable --endpoint localhost:8073
  lzscan pack gs://bucket/logs -o gs://bucket/corpus \
      --runner dataflow --region europe-west1 --work gs://bucket/work

Further flags:
` + remoteFlags(new(pipeline.Options)).FlagUsages(),
	}
}
