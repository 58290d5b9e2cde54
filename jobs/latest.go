package jobs

import (
	"context"
	"crypto/rand"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// latest is the content of latest.json: all that a run needs of the one before.
type latest struct {
	Run        string    `json:"run"`
	Number     int       `json:"number"`
	Finished   time.Time `json:"finished"`
	Alerts     []string  `json:"alerts"`
	Errors     []string  `json:"errors"`
	CorpusID   string    `json:"corpus_id"`
	Generation int64     `json:"generation"`
	// Progress is by the name of a query. Release 1 did not write it.
	Progress map[string]progress `json:"progress"`
}

// progress says how far a query has reported.
type progress struct {
	// Generation is behind that of the run if the query has failed.
	Generation int64 `json:"generation"`
	// Patterns names the file with the sums of the patterns that it has had.
	Patterns string `json:"patterns,omitempty"`
	// Release1 says that release 1 was the last to answer it, with patterns unknown.
	Release1 bool `json:"release_1,omitempty"`
}

func (r *run) readLatest(ctx context.Context) (l latest, version store.Version, err error) {
	version, err = readJSON(ctx, store.Join(r.resolve(r.Output), latestName), &l)
	if err != nil {
		err = fmt.Errorf("%w (delete it to take all data as new)", err)
	}
	return l, version, err
}

// forgetUnless makes all data new, unless l is about this corpus. A corpus that was
// put back from a backup has an earlier generation.
func (l *latest) forgetUnless(m *shard.Manifest) {
	if l.CorpusID != m.ID || l.Generation > m.Generation {
		l.Generation = 0
		l.Progress = nil
	}
}

// since returns the generation after which data is new to the query of a name.
func (l *latest) since(name string) int64 {
	if p, ok := l.Progress[name]; ok {
		return min(p.Generation, l.Generation)
	}
	return l.Generation
}

// reported returns the generation up to which all the queries have reported.
func (l *latest) reported(queries []Query) int64 {
	least := l.Generation
	for _, q := range queries {
		least = min(least, l.since(q.Name))
	}
	return least
}

func (l *latest) describe(s *Summary, number int, corpusID string) {
	l.Run = s.Run
	l.Number = number
	l.Finished = s.Finished
	l.Alerts = s.Alerts
	l.Errors = s.Errors
	l.CorpusID = corpusID
	l.Generation = s.Generation
}

// A runName is what the name of a run's folder says.
type runName struct {
	number  int
	started time.Time
}

const (
	runTimeLayout  = "20060102T150405Z"
	runNamePattern = `(\d{6,})-(\d{8}T\d{6}Z)-[a-z2-7]{4}`
)

var runNameRegexp = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile("^" + runNamePattern + "$") })

// unique returns a name that an overlapping run does not have.
func (n runName) unique() string {
	return fmt.Sprintf("%06d-%s-%s", n.number, n.started.Format(runTimeLayout), strings.ToLower(rand.Text()[:4]))
}

func parseRunName(folder string) (n runName, ok bool) {
	parts := runNameRegexp().FindStringSubmatch(folder)
	if parts == nil {
		return n, false
	}
	number, badNumber := strconv.Atoi(parts[1])
	started, badTime := time.Parse(runTimeLayout, parts[2])
	return runName{number, started}, badNumber == nil && badTime == nil
}
