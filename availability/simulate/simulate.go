// Package simulate estimates the measures of a stochastic Petri net by firing it.
package simulate

import (
	"context"

	"github.com/quorate/quorate/petri"
)

// Defaults of the Options.
const (
	DefaultPrecision  = 0.01
	DefaultMaxFirings = 500_000_000
)

// Options adjust Measures. The zero value is ready for use.
type Options struct {
	Seed       uint64
	Precision  float64
	MaxFirings int64
	Progress   func(status string)
}

// An Estimate is a measure with its 95% confidence interval.
type Estimate struct {
	Value, Low, High float64
	Rare             bool
	Converged        bool
}

// A Result holds one Estimate for each measure.
type Result struct {
	Estimates []Estimate
	Converged bool
	Firings   int64
	Warnings  []string
}

// Measures simulates net.
func Measures(ctx context.Context, net *petri.Net, measures []petri.Measure, o Options) (Result, error) {
	return Result{}, petri.Limitf("the simulator is not built yet")
}
