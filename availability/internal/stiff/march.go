package stiff

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A course is the way of a distribution from time 0, as far as it has come.
type course struct {
	now float64
	x   []float64
	// mean is the integral of x so far, over the whole span.
	mean []float64
	// Beside error × the goal's scale in all states together, x is off by at most error × x, and the mean by meanError.
	error     float64
	meanError []float64
	// lost is the mass that went to states that were left out.
	lost float64
}

const (
	// openingMoves is the fastest rate times the time that uniformisation covers before the first step.
	openingMoves = 128
	// usualGrowth is the length of a step over the time before it, while all goes well.
	usualGrowth = 7
	// timid is the most by which a step may grow after one that had to be cut short. It rises with each success.
	timid = 1.5
	// firstStrictness is for the solves of the first step, before any error has been seen.
	firstStrictness = 4
	// decayPerStep is about the logarithm of the most that a state can lose in one step and keep its digits.
	decayPerStep = 2
	// reserve is the share of the tolerance that later steps can count on, whatever the earlier ones took.
	reserve = 0.25
	// leastPart is the least share of the tolerance that a step gets, since a shorter one rounds no less.
	leastPart = 1.0 / 400
	// mostFailures in a row end a march. Each leaves the step a quarter as long.
	mostFailures = 6
	// mostSteps end it too, since their rounding alone would use up the tolerance.
	mostSteps = 2000
)

// march carries x over the span. Each step starts from a distribution in which all that is much
// faster than the step has died away, so a small Krylov space can follow it from end to end.
func (r *run) march(m *matrix, x []float64, g goal) (*course, error) {
	c, err := r.open(m, x, g.floor)
	if err != nil {
		return nil, err
	}
	r.strictness = firstStrictness
	length, boldness, failures := usualGrowth*c.now, float64(usualGrowth+1), 0
	for steps := 0; c.now < r.Span; steps++ {
		left := r.Span - c.now
		if steps == mostSteps || failures == mostFailures || c.error > overrun*g.tolerance/marchShare {
			return nil, ErrGaveUp
		}
		const stretch = 1.3 // spares a short last step
		if left <= stretch*length {
			length = left
		}
		// The step gets its part of the goal, as if all later ones grew in proportion to the time.
		// There are more of them if a reading has to decay all the way to the scale.
		stepsLeft := math.Log(r.Span/c.now) / math.Log1p(length/c.now)
		part := 1 / max(stepsLeft+1, g.decay/decayPerStep)
		unspent := max(g.tolerance-c.error, reserve*g.tolerance)
		own := g
		own.tolerance = max(part*unspent, leastPart*g.tolerance)
		own.spare, own.loss = math.Sqrt(part)*unspent, part*g.loss
		s, err := r.advance(m, c.x, length, own)
		if errors.Is(err, errTooLong) {
			const shortening = 4
			length, boldness, failures = length/shortening, timid, failures+1
			continue
		}
		if err != nil {
			return nil, err
		}
		if s.share < 1 {
			length, boldness = length*s.share, timid
		}
		c.take(s, length/r.Span)
		c.now += length
		if length == left {
			c.now = r.Span
		}
		r.reached = c.now / r.Span
		length *= min(boldness, growthAfter(s.dimensions))
		boldness, failures = min(boldness*boldness, usualGrowth+1), 0
	}
	return c, nil
}

// growthAfter returns how much longer than the last a step may be, and still fit in a Krylov space.
func growthAfter(dimensions int) float64 {
	const easy, hard = mostDimensions * 5 / 8, mostDimensions * 7 / 8
	ease := float64(hard-max(dimensions, easy)) / (hard - easy)
	return math.Pow(usualGrowth+1, max(ease, 0))
}

// take adds a step that covers the given share of the span.
func (c *course) take(s step, share float64) {
	floats.AddScaled(c.mean, share, s.mean)
	floats.AddScaled(c.meanError, share*c.error, s.mean)
	floats.AddScaled(c.meanError, share*s.error, s.end)
	c.x = s.end
	c.error += s.error
	c.lost += s.lost
}

// open starts a course by uniformisation, which has no trouble with a start that is all in one state.
func (r *run) open(m *matrix, x []float64, floor float64) (*course, error) {
	const margin = 1.05 // leaves every state a chance to stay, so that no subtraction cancels
	n, rate := len(x), max(margin*m.fastest(), 1/r.Span)
	c := &course{now: min(r.Span, openingMoves/rate), x: make([]float64, n), mean: make([]float64, n), meanError: make([]float64, n)}
	moves := rate * c.now
	weights := []float64{math.Exp(-moves)}
	for k := 1.0; k <= 2*moves || weights[len(weights)-1] > roundoff*floor; k++ {
		weights = append(weights, weights[len(weights)-1]*moves/k)
	}
	// A walk of k moves cuts the time into k+1 parts, all alike.
	parts := make([]float64, len(weights)+1)
	for k, weight := range slices.Backward(weights) {
		parts[k] = parts[k+1] + weight/float64(k+1)
	}
	x, next := slices.Clone(x), make([]float64, n)
	for k, weight := range weights {
		floats.AddScaled(c.x, weight, x)
		floats.AddScaled(c.mean, parts[k]*c.now/r.Span, x)
		for j := range next {
			next[j] = x[j] + (m.inflow(j, x)-m.exit[j]*x[j])/rate
			if next[j] < leastValue {
				next[j] = 0
			}
		}
		x, next = next, x
		if err := r.spend(m.size()); err != nil {
			return nil, err
		}
	}
	c.error = 2 * roundoff * float64(len(weights))
	floats.AddScaled(c.meanError, c.error, c.mean)
	return c, nil
}
