package regen

import (
	"math"

	"github.com/quorate/quorate/petri"
)

// negligible is the size below which a probability is dropped, a little above underflow.
const negligible = 1e-305

// isSmooth reports whether a delay has a smooth density on all positive times.
// Any other is a fixed time, and then a uniform one from 0; either may be missing.
func isSmooth(d petri.Delay) bool { return d.Law == petri.Weibull || d.Law == petri.Lognormal }

// parts splits a delay that is not smooth into its fixed time and the width of its uniform one.
func parts(d petri.Delay) (fixed, width float64) {
	if d.Law == petri.Uniform {
		return d.Min, d.Max - d.Min
	}
	return d.Time, 0
}

// A smoothLaw is a Weibull or lognormal delay, on the scale x = log(time / scale).
//
// On that scale every mean over the delay is the integral of a smooth function that dies
// out at both ends, for which the trapezoid rule squares its error each time that its step is
// halved. The rule's nodes lie on combs, each with one node in every octave.
type smoothLaw struct {
	scale float64
	// width is the distance in x over which the density changes by much.
	width float64
	// density is that of x, and survival the chance of a larger x.
	density, survival func(x float64) float64
}

func newSmoothLaw(d petri.Delay) smoothLaw {
	if d.Law == petri.Weibull {
		return smoothLaw{
			scale:    d.Time / math.Gamma(1+1/d.Shape),
			width:    1 / d.Shape,
			density:  func(x float64) float64 { return d.Shape * math.Exp(d.Shape*x-math.Exp(d.Shape*x)) },
			survival: func(x float64) float64 { return math.Exp(-math.Exp(d.Shape * x)) },
		}
	}
	sigma := d.Shape
	return smoothLaw{
		scale:    d.Time * math.Exp(-sigma*sigma/2),
		width:    sigma,
		density:  func(x float64) float64 { return math.Exp(-x*x/(2*sigma*sigma)) / (sigma * math.Sqrt(2*math.Pi)) },
		survival: func(x float64) float64 { return math.Erfc(x/(sigma*math.Sqrt2)) / 2 },
	}
}

// A node is a time, with its weights in the chance of ending in a state and in the time
// spent there, for a rule with one node in each octave.
type node struct{ time, end, stay float64 }

// comb returns the nodes at x = (phase + i) log 2 that matter to a chain whose rates are below rate, in rising order.
func (l smoothLaw) comb(phase, rate float64) (nodes []node) {
	at := func(octave int) node {
		x, time := (phase+float64(octave))*math.Ln2, math.Ldexp(l.scale*math.Exp2(phase), octave)
		return node{time, math.Ln2 * l.density(x), math.Ln2 * time * l.survival(x)}
	}
	// At times too short for the chain to move, a weight counts only beside those of its neighbours.
	// Both fall geometrically there: that of staying with the time, that of ending with its power 1/width or faster.
	const bits = 60
	first := int(math.Floor(min(0, -math.Log2(rate)-math.Log2(l.scale)) - bits*max(1, l.width)))
	for octave := first; octave <= 0 || l.survival((phase+float64(octave-1))*math.Ln2) > negligible; octave++ {
		nodes = append(nodes, at(octave))
	}
	return nodes
}

const (
	// quadratureChange is the change, on halving the step, at which the new error is below rounding.
	quadratureChange = 1e-9
	// quadratureError stands for the rounding of the weights, whose exponents are in the hundreds.
	quadratureError = 1e-13
	// mostHalvings is far more than the narrowest peak above underflow needs.
	mostHalvings = 10
)

// integrate averages what the combs give, over ever more of them, until no entry changes any more.
// The first step is at most resolution. onComb adds one comb's share of each entry to sums.
func (l smoothLaw) integrate(size int, resolution, rate float64, onComb func(nodes []node, sums []float64) error) ([]float64, error) {
	combs := int(math.Ceil(math.Ln2 / min(resolution, l.width/2)))
	sums, mean := make([]float64, size), make([]float64, size)
	for halvings := 0; halvings <= mostHalvings; halvings, combs = halvings+1, 2*combs {
		for i := range combs {
			if halvings > 0 && i%2 == 0 {
				continue // it is in the sums already
			}
			if err := onComb(l.comb(float64(i)/float64(combs), rate), sums); err != nil {
				return nil, err
			}
		}
		settled := halvings > 0
		for i, sum := range sums {
			v := sum / float64(combs)
			settled = settled && math.Abs(v-mean[i]) <= quadratureChange*v+floor
			mean[i] = v
		}
		if settled {
			return mean, nil
		}
	}
	return nil, errOverBudget
}
