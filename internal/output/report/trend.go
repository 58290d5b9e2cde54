package report

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"time"
)

const (
	// keptRuns is how far back a trend goes.
	keptRuns = 60
	// maxTracked bounds the patterns of a panel that have trends of their own.
	maxTracked = 1000
)

// A Trend has the last runs of each query, by its Key. It is stored as JSON.
type Trend map[string][]Point

// A Point is what was new in one run.
type Point struct {
	Time    time.Time `json:"time"`
	Records int64     `json:"records"` // or lines
	Hits    int64     `json:"hits"`
	Misses  int64     `json:"misses,omitempty"`
	// Inexact has, for each pattern, the records with no exact hit.
	Inexact Numbers `json:"inexact,omitempty"`
	// Verdicts has, for each assay, the samples with each verdict.
	Verdicts Numbers `json:"verdicts,omitempty"`
}

// Numbers are stored in one string, to keep a line for each out of the file.
type Numbers []int64

// MarshalText implements [encoding.TextMarshaler].
func (n Numbers) MarshalText() (text []byte, _ error) {
	for _, v := range n {
		text = fmt.Append(text, v, " ")
	}
	return bytes.TrimSpace(text), nil
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (n *Numbers) UnmarshalText(text []byte) error {
	for field := range bytes.FieldsSeq(text) {
		v, err := strconv.ParseInt(string(field), 10, 64)
		if err != nil {
			return err
		}
		*n = append(*n, v)
	}
	return nil
}

// Extend gives each query its past runs and this one, and returns those.
func (p *Page) Extend(past Trend) Trend {
	trend := Trend{}
	for _, q := range p.Queries {
		now := Point{Time: p.Time, Records: p.Records.New, Hits: q.Hits.New, Misses: q.Misses.New}
		tracked := q.Panel[:min(len(q.Panel), maxTracked)]
		for _, pattern := range tracked {
			now.Inexact = append(now.Inexact, p.Records.New-pattern.ByBest[0].New)
		}
		if q.Trial != nil {
			now.Verdicts = q.Trial.newVerdicts()
		}
		points := past[q.Key]
		q.Trend = slices.Concat(points[max(0, len(points)-keptRuns+1):], []Point{now})
		trend[q.Key] = q.Trend
		if q.Trial != nil {
			q.Trial.setRuns(q.Trend)
		}
		for i, pattern := range tracked {
			for _, point := range q.Trend {
				if i < len(point.Inexact) {
					pattern.Trend = append(pattern.Trend, Point{Time: point.Time, Records: point.Records, Misses: point.Inexact[i]})
				}
			}
		}
	}
	return trend
}

// A Bar is one run in a chart whose height is 100.
type Bar struct {
	Height float64
	Label  string
}

const timeLayout = "2006-01-02 15:04 UTC"

// hitBars charts the new hits of each run, scaled to the most.
func hitBars(points []Point) (bars []Bar) {
	most := int64(1)
	for _, p := range points {
		most = max(most, p.Hits)
	}
	for _, p := range points {
		bars = append(bars, Bar{100 * float64(p.Hits) / float64(most), fmt.Sprintf("%s: %d new", p.Time.Format(timeLayout), p.Hits)})
	}
	return bars
}

// missBars charts the share of each run's new records that have no exact hit.
func missBars(points []Point) (bars []Bar) {
	for _, p := range points {
		bars = append(bars, Bar{percent(p.Misses, p.Records), fmt.Sprintf("%s: %d of %d new records", p.Time.Format(timeLayout), p.Misses, p.Records)})
	}
	return bars
}

func percent(part, whole int64) float64 { return 100 * float64(part) / float64(max(whole, 1)) }
