package optimize

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/quorate/quorate/costmodels"
)

// fleet returns a plan of many tiers over one catalogue: two pools to each store.
func fleet(seed uint64, tiers, servers int, budget float64) *Problem {
	r := rand.New(rand.NewPCG(seed, 2))
	p := &Problem{Reads: 0.7, Targets: Targets{Unavailability: &budget, Throughput: 2600, Utilization: 0.8}}
	var catalogue []Server
	for i := range servers {
		slots := anyOf(r, 2, 4, 8, 16)
		catalogue = append(catalogue, Server{Name: fmt.Sprint("s", i), Price: float64(slots*(1000+r.IntN(1500))) / 100, Slots: slots,
			Failures: Failures{MTTF: 24 * anyOf(r, 5.0, 20, 90, 400), MTTR: float64(1 + r.IntN(12))}})
	}
	for i := range tiers {
		time := 0.002 + 0.02*r.Float64()
		t := Tier{Name: fmt.Sprint("t", i), Servers: catalogue, Count: Choice{Max: 60}, ReadTime: time, WriteTime: time}
		if i%3 == 0 {
			t.Count, t.Schemes, t.ReadTime, t.WriteTime = Choice{Max: 9}, []Scheme{SchemeMajority, SchemeQuorum}, time/20, time/10
		}
		p.Tiers = append(p.Tiers, t)
	}
	return p
}

func benchmarkPlan(b *testing.B, name string, p *Problem) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			if r, err := Plan(context.Background(), p, Options{}); err != nil {
				b.Fatal(r, err)
			}
		}
	})
}

func BenchmarkFleet(b *testing.B) {
	for _, tiers := range []int{60, 600} {
		benchmarkPlan(b, fmt.Sprint(tiers, "tiers"), fleet(1, tiers, 12, 1e-3))
	}
	p := fleet(1, 60, 12, 1e-3)
	p.Targets.WriteUnavailability = new(1.5e-3)
	benchmarkPlan(b, "60tiers-writes", p)
}

func BenchmarkZones(b *testing.B) {
	for _, zones := range []int{3, 5, 8} {
		for _, budget := range []float64{3e-3, 1e-3, 1e-4, 1e-5} {
			p := fleet(1, 20, 4, budget)
			p.Zones = Zones{Count: zones, Failures: Failures{MTTF: 8760, MTTR: 6}}
			benchmarkPlan(b, fmt.Sprintf("20tiers-%dzones-%g", zones, budget), p)
		}
	}
}

func BenchmarkCurve(b *testing.B) {
	benchmarkPlan(b, "exponential-n1000", replicatedFile(paperCurve, Choice{Max: 1000}, 0.6, 1e-6))
	benchmarkPlan(b, "odds-n1000", replicatedFile(costmodels.Odds{K: 1, A: 4}, Choice{Max: 1000}, 0.6, 1e-6))
	benchmarkPlan(b, "steep-n1000", replicatedFile(costmodels.Exponential{K: 1, B: 60, D: 30}, Choice{Max: 1000}, 0.6, 1e-6))
	for _, curves := range []int{1, 2, 3, 5, 10} {
		p := fleet(1, 10, 4, 1e-3)
		for i := range curves {
			p.Tiers[i].Servers = []Server{{Curve: costmodels.Odds{K: 10, A: 0.5}, Slots: 8}}
		}
		benchmarkPlan(b, fmt.Sprintf("%d-of-10-tiers", curves), p)
	}
}

func BenchmarkFrontier(b *testing.B) {
	p := fleet(1, 60, 12, 1e-3)
	for b.Loop() {
		if _, err := Frontier(context.Background(), p, 0, Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
