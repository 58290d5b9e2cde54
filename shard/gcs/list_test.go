package gcs

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fsouza/fake-gcs-server/fakestorage"

	"github.com/lzscan/lzscan/internal/storage/cloudtest"
	"github.com/lzscan/lzscan/internal/storage/store"
)

func putEmpty(cloud *cloudtest.Cloud, name string) {
	cloud.Storage.CreateObject(fakestorage.Object{ObjectAttrs: fakestorage.ObjectAttrs{BucketName: cloudtest.Bucket, Name: name}})
}

func glob(t *testing.T, pattern string) (names []string) {
	t.Helper()
	must(t, store.Glob(t.Context(), cloudtest.Root+"/"+pattern, func(info store.Info) error {
		names = append(names, strings.TrimPrefix(info.Path, cloudtest.Root+"/"))
		return nil
	}))
	slices.Sort(names)
	return names
}

// plainStore hides that a store is a [store.Browser].
type plainStore struct{ store.Store }

func TestGlobAgreesWithAFullListing(t *testing.T) {
	cloud, s := start(t)
	s.pageSize = 1000
	for name := range strings.FieldsSeq("a.log b.gz ab/ ab/a.log ab/c/d.log ab/c ac/a.log ac/x/y/z.gz d.log/inner b/a.log b/*.log many/top") {
		putEmpty(cloud, name)
	}
	for i := range 260 {
		putEmpty(cloud, fmt.Sprintf("many/%d/x.log", i))
	}
	for pattern := range strings.FieldsSeq(`* *.log a* a?/a.log a*/c/*.log a*/c/** */*.log **/*.gz a**/a.log ac/**/z.gz {ab/c,ac/x}/* {ab,b}/a.log [ab]/a.* b/\*.log many/* many/1*/x.log a*/x`) {
		store.Register(scheme, plainStore{s})
		want := glob(t, pattern)
		store.Register(scheme, s)
		if got := glob(t, pattern); !slices.Equal(got, want) || len(want) == 0 {
			t.Errorf("%s: got %q, want %q", pattern, got, want)
		}
	}
}

func TestGlobListsOnlyWhatCanMatch(t *testing.T) {
	cloud, _ := start(t)
	for i := range 200 {
		putEmpty(cloud, fmt.Sprintf("logs/2023/app-%d.log", i))
		putEmpty(cloud, fmt.Sprintf("logs/2024/web-%d.log", i))
	}
	putEmpty(cloud, "logs/2024/app-1.log")
	putEmpty(cloud, "logs/top.log")
	for pattern, requests := range map[string]int{"logs/2024/app-*": 1, "logs/*.log": 1, "logs/*4/app*": 2} {
		cloud.ResetTraffic()
		if got := glob(t, pattern); len(got) != 1 || cloud.Traffic().Requests != requests {
			t.Errorf("%s: %q, in %d requests", pattern, got, cloud.Traffic().Requests)
		}
	}
}
