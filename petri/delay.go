package petri

import (
	"errors"
	"fmt"
	"math"
)

// A Law is the distribution of a Delay.
type Law int

// The laws.
const (
	Fixed     Law = iota // always Time
	Uniform              // between Min and Max
	Erlang               // the sum of Shape exponential stages, with mean Time
	Weibull              // of shape Shape, with mean Time
	Lognormal            // with mean Time; Shape is the standard deviation of its logarithm
)

// A Delay is a time to fire that is not exponential.
//
// Its clock starts when the transition becomes enabled, and again after it fires.
// The clock runs on while the transition stays enabled, even if its tokens or
// multiplicities change. It is forgotten in any marking, a vanishing one too, in
// which the transition is disabled or a timed one of higher priority is enabled.
// Clocks that end together fire in the order of Net.Transitions.
//
// A transition whose mean delay is infinite is never enabled, like one of rate 0.
type Delay struct {
	Law Law
	// Time is the mean of the whole delay, under every law but Uniform.
	Time float64
	// Min and Max are the ends of a Uniform delay.
	Min, Max float64
	// Shape belongs to the laws Erlang, Weibull and Lognormal.
	Shape float64
}

// The shapes that a delay may have. Beyond them, nearly all of the mean lies in draws
// too rare to simulate, or the delay is as good as fixed.
const (
	mostStages        = 1_000_000
	leastWeibullShape = 0.1
	mostWeibullShape  = 1000
	leastSigma        = 0.001
	mostSigma         = 5
)

// Mean returns the mean of d.
func (d Delay) Mean() float64 {
	if d.Law == Uniform {
		return d.Min/2 + d.Max/2
	}
	return d.Time
}

// check says why d is not a delay.
func (d Delay) check() error {
	switch {
	case d.Law < Fixed || d.Law > Lognormal:
		return fmt.Errorf("there is no law number %d", d.Law)
	case d.Law == Uniform && d.Time != 0, d.Law != Uniform && (d.Min != 0 || d.Max != 0):
		return errors.New("a uniform delay has Min and Max, and any other has Time")
	case d.Law <= Uniform && d.Shape != 0:
		return errors.New("a fixed or uniform delay has no Shape")
	case d.Law == Uniform && !(0 <= d.Min && d.Min <= d.Max && d.Max <= math.MaxFloat64):
		return fmt.Errorf("the delay is uniform from %v to %v: write two finite times, 0 or more, the shorter first", d.Min, d.Max)
	case d.Mean() == 0:
		return errors.New("the delay is 0: write a longer one, or leave it out for a transition that fires at once")
	case !(d.Mean() > 0) || math.IsInf(1/d.Mean(), 0):
		return fmt.Errorf("the delay is %v: write a time of more than 0", d.Mean())
	case d.Law == Erlang && !(d.Shape >= 1 && d.Shape <= mostStages && d.Shape == math.Trunc(d.Shape)):
		return fmt.Errorf("an Erlang delay of %v stages: write a whole number from 1 to %d", d.Shape, mostStages)
	case d.Law == Weibull && !(d.Shape >= leastWeibullShape && d.Shape <= mostWeibullShape):
		return fmt.Errorf("a Weibull delay of shape %v: write a number from %v to %v", d.Shape, leastWeibullShape, mostWeibullShape)
	case d.Law == Lognormal && !(d.Shape >= leastSigma && d.Shape <= mostSigma):
		return fmt.Errorf("a lognormal delay with sigma %v: write the standard deviation of its logarithm, from %v to %v", d.Shape, leastSigma, mostSigma)
	}
	return nil
}
