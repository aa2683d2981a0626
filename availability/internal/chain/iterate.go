package chain

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/quorate/quorate/availability/internal/work"
)

// A stepper is an iteration whose fixed point is the stationary distribution.
type stepper interface {
	// prepare is called before each round of steps, with the rounds so far.
	prepare(x []float64, rounds []jump) error
	// steps improves x once for each vector of changes, where it notes the relative change of each state.
	// Of the steps whose vector is nil it returns the sum of the largest changes.
	steps(x []float64, changes history, monitor *work.Monitor) (unrecorded float64, err error)
}

// An iteration runs a stepper in rounds, and extrapolates after each. It aims
// at the relative error of every state, and so at that of any measure.
type iteration struct {
	*Solver
	chain   *Chain
	method  string
	stepper stepper
	// A round has lead steps that are not recorded, and then one for each vector of history.
	lead    int
	history history
	// It gives up after mostRounds, or after patience rounds if its pace promises no end by then.
	mostRounds, patience int
	// blind says that the stepper cannot move mass through a bottleneck.
	blind  bool
	rounds []jump
}

var errSlow = errors.New("the iteration is too slow")

const (
	// fullHistory is the number of sweeps in a round that records them all.
	fullHistory = 10
	// safety multiplies an estimated error, which is made from lower bounds.
	safety = 2
	// noise is the relative change that rounding alone can cause in a step.
	noise = 4 * Roundoff
	// imbalanceNoise is the rounding error of the inflow of a state with many arcs.
	imbalanceNoise = 1e-13
	// A blind stepper's result is refused behind a bottleneck below narrowest. One
	// above widest is the ordinary share of one arc among several.
	narrowest, widest = 1e-3, 0.02
)

// run improves x until its error is within the tolerance, or returns errSlow.
func (it *iteration) run(x []float64) (Accuracy, error) {
	for len(it.rounds) < it.mostRounds && !it.hopeless() {
		if err := cmp.Or(it.stepper.prepare(x, it.rounds), it.tick()); err != nil {
			return Accuracy{}, err
		}
		if it.lead > 0 && it.stalls() && it.chain.roomToUnfold() == nil { // a full history takes less than rows
			it.history, it.lead = append(it.history, newHistory(len(x), fullHistory-len(it.history))...), 0
		}
		unrecorded, err := it.stepper.steps(x, append(make(history, it.lead), it.history...), it.Monitor)
		if err != nil {
			return Accuracy{}, err
		}
		j, total := it.history.extrapolate(x)
		j.travel += unrecorded
		if it.rounds = append(it.rounds, j); !(total > 0 && total <= math.MaxFloat64) {
			break
		}
		if estimate := it.estimate(); estimate <= it.Tolerance {
			normalise(x)
			if sound, final := it.examine(x, j.residual, estimate); sound {
				it.Used(it.method)
				return Accuracy{estimate, it.floor()}, nil
			} else if final {
				break
			}
			continue
		}
		if total < 0.5 || total > 2 {
			normalise(x)
		}
	}
	return Accuracy{}, errSlow
}

// examine checks that no part of the chain was beyond the iteration's sight. If
// some was, it says whether that is final, or a smaller residual may yet do.
func (it *iteration) examine(x []float64, residual, estimate float64) (sound, final bool) {
	if !it.blind {
		// Even the multilevel method cannot see across states that underflow.
		return !it.chain.hasBottleneck(x, 0) && it.chain.imbalance(x) <= 2*estimate+imbalanceNoise, true
	}
	// Behind a bottleneck the error can be the residual over its share.
	share := min(max(residual/it.Tolerance, narrowest), widest)
	return !it.chain.hasBottleneck(x, share), share == narrowest
}

// floor returns the error from underflow. The flow that leastProbability adds in
// the fastest state may pile up in the slowest.
func (it *iteration) floor() float64 {
	exit := it.chain.exit
	return float64(len(exit)) * max(negligible, leastProbability*slices.Max(exit)/slices.Min(exit))
}

// imbalance returns the largest relative gap between the flows into a state and out of it.
func (c *Chain) imbalance(x []float64) (gap float64) {
	for j, p := range x {
		if p >= judged {
			gap = max(gap, math.Abs(c.in.dot(j, x)/(p*c.exit[j])-1))
		}
	}
	return gap
}

func (it *iteration) tick() error {
	return it.Monitor.Tick("%s: round %d, error %.0e", it.method, len(it.rounds)+1, it.estimate())
}

// estimate returns the largest relative error of a state in the latest iterate.
//
// The error is the residual times a gain, which is large where the iteration is
// slow. How far the iterate went on to move, after each earlier residual,
// shows the gain; the largest seen is taken.
func (it *iteration) estimate() float64 {
	// Rounds whose changes were larger than linear say nothing about the end.
	const linear, leastRounds = 0.05, 2
	gain, moved, counted := 1.0, 0.0, 0
	for _, j := range slices.Backward(it.rounds) {
		if j.residual > linear {
			break
		}
		gain = max(gain, (moved+j.length)/max(noise, j.residual))
		moved, counted = moved+j.travel, counted+1
	}
	if counted < leastRounds {
		return 1
	}
	return safety * gain * max(noise, it.rounds[len(it.rounds)-1].residual)
}

// stalls reports whether the last rounds have gained so little that a longer history is worth its memory.
func (it *iteration) stalls() bool {
	const window, leastGain = 3, 8
	n := len(it.rounds)
	return n >= it.patience/2 && leastGain*it.rounds[n-1].residual > it.rounds[n-1-window].residual
}

// hopeless reports whether the pace of the last rounds would not reach the tolerance in time.
func (it *iteration) hopeless() bool {
	n := len(it.rounds)
	if n < it.patience {
		return false
	}
	least := func(rounds []jump) float64 {
		return slices.MinFunc(rounds, func(a, b jump) int { return cmp.Compare(a.residual, b.residual) }).residual
	}
	window, now := it.patience/2, least(it.rounds)
	pace := math.Log(now/least(it.rounds[:n-window])) / float64(window)
	return !(pace < 0) || now*math.Exp(pace*float64(it.mostRounds-n)) > it.Tolerance
}
