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
		isFlag := word[0] == '-' && !slices.Contains([]string{"-I", "-h", "-r", "-a", "-p", "-o", "-qf", "-e", "-w", "-m", "-k"}, word)
		isVerb := i == 1 && slices.Contains([]string{"lzscan", "seqkit"}, all[0])
		if i == 0 || isFlag || isVerb || word == "|" || all[i-1] == "|" {
			words = append(words, strings.ReplaceAll(word, "|", `\|`))
		}
	}
	return "`" + strings.Join(words, " ") + "`"
}

func aim(target float64, met bool) string {
	switch {
	case target == 0:
		return ""
	case met:
		return strconv.FormatFloat(target, 'g', 3, 64)
	}
	return strconv.FormatFloat(target, 'g', 3, 64) + ", **missed**"
}

func speedTable(results []result) string {
	if len(results) == 0 {
		return ""
	}
	table := "| workload | case | lzscan | memory | rebuilt | peer | its time | times as fast | aim |\n|---|---|--:|--:|--:|---|--:|--:|---|\n"
	for _, r := range results {
		memory, rebuilt := "", ""
		if r.ours.peakBytes > 0 {
			memory = fmt.Sprint(r.ours.peakBytes>>20, " MiB")
		}
		if r.ours.rebuilt >= 0 {
			rebuilt = fmt.Sprintf("%.1f%%", 100*r.ours.rebuilt)
		}
		table += fmt.Sprintf("| %s | %s | %s | %s | %s | %s | %s | %s | %s |\n", r.workload, r.name, seconds(r.ours.took), memory, rebuilt,
			r.race.peer.program(), seconds(r.peer.took), figure(r.ratio()), aim(r.target, r.ratio() >= r.target))
	}
	return table + "\n"
}

func sizeTable(weights []weight) string {
	if len(weights) == 0 {
		return ""
	}
	table := "| workload | corpus | peer | its size | ours to theirs | aim |\n|---|--:|---|--:|--:|---|\n"
	for _, w := range weights {
		ratio := float64(w.ours) / float64(w.peer)
		table += fmt.Sprintf("| %s | %s | %s | %s | %.2f | %s |\n", strings.TrimSuffix(w.corpus, ".corpus"), humanize.BytesN(uint64(w.ours), 3),
			w.weighing.peer.program(), humanize.BytesN(uint64(w.peer), 3), ratio, aim(w.target, ratio <= w.target))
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
