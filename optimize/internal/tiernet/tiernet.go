// Package tiernet solves the nets of voting and net tiers, each once.
package tiernet

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/optimize/internal/rating"
	"github.com/quorate/quorate/petri"
)

// tolerance is how far a solved unavailability may stray outside 0 to 1.
const tolerance = 1e-9

// Figures are what a tier's net gives.
type Figures struct {
	// Chance has a rate only if the measure is the chance of one condition.
	rating.Chance
	IgnoresNeeded bool
	Warnings      warning.List
	Err           error
}

// A Solver remembers the nets that it has solved. It is safe for concurrent use.
type Solver struct {
	options  solve.Options
	timeUnit time.Duration
	mutex    sync.Mutex
	known    map[rating.NetKey]Figures
}

// New returns a Solver for a plan whose times are in timeUnit. maxStates limits each net; 0 means the default.
func New(timeUnit time.Duration, maxStates int) *Solver {
	return &Solver{
		options:  solve.Options{MaxStates: maxStates, Cache: new(solve.Cache)},
		timeUnit: timeUnit,
		known:    map[rating.NetKey]Figures{},
	}
}

// Known returns the figures of a net, if it has been tried.
func (s *Solver) Known(key rating.NetKey) (Figures, bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	f, known := s.known[key]
	return f, known
}

// Solved returns how many nets have been tried.
func (s *Solver) Solved() int {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return len(s.known)
}

// Fill sets c.FromNet, if c's scheme is modelled.
func (s *Solver) Fill(ctx context.Context, t *rating.Tier, c *rating.Choice) error {
	if !c.Scheme.Traits().Modelled {
		return nil
	}
	f := s.figures(ctx, t, t.NetKey(c))
	c.FromNet = f.Chance
	return f.Err
}

// A Job is a net to solve.
type Job struct {
	Tier *rating.Tier
	Key  rating.NetKey
}

// SolveAll solves nets on all cores. Only the failure of one of the first wanted
// is an error, and then that of the first in the list, not of the first to finish.
func (s *Solver) SolveAll(ctx context.Context, jobs []Job, wanted int) error {
	errs := make([]error, len(jobs))
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i, job := range jobs {
		workers.Go(func() error {
			errs[i] = s.figures(ctx, job.Tier, job.Key).Err
			return nil
		})
	}
	return cmp.Or(workers.Wait(), cmp.Or(errs[:wanted]...))
}

func (s *Solver) figures(ctx context.Context, t *rating.Tier, key rating.NetKey) Figures {
	f, known := s.Known(key)
	if known {
		return f
	}
	f, err := s.solve(ctx, t, key)
	if err != nil {
		f.Err = fmt.Errorf("tier %s with %s: %w", t.Name, key.Scheme.Describe(key), err)
	}
	if err == nil || ctx.Err() == nil {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.known[key] = f
	}
	return f
}

func (s *Solver) solve(ctx context.Context, t *rating.Tier, key rating.NetKey) (Figures, error) {
	net, err := key.Scheme.Model(t, key)
	if err != nil {
		return Figures{}, err
	}
	options := s.options
	switch {
	case net.Unavailability.Op() == petri.OpP:
		options.Entries = net.Unavailability.Args()
	case t.Regional && !t.Optional:
		return Figures{}, fmt.Errorf("under [regions] it must be known how often the tier goes down: write its unavailability as P(condition)")
	}
	result, err := solve.Measures(ctx, net.Net, []petri.Measure{{Name: "unavailability", Expr: net.Unavailability}}, options)
	if err != nil {
		return Figures{}, unsolvedError{err}
	}
	u := result.Values[0]
	if !(u >= -tolerance && u <= 1+tolerance) {
		return Figures{}, fmt.Errorf("its net gives an unavailability of %v: the measure must be from 0 to 1", u)
	}
	f := Figures{
		Chance:        rating.Chance{Down: min(max(u, 0), 1), Failures: math.NaN()},
		IgnoresNeeded: net.IgnoresNeeded,
		Warnings:      warning.Join(result.Warnings, result.WarningCodes),
	}
	if len(result.Entries) > 0 {
		f.Failures = result.Entries[0] * float64(s.timeUnit) / float64(cmp.Or(net.TimeUnit, s.timeUnit))
	}
	return f, nil
}

// An unsolvedError is one of the solver, without its advice to simulate: a tier's net is only ever solved.
type unsolvedError struct{ error }

var withoutSimulation = strings.NewReplacer("simulate the net, or ", "", ", or simulate the net", "")

func (e unsolvedError) Error() string { return withoutSimulation.Replace(e.error.Error()) }
func (e unsolvedError) Unwrap() error { return e.error }
