package lzwgrid

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/lzscan/lzscan/query"
)

// Results are samples, by point and method.
type Results struct {
	texts []string
	ms    map[Point]map[Method][]float64
}

// Add takes a sample.
func (r *Results) Add(s Sample) {
	if !slices.Contains(r.texts, s.Text) {
		r.texts = append(r.texts, s.Text)
	}
	if r.ms == nil {
		r.ms = map[Point]map[Method][]float64{}
	}
	if r.ms[s.Point] == nil {
		r.ms[s.Point] = map[Method][]float64{}
	}
	r.ms[s.Point][s.Method] = append(r.ms[s.Point][s.Method], s.Took.Seconds()*1000)
}

// mean returns the mean over the patterns in milliseconds, if there are any.
func (r *Results) mean(p Point, m Method) (ms float64, ok bool) {
	if m == Uncompress {
		p = grid(p.Text)[0]
	}
	samples := r.ms[p][m]
	for _, t := range samples {
		ms += t / float64(len(samples))
	}
	return ms, len(samples) > 0
}

// WriteTables prints a Markdown table of milliseconds for each text.
func (r *Results) WriteTables(w io.Writer) error {
	var b strings.Builder
	for _, text := range r.texts {
		points := slices.DeleteFunc(grid(text), func(p Point) bool { return r.ms[p] == nil })
		if len(points) == 0 {
			return fmt.Errorf("no sample of %s is on the grid", text)
		}
		engines := slices.DeleteFunc(Methods(), func(m Method) bool { return m == Uncompress || r.ms[points[0]][m] == nil })
		fmt.Fprintf(&b, "%s, in milliseconds", text)
		if ms, ok := r.mean(points[0], Uncompress); ok {
			fmt.Fprintf(&b, " (`uncompress` alone takes %.0f)", ms)
		}
		b.WriteString(":\n\n| m | k |")
		for _, m := range engines {
			fmt.Fprintf(&b, " %s |", m)
		}
		b.WriteString(" auto / best |\n|" + strings.Repeat("--:|", len(engines)+3) + "\n")
		for _, p := range points {
			fmt.Fprintf(&b, "| %d | %d |", p.M, p.K)
			best := math.Inf(1)
			for _, m := range engines {
				ms, ok := r.mean(p, m)
				fmt.Fprintf(&b, " %.1f |", ms)
				if ok && m != Method(query.Auto) {
					best = min(best, ms)
				}
			}
			auto, _ := r.mean(p, Method(query.Auto))
			fmt.Fprintf(&b, " %.2f |\n", auto/best)
		}
		b.WriteString("\n")
	}
	_, err := io.WriteString(w, b.String())
	return err
}
