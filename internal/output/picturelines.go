package output

import (
	"strconv"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/optimize"
)

// This file sets the marks of a picture. How many members stand in a zone is the planner's word, in
// Tier.Zones and Tier.ArbiterZones. All that is chosen here is which of them to draw as leaders and spares.

// A grid is the regions of a design and the zones of each. Both are at least 1.
type grid struct{ regions, zones int }

func (d *Design) grid() grid {
	g := grid{1, 1}
	if d.Regions != nil {
		g.regions = d.Regions.Count
	}
	for _, t := range d.Tiers {
		g.zones = max(g.zones, len(t.Value.Zones)/g.spanned(t.Value))
	}
	return g
}

// spanned returns the number of regions over which one shard of t is dealt.
func (g grid) spanned(t Tier) int {
	if t.Spread == optimize.SpreadAcross {
		return g.regions
	}
	return 1
}

// headings names the regions and their zones, and counts the servers in each.
func (g grid) headings(d *Design) []page.Region {
	regions := make([]page.Region, g.regions)
	for r := range regions {
		regions[r].Name, regions[r].Alike = prose.When(g.regions > 1, "Region "+strconv.Itoa(r+1)), 1
		for z := range g.zones {
			regions[r].Zones = append(regions[r].Zones, page.Place{Name: prose.When(g.zones > 1, "Zone "+strconv.Itoa(z+1))})
		}
	}
	for _, t := range d.Tiers {
		for r, cells := range g.sum(t.Value) {
			for z, cell := range cells {
				regions[r].Servers += cell.Servers()
				if len(cells) == g.zones {
					regions[r].Zones[z].Servers += cell.Servers()
				}
			}
		}
	}
	return regions
}

// lines returns a line for each shard of t. If that would be more than most, the last is the sum of all shards.
func (g grid) lines(t Tier, most int) []page.Line {
	var lines []page.Line
	for shard := range min(t.Shards, most) {
		label := prose.When(t.Shards > 1, "shard "+strconv.Itoa(shard+1))
		lines = append(lines, page.Line{Label: label, Cells: g.shard(t, shard)})
	}
	if t.Shards > most {
		lines[most-1] = page.Line{Label: "all " + human.Count(t.Shards), Sum: true, Cells: g.sum(t)}
	}
	return lines
}

// placed returns one shard of t by region and zone, with its servers not yet told apart.
// A tier that is in each region has the same cells in all of them.
func (g grid) placed(t Tier) [][]page.Cell {
	cells := make([][]page.Cell, g.regions)
	for r := range cells {
		if t.Zones == nil {
			cells[r] = []page.Cell{{page.Summed: t.Count, page.Arbiter: t.Arbiters, page.Witness: t.Witnesses}}
			continue
		}
		first := r % g.spanned(t) * g.zones
		for site := first; site < first+g.zones; site++ {
			cells[r] = append(cells[r], page.Cell{page.Summed: t.Zones[site], page.Arbiter: t.ArbiterZones[site]})
		}
	}
	return cells
}

// sum returns all shards of t by region and zone.
func (g grid) sum(t Tier) [][]page.Cell {
	cells := g.placed(t)
	for _, region := range cells {
		for z := range region {
			for mark := range page.Marks {
				region[z][mark] *= t.Shards
			}
		}
	}
	return cells
}

// shard returns one shard of t, counted from 0, by region and zone.
func (g grid) shard(t Tier, shard int) [][]page.Cell {
	cells := g.placed(t)
	span := g.spanned(t)
	for first := 0; first < g.regions; first += span {
		var held []*page.Cell // by zone and then by region, so that the needed servers are not all in one region
		for z := range cells[first] {
			for _, region := range cells[first : first+span] {
				if region[z].Servers() > 0 {
					held = append(held, &region[z])
				}
			}
		}
		t.tellApart(held, shard)
	}
	return cells
}

// tellApart gives each server of one group its mark. Any server may lead or be
// spare, so the marks go round the cells, and each shard starts one cell further on.
func (t Tier) tellApart(cells []*page.Cell, shard int) {
	next := shard
	for server := range t.Count {
		for cells[next%len(cells)][page.Summed] == 0 {
			next++
		}
		cell := cells[next%len(cells)]
		cell[page.Summed]--
		cell[t.mark(server)]++
		next++
	}
}

// mark returns the mark of a shard's server, counted from 0. The leader is one of the needed servers.
func (t Tier) mark(server int) page.Mark {
	switch {
	case server == 0 && t.leader:
		return page.Leader
	case t.Scheme == optimize.SchemeVoting || t.Scheme == optimize.SchemeNet:
		return page.Modelled
	case server < t.needed():
		return page.Needed
	}
	return page.Spare
}

// needed returns the servers of a shard that carry the load and make up both
// quorums. With arbiters the quorums are already cut to the servers that hold data.
func (t Tier) needed() int { return min(max(t.Needed, t.ReadQuorum, t.WriteQuorum), t.Count) }

func add(sum *page.Cell, c page.Cell) {
	for mark, n := range c {
		sum[mark] += n
	}
}
