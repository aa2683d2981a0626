// Package lp solves linear and mixed-integer programs through one interface
// with two back ends: a built-in one in pure Go, and COIN-OR Clp and Cbc, which
// the build tag clp adds and makes the default.
//
// Every problem is minimised, and an infinite bound is written as math.Inf.
package lp

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// The names of the back ends.
const (
	Builtin = "builtin"
	Clp     = "clp"
)

const (
	// primalTolerance is how far a scaled row or variable may pass its bound.
	// It lies well above rounding error, so that a problem which is feasible
	// with nothing to spare is not called infeasible.
	primalTolerance = 1e-9

	// costTolerance is the relative difference below which two costs count as
	// equal. It is half of the 1e-9 that Optimal promises; rounding error has
	// the other half.
	costTolerance = 5e-10
)

// ErrNumerical is wrapped by the error of a solver that gave up on a valid
// problem, having lost accuracy or reached a limit on its steps.
var ErrNumerical = errors.New("the LP solver could not finish")

// Options adjusts Solve. The zero value is ready to use.
type Options struct {
	// Backend is Builtin, Clp, or "" for the default.
	Backend string
	// Cutoff, if set, says that solutions which cost more are of no interest.
	// The status is Infeasible if there is no other.
	Cutoff *float64
}

// Status says why a search stopped.
type Status int

const (
	// Optimal means that no solution is cheaper by more than 1e-9, relative.
	Optimal Status = iota
	// Infeasible means that there is no solution within the cutoff.
	Infeasible
	// Unbounded means that there are solutions of arbitrarily low cost.
	Unbounded
	// Stopped means that the context ended first.
	Stopped
)

func (s Status) String() string {
	switch s {
	case Optimal:
		return "optimal"
	case Infeasible:
		return "infeasible"
	case Unbounded:
		return "unbounded"
	case Stopped:
		return "stopped"
	}
	return fmt.Sprintf("Status(%d)", int(s))
}

// A Solution is the outcome of Solve.
type Solution struct {
	Status Status
	// X holds the optimum, or for Stopped the best solution so far, if any.
	// Integer variables have exactly whole values.
	X []float64
	// Objective is the cost of X. With no X it is +Inf, or -Inf for Unbounded.
	Objective float64
	// Bound is proven: no solution costs less.
	Bound float64
	// Duals holds, for each row, the change in cost per unit added to the
	// bound that holds the row. It is set for the optimum of a problem without
	// integer variables.
	Duals []float64
}

// Resolve returns the back end that a name means. The empty name means Clp if
// it is built in, and otherwise Builtin.
func Resolve(backend string) (string, error) {
	switch {
	case backend == Builtin, backend == "" && !haveCoin:
		return Builtin, nil
	case backend != Clp && backend != "":
		return "", fmt.Errorf("unknown solver %q: write %q or %q", backend, Builtin, Clp)
	case !haveCoin:
		return "", fmt.Errorf("solver %q is not built in: use %q, or install COIN-OR Clp and Cbc and build with -tags clp", Clp, Builtin)
	}
	return Clp, nil
}

// Solve minimises p, which it does not change. When ctx ends it returns the
// status Stopped and no error. Several goroutines may call it at once.
func Solve(ctx context.Context, p *Problem, o Options) (Solution, error) {
	backend, err := Resolve(o.Backend)
	if err != nil {
		return Solution{}, err
	}
	if err := p.validate(); err != nil {
		return Solution{}, err
	}
	cutoff := math.Inf(1)
	if o.Cutoff != nil {
		if math.IsNaN(*o.Cutoff) {
			return Solution{}, errors.New("lp: the cutoff is not a number")
		}
		cutoff = *o.Cutoff
	}
	if !math.IsInf(cutoff, 0) {
		cutoff += costTolerance * math.Abs(cutoff)
	}
	p = p.merged()
	var s Solution
	switch {
	case p.hasEmptyRange():
		return withoutPoint(Infeasible), nil
	case p.hasIntegers() && backend == Clp:
		s, err = solveInteger(ctx, p, cutoff, cbcRound)
	case p.hasIntegers():
		s, err = solveInteger(ctx, p, cutoff, builtinRound)
	case backend == Clp:
		s, err = solveClp(ctx, p)
	default:
		s, err = solveLinear(ctx, p)
	}
	if err == nil && s.Status == Optimal && s.Objective > cutoff {
		return withoutPoint(Infeasible), nil
	}
	return s, err
}

// withoutPoint returns the Solution for a status that comes with no X.
func withoutPoint(status Status) Solution {
	s := Solution{Status: status, Objective: math.Inf(1), Bound: math.Inf(-1)}
	switch status {
	case Infeasible:
		s.Bound = math.Inf(1)
	case Unbounded:
		s.Objective = math.Inf(-1)
	}
	return s
}

// solveLinear solves a problem without integer variables by the built-in
// simplex method.
func solveLinear(ctx context.Context, p *Problem) (Solution, error) {
	m := newModel(p)
	s := newSimplex(m)
	status, err := s.solve(ctx)
	if err != nil || status != Optimal {
		return withoutPoint(status), err
	}
	return m.optimum(p, s.x, s.y), nil
}
