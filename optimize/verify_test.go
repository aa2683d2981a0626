package optimize

import (
	"context"
	"strings"
	"testing"

	"github.com/quorate/quorate/costmodels"
	"github.com/quorate/quorate/petri"
)

// repairmen is a closed queue: users think for 1, and then hold a server for 1.
func repairmen(users int, load float64) *Problem {
	arcs := func(places ...int) (list []petri.Arc) {
		for _, p := range places {
			list = append(list, petri.Arc{Place: p})
		}
		return list
	}
	net := &petri.Net{
		Places: []petri.Place{{Name: "users", Tokens: users}, {Name: "waiting"}, {Name: "idle", Tokens: 2}, {Name: "busy"}},
		Transitions: []petri.Transition{
			{Name: "think", In: arcs(0), Out: arcs(1), Rate: petri.Const(1), Servers: petri.InfiniteServers},
			{Name: "start", In: arcs(1, 2), Out: arcs(3)},
			{Name: "serve", In: arcs(3), Out: arcs(0, 2), Rate: petri.Const(1), Servers: petri.InfiniteServers},
		},
	}
	return &Problem{Targets: Targets{Throughput: load}, Workload: Workload{Net: net, Reference: "think"},
		Tiers: []Tier{{Name: "servers", Place: "idle", Servers: []Server{{Price: 10}}}}}
}

// closedQueue is the throughput of that queue, from its birth and death rates.
func closedQueue(users, servers int, service float64) float64 {
	chance, total, throughput := 1.0, 1.0, 0.0
	for queued := 1; queued <= users; queued++ {
		rate := float64(min(queued, servers)) / service
		chance *= float64(users-queued+1) / rate
		total, throughput = total+chance, throughput+chance*rate
	}
	return throughput / total
}

func TestDeliveredFallsShortOfTheBound(t *testing.T) {
	p := repairmen(4, 0)
	p.Targets.FaultFree = true
	r := mustPlan(t, p)
	if d := r.Design; r.Load != 2 || d.Cost != 20 || d.Delivered.Simulated || !near(d.Delivered.Throughput, closedQueue(4, 2, 1), 1e-9) {
		t.Errorf("got %+v, delivering %+v", r, d.Delivered)
	}
	wantAll(t, strings.Join(r.Warnings, "\n"), "delivers only", "verify = true")
}

func TestVerifyBySimulation(t *testing.T) {
	p := repairmen(4, 1.9)
	p.Targets.Verify = true
	r, err := Plan(context.Background(), p, Options{MaxStates: 2})
	if err != nil || r.Design.Cost != 30 || !r.Design.Delivered.Simulated || !near(r.Design.Delivered.Throughput, closedQueue(4, 3, 1), 0.02) {
		t.Fatalf("got %+v, %v", r, err)
	}
	wantAll(t, strings.Join(r.Warnings, "\n"), "intervals of a simulation")
}

// Two servers deliver exactly the load, which no interval can show.
func TestVerifyTooCloseToTell(t *testing.T) {
	p := repairmen(4, closedQueue(4, 2, 1))
	p.Targets.Verify = true
	r, err := Plan(context.Background(), p, Options{MaxStates: 2})
	if err != nil || r.Design.Cost != 30 || !near(r.Gap, 1.0/3, 1e-12) {
		t.Fatalf("got %+v, %v", r, err)
	}
	wantAll(t, strings.Join(r.Warnings, "\n"), "cost 20 was passed over")
}

func TestNoDesignDelivers(t *testing.T) {
	p := repairmen(4, 1.9)
	p.Targets.Verify, p.Tiers[0].Count = true, Choice{Max: 2}
	r, err := Plan(context.Background(), p, Options{})
	if err != nil || r.Status != Infeasible {
		t.Fatalf("got %+v, %v", r, err)
	}
	wantAll(t, r.Reason, "no design delivers", "delivers 1.7/s")
	if r, _ = Plan(context.Background(), repairmen(4, 3), Options{}); r.Status != Infeasible {
		t.Fatalf("got %+v", r)
	}
	wantAll(t, r.Reason, "at most 2/s", "users, which no tier adds to")
}

func TestVerifyWithAnyAmountOfSpeedup(t *testing.T) {
	const service = 0.8123
	p := repairmen(4, closedQueue(4, 2, service))
	p.Targets.Verify, p.Tiers[0].Count = true, Choice{Max: 2}
	p.Speedups = []Speedup{{Name: "tuning", Transition: "serve", Min: 0.3, Increment: costmodels.Increment{Price: 100}}}
	r, want := mustPlan(t, p), 20+100*(1-service)
	if cost := r.Design.Cost; cost < want || cost*(1-r.Gap) > want || r.Gap > 1e-3 {
		t.Errorf("got cost %v with gap %v, want %v", cost, r.Gap, want)
	}
}
