package bounds_test

import (
	"context"
	"fmt"
	"log"

	"github.com/quorate/quorate/bounds"
	"github.com/quorate/quorate/petri"
)

// service has twenty users who think for 1 s, and two workers who need 0.2 s a request.
func service() *petri.Net {
	const users, workers, waiting, running = 0, 1, 2, 3
	return &petri.Net{
		Places: []petri.Place{{Name: "users", Tokens: 20}, {Name: "workers", Tokens: 2}, {Name: "waiting"}, {Name: "running"}},
		Transitions: []petri.Transition{
			{Name: "think", In: []petri.Arc{{Place: users}}, Out: []petri.Arc{{Place: waiting}}, Rate: petri.Const(1), Servers: petri.InfiniteServers},
			{Name: "take", In: []petri.Arc{{Place: waiting}, {Place: workers}}, Out: []petri.Arc{{Place: running}}, Priority: 1},
			{Name: "serve", In: []petri.Arc{{Place: running}}, Out: []petri.Arc{{Place: users}, {Place: workers}}, Rate: petri.Const(5), Servers: petri.InfiniteServers},
		},
	}
}

func ExampleThroughput() {
	net := service()
	b, err := bounds.Throughput(context.Background(), net, net.TransitionIndex("think"), bounds.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("at most %.4g/s, limited by %v\n", b.Throughput, b.Bottleneck.Names(net))
	// Output: at most 10/s, limited by [workers]
}

func ExampleCompose() {
	net, err := bounds.Compose(service(), []bounds.Fault{{
		Name: "crash", Transition: "serve", Probability: 0.1, DetectTime: 0.05,
		FaultHandling: bounds.Reinitialisation, RecoverTime: 2.5,
	}})
	if err != nil {
		log.Fatal(err)
	}
	r, err := bounds.Restore(context.Background(), net, net.TransitionIndex("think"), 10, bounds.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("10/s now takes", r.Marking[net.PlaceIndex("workers")], "workers")
	// Output: 10/s now takes 5 workers
}
