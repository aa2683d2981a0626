package report

import (
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/internal/prose"
)

const (
	// A line has a mark for each member while they can be counted at a glance: up
	// to mostInCell in any one place, and mostInLine in all. Beyond that it has numbers.
	mostInCell, mostInLine = 12, 60
	// mostInTightCell takes the place of mostInCell among many tiers, where marks should not wrap.
	mostInTightCell = 8
	// manyTiers is the number beyond which a picture is drawn tighter, and stands after the headline figures.
	manyTiers = 12
	// markRows is the number of rows over which the marks of a cell may wrap.
	markRows = 3
	// Marks are drawn larger where no line has more than fewInLine, and no cell more than fewInCell.
	fewInLine, fewInCell = 9, 3
)

// These widths, in pixels, follow picture.css. They decide on which screens the zones fit side by side.
const (
	markWidth   = 17 // with the gap to the next
	digitWidth  = 8
	cellPadding = 12
	leastCell   = 46 // holds the word "servers" of a heading
	leastRegion = 60 // holds the word "regions"
	regionGap   = 16
	shardLabels = 56
	tierLabels  = 224
	// A page has margins around its picture, which are narrower on a phone.
	phoneMargins, pageMargins = 46, 82
	widestPicture             = 920 - pageMargins
	// anyScreen is wider than all.
	anyScreen = 100_000
)

// A symbol is how one kind of member is drawn, read out and explained.
type symbol struct{ Class, Noun, Term, Meaning string }

var symbols = [page.Marks]symbol{
	page.Leader:   {"leader", "leader", "leader", "one of those needed"},
	page.Needed:   {"needed", "needed server", "needed", "for the load and any quorum"},
	page.Spare:    {"spare", "spare", "spare", "a server beyond those needed"},
	page.Modelled: {"modelled", "server", "server", "the tier's net decides how many are needed"},
	page.Summed:   {"summed", "server", "servers", "a total, with any leaders and spares"},
	page.Arbiter:  {"arbiter", "arbiter", "arbiter", "votes, and holds no data"},
	page.Witness:  {"witness", "witness", "witness", "votes, and holds only a version number"},
}

// A drawing is a picture, with what its layout needs to know.
type drawing struct {
	*page.Picture
	// Placed says that there are zones or regions. Without them the tiers are tiles.
	Placed  bool
	Many    bool // there are more than manyTiers
	Few     bool // every line is short
	Sharded bool // some line has a label
	Aside   bool // some band is not needed for itself
	Legend  []symbol
	// On a screen up to LabelsAbove pixels wide, a tier's name stands above its servers and not
	// beside them. On one up to Wrapped, the zones no longer make columns, and each cell has its own label.
	LabelsAbove, Wrapped int
	// CellWidth and RegionWidth are the least that hold what is in them.
	CellWidth, RegionWidth int

	seen page.Cell // the marks in all cells
}

// newDrawing returns nil for nil.
func newDrawing(p *page.Picture) *drawing {
	if p == nil {
		return nil
	}
	first := p.Regions[0]
	d := &drawing{Picture: p, Placed: len(p.Tiers) > 0 && first.Name+first.Zones[0].Name != "", Many: len(p.Tiers) > manyTiers}
	d.Few, d.CellWidth = !d.Many, leastCell
	for _, band := range slices.Concat(p.Tiers, p.Dependencies) {
		d.Aside = d.Aside || band.Aside
		for _, line := range band.Lines {
			d.Sharded = d.Sharded || line.Label != ""
			d.measure(line)
		}
	}
	for mark, n := range d.seen {
		if n > 0 {
			d.Legend = append(d.Legend, symbols[mark])
		}
	}
	for _, region := range p.Regions {
		for _, zone := range region.Zones {
			d.CellWidth = max(d.CellWidth, numberWidth(zone.Servers), len(zone.Name)*digitWidth)
		}
	}
	d.RegionWidth = max(len(first.Zones)*d.CellWidth, leastRegion)
	width := len(p.Regions)*(d.RegionWidth+regionGap) - regionGap
	d.Wrapped = screenFor(width)
	if d.Sharded {
		width += shardLabels
	}
	d.LabelsAbove = screenFor(width + tierLabels)
	return d
}

// measure notes the marks of a line, and the room that they need.
func (d *drawing) measure(line page.Line) {
	numbered := d.Numbered(line)
	all, most := members(line)
	d.Few = d.Few && (line.Sum || all <= fewInLine && (most <= fewInCell || !d.Placed))
	if !numbered {
		d.CellWidth = max(d.CellWidth, (most+markRows-1)/markRows*markWidth+cellPadding)
	}
	for _, cell := range slices.Concat(line.Cells...) {
		for mark, n := range cell {
			d.seen[mark] += n
		}
		if numbered {
			d.CellWidth = max(d.CellWidth, numberWidth(slices.Max(cell[:])))
		}
	}
}

func numberWidth(n int) int { return len(human.Count(n))*digitWidth + cellPadding }

// screenFor returns the widest screen that is too narrow for a picture of some width.
func screenFor(width int) int {
	const phone = 640 // as in report.css
	switch {
	case width > widestPicture:
		return anyScreen
	case width+pageMargins <= phone:
		return width + phoneMargins
	}
	return width + pageMargins
}

// Interchangeable says in words that the marks do not fix which server has which part. It is "" if there is no choice.
func (d *drawing) Interchangeable() string {
	var parts []string
	if d.seen[page.Leader] > 0 {
		parts = append(parts, "the leader")
	}
	if d.seen[page.Spare] > 0 {
		parts = append(parts, "a spare")
	}
	return prose.When(len(parts) > 0, "Any server of a group may be "+prose.Or(parts, len(parts))+": the marks show how many, not which.")
}

// members returns those of a whole line, and of its fullest cell.
func members(line page.Line) (all, most int) {
	for _, cell := range slices.Concat(line.Cells...) {
		all, most = all+cell.Members(), max(most, cell.Members())
	}
	return all, most
}

// Numbered reports whether a line is drawn with numbers, and not with a mark for each member.
func (d *drawing) Numbered(line page.Line) bool {
	all, most := members(line)
	return line.Sum || all > mostInLine || most > mostInCell || d.Many && most > mostInTightCell
}

// A stroke is one mark. It stands for one member, or for as many as its number says.
type stroke struct{ Class, Number string }

func strokes(cell page.Cell, numbered bool) []stroke {
	var all []stroke
	for mark, n := range cell {
		one := stroke{Class: symbols[mark].Class}
		if numbered && n > 0 {
			one.Number, n = human.Count(n), 1
		}
		all = append(all, slices.Repeat([]stroke{one}, n)...)
	}
	return all
}

// Spoken gives a line in words, for a screen reader.
func (d *drawing) Spoken(line page.Line) string {
	var places []string
	for r, cells := range line.Cells {
		region := d.Regions[r]
		for z, cell := range cells {
			var held []string
			for mark, n := range cell {
				if n > 0 {
					held = append(held, human.Plural(n, symbols[mark].Noun))
				}
			}
			where := strings.TrimSpace(region.Name + " " + prose.When(len(cells) > 1, region.Zones[z].Name))
			if len(held) > 0 {
				places = append(places, prose.When(where != "", where+": ")+strings.Join(held, ", ")+".")
			}
		}
	}
	return prose.When(line.Label != "", line.Label+prose.When(line.Sum, " shards")+". ") + strings.Join(places, " ")
}
