package availability_test

import (
	"fmt"
	"log"

	"github.com/quorate/quorate/availability"
)

func ExampleUnavailability() {
	// Three of five servers are needed, and each is down one part in a million.
	fmt.Printf("%.6e\n", availability.Unavailability(3, 5, 1e-6))
	// Output: 9.999985e-18
}

func ExampleRate() {
	voters := []availability.Voter{{Unavailability: 0.1, Votes: 1}, {Unavailability: 0.1, Votes: 1}, {Unavailability: 0.1, Votes: 1}}
	ratings, err := availability.Rate(voters, 0.95)
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range ratings {
		fmt.Printf("r=%d w=%d down %.4f best=%v\n", r.Read, r.Write, r.Unavailability, r.Best)
	}
	// Output:
	// r=1 w=3 down 0.0145 best=true
	// r=2 w=2 down 0.0280 best=false
}
