package petri_test

import (
	"fmt"
	"log"
	"time"

	"github.com/quorate/quorate/petri"
)

func Example() {
	// Three servers that each fail once in 100 hours.
	net := &petri.Net{
		Places: []petri.Place{{Name: "up", Tokens: 3}, {Name: "down"}},
		Transitions: []petri.Transition{{
			Name: "fail", In: []petri.Arc{{Place: 0}}, Out: []petri.Arc{{Place: 1}},
			Rate: petri.Const(0.01), Servers: petri.InfiniteServers,
		}},
	}
	firings, err := net.Enabled(net.Initial())
	if err != nil {
		log.Fatal(err)
	}
	next, err := net.Fire(net.Initial(), firings[0].Transition)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(firings[0].Rate, net.FormatMarking(next))
	// Output: 0.03 {up: 2, down: 1}
}

func ExampleScope_Parse() {
	e, err := petri.Scope{TimeUnit: time.Hour}.Parse("(1 - 99.99%) * 1y")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(e.Constant())
	// Output: 0.876 true
}
