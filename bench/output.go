package main

import (
	"errors"
	"fmt"
	"image/color"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// figure writes a number to two places or so.
func figure(v float64) string {
	switch {
	case v >= 10:
		return strconv.FormatFloat(v, 'f', 0, 64)
	case v >= 2:
		return strconv.FormatFloat(v, 'f', 1, 64)
	}
	return strconv.FormatFloat(v, 'f', 2, 64)
}

func seconds(d time.Duration) string {
	if d < time.Second {
		return figure(d.Seconds()*1000) + " ms"
	}
	return figure(d.Seconds()) + " s"
}

// program returns the names and flags of a command, without its patterns and files.
func (c command) program() string {
	var words []string
	all := strings.Fields(string(c))
	for i, word := range all {
		isFlag := word[0] == '-' && !slices.Contains([]string{"-I", "-h", "-r", "-a", "-p", "-o", "-qf", "-e", "-w", "-m", "-k", "-i", "-s", "--force", "--include-zero"}, word)
		isVerb := i == 1 && slices.Contains([]string{"lzscan", "seqkit"}, all[0])
		if i == 0 || isFlag || isVerb || word == "|" || all[i-1] == "|" {
			words = append(words, strings.ReplaceAll(word, "|", `\|`))
		}
	}
	return "`" + strings.Join(words, " ") + "`"
}

// row writes a row of a table. The last cell is for the baseline, if there is one.
func row(baseline bool, cells ...string) string {
	if !baseline {
		cells = cells[:len(cells)-1]
	}
	return "| " + strings.Join(cells, " | ") + " |\n"
}

func memory(s sample) string {
	if s.peakBytes == 0 {
		return ""
	}
	return fmt.Sprint(s.peakBytes>>20, " MiB")
}

func speedTable(results []result, baseline bool) string {
	if len(results) == 0 {
		return ""
	}
	table := row(baseline, "workload", "case", "lzscan", "memory", "rebuilt", "peer", "its time", "times as fast", "release 1")
	table += row(baseline, "---", "---", "--:", "--:", "--:", "---", "--:", "--:", "--:")
	for _, r := range results {
		var rebuilt, before string
		if r.ours.rebuilt >= 0 {
			rebuilt = fmt.Sprintf("%.1f%%", 100*r.ours.rebuilt)
		}
		if r.baseline.took > 0 {
			before = strings.TrimSuffix(seconds(r.baseline.took)+", "+memory(r.baseline), ", ")
		}
		table += row(baseline, r.workload, r.name, seconds(r.ours.took), memory(r.ours), rebuilt,
			r.race.peer.program(), seconds(r.peer.took), figure(r.ratio()), before)
	}
	return table + "\n"
}

func sizeTable(weights []weight, baseline bool) string {
	if len(weights) == 0 {
		return ""
	}
	size := func(bytes int64) string { return humanize.BytesN(uint64(bytes), 3) }
	table := row(baseline, "workload", "corpus", "peer", "its size", "ours to theirs", "release 1")
	table += row(baseline, "---", "--:", "---", "--:", "--:", "--:")
	for _, w := range weights {
		peer := w.peerName
		if peer == "" {
			peer = w.weighing.peer.program()
		}
		table += row(baseline, w.workload, size(w.ours), peer, size(w.peer), fmt.Sprintf("%.2f", float64(w.ours)/float64(w.peer)), size(w.baseline))
	}
	return table
}

// writePlot draws a line from our time to the peer's for each headline case.
func writePlot(path string, results []result) error {
	p := plot.New()
	var names []string
	for _, r := range slices.Backward(results) {
		if r.headline == "" {
			continue
		}
		y := float64(len(names))
		ends := plotter.XYs{{X: r.ours.took.Seconds(), Y: y}, {X: r.peer.took.Seconds(), Y: y}}
		line, dots, err := plotter.NewLinePoints(ends)
		if err != nil {
			return err
		}
		labels, err := plotter.NewLabels(plotter.XYLabels{XYs: ends, Labels: []string{seconds(r.ours.took), seconds(r.peer.took)}})
		if err != nil {
			return err
		}
		line.Color = color.Gray{Y: 200}
		line.Width = 3
		labels.Offset.Y = 8
		labels.TextStyle[0].XAlign = draw.XRight
		dots.GlyphStyleFunc = func(side int) draw.GlyphStyle { return glyphs[side] }
		p.Add(line, dots, labels)
		names = append(names, r.headline)
	}
	if len(names) == 0 {
		return errors.New("no headline case was run")
	}
	for side, name := range []string{"lzscan", "peer"} {
		p.Legend.Add(name, &plotter.Scatter{GlyphStyle: glyphs[side]})
	}
	p.NominalY(names...)
	p.Legend.Top = true
	p.Y.Min = -0.5
	p.Y.Max = float64(len(names)) - 0.5
	p.X.Label.Text = "seconds, whole process, two cores"
	p.X.Scale = plot.LogScale{}
	p.X.Tick.Marker = plot.LogTicks{Prec: -1}
	p.X.Min = min(p.X.Min, 0.01)
	p.X.Max = 2 * p.X.Max
	return p.Save(620, vg.Length(44*len(names)+50), path)
}

var glyphs = [2]draw.GlyphStyle{
	{Color: color.RGBA{R: 0x00, G: 0x72, B: 0xb2, A: 0xff}, Radius: 5, Shape: draw.CircleGlyph{}},
	{Color: color.RGBA{R: 0xd5, G: 0x5e, B: 0x00, A: 0xff}, Radius: 5, Shape: draw.BoxGlyph{}},
}
