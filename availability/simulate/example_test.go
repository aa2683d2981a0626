package simulate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/quorate/quorate/availability/simulate"
	"github.com/quorate/quorate/petri"
)

// A server fails at rate 1 and is repaired at rate 3, so it is down a quarter of the time.
func ExampleMeasures() {
	up, down := []petri.Arc{{Place: 0}}, []petri.Arc{{Place: 1}}
	net := &petri.Net{
		Places: []petri.Place{{Name: "up", Tokens: 1}, {Name: "down"}},
		Transitions: []petri.Transition{
			{Name: "fail", In: up, Out: down, Rate: petri.Const(1)},
			{Name: "repair", In: down, Out: up, Rate: petri.Const(3)},
		},
	}
	outage := petri.Measure{Name: "outage", Expr: petri.Apply(petri.OpP, petri.Tokens(1))}
	result, err := simulate.Measures(context.Background(), net, []petri.Measure{outage}, simulate.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f, converged: %v\n", result.Estimates[0].Value, result.Converged)
	// Output: 0.25, converged: true
}
