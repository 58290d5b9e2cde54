package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/spf13/pflag"

	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/pipeline"
)

// The launcher of a Flex Template starts the program with Beam's flags and the
// template's parameters, and wants one graph written out. A run is several graphs,
// and each is planned from what the last one did. So the template's graph has one
// step, which is `lzscan run` on a worker.

func isTemplateLaunch(args []string) bool {
	return len(args) > 0 && strings.HasPrefix(args[0], "--") && slices.ContainsFunc(args, func(arg string) bool {
		return arg == "--template_location" || strings.HasPrefix(arg, "--template_location=")
	})
}

// A launch is what the launcher asks for.
type launch struct {
	pipeline.Options
	job        string
	distribute bool
	payer      string // the billing project
}

func parseLaunch(args []string) (launch, error) {
	l := launch{Options: pipeline.Options{Runner: pipeline.Dataflow}}
	flags, d := pflag.NewFlagSet("", pflag.ContinueOnError), &l.Dataflow
	flags.ParseErrorsAllowlist.UnknownFlags = true // the launcher's own grow with its versions
	flags.StringVar(&l.job, "job", "", "")
	flags.BoolVar(&l.distribute, "distribute", false, "")
	flags.StringVar(&l.payer, "billing_project", "", "")

	flags.StringVar(&d.Template, "template_location", "", "")
	flags.StringVar(&l.Work, "staging_location", "", "")
	flags.StringVar(&l.Endpoint, "dataflow_endpoint", "", "")
	flags.StringVar(&l.WorkerImage, "sdk_container_image", "", "")
	flags.StringVar(&d.Project, "project", "", "")
	flags.StringVar(&d.Region, "region", "", "")
	flags.StringVar(&d.JobName, "job_name", "", "")
	flags.StringVar(&d.TempLocation, "temp_location", "", "")
	flags.StringVar(&d.Zone, "zone", "", "")
	flags.StringVar(&d.Zone, "worker_zone", "", "")
	flags.IntVar(&d.DiskSizeGB, "disk_size_gb", 0, "")
	flags.StringVar(&d.DiskType, "disk_type", "", "")
	flags.Func("experiments", "", appendList(&d.Experiments))
	flags.Func("dataflow_service_options", "", appendList(&d.ServiceOptions))
	flags.IntVar(&l.NumWorkers, "num_workers", 0, "")
	flags.IntVar(&d.MaxWorkers, "max_num_workers", 0, "")
	flags.StringVar(&d.MachineType, "worker_machine_type", "", "")
	flags.StringVar(&d.MachineType, "machine_type", "", "")
	flags.StringVar(&d.ServiceAccount, "service_account_email", "", "")
	flags.StringVar(&d.Network, "network", "", "")
	flags.StringVar(&d.Subnetwork, "subnetwork", "", "")
	flags.BoolVar(&d.PrivateIPs, "no_use_public_ips", false, "")
	public := flags.Bool("use_public_ips", true, "")
	flags.StringVar(&d.KMSKey, "dataflow_kms_key", "", "")
	flags.Func("labels", "", func(text string) error { return json.Unmarshal([]byte(cmp.Or(text, "{}")), &d.Labels) })
	if err := flags.Parse(args); err != nil {
		return l, err
	}
	d.PrivateIPs = d.PrivateIPs || !*public
	if store.IsLocal(l.job) || d.Template == "" {
		return l, errors.New("a template launch needs --template_location, and the parameter job=gs://BUCKET/JOB.yaml")
	}
	return l, nil
}

// appendList reads a flag that holds a list with commas, and may be repeated.
func appendList(list *[]string) func(string) error {
	return func(text string) error {
		*list = append(*list, strings.FieldsFunc(text, func(r rune) bool { return r == ',' })...)
		return nil
	}
}

// command returns the arguments of the run.
func (l launch) command() []string {
	args := []string{"run", l.job, "--billing-project=" + l.payer}
	if !l.distribute {
		return args
	}
	d := l.Dataflow
	args = append(args,
		"--runner=dataflow",
		"--endpoint="+l.Endpoint,
		"--worker-image="+l.WorkerImage,
		"--project="+d.Project,
		"--region="+d.Region,
		"--zone="+d.Zone,
		"--num-workers="+strconv.Itoa(l.NumWorkers),
		"--max-workers="+strconv.Itoa(d.MaxWorkers),
		"--machine-type="+d.MachineType,
		"--disk-size-gb="+strconv.Itoa(d.DiskSizeGB),
		"--disk-type="+d.DiskType,
		"--service-account="+d.ServiceAccount,
		"--network="+d.Network,
		"--subnetwork="+d.Subnetwork,
		"--private-ips="+strconv.FormatBool(d.PrivateIPs),
		"--kms-key="+d.KMSKey,
		"--temp-location="+d.TempLocation,
	)
	for _, experiment := range d.Experiments {
		args = append(args, "--experiment="+experiment)
	}
	for _, option := range d.ServiceOptions {
		args = append(args, "--service-option="+option)
	}
	for key, value := range d.Labels {
		if !strings.HasPrefix(key, "goog-") { // which mark the job of a template
			args = append(args, "--label="+key+"="+value)
		}
	}
	return args
}

func launchTemplate(ctx context.Context, args []string) error {
	l, err := parseLaunch(args)
	if err != nil {
		return err
	}
	if _, err := jobs.Load(store.WithBillingProject(ctx, l.payer), l.job); err != nil { // so that a slip fails the launch, and starts no machine
		return err
	}
	step := &commandFn{Args: l.command()}
	l.NumWorkers = 0
	l.Dataflow.MaxWorkers = 1
	return pipeline.Run(ctx, l.Options, func(s beam.Scope) error {
		s = s.Scope("lzscan.Run")
		beam.ParDo0(s, step, beam.Impulse(s))
		return nil
	})
}

// windDownTime lets an interrupted run cancel its own job.
const windDownTime = time.Minute

func init() { register.DoFn2x1[context.Context, []byte, error](&commandFn{}) }

// commandFn runs this program, which prints to the worker's log.
type commandFn struct{ Args []string }

func (f *commandFn) ProcessElement(ctx context.Context, _ []byte) error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	var messages bytes.Buffer
	c := exec.CommandContext(ctx, program, f.Args...)
	c.Stdout, c.Stderr = os.Stdout, io.MultiWriter(os.Stderr, &messages)
	c.Cancel = func() error { return c.Process.Signal(os.Interrupt) }
	c.WaitDelay = windDownTime
	// An alert is no failure: Dataflow would try again, and then find nothing new.
	if err := c.Run(); err != nil && c.ProcessState.ExitCode() != int(statusAlert) {
		said := strings.TrimSpace(messages.String())
		return fmt.Errorf("%s (%w)", said[strings.LastIndexByte(said, '\n')+1:], err)
	}
	return nil
}
