package pipeline

import (
	"context"
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/container/tools"
	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/harness"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/harness/init" // serves --worker=true
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/protox"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/util/grpcx"

	"github.com/lzscan/lzscan/internal/storage/store"
)

// containerFlag is what Beam's container passes to the program first.
const containerFlag = "--worker=true"

// IsWorker reports whether a runner has started the program with these arguments.
func IsWorker(args []string) bool {
	return len(args) > 0 && (args[0] == containerFlag || strings.HasPrefix(args[0], "--id=") && flagValue(args, "provision_endpoint") != "")
}

func flagValue(args []string, name string) string {
	prefix := "--" + name + "="
	if i := slices.IndexFunc(args, func(arg string) bool { return strings.HasPrefix(arg, prefix) }); i >= 0 {
		return args[i][len(prefix):]
	}
	return ""
}

// Serve works for the runner that started the program, until that has no more
// work. In a container it hands the process over to Beam, and does not return.
func Serve(ctx context.Context, args []string) error {
	if !IsWorker(args) {
		return errors.New("these are not the arguments of a Beam worker")
	}
	if args[0] == containerFlag {
		err := flag.CommandLine.Parse(args)
		if err == nil {
			beam.Init()
		}
		return err
	}
	ctx = grpcx.WriteWorkerID(ctx, strings.Trim(flagValue(args, "id"), "'")) // Prism quotes it, as if for a shell
	info, err := tools.ProvisionInfo(ctx, flagValue(args, "provision_endpoint"))
	if err != nil {
		return fmt.Errorf("worker: %w", err)
	}
	var options runtime.RawOptionsWrapper
	if err := tools.ProtoToOptions(info.GetPipelineOptions(), &options); err != nil {
		return fmt.Errorf("worker: reading the job's options: %w", err)
	}
	if path := os.Getenv(pulseVariable); path != "" && info.GetMetadata()["runner"] == "prism" {
		pulse{path, pulsePeriod}.beat(ctx)
	}
	runtime.GlobalOptions.Import(options.Options)
	beam.Init()
	return harness.MainWithOptions(ctx, info.GetLoggingEndpoint().GetUrl(), info.GetControlEndpoint().GetUrl(),
		harness.Options{StatusEndpoint: info.GetStatusEndpoint().GetUrl(), RunnerCapabilities: info.GetRunnerCapabilities()})
}

// workerBinary returns the absolute path of the program that workers run.
func (o Options) workerBinary() (string, error) {
	if o.WorkerBinary == "" {
		return os.Executable()
	}
	return filepath.Abs(o.WorkerBinary)
}

// A cpu is a machine number in an ELF header.
type cpu uint16

const (
	amd64 cpu = 62
	arm64 cpu = 183
)

// linuxCPU returns the processor that a program is for, or an error if no Linux
// container could run it.
func linuxCPU(path string) (cpu, error) {
	f, err := os.Open(path)
	if err != nil {
		return 0, fmt.Errorf("--worker-binary: %w", err)
	}
	defer func() { _ = f.Close() }()
	var header [20]byte
	if _, err := io.ReadFull(f, header[:]); err != nil || string(header[:4]) != "\x7fELF" {
		return 0, fmt.Errorf("%s: not a Linux program, so workers cannot run it: give a Linux build of the same version with --worker-binary", path)
	}
	return cpu(binary.LittleEndian.Uint16(header[18:])), nil
}

// containerEnvironment runs workers in an image, which fetches their program.
func containerEnvironment(ctx context.Context, image string) (*pipepb.Environment, error) {
	return graphx.CreateEnvironment(ctx, graphx.URNEnvDocker, func(context.Context) string { return image })
}

// processEnvironment has the runner start the program where it lies.
func processEnvironment(ctx context.Context, program string, p pulse) (*pipepb.Environment, error) {
	env, err := graphx.CreateEnvironment(ctx, graphx.URNEnvProcess, func(context.Context) string { return "{}" })
	if err == nil {
		variables := map[string]string{pulseVariable: p.path}
		if payer := store.BillingProject(ctx); payer != "" {
			variables[store.BillingVariable] = payer // for the pulse, which is no step of a job
		}
		env.Payload = protox.MustEncode(&pipepb.ProcessPayload{Command: program, Env: variables})
		env.Dependencies = nil
	}
	return env, err
}
