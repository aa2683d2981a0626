// Package stiff finds transient distributions of Markov chains that are too stiff
// for uniformisation and too large to factor.
//
// It leaves out the states that cannot matter, and covers the time in steps that
// grow eightfold. Each step lies in a shift-and-invert Krylov space, whose linear
// systems are solved by GMRES and multilevel aggregation. Every part of the error
// is taken from a residual or from the mass that was left out, never from the look of convergence.
package stiff

import (
	"errors"
	"math"
	"slices"
)

// A Chain is a continuous-time Markov chain.
type Chain interface {
	Len() int
	Arcs() int
	// EachArc visits every arc, by rising target. No arc is a loop.
	EachArc(visit func(from, to int, rate float64))
}

// A Reading is a figure that is wanted of the distribution.
type Reading struct {
	// Of returns a sum of the probabilities, with weights from 0 to 1.
	Of func(x []float64) float64
	// Averaged asks for the mean over the span, in place of the value at its end.
	Averaged bool
}

// A Problem asks for some readings of a chain that has at least one arc.
type Problem struct {
	Chain    Chain
	Start    []float64 // the distribution at time 0
	Span     float64   // more than 0
	Readings []Reading
	// Tolerance is the relative error to aim at. A result may have up to twice that.
	Tolerance float64
	// Memory is the most bytes to use.
	Memory float64
	// Proceed is told, often, the work so far in arcs visited and the share of the span that is done. Its error ends the work.
	Proceed func(cost, reached float64) error
}

// A Result has a value for each reading, which is off by at most Relative times itself, plus Floor.
type Result struct {
	Values []float64
	// Floor is 0 unless a reading is too small for floating-point numbers.
	Relative, Floor float64
}

// ErrGaveUp says that the method cannot reach the tolerance, or has too little memory.
var ErrGaveUp = errors.New("the Krylov steps gave up")

var errTooLong = errors.New("the step is too long")

const (
	roundoff = 0x1p-53
	// mostStiffness is the fastest rate times the span beyond which a cycle's rounding outweighs what it corrects.
	mostStiffness = 1e17
	// leastScale is the smallest reading that keeps its digits.
	leastScale = 1e-260
	// mostAttempts is enough to square the scale down to leastScale, and to tighten a few times.
	mostAttempts = 10
	// overrun is the factor by which a result may pass the tolerance, rather than be worked out again.
	overrun = 2
	// marchShare is the share of the tolerance that the steps may use up.
	marchShare = 0.6
	// trimShare is the share of the tolerance that the forecast may put in the states that are left out.
	trimShare = 0.02
)

// The bytes for each state and arc: of the levels, and of the vectors of a step.
const (
	levelBytesPerState, levelBytesPerArc = 250, 50
	stepBytesPerState                    = 12*mostDimensions + 8*(restartAfter+16)
)

// A run is one call of Solve.
type run struct {
	Problem
	vectors       pool
	cost, reached float64
	// strictness divides the tolerance of a solve. It follows the harm that the solves of the last step did.
	strictness float64
}

func (r *run) spend(cost float64) error {
	r.cost += cost
	return r.Proceed(r.cost, r.reached)
}

// Solve returns the readings of a problem.
func Solve(p Problem) (Result, error) {
	r := &run{Problem: p}
	r.Memory -= float64(levelBytesPerState*p.Chain.Len() + levelBytesPerArc*p.Chain.Arcs())
	if r.Memory < 0 {
		return Result{}, ErrGaveUp
	}
	m, rate := matrixOf(p.Chain), forecastRate/p.Span
	if !(m.fastest()*p.Span <= mostStiffness) {
		return Result{}, ErrGaveUp
	}
	forecast, err := r.forecast(m, p.Start, rate, leastScale*roundoff)
	if err != nil {
		return Result{}, err
	}
	// The scale is a guess at the least reading, on the low side.
	const caution = 100
	scale := 1.0
	for _, reading := range p.Readings {
		scale = min(scale, reading.Of(forecast)/caution)
	}
	tolerance, expected := marchShare*p.Tolerance, max(scale, leastScale)
	for range mostAttempts {
		scale = max(scale, leastScale)
		g := goal{tolerance: tolerance, scale: scale, decay: math.Log(expected / scale), loss: trimShare * p.Tolerance * scale}
		result, err := r.attempt(trim(m, forecast, rate, g.loss), g)
		if err != nil {
			return Result{}, err
		}
		least := slices.Min(result.Values)
		switch relative := result.Relative + result.Floor/least; {
		case relative <= overrun*p.Tolerance:
			return Result{Values: result.Values, Relative: relative}, nil
		case result.Relative > (overrun-trimShare)*p.Tolerance:
			// A mean can be far below the end of a step, by which its error is measured.
			tolerance *= marchShare * marchShare * p.Tolerance / result.Relative
		case scale == leastScale && result.Floor <= leastScale:
			return result, nil
		case scale == leastScale:
			return Result{}, ErrGaveUp
		case least > result.Floor:
			scale = min(scale, least) * min(1, p.Tolerance*least/result.Floor) / caution
		default:
			scale *= min(scale, p.Tolerance*p.Tolerance)
		}
	}
	return Result{}, ErrGaveUp
}

// attempt solves a trimmed chain to a goal, whose floor it sets.
func (r *run) attempt(t trimmed, g goal) (Result, error) {
	if float64(stepBytesPerState*t.len()) > r.Memory {
		return Result{}, ErrGaveUp
	}
	// With this floor, the largest error of a state and the sum of all weigh about alike.
	g.floor = g.scale / math.Sqrt(float64(t.len()))
	c, err := r.march(t.matrix, t.narrow(r.Start), g)
	if err != nil {
		return Result{}, err
	}
	result := Result{Relative: c.error, Floor: c.error*g.scale + (1+c.error)*(c.x[t.sink()]+c.lost)}
	end, mean, meanError := t.widen(c.x), t.widen(c.mean), t.widen(c.meanError)
	for _, reading := range r.Readings {
		value := reading.Of(end)
		if reading.Averaged {
			value = reading.Of(mean)
			result.Relative = max(result.Relative, reading.Of(meanError)/max(value, g.scale))
			result.Floor = max(result.Floor, result.Relative*(g.scale-value))
		}
		result.Values = append(result.Values, value)
	}
	return result, nil
}
