package output

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/optimize"
)

// This file says where a design's servers lie.

// Regions are those of a design, of which Needed must be up.
type Regions struct {
	Count  int `json:"count"`
	Needed int `json:"needed"`
}

// inRegions says how a tier lies in the regions, as in "each of 3". It is "" without regions.
func (t Tier) inRegions() string {
	switch t.Spread {
	case optimize.SpreadEach:
		return "each of " + human.Count(t.Regions)
	case optimize.SpreadAcross:
		return "across " + human.Count(t.Regions)
	}
	return ""
}

func (d *Design) regionSection() page.Section {
	s := page.Section{Heading: "Regions"}
	if d.Regions == nil || len(d.Tiers) == 0 {
		return s
	}
	s.Table.Columns = []page.Column{
		page.Text("Tier"), page.Numeric("Servers"), page.Text("By region"), page.Text("By zone within a region"), page.Text("Arbiters by region"),
	}
	for _, e := range d.Tiers {
		t := e.Value
		byRegion, byZone := human.Count(t.Count)+" in each", prose.When(len(t.Zones) > 1, spread(t.Zones))
		arbiters := human.Count(t.Arbiters) + " in each"
		if t.Spread == optimize.SpreadAcross {
			byRegion, byZone = d.Regions.deal(t.Zones)
			arbiters, _ = d.Regions.deal(t.ArbiterZones)
		}
		s.Table.Add(e.Name, human.Count(t.Servers), byRegion+prose.When(t.Shards > 1, ", for each shard"), byZone, prose.When(t.Arbiters > 0, arbiters))
	}
	s.Note = fmt.Sprintf("%d of the %d regions must be up. A tier's capacity and cost above are those of the whole design.", d.Regions.Needed, d.Regions.Count)
	return s
}

// deal writes the members of a group, which are listed region by region and within
// it zone by zone. byZone is "" if a region is one zone.
func (r *Regions) deal(members []int) (byRegion, byZone string) {
	zones := max(len(members)/max(r.Count, 1), 1)
	var sums []int
	var lists []string
	for region := range slices.Chunk(members, zones) {
		sum := 0
		for _, n := range region {
			sum += n
		}
		sums, lists = append(sums, sum), append(lists, spread(region))
	}
	return spread(sums), prose.When(zones > 1, strings.Join(lists, "; "))
}

func (d *Design) zoneSection(targets Targets) page.Section {
	s := page.Section{Heading: "Zones"}
	if d.WorstZone == nil {
		return s
	}
	s.Table.Columns = []page.Column{
		page.Text("Tier"), page.Text("Servers by zone"), page.Text("Arbiters by zone"),
		page.Text(fmt.Sprintf("Left without zone %d", d.WorstZone.Zone)),
	}
	for _, e := range d.Tiers {
		t := e.Value
		if t.WorstZone == nil {
			s.Table.Rows = append(s.Table.Rows, page.Row{Cells: []string{e.Name}, Remark: "zones not applied: it models its own failures"})
			continue
		}
		left := fmt.Sprintf("%d of %d: enough", t.WorstZone.Left, t.Count)
		if !t.WorstZone.Survives {
			left = fmt.Sprintf("%d of %d: NOT enough for the load and for writes", t.WorstZone.Left, t.Count)
		}
		s.Table.Add(t.label(e.Name), spread(t.Zones)+prose.When(t.Shards > 1, " in each shard"), prose.When(t.Arbiters > 0, spread(t.ArbiterZones)), left)
	}
	z := d.WorstZone
	s.Note = fmt.Sprintf("Zone %d is the worst to lose. While it alone is down, availability is %s (writes: %s).",
		z.Zone, human.Availability(shownDown(z.Unavailability, d.fails())), human.Availability(shownDown(z.WriteUnavailability, d.fails())))
	// Without utilization, the servers that are left would be busy for less than all of the time.
	onlyTooBusy := func(t Tier) bool {
		return t.lostWithZone() && t.WorstZone.Left < t.Needed && t.Capacity*Float(t.WorstZone.Left) >= targets.Throughput*Float(t.Needed)
	}
	if targets.Throughput > 0 && targets.Utilization > 0 && targets.Utilization < 1 && d.has(onlyTooBusy) {
		s.Note += " A tier counts as down once the load would take more than the utilization of " + human.Percent(float64(targets.Utilization)) + ", although it may still answer."
	}
	return s
}

// lostWithZone reports whether the tier has too few servers left without the worst zone.
func (t Tier) lostWithZone() bool { return t.WorstZone != nil && !t.WorstZone.Survives }

func spread(counts []int) string {
	texts := make([]string, len(counts))
	for i, n := range counts {
		texts[i] = strconv.Itoa(n)
	}
	return strings.Join(texts, " + ")
}
