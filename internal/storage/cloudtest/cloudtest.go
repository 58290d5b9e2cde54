// Package cloudtest stands in for Google Cloud on the loopback interface: a
// metadata server that hands out a token, Cloud Storage with one bucket, and Dataflow.
//
// Google's clients look for credentials at the cloud metadata address unless
// told otherwise, so every test that may make one starts a [Cloud] first.
package cloudtest

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/fsouza/fake-gcs-server/fakestorage"
)

const (
	// Bucket is the bucket that exists from the start.
	Bucket = "lzscan-test"
	// Root is the path of Bucket.
	Root = "gs://" + Bucket
	// Project is the project that the metadata server names.
	Project = "lzscan-project"
)

// A Cloud is a pair of mock servers. They stop when the test ends.
type Cloud struct {
	// Storage gives direct access to the objects, past all faults.
	Storage *fakestorage.Server

	env      []string
	withheld sync.Map     // Fact to true
	latency  atomic.Int64 // a time.Duration
	meter    meter

	mu    sync.Mutex
	rules []*Rule
}

// Start starts the servers and points this process, and those it starts, at
// them. It sets the environment, so the test cannot be parallel.
func Start(t testing.TB) *Cloud {
	t.Helper()
	c := New(t)
	for _, setting := range c.env {
		name, value, _ := strings.Cut(setting, "=")
		t.Setenv(name, value)
	}
	return c
}

// New starts the servers and leaves this process as it is. See [Cloud.Env].
func New(t testing.TB) *Cloud {
	t.Helper()
	c := new(Cloud)
	metadata := httptest.NewServer(http.HandlerFunc(c.serveMetadata))
	t.Cleanup(metadata.Close)
	front := httptest.NewUnstartedServer(http.HandlerFunc(c.serveStorage))
	t.Cleanup(func() {
		front.CloseClientConnections()
		front.Close()
	})
	host := front.Listener.Addr().String()
	var err error
	c.Storage, err = fakestorage.NewServerWithOptions(fakestorage.Options{
		NoListener: true, Scheme: "http", PublicHost: host, ExternalURL: "http://" + host})
	if err != nil {
		t.Fatal(err)
	}
	c.Storage.CreateBucketWithOpts(fakestorage.CreateBucketOpts{Name: Bucket})
	front.Start()
	home := t.TempDir()
	c.env = []string{
		"STORAGE_EMULATOR_HOST=" + front.URL,
		"GCE_METADATA_HOST=" + metadata.Listener.Addr().String(),
		"HOME=" + home, "APPDATA=" + home, "CLOUDSDK_CONFIG=" + home,
		"GOOGLE_APPLICATION_CREDENTIALS=", "GOOGLE_AUTH_TRUST_BOUNDARY_ENABLED=",
		"GOOGLE_CLOUD_PROJECT=", "CLOUDSDK_CORE_PROJECT=", "CLOUDSDK_COMPUTE_REGION=", "LZSCAN_BILLING_PROJECT=",
	}
	return c
}

// Env returns the NAME=value settings that point a process at the servers and
// hide the user's own credentials from it.
func (c *Cloud) Env() []string { return c.env }

// A Fact is something that the metadata server tells, by its path there.
type Fact string

// The facts.
const (
	Token     Fact = "/instance/service-accounts/default/token"
	ProjectID Fact = "/project/project-id"
)

// Withhold makes the metadata server deny a fact. Google's clients remember the
// project, so this works only on a process that has not asked yet.
func (c *Cloud) Withhold(fact Fact) { c.withheld.Store(fact, true) }

func (c *Cloud) serveMetadata(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Metadata-Flavor", "Google")
	var reply string
	fact := Fact(strings.TrimPrefix(r.URL.Path, "/computeMetadata/v1"))
	switch _, withheld := c.withheld.Load(fact); {
	case withheld:
		w.WriteHeader(http.StatusNotFound)
	case fact == "/":
	case fact == Token:
		w.Header().Set("Content-Type", "application/json")
		reply = `{"access_token": "mock-token", "token_type": "Bearer", "expires_in": 3600}`
	case fact == ProjectID:
		reply = Project
	default:
		w.WriteHeader(http.StatusNotFound)
	}
	_, _ = io.WriteString(w, reply)
}
