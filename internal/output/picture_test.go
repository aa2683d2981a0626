package output

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/optimize"
)

var seldom = optimize.Failures{MTTF: 1e6, MTTR: 100}

func only(n int) optimize.Choice { return optimize.Choice{List: []int{n}} }

// pinned returns a tier that leaves the planner no choice of its size.
func pinned(scheme optimize.Scheme, count, needed int, edit func(*optimize.Tier)) optimize.Tier {
	t := optimize.Tier{
		Name: "t", Servers: []optimize.Server{{Name: "m", Price: 1, Failures: seldom}},
		Schemes: []optimize.Scheme{scheme}, Count: only(count), Needed: only(needed),
	}
	if edit != nil {
		edit(&t)
	}
	return t
}

// placedIn returns a problem with so many regions and zones; 0 means none.
func placedIn(regions, zones int, tiers ...optimize.Tier) *optimize.Problem {
	p := &optimize.Problem{Tiers: tiers, Reads: 0.5}
	if regions > 0 {
		p.Regions = optimize.Regions{Count: regions, MTTF: seldom.MTTF, MTTR: seldom.MTTR, Failover: 1}
	}
	if zones > 0 {
		p.Zones = optimize.Zones{Count: zones, Failures: seldom}
	}
	return p
}

func planned(t *testing.T, p *optimize.Problem) (*Plan, *page.Picture) {
	t.Helper()
	result, err := optimize.Plan(t.Context(), p, optimize.Options{})
	if err != nil {
		t.Fatal(err)
	}
	plan := NewPlan(p, result)
	return plan, Document{Result: plan}.Page().Picture
}

// sketch writes a band with a letter for each member, a space between zones and a bar between regions.
func sketch(b page.Band) string {
	const letters = "LnsmxAW" // by page.Mark
	var lines []string
	for _, line := range b.Lines {
		var regions []string
		for _, cells := range line.Cells {
			var zones []string
			for _, cell := range cells {
				text := ""
				for mark, n := range cell {
					text += strings.Repeat(letters[mark:mark+1], n)
				}
				zones = append(zones, cmp.Or(text, "-"))
			}
			regions = append(regions, strings.Join(zones, " "))
		}
		lines = append(lines, strings.Join(regions, " | "))
	}
	return strings.Join(lines, " / ")
}

func TestPlacementsWorkedByHand(t *testing.T) {
	const pool, majority = optimize.SchemePool, optimize.SchemeMajority
	led := func(t *optimize.Tier) { t.Leader = true }
	across := func(t *optimize.Tier) { t.Leader, t.Spread = true, optimize.SpreadAcross }
	arbiter := func(t *optimize.Tier) { t.ReadsFrom, t.Arbiters = optimize.ReadsFromLeader, only(1) }
	witness := func(t *optimize.Tier) { t.Witnesses = only(1) }
	shards := func(n int) func(*optimize.Tier) { return func(t *optimize.Tier) { t.Leader, t.Shards = true, only(n) } }
	for _, test := range []struct {
		regions, zones int
		tier           optimize.Tier
		want, needs    string
	}{
		{0, 0, pinned(pool, 4, 3, nil), "nnns", "pool: 3 needed, 1 spare"},
		{0, 1, pinned(pool, 1, 1, nil), "n", "pool: 1 needed, no spare"},
		{0, 3, pinned(majority, 5, 1, led), "Ls ns n", "majority: 3 needed, 2 spare"},
		{0, 3, pinned(majority, 5, 4, nil), "nn ns n", "majority: 4 needed, 1 spare"},
		{0, 3, pinned(optimize.SchemeROWA, 2, 1, nil), "n n -", "rowa: 2 needed to write, no spare"},
		// A write needs both data members, so the arbiter makes neither a spare.
		{0, 3, pinned(majority, 2, 1, arbiter), "L n A", "majority: 2 needed to write, no spare"},
		{0, 3, pinned(majority, 4, 1, arbiter), "Ls nA n", "majority: 3 needed to write, 1 spare"},
		// Every shard starts in the first zone, so the third stays empty.
		{0, 3, pinned(pool, 2, 1, shards(3)), "L s - / s L - / L s -", "pool: 1 needed, 1 spare per shard"},
		{0, 2, pinned(majority, 3, 1, shards(5)), "Ls n / ns L / Ls n / xxxxxxxxxx xxxxx", "majority: 2 needed, 1 spare per shard"},
		{2, 0, pinned(pool, 2, 1, nil), "ns | ns", "pool: 1 needed, 1 spare"},
		{2, 2, pinned(majority, 3, 1, led), "Ls n | Ls n", "majority: 2 needed, 1 spare"},
		{2, 3, pinned(majority, 5, 1, across), "L n s | n s -", "majority: 3 needed, 2 spare"},
		{3, 0, pinned(majority, 2, 1, func(t *optimize.Tier) { arbiter(t); across(t) }), "L | n | A", "majority: 2 needed to write, no spare"},
		{0, 3, pinned(optimize.SchemeVoting, 2, 1, witness), "mmW", "static voting, prefer copies"},
		{2, 3, pinned(optimize.SchemeVoting, 2, 1, witness), "mmW | mmW", "static voting, prefer copies"},
	} {
		_, picture := planned(t, placedIn(test.regions, test.zones, test.tier))
		if band := picture.Tiers[0]; sketch(band) != test.want || band.Notes[1] != test.needs {
			t.Errorf("got %q and %q, want %q and %q", sketch(band), band.Notes[1], test.want, test.needs)
		}
	}
}

func randomTier(r *rand.Rand, name string, mayCross bool) optimize.Tier {
	schemes := []optimize.Scheme{optimize.SchemePool, optimize.SchemeMajority, optimize.SchemeQuorum, optimize.SchemeROWA}
	scheme, count := schemes[r.IntN(len(schemes))], 1+r.IntN(40)
	return pinned(scheme, count, 1+r.IntN(count), func(t *optimize.Tier) {
		t.Name, t.Leader, t.Shards = name, r.IntN(2) == 0, only([]int{1, 1, 2, 4, 5, 3000}[r.IntN(6)])
		if scheme == optimize.SchemeMajority {
			t.Arbiters = only(r.IntN(3))
		}
		if mayCross && r.IntN(2) == 0 {
			t.Spread = optimize.SpreadAcross
		}
	})
}

// unfolded lists the cells of a line for every region, those that are drawn once included.
func unfolded(p *page.Picture, line page.Line) (cells []page.Cell) {
	for r, region := range p.Regions {
		cells = append(cells, slices.Repeat(line.Cells[r], region.Alike)...)
	}
	return cells
}

func TestMarksAgreeWithThePlanner(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 17))
	for trial := range 150 {
		regions, zones := []int{0, 0, 2, 3, 7}[r.IntN(5)], r.IntN(4)
		p := placedIn(regions, zones)
		for i := range 1 + r.IntN(3) {
			p.Tiers = append(p.Tiers, randomTier(r, fmt.Sprint("t", i), regions == 2 || regions == 3 || regions > 0 && zones == 0))
		}
		plan, picture := planned(t, p)
		bySite := make([]int, max(regions, 1)*max(zones, 1))
		for i, band := range picture.Tiers {
			tier, servers := plan.Tiers[i].Value, 0
			for _, line := range band.Lines {
				cells := unfolded(picture, line)
				checkLine(t, trial, p.Tiers[i], tier, line, cells)
				if line.Sum != band.Lines[len(band.Lines)-1].Sum {
					continue // an example of a shard that the sum counts
				}
				for site, cell := range cells {
					servers += cell.Servers()
					bySite[site] += cell.Servers()
				}
			}
			if servers != tier.Servers {
				t.Errorf("trial %d: %s has marks for %d servers, and %d servers", trial, band.Name, servers, tier.Servers)
			}
		}
		var headed []int
		for _, region := range picture.Regions {
			for _, zone := range slices.Repeat(region.Zones, region.Alike) {
				headed = append(headed, zone.Servers)
			}
		}
		if !slices.Equal(headed, bySite) {
			t.Errorf("trial %d: the headings say %v, and the marks %v", trial, headed, bySite)
		}
	}
}

// checkLine holds the cells of a line against the planner's counts, and against the needs of docs/planning.md.
func checkLine(t *testing.T, trial int, given optimize.Tier, tier Tier, line page.Line, cells []page.Cell) {
	t.Helper()
	shards, groups := 1, tier.Servers/(tier.Count*tier.Shards)
	if line.Sum {
		shards = tier.Shards
	}
	zones, arbiters := tier.Zones, tier.ArbiterZones
	if zones == nil {
		zones, arbiters = []int{tier.Count}, []int{tier.Arbiters}
	}
	var all page.Cell
	for site, cell := range cells {
		add(&all, cell)
		if cell.Servers() != shards*zones[site%len(zones)] || cell[page.Arbiter] != shards*arbiters[site%len(zones)] {
			t.Errorf("trial %d: site %d has %v; the planner has %v and %v", trial, site, cell, zones, arbiters)
		}
	}
	if line.Sum {
		return
	}
	spares := 0
	for up := tier.Count - 1; up >= max(tier.Needed, tier.WriteQuorum); up-- {
		if tier.Scheme != optimize.SchemeMajority || 2*(up+tier.Arbiters) > tier.Count+tier.Arbiters {
			spares++
		}
	}
	if all[page.Spare] != groups*spares || (all[page.Leader] == groups) != given.Leader || all[page.Summed] > 0 {
		t.Errorf("trial %d: got %v for %d groups, each with %d spares; leader: %v", trial, all, groups, spares, given.Leader)
	}
}

func TestAThousandTiersAreDrawnInSixtyBands(t *testing.T) {
	p, d := &optimize.Problem{}, &optimize.Design{}
	for i := range 1000 {
		tier := optimize.TierDesign{Name: fmt.Sprint("t", i), Count: 3, Servers: 3, Shards: 1, Needed: 1, Zones: []int{2, 1}, ArbiterZones: []int{0, 0}}
		if i == 700 {
			tier.Count, tier.Servers, tier.Zones = 4, 4, []int{2, 2}
		}
		p.Tiers, d.Tiers = append(p.Tiers, optimize.Tier{}), append(d.Tiers, tier)
		p.Dependencies, d.Dependencies = append(p.Dependencies, optimize.Dependency{}), append(d.Dependencies, optimize.DependencyDesign{})
	}
	picture := NewPlan(p, optimize.Result{Status: optimize.Optimal, Design: d}).picture()
	largest, rest := picture.Tiers[58], picture.Tiers[59]
	want := []page.Cell{{page.Summed: 2 * 941}, {page.Summed: 941}}
	if len(picture.Tiers) != 60 || largest.Name != "t700" || rest.Name != "941 other tiers" || !slices.Equal(rest.Lines[0].Cells[0], want) {
		t.Errorf("got %d bands, which end with %+v and %+v", len(picture.Tiers), largest, rest)
	}
	if got := picture.Dependencies[len(picture.Dependencies)-1].Name; got != "985 other dependencies" {
		t.Errorf("the dependencies end with %q", got)
	}
	if want := "3,001 servers in 1,000 tiers, over 2 zones"; picture.Summary != want {
		t.Errorf("got %q, want %q", picture.Summary, want)
	}
}

func TestRegionsThatLookAlikeAreDrawnOnce(t *testing.T) {
	_, picture := planned(t, placedIn(32, 3, pinned(optimize.SchemePool, 4, 2, nil)))
	if r := picture.Regions; len(r) != 1 || r[0].Name != "Each of regions 1–32" || r[0].Servers != 4 || sketch(picture.Tiers[0]) != "ns n s" {
		t.Errorf("got %+v", picture)
	}
}

func TestThePictureNamesRoles(t *testing.T) {
	p := placedIn(0, 0,
		pinned(optimize.SchemePool, 1, 1, func(t *optimize.Tier) { t.Fallback, t.FallbackFor = "queue", optimize.RequestsWrites }),
		pinned(optimize.SchemePool, 1, 1, func(t *optimize.Tier) { t.Name, t.Optional = "cache", true }))
	p.Dependencies = []optimize.Dependency{{Name: "queue", Failures: seldom}}
	_, picture := planned(t, p)
	var got []string
	for _, band := range slices.Concat(picture.Tiers, picture.Dependencies) {
		got = append(got, fmt.Sprint(band.Roles, band.Aside))
	}
	if want := []string{"[writes fall back to queue] false", "[optional] true", "[fallback for t] true"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestThePictureSaysWhichDesignItIs(t *testing.T) {
	p := &optimize.Problem{Tiers: []optimize.Tier{{}}}
	d := &optimize.Design{Tiers: []optimize.TierDesign{{Count: 1, Shards: 1}}}
	for want, plan := range map[string]*Plan{
		"The best design so far":                             NewPlan(p, optimize.Result{Status: optimize.Feasible, Design: d}),
		"The closest design, which MISSES the targets":       NewPlan(p, optimize.Result{Status: optimize.Infeasible, Closest: d}),
		"The design that was checked, which MISSES a target": NewCheck(p, optimize.Audit{Design: d, Missed: []string{"availability"}}),
	} {
		if got := plan.picture().Title; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if NewPlan(p, optimize.Result{Status: optimize.Infeasible}).picture() != nil {
		t.Error("a plan without a design has a picture")
	}
}
