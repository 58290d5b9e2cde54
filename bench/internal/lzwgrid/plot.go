package lzwgrid

import (
	"errors"
	"image/color"
	"os"
	"path/filepath"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A figure has a panel for each text.
type figure struct {
	file  string
	title string
	axis  string
	x     func(Point) (int, bool)
}

var figures = []figure{
	{"lzw-exact.svg", "exact", "pattern length m", func(p Point) (int, bool) { return p.M, p.K == 0 }},
	{"lzw-m10.svg", "m = 10", "errors k", func(p Point) (int, bool) { return p.K, p.K > 0 && p.M == 10 }},
	{"lzw-m30.svg", "m = 30", "errors k", func(p Point) (int, bool) { return p.K, p.K > 0 && p.M == 30 }},
}

// colors follow Methods. They are mostly Okabe and Ito's, for colour-blind readers.
var colors = []uint32{0x000000, 0xd55e00, 0x0072b2, 0x56b4e9, 0x009e73, 0xe69f00, 0xcc79a7, 0x882255, 0x999933, 0x888888}

const (
	panelWidth, panelHeight = 300, 260
	legendWidth             = 120
)

// WritePlots draws the figures as SVG files in dir.
func (r *Results) WritePlots(dir string) error {
	for _, f := range figures {
		canvas := vgsvg.New(vg.Length(len(r.texts)*panelWidth+legendWidth), panelHeight)
		page, legend := draw.New(canvas), plot.NewLegend()
		page.SetColor(color.White)
		page.Fill(page.Path())
		listed := map[Method]bool{}
		for i, text := range r.texts {
			panel, err := r.panel(f, text, func(m Method, line *plotter.Line) {
				if !listed[m] {
					listed[m] = true
					legend.Add(string(m), line)
				}
			})
			if err != nil {
				return err
			}
			area := page
			area.Min.X, area.Max.X = vg.Length(i*panelWidth+4), vg.Length((i+1)*panelWidth-8)
			panel.Draw(area)
		}
		legend.Top = true
		legend.Left = true
		legend.Padding = 4
		legend.XOffs = vg.Length(len(r.texts)*panelWidth + 4)
		legend.YOffs = -20
		legend.Draw(page)
		file, err := os.Create(filepath.Join(dir, f.file))
		if err != nil {
			return err
		}
		_, err = canvas.WriteTo(file)
		if err = errors.Join(err, file.Close()); err != nil {
			return err
		}
	}
	return nil
}

func (r *Results) panel(f figure, text string, drawn func(Method, *plotter.Line)) (*plot.Plot, error) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = text+", "+f.title, f.axis, "milliseconds"
	var xs, ys plot.ConstantTicks
	for decade := 1; decade <= 1000; decade *= 10 {
		for _, y := range []int{decade, 2 * decade, 5 * decade} {
			ys = append(ys, tick(y))
		}
	}
	for i, m := range Methods() {
		var curve plotter.XYs
		xs = xs[:0]
		for _, point := range grid(text) {
			if x, shown := f.x(point); shown {
				if point.K > 0 || x%10 == 0 {
					xs = append(xs, tick(x))
				}
				if ms, ok := r.mean(point, m); ok {
					curve = append(curve, plotter.XY{X: float64(x), Y: ms})
				}
			}
		}
		if curve == nil {
			continue
		}
		line, err := plotter.NewLine(curve)
		if err != nil {
			return nil, err
		}
		line.Color = color.RGBA{R: byte(colors[i] >> 16), G: byte(colors[i] >> 8), B: byte(colors[i]), A: 255}
		line.Width = 1.3
		if i == 0 || m == Uncompress {
			line.Dashes = []vg.Length{4, 3}
			line.Width = 2
		}
		defer p.Add(line) // auto goes on top
		drawn(m, line)
	}
	p.X.Tick.Marker, p.Y.Tick.Marker, p.Y.Scale = xs, ys, plot.LogScale{}
	return p, nil
}

func tick(n int) plot.Tick { return plot.Tick{Value: float64(n), Label: strconv.Itoa(n)} }
