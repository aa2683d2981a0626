package bounds

import (
	"context"
	"fmt"
	"slices"

	"github.com/quorate/quorate/petri"
)

const (
	// MaxSemiflows is the most minimal p-semiflows that are listed. Their number
	// can grow exponentially with the size of a net.
	MaxSemiflows = 10_000

	// maxListedPlaces limits the places of all listed semiflows together, and so
	// their memory, to under 100 MB.
	maxListedPlaces = 4_000_000
)

// A Semiflow is a p-semiflow y ≥ 0, y·C = 0: a weighted sum of tokens that no
// firing changes.
type Semiflow struct {
	Places  []int   // in rising order
	Weights []int64 // positive, with no common divisor
}

// Semiflows returns the minimal p-semiflows of a net, timed or not, in exact
// integers and in the order of their places. Where a multiplicity depends on the
// marking, they are those that hold whatever its value.
//
// The error matches petri.ErrLimit if there are more than MaxSemiflows, if they
// are too large to find or to hold, or if a weight needs more than 62 bits.
func Semiflows(ctx context.Context, net *petri.Net) ([]Semiflow, error) {
	if err := net.Validate(); err != nil {
		return nil, err
	}
	c, err := newCone(ctx, newIncidence(net), markedPlaces(net.Initial()))
	if err != nil {
		return nil, err
	}
	return c.list(ctx)
}

func markedPlaces(m petri.Marking) []bool {
	marked := make([]bool, len(m))
	for p, tokens := range m {
		marked[p] = tokens > 0
	}
	return marked
}

func interrupted(ctx context.Context) error {
	return fmt.Errorf("the analysis of the net was stopped: %w", ctx.Err())
}

// list returns every minimal semiflow of the cone.
func (c *cone) list(ctx context.Context) ([]Semiflow, error) {
	sums, err := minimalSums(ctx, c.open)
	if err != nil {
		return nil, err
	}
	for _, index := range c.closed {
		sums = append(sums, []term{{index, 1}})
	}
	var all []Semiflow
	right, scratch, places := make([]bool, c.size()), make([]int64, c.size()), 0
	for _, sum := range sums {
		for more := true; more; {
			y, choices, err := c.expand(sum, right, scratch)
			places += len(y.Places)
			switch {
			case err != nil:
				return nil, err
			case ctx.Err() != nil:
				return nil, interrupted(ctx)
			case len(all) == MaxSemiflows:
				return nil, petri.Limitf("the net has more than %d minimal p-semiflows, too many to list", MaxSemiflows)
			case places > maxListedPlaces:
				return nil, petri.Limitf("the minimal p-semiflows of the net have more than %d places in all, too many to list", maxListedPlaces)
			}
			all = append(all, y)
			more = nextChoice(choices, right)
		}
	}
	slices.SortFunc(all, func(a, b Semiflow) int { return slices.Compare(a.Places, b.Places) })
	return all, nil
}

// nextChoice counts through the ways of taking the choices, like an odometer.
// After the last way it reports false, with every choice back on the left.
func nextChoice(choices []int, right []bool) bool {
	for _, index := range slices.Backward(choices) {
		if right[index] = !right[index]; right[index] {
			return true
		}
	}
	return false
}
