package simulate

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/quorate/quorate/availability/solve"
)

var (
	stiffNets      = flag.Int("nets", 3, "nets of each family in TestStiffNets")
	firstNet       = flag.Int("first", 0, "the number of the first of them")
	stiffPrecision = flag.Float64("precision", 0.1, "the precision in TestStiffNets")
	stiffFirings   = flag.Int64("firings", 4e6, "the budget in TestStiffNets")
)

// A score counts how estimates stand to the exact values.
type score struct {
	nets, split, refused, refusedHold int
	// Of the converged: those whose interval holds, or would if it were twice or four times as wide, and the rest.
	hold, twice, fourTimes, far int
	errors                      []float64 // of the converged, in standard errors
}

// add counts an estimate, and reports whether it is calmly wrong.
func (s *score) add(e Estimate, exact float64) (wrong bool) {
	s.nets++
	// The exact value has an error of its own.
	miss := max(e.Low-exact, exact-e.High) - 1e-9*math.Abs(e.Value)
	holds, half := e.covers(exact) || miss <= 0, (e.High-e.Low)/2
	if e.Split {
		s.split++
	}
	if e.Converged && half > 1e-9*math.Abs(e.Value) && !e.Rare {
		s.errors = append(s.errors, (e.Value-exact)/half*studentQuantile)
	}
	switch {
	case !e.Converged && holds:
		s.refused, s.refusedHold = s.refused+1, s.refusedHold+1
	case !e.Converged:
		s.refused++
	case holds:
		s.hold++
	case miss <= half:
		s.twice++
	case miss <= 3*half:
		s.fourTimes++
		return true
	default:
		s.far++
		return true
	}
	return false
}

func (s score) String() string {
	return fmt.Sprintf("%d nets, %d split; %d refused, of which %d hold; %d hold, %d miss by up to 2 half-widths, %d by up to 4, %d by more; mean error %.2f",
		s.nets, s.split, s.refused, s.refusedHold, s.hold, s.twice, s.fourTimes, s.far, stat.Mean(s.errors, nil))
}

// TestStiffNets sets the simulator against the solver. docs/simulation.md has its result for many nets.
func TestStiffNets(t *testing.T) {
	var all score
	for number, f := range families {
		t.Run(f.name, func(t *testing.T) {
			var own score
			for seed := uint64(*firstNet); seed < uint64(*firstNet+*stiffNets); seed++ {
				net, text := f.make(t, dice{rand.New(rand.NewPCG(uint64(number), seed))})
				exact, err := solve.Measures(t.Context(), net, measures(t, net, text), solve.Options{})
				if err != nil {
					t.Logf("net %d is left out: %v", seed, err)
					continue
				}
				r := simulate(t, net, Options{Seed: seed, Precision: *stiffPrecision, MaxFirings: *stiffFirings}, text)
				all.add(r.Estimates[0], exact.Values[0])
				if own.add(r.Estimates[0], exact.Values[0]) {
					t.Logf("net %d is MISSED: %s is %v, not %+v", seed, text, exact.Values[0], r)
				} else if !r.Converged {
					t.Logf("net %d is refused: %s is %v, %+v", seed, text, exact.Values[0], r)
				}
			}
			t.Log(own)
		})
	}
	t.Log(all)
	converged := all.nets - all.refused
	if all.far > 0 || all.fourTimes > 1+converged/200 || all.hold < converged*80/100 || all.refused > all.nets/2 {
		t.Fail()
	}
}
