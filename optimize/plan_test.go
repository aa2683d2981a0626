package optimize

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/costmodels"
	"github.com/quorate/quorate/petri"
)

// pool returns a tier whose servers cost 10, take 1 a request and are down with chance q.
func pool(name string, count Choice, q float64) Tier {
	return Tier{Name: name, Count: count, ReadTime: 1, WriteTime: 1, Servers: []Server{{Price: 10, Failures: Failures{Unavailability: q}}}}
}

func wantAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from %q", part, text)
		}
	}
}

func TestTargetsAtTheEdge(t *testing.T) {
	for _, c := range []struct {
		budget, load float64
		want         int
	}{{0.01, 0, 2}, {0.01 * (1 - 1e-10), 0, 3}, {1e-20, 0, 20}, {1, 3 * (1 + 5e-10), 3}, {1, 3 * (1 + 2e-9), 4}} {
		p := &Problem{Targets: Targets{Unavailability: &c.budget, Throughput: c.load}, Tiers: []Tier{pool("a", Choice{}, 0.1)}}
		if got := mustPlan(t, p).Design.Tiers[0].Count; got != c.want {
			t.Errorf("%+v: got %d servers", c, got)
		}
	}
}

// With 10,000 servers the chance that all are down is below every float, but it is not 0.
func TestOnlyPerfectServersReachCertainty(t *testing.T) {
	p := &Problem{Targets: Targets{Unavailability: new(0.0)}, Tiers: []Tier{pool("a", Choice{Max: 10_000}, 0.1)}}
	if r, err := Plan(context.Background(), p, Options{}); err != nil || r.Status != Infeasible {
		t.Errorf("got %+v, %v", r, err)
	}
	p.Tiers[0].Servers = append(p.Tiers[0].Servers, Server{Name: "perfect", Price: 1e6})
	if got := mustPlan(t, p).Design.Cost; got != 1e6 {
		t.Errorf("got cost %v", got)
	}
}

func TestArbiter(t *testing.T) {
	tier := pool("set", only(2), 0.01)
	tier.Schemes, tier.Arbiters, tier.ArbiterPrice = []Scheme{SchemeMajority}, only(1), 3
	p := &Problem{Reads: 1, Tiers: []Tier{tier}}
	if d := mustPlan(t, p).Design; !near(d.Unavailability, 1-0.999702, 1e-9) || !near(d.WriteUnavailability, 1-0.9801, 1e-9) || d.Cost != 23 {
		t.Errorf("got %+v", d)
	}
	p.Zones.Count = 3
	d := mustPlan(t, p).Design
	if got := d.Tiers[0]; !slices.Equal(got.Zones, []int{1, 1, 0}) || !slices.Equal(got.ArbiterZones, []int{0, 0, 1}) || got.Left != 1 || got.Survives ||
		!near(d.WorstZone.Unavailability, 1-0.9801, 1e-9) || d.WorstZone.WriteUnavailability != 1 {
		t.Errorf("got %+v after losing %+v", got, d.WorstZone)
	}
}

func TestWarnings(t *testing.T) {
	r := mustPlan(t, replicatedFile(paperCurve, Choice{Max: 17}, 0.99, 0.01))
	wantAll(t, strings.Join(r.Warnings, "\n"), "writes alone", "99% target", "top of its range: count = 17 in tier file")
	r = mustPlan(t, &Problem{Targets: Targets{Throughput: 5}, Tiers: []Tier{{Name: "a", Servers: []Server{{Price: 1}}}}})
	wantAll(t, strings.Join(r.Warnings, "\n"), "throughput target had no effect")
	if r := mustPlan(t, &Problem{Targets: Targets{Unavailability: new(0.01)}, Tiers: []Tier{pool("a", only(3), 0.1)}}); len(r.Warnings) > 0 {
		t.Errorf("a pinned plan warns %q", r.Warnings)
	}
}

func TestReasons(t *testing.T) {
	rowa := pool("store", Choice{Max: 3}, 0.1)
	rowa.Schemes = []Scheme{SchemeROWA}
	sturdy := rowa
	sturdy.Tolerate = 1
	for _, c := range []struct {
		problem Problem
		want    []string
	}{
		{Problem{Targets: Targets{Throughput: 5, Unavailability: new(0.05)}, Tiers: []Tier{pool("big", Choice{}, 0), pool("small", Choice{Max: 3}, 0.1)}},
			[]string{"throughput target of 5/s", "tier small carries at most 3/s", "also meets the availability target is 2/s"}},
		{Problem{Targets: Targets{Throughput: 2, Unavailability: new(0.001)}, Tiers: []Tier{pool("big", Choice{}, 0), pool("small", Choice{Max: 3}, 0.1)}},
			[]string{"availability target of 99.9%", "is 97.2%", "tier small"}},
		{Problem{Targets: Targets{WriteUnavailability: new(0.01)}, Tiers: []Tier{rowa}}, []string{"write availability target", "is 90%", "count = 1"}},
		{Problem{Tiers: []Tier{sturdy}}, []string{"tier store", "tolerate = 1", "rowa"}},
		{Problem{Targets: Targets{Unavailability: new(1e-6)}, Zones: Zones{2, Failures{Unavailability: 0.01}}, Tiers: []Tier{pool("a", Choice{}, 0.01)}},
			[]string{"zones that fail"}},
	} {
		r, err := Plan(context.Background(), &c.problem, Options{})
		if err != nil || r.Status != Infeasible || r.Design != nil {
			t.Fatalf("got %+v, %v", r, err)
		}
		wantAll(t, r.Reason, c.want...)
	}
}

func TestStoppedSearchKeepsItsBest(t *testing.T) {
	p := fleet(1, 20, 4, 1e-3)
	p.Zones = Zones{Count: 3, Failures: Failures{MTTF: 8760, MTTR: 6}}
	optimum := mustPlan(t, p).Design.Cost
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	r, err := Plan(ctx, p, Options{Progress: func(string) { cancel() }})
	if err != nil || r.Status != Feasible || r.Design.Cost < optimum || r.Design.Cost*(1-r.Gap) > optimum*(1+1e-12) || r.Design.Unavailability > 1e-3 {
		t.Fatalf("got %+v, %v; the optimum is %v", r, err, optimum)
	}
	if _, err := Plan(ctx, p, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("stopped before its start: %v", err)
	}
}

func TestTooManyOptions(t *testing.T) {
	tier := pool("a", Choice{Max: 100_000}, 0.1)
	tier.Schemes, tier.Servers[0].Price = []Scheme{SchemeVoting}, 0
	tier.Shards, tier.Servers[0].Failures = Choice{Max: 10_000}, Failures{MTTF: 9, MTTR: 1}
	if _, err := Plan(context.Background(), &Problem{Tiers: []Tier{tier}}, Options{}); !errors.Is(err, petri.ErrLimit) {
		t.Errorf("got %v", err)
	}
}

// In the net of addWorkload, two inner tokens carry a load of 4 once work takes 0.5.
func TestAnyAmountOfSpeedup(t *testing.T) {
	p := &Problem{Targets: Targets{Throughput: 4}, Tiers: []Tier{pool("outer", only(25), 0), pool("inner", Choice{}, 0)}}
	addWorkload(rand.New(rand.NewPCG(0, 0)), p)
	net := p.Workload.Net
	net.Transitions, net.Places[0].Tokens = net.Transitions[:5], 100
	net.Transitions[4].Servers, p.Tiers[0].Owned = petri.InfiniteServers, 25
	setMean(net, "work", 1.3)
	for i := range p.Tiers {
		p.Tiers[i].ReadTime, p.Tiers[i].WriteTime = 0, 0
	}
	p.Speedups = []Speedup{{Name: "tuning", Transition: "work", Min: 0.4, Increment: costmodels.Increment{Price: 30}}}
	r, err := Plan(context.Background(), p, Options{SkipDelivered: true})
	if err != nil || r.Status != Optimal || !near(r.Design.Cost, 20+0.8*30, 1e-9) || !near(r.Design.Speedups[0].Saved, 0.8, 1e-9) {
		t.Fatalf("got %+v, %v", r.Design, err)
	}
}

func TestCompare(t *testing.T) {
	p := replicatedFile(paperCurve, Choice{Max: 20}, 0.95, 0.01)
	rows, err := Compare(context.Background(), p, "", "", Options{})
	if err != nil || len(rows) != 2 || rows[0].Choice != "quorum" || rows[1].Choice != "majority" {
		t.Fatalf("got %+v, %v", rows, err)
	}
	// Table 1 of Chang and Yuan has p = 0.70228924 for 20 servers.
	if !near(rows[0].Design.Cost, 20*paperCurve.Price(1-0.70228924), 1e-6) || rows[0].Extra != 0 || !near(rows[1].Extra, rows[1].Design.Cost-rows[0].Design.Cost, 1e-12) {
		t.Errorf("got %+v", rows)
	}
	p = &Problem{Targets: Targets{Throughput: 2}, Tiers: []Tier{pool("a", Choice{List: []int{5, 1, 3}}, 0.1), pool("b", Choice{}, 0.1)}}
	rows, err = Compare(context.Background(), p, "a", ByCount, Options{})
	if err != nil || len(rows) != 3 || rows[0].Extra != 20 || rows[1].Status != Infeasible || rows[2].Design.Cost != 50 {
		t.Fatalf("got %+v, %v", rows, err)
	}
	for _, c := range [][3]string{{"c", "count", `no tier "c"`}, {"", "voting", "no tier has a choice"}, {"", "colour", "write scheme"}} {
		if _, err := Compare(context.Background(), p, c[0], Aspect(c[1]), Options{}); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q: got %v", c, err)
		}
	}
}

// Two servers of which one is needed are down q² of the time, with q = mttr/(mttf+mttr).
func TestSensitivity(t *testing.T) {
	tier := pool("a", Choice{}, 0)
	tier.Servers[0].Failures, tier.ReadTime = Failures{MTTF: 990, MTTR: 10}, 0.5
	p := &Problem{Reads: 0.6, Targets: Targets{Unavailability: new(4e-4), Throughput: 1, Utilization: 0.8}, Tiers: []Tier{tier}}
	got, err := Sensitivity(context.Background(), p, mustPlan(t, p).Design, Options{})
	want := []Drift{
		{Input: InputMTTF, Of: "a", Value: 990, Downtime: -1.98, Low: &Edge{490, "availability"}},
		{Input: InputMTTR, Of: "a", Value: 10, Downtime: 1.98, High: &Edge{990.0 / 49, "availability"}},
		{Input: InputLoad, Value: 1, Headroom: -1, High: &Edge{0.8 / 0.7, "throughput"}},
		{Input: InputReads, Value: 0.6, Headroom: 0.3 / 0.7, Low: &Edge{0.4, "throughput"}},
	}
	sameEdge := func(a, b *Edge) bool {
		return a == b || a != nil && b != nil && a.Target == b.Target && near(a.Value, b.Value, 1e-5)
	}
	if err != nil || !slices.EqualFunc(got, want, func(a, b Drift) bool {
		return a.Input == b.Input && a.Of == b.Of && a.Value == b.Value && sameEdge(a.Low, b.Low) && sameEdge(a.High, b.High) &&
			math.Abs(a.Downtime-b.Downtime) < 1e-5 && math.Abs(a.Headroom-b.Headroom) < 1e-5
	}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestValidateGathersEveryMistake(t *testing.T) {
	p := &Problem{Reads: 90, Targets: Targets{SurviveZones: 1, FaultFree: true}, Speedups: []Speedup{{Name: "u", Transition: "t"}}, Tiers: []Tier{
		{Name: "a", Count: Choice{Min: 5, Max: 3}, Schemes: []Scheme{SchemeVoting, "raft"}, Place: "p", Servers: []Server{{Name: "s", Price: -1}}},
		{Name: "b", Servers: []Server{{Curve: costmodels.Formula(func(p float64) float64 { return 2 - p })}}},
		{Name: "b"},
	}}
	wantAll(t, p.Validate().Error(), "workload.reads", "targets.survive_zones", "targets.throughput", "speedups.u.transition", "tiers.a.count", `"raft"`,
		"voting needs an mttf", "tiers.a.place", "servers.s.price", "tiers.b.cost: the price is not increasing", "taken already", "tiers.b.servers")
}
