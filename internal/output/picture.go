package output

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/optimize"
)

// This file chooses what the picture of a design shows, and words it. picturelines.go sets the marks.

const (
	// mostBands is the number of tiers that fill two or three printed pages.
	mostBands = 60
	// mostDependencies is the number that fill a few lines.
	mostDependencies = 16
	// mostColumns is the number of zones that fit side by side on a printed page.
	mostColumns = 12
	// mostShardLines is the number of lines that a tier gets for its shards. In a
	// picture of more than manyBands tiers or mostColumns zones, it gets fewShardLines.
	mostShardLines, fewShardLines, manyBands = 4, 2, 12
	// mostCovered is the number of tiers that a fallback's label names.
	mostCovered = 3
)

// picture draws the design that p's page describes. It returns nil if there is none, or if it has no parts.
func (p *Plan) picture() *page.Picture {
	d := cmp.Or(p.Design, p.Closest)
	if d == nil || len(d.Tiers)+len(d.Dependencies) == 0 {
		return nil
	}
	g := d.grid()
	lines := mostShardLines
	if len(d.Tiers) > manyBands || g.regions*g.zones > mostColumns {
		lines = fewShardLines
	}
	out := &page.Picture{Title: p.pictureTitle(), Summary: d.census(g), Regions: g.headings(d), Dependencies: d.dependencyBands()}
	drawn, others := d.largestTiers()
	for _, e := range drawn {
		t := e.Value
		band := t.band(e.Name)
		band.Notes = []string{t.makeUp(), t.needs()}
		if len(d.Tiers) > manyBands {
			band.Notes = []string{t.makeUp() + ", " + string(t.Scheme)} // the marks say the rest
		}
		band.Across, band.Lines = t.Spread == optimize.SpreadAcross, g.lines(t, lines)
		out.Tiers = append(out.Tiers, band)
	}
	if len(others) > 0 {
		out.Tiers = append(out.Tiers, g.summedBands(others)...)
	}
	if g.regions*g.zones > mostColumns {
		foldRegions(out)
	}
	if r := d.Regions; r != nil {
		out.Note = fmt.Sprintf("Of the %d regions, %d must be up.", r.Count, r.Needed)
		if d.has(func(t Tier) bool { return t.Spread == optimize.SpreadEach }) {
			out.Note += " Where every region has its own copy of a tier, spares are counted within the copy."
		}
		out.Note += prose.When(len(out.Regions) < r.Count, " Regions that look alike are drawn once.")
	}
	return out
}

// pictureTitle says which design is drawn, since a picture is often copied without the verdict above it.
func (p *Plan) pictureTitle() string {
	switch p.Status {
	case optimize.Optimal:
		return "The deployment"
	case optimize.Infeasible:
		return "The closest design, which MISSES the targets"
	case Meets:
		return "The design that was checked"
	case Misses:
		return "The design that was checked, which MISSES a target"
	}
	return "The best design so far"
}

// census counts a design, as in "18 servers and 1 arbiter in 3 zones".
func (d *Design) census(g grid) string {
	if len(d.Tiers) == 0 {
		return ""
	}
	var all page.Cell
	for _, t := range d.Tiers {
		for _, region := range g.sum(t.Value) {
			for _, cell := range region {
				add(&all, cell)
			}
		}
	}
	members := []string{human.Plural(all.Servers(), "server")}
	if all[page.Arbiter] > 0 {
		members = append(members, human.Plural(all[page.Arbiter], "arbiter"))
	}
	if all[page.Witness] > 0 {
		members = append(members, human.Plural(all[page.Witness], "witness"))
	}
	text := prose.And(members, mostNames) + " in " + human.Plural(len(d.Tiers), "tier")
	switch {
	case g.regions > 1:
		return text + ", over " + human.Plural(g.regions, "region") + prose.When(g.zones > 1, " of "+human.Plural(g.zones, "zone"))
	case g.zones > 1:
		return text + ", over " + human.Plural(g.zones, "zone")
	}
	return text
}

// largestTiers returns the tiers that get a band each, in the order of the file, and the others.
func (d *Design) largestTiers() (drawn Named[Tier], others []Tier) {
	if len(d.Tiers) <= mostBands {
		return d.Tiers, nil
	}
	bySize := slices.Clone(d.Tiers)
	slices.SortStableFunc(bySize, func(a, b Entry[Tier]) int { return cmp.Compare(b.Value.Servers, a.Value.Servers) })
	largest := map[string]bool{}
	for _, t := range bySize[:mostBands-1] {
		largest[t.Name] = true
	}
	for _, t := range d.Tiers {
		if largest[t.Name] {
			drawn = append(drawn, t)
		} else {
			others = append(others, t.Value)
		}
	}
	return drawn, others
}

// summedBands adds tiers up: in one band those that stand in zones, and in another those to which zones do not apply.
func (g grid) summedBands(tiers []Tier) []page.Band {
	var bands []page.Band
	for _, zoneless := range []bool{false, true} {
		group := slices.DeleteFunc(slices.Clone(tiers), func(t Tier) bool { return zoneless != (g.zones > 1 && t.Zones == nil) })
		if len(group) == 0 {
			continue
		}
		sum, servers := g.sum(group[0]), group[0].Servers
		for _, t := range group[1:] {
			servers += t.Servers
			for region, cells := range g.sum(t) {
				for zone, cell := range cells {
					add(&sum[region][zone], cell)
				}
			}
		}
		bands = append(bands, page.Band{
			Name:  human.Plural(len(group), "other tier"),
			Notes: []string{human.Plural(servers, "server") + " in all"},
			Lines: []page.Line{{Sum: true, Cells: sum}},
		})
	}
	return bands
}

func (d *Design) dependencyBands() []page.Band {
	var bands []page.Band
	for i, e := range d.Dependencies {
		if i == mostDependencies-1 && len(d.Dependencies) > mostDependencies {
			return append(bands, page.Band{Name: human.Count(len(d.Dependencies)-i) + " other dependencies"})
		}
		band := e.Value.band(e.Name)
		if visits := float64(e.Value.Visits); visits != 0 && visits != 1 {
			band.Notes = []string{human.Number(visits, planDigits) + " calls a request"}
		}
		bands = append(bands, band)
	}
	return bands
}

// band starts the band of a tier or a dependency, with its roles.
func (c Calls) band(name string) page.Band {
	band := page.Band{Name: name, Aside: c.spared()}
	if c.Optional {
		band.Roles = append(band.Roles, "optional")
	}
	if len(c.FallbackOf) > 0 {
		band.Roles = append(band.Roles, "fallback for "+prose.And(c.FallbackOf, mostCovered))
	}
	switch {
	case c.FallbackFor == optimize.RequestsAll:
		band.Roles = append(band.Roles, "falls back to "+c.Fallback)
	case c.Fallback != "":
		band.Roles = append(band.Roles, string(c.FallbackFor)+" fall back to "+c.Fallback)
	}
	return band
}

// makeUp says what a tier is made of and how it lies in the regions, as in "4 shards of 3 × small in each region".
func (t Tier) makeUp() string {
	if t.Server == nil {
		t.Server = new("server")
	}
	text := strings.Replace(t.members(), " x ", " × ", 1)
	switch t.Spread {
	case optimize.SpreadEach:
		return text + " in each region"
	case optimize.SpreadAcross:
		return text + prose.When(t.Regions > 1, " across "+human.Plural(t.Regions, "region"))
	}
	return text
}

// needs says how many of a shard's servers must be up, as in "majority: 3 needed, 2 spare".
func (t Tier) needs() string {
	inShard := prose.When(t.Shards > 1, " per shard")
	switch t.Scheme {
	case optimize.SchemeVoting:
		return t.rule()
	case optimize.SchemeNet:
		return "own net: " + human.Count(t.Needed) + " for the load" + inShard
	}
	spare := "no"
	if t.Count > t.needed() {
		spare = human.Count(t.Count - t.needed())
	}
	name := string(t.Scheme)
	if t.Scheme == optimize.SchemeQuorum {
		name = t.rule()
	}
	// With arbiters the read quorum is one of votes, and any servers that carry the load will do.
	forWrites := t.Needed < t.needed() && (t.ReadQuorum < t.needed() || t.Arbiters > 0)
	return name + ": " + human.Count(t.needed()) + " needed" + prose.When(forWrites, " to write") + ", " + spare + " spare" + inShard
}

// foldRegions draws neighbouring regions once if they are alike in every line.
func foldRegions(p *page.Picture) {
	var lines []*page.Line
	for _, band := range p.Tiers {
		for i := range band.Lines {
			lines = append(lines, &band.Lines[i])
		}
	}
	for r := len(p.Regions) - 1; r > 0; r-- {
		if slices.ContainsFunc(lines, func(l *page.Line) bool { return !slices.Equal(l.Cells[r-1], l.Cells[r]) }) {
			continue
		}
		kept := &p.Regions[r-1]
		kept.Alike += p.Regions[r].Alike
		kept.Name = fmt.Sprintf("Each of regions %d–%d", r, r+kept.Alike-1)
		p.Regions = slices.Delete(p.Regions, r, r+1)
		for _, l := range lines {
			l.Cells = slices.Delete(l.Cells, r, r+1)
		}
	}
}
