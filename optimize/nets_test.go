package optimize

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/availability/voting"
	"github.com/quorate/quorate/petri"
)

// addGroup adds n things that fail and are repaired independently, with those that are up in the named place.
func addGroup(net *petri.Net, name string, n int, f Failures) {
	up, down := []petri.Arc{{Place: len(net.Places)}}, []petri.Arc{{Place: len(net.Places) + 1}}
	net.Places = append(net.Places, petri.Place{Name: name, Tokens: n}, petri.Place{Name: name + "_down"})
	net.Transitions = append(net.Transitions,
		petri.Transition{Name: name + "_fails", In: up, Out: down, Rate: petri.Const(1 / f.MTTF), Servers: petri.InfiniteServers},
		petri.Transition{Name: name + "_returns", In: down, Out: up, Rate: petri.Const(1 / f.MTTR), Servers: petri.InfiniteServers})
}

// A net of independent servers must give the plan of a pool.
func TestNetTierMatchesPool(t *testing.T) {
	eachSeed(t, 25, func(t *testing.T, r *rand.Rand) {
		p := randomProblem(r, 2, 2, 6)
		tier := &p.Tiers[0]
		tier.Schemes = nil
		for i := range tier.Servers {
			tier.Servers[i].Failures = Failures{MTTF: 100, MTTR: 1 + 5*r.Float64()}
		}
		want := feasibleDesigns(t, p)
		tier.Schemes, tier.Net = []Scheme{SchemeNet}, independentServers
		matchBruteForce(t, p, want)
	})
}

func independentServers(c NetParams) (NetModel, error) {
	net := &petri.Net{}
	addGroup(net, "up", c.Count, Failures{MTTF: c.MTTF, MTTR: c.MTTR})
	measure, err := net.Scope().ParseMeasure(fmt.Sprintf("P(up < %d)", c.Needed))
	return NetModel{Net: net, Unavailability: measure}, err
}

func TestDearNetsAreNotSolved(t *testing.T) {
	var solved atomic.Int64
	tier := Tier{Name: "a", Schemes: []Scheme{SchemeNet}, Count: Choice{Max: 200}, Needed: only(1), Servers: []Server{{Price: 1, Failures: Failures{MTTF: 9, MTTR: 1}}},
		Net: func(c NetParams) (NetModel, error) { solved.Add(1); return independentServers(c) }}
	if d := mustPlan(t, &Problem{Targets: Targets{Unavailability: new(2e-4)}, Tiers: []Tier{tier}}).Design; d.Cost != 4 || solved.Load() > 10 {
		t.Errorf("got cost %v after %d nets", d.Cost, solved.Load())
	}
}

func TestVotingMatchesBruteForce(t *testing.T) {
	failures, down := Failures{MTTF: 100 * 3600, MTTR: 2 * 3600}, map[[2]int]float64{}
	for copies := 1; copies <= 4; copies++ {
		for witnesses := range 3 {
			net, measures, err := voting.Net(voting.Config{Copies: copies, Witnesses: witnesses, Adaptive: true, Prefer: voting.PreferWitnesses,
				MTTF: failures.MTTF, MTTR: failures.MTTR, Timing: voting.PaperTiming(1)})
			if err != nil {
				t.Fatal(err)
			}
			r, err := solve.Measures(context.Background(), net, measures, solve.Options{})
			if err != nil {
				t.Fatal(err)
			}
			down[[2]int{copies, witnesses}] = r.Values[0]
		}
	}
	tier := Tier{Name: "file", Schemes: []Scheme{SchemeVoting}, Count: Choice{Max: 4}, Witnesses: Choice{Max: 2}, WitnessPrice: 15,
		Rules: []Rule{RuleAdaptive}, Prefer: []voting.Preference{voting.PreferWitnesses}, Servers: []Server{{Price: 100, Failures: failures}}}
	for _, budget := range down {
		budget, want := budget*(1+1e-8), math.Inf(1)
		for size, u := range down {
			if u <= budget {
				want = min(want, float64(100*size[0]+15*size[1]))
			}
		}
		r := mustPlan(t, &Problem{Targets: Targets{Unavailability: &budget}, Zones: Zones{Count: 2}, Tiers: []Tier{tier}})
		if r.Design.Cost != want {
			t.Errorf("within %v: got cost %v, want %v", budget, r.Design.Cost, want)
		}
		wantAll(t, strings.Join(r.Warnings, "\n"), "never partitions", "zones were not applied")
	}
}

// Two zones, a pool of three that needs two, and two servers with an arbiter.
func TestOutagesMatchTheEquivalentNet(t *testing.T) {
	web, db, zone := Failures{MTTF: 50, MTTR: 2}, Failures{MTTF: 200, MTTR: 5}, Failures{MTTF: 700, MTTR: 9}
	p := &Problem{Reads: 0.7, Zones: Zones{2, zone}, Tiers: []Tier{
		{Name: "web", Count: only(3), Needed: only(2), Servers: []Server{{Failures: web}}},
		{Name: "db", Count: only(2), Arbiters: only(1), Schemes: []Scheme{SchemeMajority}, Servers: []Server{{Failures: db}}},
	}}
	net := &petri.Net{}
	addGroup(net, "web0", 2, web)
	addGroup(net, "web1", 1, web)
	for name, f := range map[string]Failures{"z0": zone, "z1": zone, "db0": db, "db1": db, "arbiter": db} {
		addGroup(net, name, 1, f)
	}
	webDown, readsDown, writesDown := "z0*web0 + z1*web1 < 2", "z0*(db0 + arbiter) + z1*db1 < 2", "z0*db0 + z1*db1 < 2"
	want := func(reads, writes string) Outages {
		var measures []petri.Measure
		var opts solve.Options
		for _, text := range []string{reads, writes} {
			e, err := net.Scope().ParseMeasure("P(" + text + ")")
			if err != nil {
				t.Fatal(err)
			}
			measures, opts.Entries = append(measures, petri.Measure{Name: text, Expr: e}), append(opts.Entries, e.Args()[0])
		}
		r, err := solve.Measures(context.Background(), net, measures, opts)
		if err != nil {
			t.Fatal(err)
		}
		rate := 0.7*r.Entries[0] + 0.3*r.Entries[1]
		return Outages{rate, (0.7*r.Values[0] + 0.3*r.Values[1]) / rate}
	}
	d := mustPlan(t, p).Design
	for got, want := range map[*Outages]Outages{
		d.Tiers[0].Outages: want(webDown, webDown),
		d.Tiers[1].Outages: want(readsDown, writesDown),
		d.Outages:          want(webDown+" || "+readsDown, webDown+" || "+writesDown),
	} {
		if got == nil || !near(got.Rate, want.Rate, 1e-9) || !near(got.MeanLength, want.MeanLength, 1e-9) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	p.Zones.Failures = Failures{Unavailability: 0.01}
	if d := mustPlan(t, p).Design; d.Outages != nil {
		t.Errorf("zones without an mttf have outages %+v", d.Outages)
	}
}
