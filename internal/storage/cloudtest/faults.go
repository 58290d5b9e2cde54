package cloudtest

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
)

// A Fault answers a request in the place of storage.
type Fault func(w http.ResponseWriter, r *http.Request, storage http.Handler)

// A Match picks requests.
type Match func(*http.Request) bool

// A Rule is a fault that has been injected.
type Rule struct {
	match Match
	fault Fault
	times int64
	hits  atomic.Int64
}

// Hits returns the number of requests that the fault has answered.
func (r *Rule) Hits() int { return int(r.hits.Load()) }

// Always is a number of times that never runs out.
const Always = -1

// Inject has fault answer the next so many requests that match. Earlier rules come first.
func (c *Cloud) Inject(match Match, times int, fault Fault) *Rule {
	c.mu.Lock()
	defer c.mu.Unlock()
	rule := &Rule{match: match, fault: fault, times: int64(times)}
	c.rules = append(c.rules, rule)
	return rule
}

// Heal drops all rules.
func (c *Cloud) Heal() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.rules = nil
}

func (c *Cloud) faultFor(r *http.Request) Fault {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, rule := range c.rules {
		if rule.hits.Load() != rule.times && rule.match(r) {
			rule.hits.Add(1)
			return rule.fault
		}
	}
	return Pass
}

func (c *Cloud) serveStorage(w http.ResponseWriter, r *http.Request) {
	c.meter.arrive()
	defer c.meter.leave()
	c.delay(r.Context())
	c.faultFor(r)(w, r, c.Storage.HTTPHandler())
}

// Any matches every request.
func Any(*http.Request) bool { return true }

// Uploads matches the requests that write an object.
func Uploads(r *http.Request) bool { return strings.HasPrefix(r.URL.Path, "/upload/") }

// Downloads matches the requests that read an object's content.
func Downloads(r *http.Request) bool { return strings.HasPrefix(r.URL.Path, "/"+Bucket+"/") }

// Pass does no harm. It serves to count requests, or to let some by.
func Pass(w http.ResponseWriter, r *http.Request, storage http.Handler) { storage.ServeHTTP(w, r) }

// Refuse answers with an HTTP status.
func Refuse(status int) Fault { return refuseWith(status, http.StatusText(status)) }

// RequirePayer makes the bucket requester-pays: it refuses the requests that do not
// bill project. The later requests of a long upload need not say so again.
func (c *Cloud) RequirePayer(project string) {
	unpaid := func(r *http.Request) bool {
		query := r.URL.Query()
		return query.Get("userProject") != project && r.Header.Get("X-Goog-User-Project") != project && !query.Has("upload_id")
	}
	c.Inject(unpaid, Always, refuseWith(http.StatusBadRequest, "Bucket is a requester pays bucket but no user project provided."))
}

func refuseWith(status int, message string) Fault {
	return func(w http.ResponseWriter, r *http.Request, _ http.Handler) {
		_, _ = io.Copy(io.Discard, r.Body)
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		_, _ = fmt.Fprintf(w, `{"error": {"code": %d, "message": %q}}`, status, message)
	}
}

// Cut drops the connection after n bytes of a longer reply's body.
func Cut(n int) Fault {
	return func(w http.ResponseWriter, r *http.Request, storage http.Handler) {
		if !sendPart(w, r, storage, n) {
			panic(http.ErrAbortHandler)
		}
	}
}

// Stall falls silent after n bytes of a longer reply's body, until the client hangs up.
func Stall(n int) Fault {
	return func(w http.ResponseWriter, r *http.Request, storage http.Handler) {
		if !sendPart(w, r, storage, n) {
			<-r.Context().Done()
		}
	}
}

// LoseReply carries the request out, calls meanwhile unless it is nil, and
// then drops the connection without a word.
func LoseReply(meanwhile func()) Fault {
	return func(_ http.ResponseWriter, r *http.Request, storage http.Handler) {
		storage.ServeHTTP(httptest.NewRecorder(), r)
		if meanwhile != nil {
			meanwhile()
		}
		panic(http.ErrAbortHandler)
	}
}

// sendPart sends a reply with at most n bytes of its body, and reports whether that was all.
func sendPart(w http.ResponseWriter, r *http.Request, storage http.Handler, n int) bool {
	reply := httptest.NewRecorder()
	storage.ServeHTTP(reply, r)
	maps.Copy(w.Header(), reply.Header())
	w.WriteHeader(reply.Code)
	_, _ = w.Write(reply.Body.Next(n))
	_ = http.NewResponseController(w).Flush()
	return reply.Body.Len() == 0
}
