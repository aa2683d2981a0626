package workload_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/quorate/quorate/costmodels"
	"github.com/quorate/quorate/optimize/internal/knapsack"
	"github.com/quorate/quorate/optimize/internal/plantest"
	"github.com/quorate/quorate/optimize/internal/workload"
	"github.com/quorate/quorate/petri"
)

const users, step, stepPrice, leastService = 6, 0.1, 4, 0.3

// newQueue is a closed queue: users think for 1, and then hold one of a tier's slots for 1.
func newQueue(t *testing.T, verify bool) *workload.Workload {
	idle, waiting, free, busy := petri.Arc{Place: 0}, petri.Arc{Place: 1}, petri.Arc{Place: 2}, petri.Arc{Place: 3}
	net := &petri.Net{
		Places: []petri.Place{{Name: "users", Tokens: users}, {Name: "waiting"}, {Name: "slots", Tokens: 1}, {Name: "busy"}},
		Transitions: []petri.Transition{
			{Name: "think", In: []petri.Arc{idle}, Out: []petri.Arc{waiting}, Rate: petri.Const(1), Servers: petri.InfiniteServers},
			{Name: "start", In: []petri.Arc{waiting, free}, Out: []petri.Arc{busy}},
			{Name: "serve", In: []petri.Arc{busy}, Out: []petri.Arc{idle, free}, Rate: petri.Const(1), Servers: petri.InfiniteServers},
		},
	}
	w, err := workload.New(context.Background(), workload.Config{
		Net: net, Reference: "think", Solver: "builtin", Verify: verify,
		Resources: []workload.Resource{{Place: "slots", Runs: []string{"serve"}, Slowest: 1}},
		Speedups:  []workload.Speedup{{Name: "tuning", Transition: "serve", Min: leastService, Increment: costmodels.Increment{Price: stepPrice, Step: step}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	return w
}

// bound is the less of what the users can ask and what the slots can serve.
func bound(slots int, service float64) float64 { return min(users/(1+service), float64(slots)/service) }

// delivered is the slots' capacity times their share of busy time, in the chain of the number who wait or are served.
func delivered(slots int, service float64) float64 {
	var total, busy float64
	weight := 1.0
	for present := range users + 1 {
		total += weight
		busy += weight * float64(min(present, slots))
		weight *= float64(users-present) * service / float64(min(present+1, slots))
	}
	return busy / total / service
}

func TestBoundAndDelivery(t *testing.T) {
	w, ctx := newQueue(t, false), context.Background()
	for slots := 1; slots <= 4; slots++ {
		at := workload.Setting{Positions: []workload.Position{{Tokens: slots, Speed: 1.25}}, Saved: []float64{0.2}}
		b, err := w.Bound(ctx, at)
		if err != nil || !plantest.Near(b.Throughput, bound(slots, 0.6), 1e-9) {
			t.Errorf("%d slots: got a bound of %v, %v", slots, b.Throughput, err)
		}
		d, err := w.Deliver(ctx, at)
		if err != nil || d.Simulated || !plantest.Near(d.Throughput, delivered(slots, 0.6), 1e-9) {
			t.Errorf("%d slots: got %+v, %v", slots, d, err)
		}
	}
}

// A speed of 2 and a speedup of 0.25 leave a quarter of a delay of mean 1, and with one user the bound is exact.
func TestSpeedsAndSpeedupsScaleADelay(t *testing.T) {
	for _, delay := range []petri.Delay{{Time: 1}, {Law: petri.Uniform, Min: 0.5, Max: 1.5}, {Law: petri.Weibull, Shape: 2, Time: 1}} {
		idle, busy := []petri.Arc{{Place: 0}}, []petri.Arc{{Place: 1}}
		net := &petri.Net{
			Places:      []petri.Place{{Name: "idle", Tokens: 1}, {Name: "busy"}},
			Transitions: []petri.Transition{{Name: "think", In: idle, Out: busy, Rate: petri.Const(1)}, {Name: "serve", In: busy, Out: idle, Delay: new(delay)}},
		}
		w, err := workload.New(t.Context(), workload.Config{
			Net: net, Reference: "think", Resources: []workload.Resource{{Runs: []string{"serve"}, Slowest: 1}},
			Speedups: []workload.Speedup{{Name: "tuning", Transition: "serve", Increment: costmodels.Increment{Price: 1}}},
		})
		if err != nil {
			t.Fatal(err)
		}
		b, err := w.Bound(t.Context(), workload.Setting{Positions: []workload.Position{{Speed: 2}}, Saved: []float64{0.25}})
		if err != nil || !plantest.Near(b.Throughput, 1/1.25, 1e-9) || *net.Transitions[1].Delay != delay {
			t.Errorf("%+v: got a bound of %v, %v, and the net now has %+v", delay, b.Throughput, err, net.Transitions[1].Delay)
		}
	}
}

// cheapest solves under the rules, and if they are verified, again until a winner delivers.
func cheapest(t *testing.T, rules *workload.Rules, group knapsack.Group) float64 {
	ctx, positions := context.Background(), rules.Offers[0].Positions
	for range 100 {
		s, err := knapsack.Solve(ctx, knapsack.Problem{Space: knapsack.Space{Chances: 1}, Groups: []knapsack.Group{group}, Rules: rules, Cutoff: math.Inf(1), Solver: "builtin"})
		if err != nil {
			t.Fatal(err)
		}
		if s.Best == nil || !rules.Verified {
			return s.Lower
		}
		at := workload.Setting{Positions: []workload.Position{positions[s.Best.Options[0]]}, Saved: s.Best.Bought}
		holds, err := rules.Verify(ctx, at, s.Best.Cost, [][]workload.Position{positions})
		if err != nil {
			t.Fatal(err)
		}
		if holds {
			return s.Best.Cost
		}
	}
	t.Fatal("designs that were ruled out come back")
	return 0
}

func TestRulesMatchEnumeration(t *testing.T) {
	plantest.EachSeed(t, 60, func(t *testing.T, r *rand.Rand) {
		rules := &workload.Rules{Offers: make([]workload.Offer, 1), Load: 0.5 + 4.5*r.Float64(), Verified: r.IntN(2) == 0}
		rules.Workload = newQueue(t, rules.Verified)
		rules.Required, rules.SingleTries = rules.Load, plantest.AnyOf(r, 0, 40)
		throughput := bound
		if rules.Verified {
			throughput = delivered
		}
		group, want := knapsack.Group{Ruled: true}, math.Inf(1)
		weightless := knapsack.Load{Layout: knapsack.Space{Chances: 1}.Dense(), Values: []float64{0}}
		for option := range 5 {
			cost, at := float64(10+7*option), workload.Position{Tokens: 1 + r.IntN(option+1), Speed: plantest.AnyOf(r, 1, 1.25, 2)}
			group.Options = append(group.Options, knapsack.Option{Cost: cost, Load: weightless})
			rules.Offers[0].Positions = append(rules.Offers[0].Positions, at)
			for steps := 0.0; 1/at.Speed-steps*step > leastService-1e-9; steps++ {
				if throughput(at.Tokens, 1/at.Speed-steps*step) >= rules.Load {
					want = min(want, cost+steps*stepPrice)
				}
			}
		}
		got := cheapest(t, rules, group)
		if !plantest.Near(got, want, 1e-11) {
			t.Errorf("a load of %v costs %v, want %v", rules.Load, got, want)
		}
	})
}
