package optimize

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/testenv"
	"github.com/quorate/quorate/petri"
)

// stocked has one pool of M/M/1 servers with 10 of disk each, under a load of 2.
func stocked() (*Problem, *Tier) {
	p := &Problem{Targets: Targets{Throughput: 2}, Tiers: []Tier{pool("a", Choice{}, 0.1)}}
	p.Tiers[0].Servers[0].Has = &Amounts{"disk": 10}
	return p, &p.Tiers[0]
}

// mirrored makes a tier keep whole copies that are hardly ever rebuilt, so that n of them are lost with a chance of 2^-n.
func mirrored(a *Tier, yearlyLoss float64) {
	a.WritesToAll, a.ReadTime, a.WriteTime = true, 0, 0
	a.Servers[0].AFR, a.Rebuild, a.YearlyLoss = math.Ln2, 1e20, &yearlyLoss
}

func wantRefusal(t *testing.T, err error, path, says string) {
	t.Helper()
	var field *petri.FieldError
	if !errors.As(err, &field) || strings.Join(field.Path, ".") != path || !strings.Contains(field.Message, says) {
		t.Errorf("got %v, want %s to be refused with %q", err, path, says)
	}
}

func TestLimitedBy(t *testing.T) {
	for _, c := range []struct {
		change func(*Problem, *Tier)
		count  int
		by     []string
	}{
		{func(p *Problem, a *Tier) {}, 2, []string{"throughput"}},
		{func(p *Problem, a *Tier) { a.Count.Min = 5 }, 5, nil},
		{func(p *Problem, a *Tier) { a.Uses, a.Fill = Amounts{"disk": 35}, Amounts{"disk": 0.5} }, 7, []string{"disk"}},
		{func(p *Problem, a *Tier) { p.Targets.Unavailability = new(0.01) }, 4, []string{"throughput", "availability"}},
		{func(p *Problem, a *Tier) { mirrored(a, 0.04) }, 5, []string{"durability"}},
		// k servers take 1/(1 - 2/k) on average, and ln 100 times that at the 99th percentile.
		{func(p *Problem, a *Tier) { a.Latency = []TimeLimit{{Most: 1.5}} }, 6, []string{"latency"}},
		{func(p *Problem, a *Tier) { p.Targets.Latency = &[]TimeLimit{{99, 1.26 * math.Log(100)}} }, 10, []string{"latency"}},
		// The textbook call centre: 10 erlangs, and 80% answered within a ninth of a call's length.
		{func(p *Problem, a *Tier) {
			p.Targets.Throughput, a.Queue, a.Wait = 10, QueueShared, []TimeLimit{{80, 1.0 / 9}}
		}, 14, []string{"wait"}},
	} {
		p, a := stocked()
		c.change(p, a)
		got := mustPlan(t, p).Design.Tiers[0]
		if got.Count != c.count || !slices.Equal(got.LimitedBy, c.by) {
			t.Errorf("got %d servers, limited by %v; want %d and %v", got.Count, got.LimitedBy, c.count, c.by)
		}
	}
}

func TestLatencyByLoad(t *testing.T) {
	p, a := stocked()
	a.Tolerate, a.Latency = 2, []TimeLimit{{Most: 2}}
	points, err := LatencyByLoad(t.Context(), p, mustPlan(t, p).Design, Options{})
	if err != nil || len(points) < 10 {
		t.Fatalf("got %d points, %v", len(points), err)
	}
	before := -1.0
	for _, point := range points {
		for servers, got := range map[float64]Times{4: point.Needed, 6: point.AllUp} {
			want := 1 / max(1-point.Load/servers, 0)
			if !near(got.Mean, want, 1e-9) || !near(got.Percentiles[1].Time, want*math.Log(100), timeAccuracy) {
				t.Errorf("%v servers at %v: got %+v, want a mean of %v", servers, point.Load, got, want)
			}
		}
		if point.Load <= before {
			t.Errorf("%v comes after %v", point.Load, before)
		}
		before = point.Load
	}
	if before < 5 || before >= 6 || p.Targets.Throughput != 2 {
		t.Errorf("the loads end at %v, and the target is now %v", before, p.Targets.Throughput)
	}
}

func TestSensitivityOfSize(t *testing.T) {
	p, a := stocked()
	a.Uses, a.Fill, a.Latency = Amounts{"disk": 22}, Amounts{"disk": 0.5}, []TimeLimit{{Most: 2}}
	p.Tiers = append(p.Tiers, pool("b", Choice{}, 0.1))
	b := &p.Tiers[1]
	mirrored(b, 1e-4)
	b.Rebuild = 30 * 24 * 3600
	design := mustPlan(t, p).Design
	drifts, err := Sensitivity(t.Context(), p, design, Options{})
	if err != nil {
		t.Fatal(err)
	}
	edges := map[Input]Edge{}
	for _, d := range drifts {
		if d.High != nil {
			edges[d.Input] = *d.High
		}
	}
	// Five servers hold 25, and take 1/(1 - load/5).
	for input, want := range map[Input]Edge{"uses.disk": {25, "tiers.a.uses"}, InputLoad: {2.5, "tiers.a.latency"}} {
		if got := edges[input]; got.Target != want.Target || !near(got.Value, want.Value, 1e-4) {
			t.Errorf("%s has the edge %+v, want %+v", input, got, want)
		}
	}
	for input, value := range map[Input]*float64{InputAFR: &b.Servers[0].AFR, InputRebuild: &b.Rebuild} {
		given := *value
		*value = edges[input].Value
		loss := tiersOf(p, design)[1].yearlyLoss
		*value = given
		if edges[input].Target != "tiers.b.durability" || !near(loss, *b.YearlyLoss, 1e-3) {
			t.Errorf("%s has the edge %+v, where the yearly loss is %v", input, edges[input], loss)
		}
	}
}

func TestExportedMeanLatencyHasTheSameCost(t *testing.T) {
	testenv.Need(t, "glpsol")
	eachSeed(t, 10, func(t *testing.T, r *rand.Rand) {
		p := timedProblem(t, r, 1e-3, 0)
		for p.Regions.Count > 0 {
			p = timedProblem(t, r, 1e-3, 0)
		}
		matchExport(t, p)
	})
}

func TestExportRefusesAPercentileOfARequest(t *testing.T) {
	p, _ := stocked()
	p.Targets.Wait = &[]TimeLimit{{99, 10}}
	wantRefusal(t, WriteLP(t.Context(), io.Discard, p, Options{}), "targets.wait", "percentile")
}

func TestSizeRefusals(t *testing.T) {
	mean, tested := []TimeLimit{{Most: 5}}, func(a *Tier) { a.ReadTime, a.WriteTime, a.LoadTest.Capacity = 0, 0, 5 }
	for _, c := range []struct {
		path, says string
		change     func(*Problem, *Tier)
	}{
		{"tiers.a.uses.disk", "", func(p *Problem, a *Tier) { a.Uses = Amounts{"disk": -1} }},
		{"tiers.a.each.disk", "", func(p *Problem, a *Tier) { a.Each = Amounts{"disk": math.NaN()} }},
		{"tiers.a.uses.disc", "disk", func(p *Problem, a *Tier) { a.Uses = Amounts{"disc": 1} }},
		{"tiers.a.each.gpus", "under has", func(p *Problem, a *Tier) { a.Each = Amounts{"gpus": 1} }},
		{"tiers.a.fill", "at most 1", func(p *Problem, a *Tier) { a.Uses, a.Fill = Amounts{"disk": 1}, Amounts{"disk": 70} }},
		{"tiers.a.fill", "uses no", func(p *Problem, a *Tier) { a.Fill = Amounts{"disk": 0.7} }},
		{"tiers.a.durability", "needs rebuild", func(p *Problem, a *Tier) { a.YearlyLoss = new(1e-9) }},
		{"tiers.a.durability", "", func(p *Problem, a *Tier) { mirrored(a, 2) }},
		{"tiers.a.rebuild", "afr", func(p *Problem, a *Tier) { a.Rebuild = 100 }},
		{"tiers.a.rebuild", "1 ms", func(p *Problem, a *Tier) { a.Rebuild = 1e-4 }},
		{"tiers.a.rebuild", "pin needed", func(p *Problem, a *Tier) { a.Rebuild, a.Servers[0].AFR = 100, 0.01 }},
		{"tiers.a.capacity", "one or the other", func(p *Problem, a *Tier) { a.LoadTest.Capacity = 5 }},
		{"tiers.a.capacity", "differ", func(p *Problem, a *Tier) {
			tested(a)
			a.Servers = []Server{{Name: "small"}, {Name: "big", Slots: 2}}
		}},
		{"tiers.a.capacity", "big", func(p *Problem, a *Tier) {
			a.ReadTime, a.WriteTime, a.LoadTest.ByServer = 0, 0, Amounts{"small": 5}
			a.Servers = []Server{{Name: "small"}, {Name: "big"}}
		}},
		{"tiers.a.capacity", "no latency", func(p *Problem, a *Tier) {
			tested(a)
			p.Targets.Wait = &mean
		}},
		{"targets.latency", "targets.throughput", func(p *Problem, a *Tier) { p.Targets = Targets{Latency: &mean} }},
		{"tiers.a.wait", "limit of 8", func(p *Problem, a *Tier) { a.Wait = slices.Repeat(mean, 9) }},
		{"tiers.a.wait", "twice", func(p *Problem, a *Tier) { a.Wait = slices.Repeat(mean, 2) }},
		{"tiers.a.latency", "percentile", func(p *Problem, a *Tier) { a.Latency = []TimeLimit{{100, 1}} }},
		{"tiers.a.latency.p99", "above 0", func(p *Problem, a *Tier) { a.Latency = []TimeLimit{{99, 0}} }},
		{"tiers.a", "needs the tier's time", func(p *Problem, a *Tier) { a.ReadTime, a.WriteTime, a.Latency = 0, 0, mean }},
		{"tiers.a.queue", "shared", func(p *Problem, a *Tier) { a.Queue = "common" }},
		{"tiers.a.queue", "leader", func(p *Problem, a *Tier) { a.Queue, a.Leader = QueueShared, true }},
		{"tiers.a.variation", "constant", func(p *Problem, a *Tier) { a.Variation = new(-1.0) }},
		{"tiers.a.cost", "curve", func(p *Problem, a *Tier) {
			a.Servers, p.Targets.Latency = []Server{{Curve: paperCurve, CurveBest: 0.01}}, &[]TimeLimit{{99, 50}}
		}},
		{"tiers.servers.place", "no latency", func(p *Problem, a *Tier) {
			*p = *repairmen(4, 1)
			p.Targets.Latency = &mean
		}},
	} {
		p, a := stocked()
		c.change(p, a)
		wantRefusal(t, p.Validate(), c.path, c.says)
	}
}

func TestReasonsOfSize(t *testing.T) {
	for _, c := range []struct {
		change      func(*Problem, *Tier)
		says        []string
		conflicting []string
	}{
		{func(p *Problem, a *Tier) { a.Uses = Amounts{"disk": 2595} }, []string{"tier a cannot hold its disk", "260 servers", "at most 25"}, nil},
		{func(p *Problem, a *Tier) { a.Uses, a.Schemes = Amounts{"disk": 35}, []Scheme{SchemeMajority} }, []string{"4 shards", "may have 1"}, nil},
		{func(p *Problem, a *Tier) { a.Uses, a.Needed = Amounts{"disk": 35}, only(2) }, []string{"4 servers up", "needed"}, nil},
		{func(p *Problem, a *Tier) { a.Each = Amounts{"disk": 11} }, []string{"tier a has no server", "each"}, nil},
		{func(p *Problem, a *Tier) { mirrored(a, 1e-9) }, []string{"tier a cannot reach its durability", "at most 25"}, nil},
		// 25 servers take 1/(1 - 2/25) = 1.087 on average, and 5.006 at the 99th percentile.
		{func(p *Problem, a *Tier) { a.Latency = []TimeLimit{{Most: 1.05}} }, []string{"tier a cannot meet its latency", "mean 1.09 s"}, nil},
		{func(p *Problem, a *Tier) { a.Latency, p.Targets.Throughput = []TimeLimit{{Most: 2}}, 30 }, []string{"cannot carry the load"}, nil},
		{func(p *Problem, a *Tier) { p.Targets.Latency = &[]TimeLimit{{99, 4.9}} }, []string{"latency", "p99 5.01 s", "a takes longest", "at most 25"}, nil},
		{func(p *Problem, a *Tier) { p.Targets.Latency = &[]TimeLimit{{Most: 0.9}} }, []string{"mean 1.09 s", "more servers would not help"}, nil},
		{func(p *Problem, a *Tier) { p.Targets.Wait = &[]TimeLimit{{Most: 0.05}} }, []string{"wait", "mean 87 ms"}, nil},
		// A limit on the request's time is not to blame for a load that 25 servers cannot carry.
		{func(p *Problem, a *Tier) {
			p.Targets.Latency, p.Targets.Throughput = &[]TimeLimit{{Most: 2}}, 30
		}, []string{"throughput target of 30/s is out of reach", "at most 25/s"}, nil},
		// It is to blame if they just can, since their queues then have no end.
		{func(p *Problem, a *Tier) {
			p.Targets.Latency, p.Targets.Throughput = &[]TimeLimit{{Most: 2}}, 25
		}, []string{"tier a cannot meet a latency at the throughput target under"}, nil},
		// Neither the data nor the latency has a part in this.
		{func(p *Problem, a *Tier) {
			a.Count, a.Needed, a.Tolerate, a.Uses = only(4), only(4), 1, Amounts{"disk": 1}
			p.Targets.Latency = &[]TimeLimit{{Most: 20}}
		}, []string{"tier a cannot meet tolerate = 1 and needed = 4 under"}, nil},
		// Five servers can be in time if four must be up, and available if three must.
		{func(p *Problem, a *Tier) {
			a.Count, p.Targets.Unavailability, p.Targets.Latency = only(5), new(0.01), &[]TimeLimit{{Most: 2}}
		}, []string{"conflict", "mean 3 s", "91.85"}, []string{"availability", "latency"}},
	} {
		p, a := stocked()
		c.change(p, a)
		got, err := Plan(t.Context(), p, Options{})
		if err != nil || got.Status != Infeasible || !slices.Equal(got.Conflicting, c.conflicting) {
			t.Errorf("got %+v, %v; want it infeasible for %q", got, err, c.says)
		}
		wantAll(t, got.Reason, c.says...)
	}
}

// Eight tiers of two kinds have far too many designs to go through.
func TestReasonsOfManyTiers(t *testing.T) {
	p := &Problem{Targets: Targets{Throughput: 6, Unavailability: new(1e-4), Latency: &[]TimeLimit{{99, 19}}}}
	for _, name := range strings.Split("abcdefgh", "") {
		tier := pool(name, Choice{Max: 10}, 0.05)
		tier.Servers = []Server{{Name: "small", Price: 10, Failures: Failures{Unavailability: 0.05}}, {Name: "big", Price: 25, Slots: 2, Failures: Failures{Unavailability: 0.2}}}
		p.Tiers = append(p.Tiers, tier)
	}
	got, err := Plan(t.Context(), p, Options{})
	if err != nil || !slices.Equal(got.Conflicting, []string{"availability", "latency"}) {
		t.Errorf("got %+v, %v", got, err)
	}
}
