// Package solve computes the measures of a stochastic Petri net from its
// Markov chain, each to a relative error of 1e-9 or less.
package solve

import (
	"context"

	"github.com/quorate/quorate/petri"
)

// DefaultMaxStates is the limit on states when Options sets none.
const DefaultMaxStates = 16_000_000

// Options adjust Measures and Inspect. The zero value is ready for use.
type Options struct {
	// MaxStates limits the number of tangible markings; 0 means DefaultMaxStates.
	MaxStates int
	// Cache, if not nil, keeps state spaces for later calls.
	Cache *Cache
	// Entries lists the conditions for Result.Entries.
	Entries []petri.Expr
	// Progress, if not nil, is given a short status some ten times a second at most.
	Progress func(status string)
}

// A Result holds the measures of a net and says how they were found.
type Result struct {
	States   int       // tangible markings
	Values   []float64 // by measure; +Inf for the mtt of a condition that may never hold
	Entries  []float64
	Method   string
	Error    float64 // the largest estimated relative error of a value
	Warnings []string
}

// A Cache lets nets that differ only in their rates share a state space.
type Cache struct{}

// An Inspection describes the markings that a net can reach.
type Inspection struct {
	// States counts the tangible markings, or all of them if the net is untimed.
	States int
	// Vanishing counts the markings that an immediate transition leaves at once.
	Vanishing int
	// Arcs counts the firings between all these markings.
	Arcs int
	// Deadlocks counts the markings in which nothing can fire.
	Deadlocks int
	// Deadlock is a dead marking nearest to the initial one, or nil if there is none.
	Deadlock petri.Marking
	// Trace is a shortest sequence of transitions that leads to Deadlock.
	Trace []int
	// NeverFire lists the transitions that fire in no reachable marking.
	NeverFire []int
	// Bounds is the most tokens that each place ever holds.
	Bounds []int
}

// Measures solves net.
func Measures(ctx context.Context, net *petri.Net, measures []petri.Measure, o Options) (Result, error) {
	return Result{}, petri.Limitf("the solver is not built yet")
}

// Inspect explores net.
func Inspect(ctx context.Context, net *petri.Net, o Options) (Inspection, error) {
	return Inspection{}, petri.Limitf("the solver is not built yet")
}
