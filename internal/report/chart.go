package report

import (
	"bytes"
	"html/template"
	"image/color"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/quorate/quorate/internal/page"
)

const (
	// mostMarkers is the number of points in a line that still get a marker each.
	mostMarkers = 40
	// A reference line leaves the chart at this multiple of the highest main
	// line, which it would otherwise flatten.
	referenceRoom = 2.5
)

// The palette stays distinct for colour-blind readers, and the markers in grey print.
var (
	palette = []color.RGBA{
		{0x1f, 0x6f, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xb0, 0x5a, 0x96, 0xff},
		{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x30, 0x3a, 0x44, 0xff}, {0x8c, 0x6d, 0x31, 0xff},
	}
	markers = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{},
		draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{}, draw.PlusGlyph{},
	}
	softInk  = color.RGBA{0x56, 0x64, 0x72, 0xff}
	ruleGrey = color.RGBA{0xe4, 0xe9, 0xee, 0xff}
)

// A figure is a chart drawn twice, since text that is scaled down to a phone
// cannot be read. Its legend is HTML, so that it can wrap.
type figure struct {
	Title        string
	Wide, Narrow template.HTML
	Legend       []legendEntry
}

type legendEntry struct {
	Name   string
	Sample template.HTML
}

// newFigure returns nil for a chart without a point to draw.
func newFigure(c page.Chart) *figure {
	var xs, ys []float64
	highest := 0.0 // of the main lines
	for _, s := range c.Series {
		for _, run := range runs(s) {
			for _, p := range run {
				xs, ys = append(xs, p.X), append(ys, p.Y)
				if !s.Reference {
					highest = max(highest, p.Y)
				}
			}
		}
	}
	if highest > 0 {
		ys = slices.DeleteFunc(ys, func(y float64) bool { return y > referenceRoom*highest })
	}
	if len(ys) == 0 {
		return nil
	}
	f := &figure{Title: c.Title}
	for i, s := range c.Series {
		if len(c.Series) > 1 {
			f.Legend = append(f.Legend, legendEntry{s.Name, sample(i, s)})
		}
	}
	drawAt := func(width, height vg.Length, ticks int) template.HTML {
		p := newPlot(c)
		setAxis(&p.X, c.X, xs, ticks)
		setAxis(&p.Y, c.Y, ys, 5)
		return svg(width, height, func(canvas draw.Canvas) { p.Draw(draw.Crop(canvas, 2, -12, 4, -6)) })
	}
	f.Wide, f.Narrow = drawAt(640, 270, 8), drawAt(280, 230, 4)
	return f
}

func newPlot(c page.Chart) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = color.Transparent
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = ruleGrey, ruleGrey
	grid.Horizontal.Width, grid.Vertical.Width = 0.7, 0.7
	p.Add(grid)
	// The first series is the main one, so it is drawn last, on top.
	for i, s := range slices.Backward(c.Series) {
		for _, run := range runs(s) {
			line := &plotter.Line{XYs: run, LineStyle: lineStyle(i, s)}
			if c.Steps {
				line.StepStyle = plotter.PostStep
			}
			p.Add(line)
			if len(run) == 1 || len(s.Points) <= mostMarkers && !s.Reference {
				p.Add(&plotter.Scatter{XYs: run, GlyphStyle: glyphStyle(i)})
			}
		}
	}
	return p
}

// runs cuts a series at its gaps.
func runs(s page.Series) []plotter.XYs {
	var runs []plotter.XYs
	open := false
	for _, p := range s.Points {
		if !(math.Abs(p.X) < largestDrawn && math.Abs(p.Y) < largestDrawn) {
			open = false
			continue
		}
		if !open {
			runs, open = append(runs, nil), true
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], plotter.XY(p))
	}
	return runs
}

func lineStyle(i int, s page.Series) draw.LineStyle {
	style := draw.LineStyle{Color: palette[i%len(palette)], Width: 1.6}
	if s.Reference {
		style.Width, style.Dashes = 1.2, []vg.Length{5, 3}
	}
	return style
}

func glyphStyle(i int) draw.GlyphStyle {
	style := draw.GlyphStyle{Color: palette[i%len(palette)], Radius: 3.8, Shape: markers[i%len(markers)]}
	if i == 0 {
		style.Radius = 2.6 // so that a marker under it still shows
	}
	return style
}

// sample draws a short piece of a series for the legend.
func sample(i int, s page.Series) template.HTML {
	const width, height = 22, 10
	return svg(width, height, func(c draw.Canvas) {
		c.StrokeLine2(lineStyle(i, s), 0, height/2, width, height/2)
		if !s.Reference {
			c.DrawGlyph(glyphStyle(i), c.Center())
		}
	})
}

// svg returns a drawing as an element for an HTML page. vgsvg escapes the text in it.
func svg(width, height vg.Length, paint func(draw.Canvas)) template.HTML {
	canvas := vgsvg.New(width, height)
	paint(draw.New(canvas))
	var out bytes.Buffer
	canvas.WriteTo(&out) // a Buffer takes everything
	_, element, _ := bytes.Cut(out.Bytes(), []byte("<svg"))
	return template.HTML("<svg " + namespaces.ReplaceAllString(string(bytes.TrimSpace(element)), ""))
}

// namespaces finds the declarations that HTML has no use for.
var namespaces = regexp.MustCompile(`\s+xmlns(:xlink)?="[^"]*"`)
