package solve_test

import (
	"context"
	"fmt"
	"log"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/petri"
)

// Three servers fail once in 1,000 hours each, and one crew repairs one in 2 hours.
func ExampleMeasures() {
	up, down := []petri.Arc{{Place: 0}}, []petri.Arc{{Place: 1}}
	net := &petri.Net{
		Places: []petri.Place{{Name: "up", Tokens: 3}, {Name: "down"}},
		Transitions: []petri.Transition{
			{Name: "fail", In: up, Out: down, Rate: petri.Const(0.001), Servers: petri.InfiniteServers},
			{Name: "repair", In: down, Out: up, Rate: petri.Const(0.5)},
		},
	}
	var measures []petri.Measure
	for _, text := range []string{"P(up < 2)", "mtt(up < 2)"} {
		expr, err := net.Scope().ParseMeasure(text)
		if err != nil {
			log.Fatal(err)
		}
		measures = append(measures, petri.Measure{Name: text, Expr: expr})
	}
	result, err := solve.Measures(context.Background(), net, measures, solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d states, by %s\n", result.States, result.Method)
	fmt.Printf("unavailability %.4g, first outage after %.0f hours\n", result.Values[0], result.Values[1])
	// Output:
	// 4 states, by GTH elimination
	// unavailability 2.39e-05, first outage after 84167 hours
}
