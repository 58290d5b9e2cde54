package transforms_test

import (
	"flag"
	"fmt"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // Prism, its successor, opens a port on every interface
	"github.com/fsouza/fake-gcs-server/fakestorage"

	"github.com/lzscan/lzscan/internal/storage/cloudtest"
	_ "github.com/lzscan/lzscan/shard/gcs"
	"github.com/lzscan/lzscan/transforms"
)

// The mock takes time in proportion to its objects for each request, so few are the default.
var smallObjects = flag.Int("small-objects", 200, "how many objects TestPackingSmallObjectsOverlapsItsRequests packs")

func TestPackingSmallObjectsOverlapsItsRequests(t *testing.T) {
	objects := *smallObjects
	ctx, cloud := t.Context(), cloudtest.Start(t)
	for i := range objects {
		cloud.Storage.CreateObject(fakestorage.Object{
			ObjectAttrs: fakestorage.ObjectAttrs{BucketName: cloudtest.Bucket, Name: fmt.Sprintf("in/%04d.log", i)},
			Content:     fmt.Appendf(nil, "host %d has started\n", i),
		})
	}
	cloud.SetLatency(30 * time.Millisecond)
	for _, o := range []transforms.PackOptions{{Corpus: cloudtest.Root + "/packed"}, {Corpus: cloudtest.Root + "/appended", Append: true}} {
		cloud.ResetTraffic()
		p, s := beam.NewPipelineWithRoot()
		packing, err := transforms.Pack(ctx, s, []string{cloudtest.Root + "/in"}, o, transforms.Params{Threads: 2, Local: new(transforms.Local)})
		if err != nil {
			t.Fatal(err)
		}
		if got := cloud.Traffic(); got.Requests > 3 {
			t.Errorf("the launcher has made %d requests", got.Requests)
		}
		_, err = direct.Execute(ctx, p)
		summary, err := packing.Finish(ctx, err)
		if err != nil || summary.Added != objects {
			t.Fatalf("%+v: %v", summary, err)
		}
		got := cloud.Traffic()
		t.Logf("%+v", got)
		if got.MostInFlight < 10 || got.Requests > 7*objects {
			t.Errorf("%+v", got)
		}
	}
}
