package optimize_test

import (
	"context"
	"fmt"
	"log"

	"github.com/quorate/quorate/optimize"
)

func ExamplePlan() {
	// One server carries 400 requests a second, so 1,000 need three.
	// With one spare the tier is down 0.06% of the time, and with two 0.001%.
	problem := &optimize.Problem{
		Targets: optimize.Targets{Unavailability: new(1e-4), Throughput: 1000},
		Tiers: []optimize.Tier{{
			Name: "web", ReadTime: 0.01, WriteTime: 0.01,
			Servers: []optimize.Server{{Name: "small", Price: 70, Slots: 4, Failures: optimize.Failures{Unavailability: 0.01}}},
		}},
	}
	result, err := optimize.Plan(context.Background(), problem, optimize.Options{})
	if err != nil {
		log.Fatal(err)
	}
	web := result.Design.Tiers[0]
	fmt.Printf("%s: %d servers, %d needed, cost %v\n", result.Status, web.Count, web.Needed, result.Design.Cost)
	// Output: optimal: 5 servers, 3 needed, cost 350
}
