// Package workload holds the net that requests flow through. It says how tiers
// and speedups change its throughput, and turns its bound and its verification
// into rows of the integer program.
package workload

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/bounds"
	"github.com/quorate/quorate/internal/bottleneck"
	"github.com/quorate/quorate/petri"
)

// leastMean is the share of a mean that remains when all of it is bought
// off, which keeps the transition timed.
const leastMean = 1e-12

// A Config describes a workload.
type Config struct {
	Net       *petri.Net
	Reference string // the transition whose firings are the throughput
	Resources []Resource
	Speedups  []Speedup
	// Saved, if not nil, pins what each speedup saves.
	Saved []float64
	// Verify says that designs will be verified.
	Verify bool

	Solver    string
	MaxStates int
	Seed      uint64
	Progress  func(status string)
}

// A Resource is a tier that changes the net.
type Resource struct {
	Place   string   // that it fills, or ""
	Runs    []string // the transitions that its speed speeds up
	Slowest float64  // the least speed that it can have
}

// A Position is what one option of a resource gives the net.
type Position struct {
	Tokens int
	Speed  float64 // 1 if the resource runs nothing
}

// A Setting is what a design does to the net.
type Setting struct {
	Positions []Position // by resource
	Saved     []float64  // by speedup
}

func (s Setting) key() string { return fmt.Sprint(s.Positions, s.Saved) }

func (s Setting) clone() Setting { return Setting{slices.Clone(s.Positions), slices.Clone(s.Saved)} }

// A Workload is a net, and what is known of its throughput in different settings.
type Workload struct {
	config    Config
	reference int
	resources []resource
	speedups  []speedup

	bounds map[string]bounds.Bound // by setting
	limits []*limit
	verifier
}

// A resource is a Resource with its names looked up.
type resource struct {
	place   int // or -1
	runs    []int
	slowest float64
	// racing says that its speed changes which of some transitions fire, and
	// so the visit ratios. A faster server may then lower the throughput.
	racing bool
}

// New checks that the net has a bound which can price its speedups.
func New(ctx context.Context, c Config) (*Workload, error) {
	w := &Workload{config: c, reference: c.Net.TransitionIndex(c.Reference), bounds: map[string]bounds.Bound{}}
	w.verifier = verifier{SingleTries: singleTries, delivered: map[string]delivery{}}
	written, err := bounds.Throughput(ctx, c.Net, w.reference, w.boundOptions())
	if err != nil {
		return nil, err
	}
	for _, r := range c.Resources {
		w.resources = append(w.resources, w.newResource(r, written.Racing))
	}
	var errs []error
	for i, given := range c.Speedups {
		u := w.newSpeedup(given)
		if c.Saved != nil {
			u.pinned, u.whole = new(c.Saved[i]/u.unit), false
		}
		w.speedups = append(w.speedups, u)
		if slices.Contains(written.Racing, u.transition) {
			errs = append(errs, &petri.FieldError{Path: []string{"speedups", u.Name, "transition"}, Message: fmt.Sprintf(
				"the time of %s also decides how often each transition fires, so no linear bound prices it: let immediate transitions make the net's choices", u.Transition)})
		}
	}
	return w, errors.Join(errs...)
}

func (w *Workload) boundOptions() bounds.Options { return bounds.Options{Solver: w.config.Solver} }

func (w *Workload) newResource(given Resource, racing []int) resource {
	r := resource{place: -1, slowest: given.Slowest}
	if given.Place != "" {
		r.place = w.config.Net.PlaceIndex(given.Place)
	}
	for _, name := range given.Runs {
		t := w.config.Net.TransitionIndex(name)
		r.runs = append(r.runs, t)
		r.racing = r.racing || slices.Contains(racing, t)
	}
	return r
}

// runner returns the resource that runs a transition, or -1.
func (w *Workload) runner(transition int) int {
	return slices.IndexFunc(w.resources, func(r resource) bool { return slices.Contains(r.runs, transition) })
}

// mean returns a transition's mean time as written, or 0 unless it is a positive constant.
func (w *Workload) mean(transition int) float64 { return Mean(&w.config.Net.Transitions[transition]) }

// Mean returns a transition's mean time, or 0 unless it is a positive and finite constant.
func Mean(t *petri.Transition) float64 {
	if t.Delay != nil && !math.IsInf(t.Delay.Mean(), 1) {
		return t.Delay.Mean()
	}
	rate, _ := t.Rate.Constant()
	if rate > 0 {
		return 1 / rate
	}
	return 0
}

// faster returns a delay of the same law and shape as d, in which every time is divided by speed.
func faster(d *petri.Delay, speed float64) *petri.Delay {
	scaled := *d
	scaled.Time, scaled.Min, scaled.Max = d.Time/speed, d.Min/speed, d.Max/speed
	return &scaled
}

// apply returns the net in a setting.
func (w *Workload) apply(s Setting) *petri.Net {
	net := &petri.Net{Places: slices.Clone(w.config.Net.Places), Transitions: slices.Clone(w.config.Net.Transitions)}
	for i, r := range w.resources {
		if r.place >= 0 {
			net.Places[r.place].Tokens = s.Positions[i].Tokens
		}
		for _, run := range r.runs {
			t, speed := &net.Transitions[run], s.Positions[i].Speed
			if t.Delay != nil {
				t.Delay = faster(t.Delay, speed)
			} else if !t.Immediate() {
				t.Rate = petri.Apply(petri.OpMul, t.Rate, petri.Const(speed))
			}
		}
	}
	for i, u := range w.speedups {
		if s.Saved[i] <= 0 {
			continue
		}
		t, mean := &net.Transitions[u.transition], max(w.Remaining(s, i), u.mean*leastMean)
		if t.Delay != nil {
			t.Delay = faster(t.Delay, t.Delay.Mean()/mean)
		} else {
			t.Rate = petri.Const(1 / mean)
		}
	}
	return net
}

// Bound returns the net's LP bound in a setting.
func (w *Workload) Bound(ctx context.Context, s Setting) (bounds.Bound, error) {
	b, known := w.bounds[s.key()]
	if known {
		return b, nil
	}
	b, err := bounds.Throughput(ctx, w.apply(s), w.reference, w.boundOptions())
	if err == nil {
		w.bounds[s.key()] = b
	}
	return b, err
}

// Bottlenecks names the places and transitions that set the bound in a setting.
func (w *Workload) Bottlenecks(ctx context.Context, s Setting) ([]string, error) {
	b, err := w.Bound(ctx, s)
	if err != nil {
		return nil, err
	}
	return bottleneck.Names(ctx, w.apply(s), w.reference, b, w.boundOptions()), nil
}

// FaultFree returns the bound of a net as written, to serve as a target.
func FaultFree(ctx context.Context, net *petri.Net, reference, solver string) (float64, error) {
	b, err := bounds.Throughput(ctx, net, net.TransitionIndex(reference), bounds.Options{Solver: solver})
	if err == nil && (b.Throughput == 0 || math.IsInf(b.Throughput, 1)) {
		err = &petri.FieldError{Path: []string{"targets", "throughput"},
			Message: fmt.Sprintf("the fault-free bound of the net as written is %v, which is no target: check its initial tokens, or write a rate", b.Throughput)}
	}
	return b.Throughput, err
}

// tolerance is the relative shortfall of a throughput that still meets its target.
const tolerance = 1e-9

func carries(throughput, load float64) bool { return throughput >= load*(1-tolerance) }

func (w *Workload) maxStates() int { return cmp.Or(w.config.MaxStates, smallChain) }
