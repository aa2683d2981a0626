package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/petri"
)

// closedNet moves a few tokens among five places. Many such nets are stiff, die,
// or have several closed classes.
func closedNet(t *testing.T, r *rand.Rand) *petri.Net {
	place := func() string { return fmt.Sprint("p", r.IntN(5)) }
	steps := []step{{in: "p0 p1 p2 p3 p4", out: "p0 p1 p2 p3 p4", rate: "1"}}
	for range 5 + r.IntN(8) {
		count := []string{"", "", "", ":2"}[r.IntN(4)]
		s := step{in: place() + count, out: place() + count, servers: r.IntN(3) - 1}
		if r.IntN(5) == 0 {
			s.inhibit = place()
		}
		if speed := fmt.Sprint(math.Pow(10, -3*r.Float64()*r.Float64())); r.IntN(8) == 0 {
			s.weight = speed
		} else {
			s.rate = speed
		}
		steps = append(steps, s)
	}
	return build(t, map[string]int{"p0": 2, "p1": 1, "p2": 1}, steps...)
}

func TestAgreesWithTheSolverOnRandomNets(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	converged, covered := 0, 0
	for trial := range uint64(250) {
		net := closedNet(t, r)
		all := measures(t, net, "E(p0)", "P(p3 > 0)", "X(t1)", "P_at(p1 > 0, 2)")
		exact, err := solve.Measures(t.Context(), net, all, solve.Options{})
		if err != nil {
			continue // time stops in a loop of immediate transitions
		}
		got, err := Measures(t.Context(), net, all, Options{Seed: trial, Precision: 0.05, MaxFirings: 1e6})
		if err != nil {
			t.Fatal(err)
		}
		for i, e := range got.Estimates {
			want := exact.Values[i]
			miss := max(e.Low-want, want-e.High) - 1e-9
			if e.Converged && miss > e.High-e.Low {
				t.Errorf("net %d: %s is %v, far from %+v %q", trial, all[i].Name, want, e, got.Warnings)
			}
			if e.Converged && !e.Rare && e.Low < e.High {
				if converged++; miss <= 0 {
					covered++
				}
			}
		}
	}
	t.Logf("%d of %d converged intervals cover", covered, converged)
	if converged < 40 || covered < converged*88/100 {
		t.Fail()
	}
}
