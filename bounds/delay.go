package bounds

import (
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/petri"
)

// The bound rests on one fact about each timed transition: for each firing, it
// is enabled for at least its mean time, on average. A delay D whose clock always
// runs to its end takes just that. One whose clock is forgotten at age T takes
//
//	g(T) = E[min(D, T)] / P(D ≤ T)
//
// for each firing, the forgotten runs included. The rest of the net cannot see a
// draw before it ends, so it can do no better than to pick the best T.
//
// If the time that is left never has a longer mean than a fresh draw, then g(T) is
// at least the mean. That is so for fixed, uniform and Erlang delays, and for a
// Weibull shape of 1 or more. For the other laws it can pay to start again.

// countedShare returns the least of g over the mean, for transition t: the share of
// its mean that is sure to pass for each firing. It is 1 unless t has a delay.
func (a *analysis) countedShare(t int) float64 {
	d := a.net.Transitions[t].Delay
	switch {
	case d == nil:
		return 1
	case d.Law == petri.Weibull && d.Shape < 1 && a.mayBeForgotten(t):
		return 0 // g(T) tends to 0 with T
	case d.Law == petri.Lognormal && a.mayBeForgotten(t):
		return restartedLognormal(d.Shape)
	}
	return 1
}

// mayBeForgotten reports whether anything but its own firing might stop the clock of transition t.
func (a *analysis) mayBeForgotten(t int) bool {
	own := &a.net.Transitions[t]
	if own.Guard.DependsOnMarking() || len(own.Inhibit) > 0 {
		return true
	}
	drains := func(entry term) bool { return entry.value < 0 && a.incidence.owner[entry.index] != t }
	for _, arc := range own.In {
		if arc.Count.DependsOnMarking() || slices.ContainsFunc(a.incidence.rows[arc.Place], drains) {
			return true
		}
	}
	return own.Priority < a.topPriority
}

// topTimedPriority returns the highest priority of a timed transition.
func topTimedPriority(net *petri.Net) int {
	top := math.MinInt
	for t := range net.Transitions {
		if !net.Transitions[t].Immediate() {
			top = max(top, net.Transitions[t].Priority)
		}
	}
	return top
}

// restartedLognormal returns the least of g for a lognormal delay of mean 1.
//
// g falls wherever it is above 1 over the hazard rate. The hazard rises and then
// falls, so g has one minimum, which bisection finds. It searches over z, the
// standard normal value that gives the time T.
func restartedLognormal(sigma float64) float64 {
	const (
		widestZ   = 30 // further out, g is 1 to every digit on one side, and astronomical on the other
		halvings  = 60 // of that range, down to rounding error
		sqrtTwoPi = math.Sqrt2 * math.SqrtPi
	)
	below := func(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }
	low, high, least := -float64(widestZ), float64(widestZ), 1.0
	for range halvings {
		z := (low + high) / 2
		age := math.Exp(sigma*z - sigma*sigma/2)
		g := (below(z-sigma) + age*below(-z)) / below(z)
		hazard := math.Exp(-z*z/2) / (sqrtTwoPi * sigma * age * below(-z))
		least = min(least, g)
		if g*hazard > 1 {
			low = z
		} else {
			high = z
		}
	}
	return least
}

// whyUncounted says why the bound counts less than the mean time of transition t, or returns "".
func (a *analysis) whyUncounted(t int) string {
	transition, share := &a.net.Transitions[t], a.counted[t]
	switch {
	case transition.Rate.DependsOnMarking():
		return fmt.Sprintf("the rate of %s depends on the marking, so its time is not counted", transition.Name)
	case share == 0:
		return fmt.Sprintf("the clock of %s may start again, and a Weibull delay of shape below 1 can then end any number of times sooner, so its time is not counted", transition.Name)
	case share < 1-negligibleShare:
		return fmt.Sprintf("the clock of %s may start again, and a lognormal delay can then end sooner, so only %.4g%% of its mean is counted", transition.Name, 100*share)
	}
	return ""
}

// negligibleShare is the part of a mean that may go uncounted without a word: less than the message could show.
const negligibleShare = 1e-4
