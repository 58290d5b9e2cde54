package gcs

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/fsouza/fake-gcs-server/fakestorage"
	"github.com/googleapis/gax-go/v2"

	"github.com/lzscan/lzscan/internal/storage/cloudtest"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/internal/storage/store/storetest"
	"github.com/lzscan/lzscan/shard"
)

const (
	path         = cloudtest.Root + "/dir/object"
	corpus       = cloudtest.Root + "/corpus"
	attempts     = 4
	busyAttempts = 7
)

// start serves gs:// from a mock, in small pages and chunks and with quick retries.
func start(t *testing.T) (*cloudtest.Cloud, *service) {
	cloud, s := cloudtest.Start(t), &service{limits: defaultLimits()}
	s.attempts, s.pageSize, s.chunk = attempts, 5, 1<<20
	s.busyAttempts = busyAttempts
	s.backoff = gax.Backoff{Initial: time.Millisecond, Max: time.Millisecond}
	store.Register(scheme, s)
	return cloud, s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expectError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v, want one line with %q", err, part)
		}
	}
}

func read(t *testing.T) error {
	_, _, err := store.ReadFile(t.Context(), path, 1<<30)
	return err
}

func TestStore(t *testing.T) {
	cloud, _ := start(t)
	pages := cloud.Inject(func(r *http.Request) bool { return r.URL.Query().Get("pageToken") != "" }, cloudtest.Always, cloudtest.Pass)
	storetest.Run(t, cloudtest.Root+"/suite")
	if pages.Hits() == 0 {
		t.Error("no listing had a second page")
	}
}

// operations has one of each kind of request, on an object that exists.
func operations(t *testing.T) map[string]func() error {
	write := func(size int) func() error {
		return func() error { return store.WriteFile(t.Context(), path, storetest.Random(size), store.Condition{}) }
	}
	return map[string]func() error{
		"read": func() error { return read(t) }, "write": write(10), "long write": write(3 << 20),
		"list": func() error {
			return store.List(t.Context(), cloudtest.Root+"/dir", func(store.Info) error { return nil })
		},
		"remove": func() error { return store.Remove(t.Context(), path) },
	}
}

func TestEachRequestSurvivesRefusals(t *testing.T) {
	cloud, _ := start(t)
	sizes := map[string]int{"write": 10, "long write": 3 << 20, "read": 5, "list": 5}
	for _, status := range []int{http.StatusTooManyRequests, http.StatusServiceUnavailable} {
		for name, operation := range operations(t) {
			for spared, reached := 0, true; reached; spared++ {
				storetest.Put(t, path, storetest.Random(5))
				cloud.Inject(cloudtest.Any, spared, cloudtest.Pass)
				rule := cloud.Inject(cloudtest.Any, busyAttempts-1, cloudtest.Refuse(status))
				if err := operation(); err != nil {
					t.Fatalf("%s, %d after %d requests: %v", name, status, spared, err)
				}
				reached = rule.Hits() > 0
				cloud.Heal()
				if name != "remove" {
					storetest.Expect(t, path, storetest.Random(sizes[name]))
				} else if err := read(t); !errors.Is(err, fs.ErrNotExist) {
					t.Errorf("after removal: %v", err)
				}
			}
		}
	}
}

func TestLastingRefusalsAreExplained(t *testing.T) {
	cloud, _ := start(t)
	for _, c := range []struct {
		status, requests int
		advice           string
	}{{500, attempts, "gave up"}, {503, busyAttempts, "gave up"}, {429, busyAttempts, "HTTP 429"}, {403, 1, "permission denied"}, {401, 1, "gcloud auth"}} {
		for name, operation := range operations(t) {
			rule := cloud.Inject(cloudtest.Any, cloudtest.Always, cloudtest.Refuse(c.status))
			expectError(t, operation(), cloudtest.Root+"/dir", c.advice)
			cloud.Heal()
			if rule.Hits() != c.requests {
				t.Errorf("%s: %d requests were refused with %d", name, rule.Hits(), c.status)
			}
		}
	}
}

func TestOverloadIsRiddenOutForMinutes(t *testing.T) {
	l := defaultLimits()
	var waited time.Duration
	for range l.busyAttempts - 1 {
		waited += l.backoff.Pause()
	}
	// The pauses are random: these bounds are seven standard deviations from their mean.
	if waited < 2*time.Minute || waited > l.patience || l.backoff.Max >= l.stall {
		t.Errorf("waited %v, with %+v", waited, l)
	}
}

func TestRefusalsAreNotSilence(t *testing.T) {
	cloud, s := start(t)
	s.stall = 500 * time.Millisecond
	s.busyAttempts = 100
	storetest.Put(t, path, storetest.Random(5))
	cloud.SetLatency(s.stall / 20)
	cloud.Inject(cloudtest.Downloads, 20*maxStalls+5, cloudtest.Refuse(http.StatusTooManyRequests))
	must(t, read(t))
}

func TestRequesterPays(t *testing.T) {
	cloud, _ := start(t)
	storetest.Put(t, path, storetest.Random(5))
	cloud.RequirePayer("payer")
	for _, operation := range operations(t) {
		expectError(t, operation(), cloudtest.Root+"/dir", "--billing-project")
	}
	t.Setenv(store.BillingVariable, "payer")
	for name, operation := range operations(t) {
		storetest.Put(t, path, storetest.Random(5))
		if err := operation(); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestCutReadsResume(t *testing.T) {
	cloud, _ := start(t)
	data := storetest.Random(200_000)
	storetest.Put(t, path, data)
	rule := cloud.Inject(cloudtest.Downloads, cloudtest.Always, cloudtest.Cut(7000))
	storetest.Expect(t, path, data)
	if rule.Hits() != 29 {
		t.Errorf("%d requests", rule.Hits())
	}
	cloud.Heal()
	cloud.Inject(cloudtest.Downloads, cloudtest.Always, cloudtest.Cut(0))
	expectError(t, read(t), path, errCutOff.Error())
}

func TestSilentReadsResume(t *testing.T) {
	cloud, s := start(t)
	s.stall = 300 * time.Millisecond
	data := storetest.Random(20_000)
	storetest.Put(t, path, data)
	cloud.Inject(cloudtest.Downloads, 1, cloudtest.Stall(7000))
	storetest.Expect(t, path, data)
	s.stall = 10 * time.Millisecond
	cloud.Inject(cloudtest.Downloads, cloudtest.Always, cloudtest.Stall(0))
	expectError(t, read(t), path, errSilent.Error())
}

func TestNothingWaitsForEver(t *testing.T) {
	cloud, s := start(t)
	s.patience = 20 * time.Millisecond
	cloud.Inject(cloudtest.Any, cloudtest.Always, func(_ http.ResponseWriter, r *http.Request, _ http.Handler) {
		_, _ = new(bytes.Buffer).ReadFrom(r.Body)
		<-r.Context().Done()
	})
	for _, operation := range operations(t) {
		expectError(t, operation(), errSilent.Error())
	}
}

func TestResumedReadDoesNotMixGenerations(t *testing.T) {
	cloud, _ := start(t)
	storetest.Put(t, path, storetest.Random(20_000))
	object, err := store.Open(t.Context(), path)
	must(t, err)
	cloud.Inject(cloudtest.Downloads, 1, func(w http.ResponseWriter, r *http.Request, storage http.Handler) {
		defer storetest.Put(t, path, make([]byte, 20_000))
		cloudtest.Cut(7000)(w, r, storage)
	})
	if n, err := object.ReadAt(make([]byte, 20_000), 0); n != 7000 || !errors.Is(err, store.ErrConflict) {
		t.Errorf("got %d bytes, %v", n, err)
	}
}

func TestObjectsFromOtherTools(t *testing.T) {
	cloud, _ := start(t)
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, err := w.Write(storetest.Random(1000))
	must(t, errors.Join(err, w.Close()))
	cloud.Storage.CreateObject(fakestorage.Object{ObjectAttrs: fakestorage.ObjectAttrs{BucketName: cloudtest.Bucket, Name: "dir/"}})
	cloud.Storage.CreateObject(fakestorage.Object{Content: zipped.Bytes(),
		ObjectAttrs: fakestorage.ObjectAttrs{BucketName: cloudtest.Bucket, Name: "dir/object", ContentEncoding: "gzip"}})
	listed := 0
	must(t, store.List(t.Context(), cloudtest.Root, func(info store.Info) error {
		storetest.Expect(t, info.Path, zipped.Bytes())
		listed++
		return nil
	}))
	if listed != 1 {
		t.Errorf("listed %d objects", listed)
	}
}

func TestBadPaths(t *testing.T) {
	start(t)
	visit := func(store.Info) error { return nil }
	expectError(t, store.List(t.Context(), "gs://absent/dir", visit), "gs://absent/dir", errNoBucket.Error())
	expectError(t, store.WriteFile(t.Context(), "gs://absent/x", nil, store.Condition{}), "gs://absent/x", errNoBucket.Error())
	expectError(t, store.List(t.Context(), "gs://", visit), "gs://BUCKET/NAME")
	expectError(t, store.WriteFile(t.Context(), cloudtest.Root, nil, store.Condition{}), "is a folder")
}

// addSource commits a manifest with one more source, and tries again after a conflict.
func addSource(t *testing.T, name string) error {
	for {
		m, err := shard.Load(t.Context(), corpus)
		if errors.Is(err, shard.ErrNoCorpus) {
			m, err = &shard.Manifest{Codec: shard.LZ77, ShardSize: 256}, nil
		}
		if err != nil {
			return err
		}
		m.Generation, m.Sources = m.Generation+1, append(m.Sources, shard.Source{Name: name})
		if err := m.Commit(t.Context(), corpus); !errors.Is(err, shard.ErrConflict) {
			return err
		}
	}
}

func expectSources(t *testing.T, want ...string) {
	t.Helper()
	m, err := shard.Load(t.Context(), corpus)
	must(t, err)
	got := ""
	for _, source := range m.Sources {
		got += source.Name
	}
	if got != want[0] && got != want[len(want)-1] {
		t.Errorf("the sources are %q, want one of %q", got, want)
	}
}

func TestRacingCommits(t *testing.T) {
	cloud, _ := start(t)
	must(t, addSource(t, "a"))
	var both, writers sync.WaitGroup
	both.Add(2)
	cloud.Inject(cloudtest.Uploads, 2, func(w http.ResponseWriter, r *http.Request, storage http.Handler) {
		both.Done()
		both.Wait()
		storage.ServeHTTP(w, r)
	})
	for _, name := range []string{"b", "c"} {
		writers.Go(func() {
			if err := addSource(t, name); err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()
	expectSources(t, "abc", "acb")
}

func TestCommitWithLostReplyCountsOnce(t *testing.T) {
	cloud, _ := start(t)
	for _, name := range []string{"a", "b"} {
		cloud.Inject(cloudtest.Uploads, 1, cloudtest.LoseReply(nil))
		must(t, addSource(t, name))
	}
	expectSources(t, "ab")

	cloud.Inject(cloudtest.Uploads, 1, cloudtest.LoseReply(func() {
		if err := addSource(t, "d"); err != nil {
			t.Error(err)
		}
	}))
	if err := addSource(t, "c"); !errors.Is(err, errUnsure) {
		t.Errorf("a commit that was built upon: %v", err)
	}
	expectSources(t, "abcd")
}

func TestLoadOutlivesACommit(t *testing.T) {
	cloud, _ := start(t)
	must(t, addSource(t, "a"))
	cloud.Inject(cloudtest.Downloads, 1, func(w http.ResponseWriter, r *http.Request, storage http.Handler) {
		if err := addSource(t, "b"); err != nil {
			t.Error(err)
		}
		storage.ServeHTTP(w, r)
	})
	expectSources(t, "ab")
}
