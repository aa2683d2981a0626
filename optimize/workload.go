package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/bounds"
	"github.com/quorate/quorate/petri"
)

const (
	// verifySteps is the number of steps in which any-amount speedups are sold
	// when designs are verified, since each design is then tried on its own.
	verifySteps = 10_000
	// leastMean is the share of a mean that remains when all of it is bought
	// off, which keeps the transition timed.
	leastMean = 1e-12
)

// A workload is the net that requests flow through, and what is known of how
// the tiers and speedups change its throughput. Its net is nil if there is none.
type workload struct {
	search    *search
	net       *petri.Net
	reference int
	tiers     []resource
	speedups  []speedup

	bounds     map[string]bounds.Bound // by setting
	limits     []*limit
	exclusions []exclusion
	verifier
}

// A resource is a tier that changes the net.
type resource struct {
	tier    int
	place   int // or -1
	runs    []int
	slowest float64
	// racing says that its speed changes which of some transitions fire, and
	// so the visit ratios. A faster server may then lower the throughput.
	racing bool
}

// A speedup is a Speedup as a variable of the program.
type speedup struct {
	*Speedup
	transition  int
	resource    int     // whose speed applies first, or -1
	mean        float64 // as written
	unit, price float64 // the time that one of the variable saves, and its price
	whole       bool
}

// A setting is what a design does to the net.
type setting struct {
	tokens []int     // by resource
	speed  []float64 // by resource
	saved  []float64 // by speedup
}

func (s setting) key() string { return fmt.Sprint(s.tokens, s.speed, s.saved) }

func (s setting) clone() setting {
	return setting{slices.Clone(s.tokens), slices.Clone(s.speed), slices.Clone(s.saved)}
}

func newWorkload(ctx context.Context, s *search) (*workload, error) {
	p := s.problem
	w := &workload{search: s, bounds: map[string]bounds.Bound{}, verifier: verifier{delivered: map[string]delivery{}, tries: singleTries}}
	if p.Workload.Net == nil || p.Workload.Reference == "" {
		return w, nil
	}
	w.net, w.reference = p.Workload.Net, p.Workload.Net.TransitionIndex(p.Workload.Reference)
	written, err := bounds.Throughput(ctx, w.net, w.reference, bounds.Options{Solver: s.opts.Solver})
	if err != nil {
		return nil, err
	}
	for _, t := range s.tiers {
		if t.inNet() {
			w.tiers = append(w.tiers, w.newResource(t, written.Racing))
		}
	}
	var errs []error
	for i := range p.Speedups {
		u := w.newSpeedup(&p.Speedups[i], p.Targets.Verify)
		if w.speedups = append(w.speedups, u); slices.Contains(written.Racing, u.transition) {
			errs = append(errs, &petri.FieldError{Path: []string{"speedups", u.Name, "transition"}, Message: fmt.Sprintf(
				"the time of %s also decides how often each transition fires, so no linear bound prices it: let immediate transitions make the net's choices", u.Transition)})
		}
	}
	return w, errors.Join(errs...)
}

func (w *workload) newResource(t *tier, racing []int) resource {
	r := resource{tier: t.index, place: -1, slowest: math.Inf(1)}
	if t.Place != "" {
		r.place = w.net.PlaceIndex(t.Place)
	}
	for _, name := range t.Runs {
		r.runs = append(r.runs, w.net.TransitionIndex(name))
		r.racing = r.racing || slices.Contains(racing, r.runs[len(r.runs)-1])
	}
	for _, server := range t.Servers {
		r.slowest = min(r.slowest, cmp.Or(server.Speed, 1))
	}
	return r
}

func (w *workload) newSpeedup(given *Speedup, verify bool) speedup {
	u := speedup{Speedup: given, transition: w.net.TransitionIndex(given.Transition), unit: given.Step, whole: given.Step > 0 || verify}
	u.resource, u.mean = w.runner(u.transition), w.mean(u.transition)
	if given.Step == 0 {
		if u.unit = cmp.Or(max(u.mean-u.Min, 0), u.mean); verify {
			u.unit /= verifySteps
		}
	}
	u.price = given.Price * (u.unit / given.Unit())
	return u
}

// runner returns the resource that runs a transition, or -1.
func (w *workload) runner(transition int) int {
	return slices.IndexFunc(w.tiers, func(r resource) bool { return slices.Contains(r.runs, transition) })
}

// mean returns a transition's mean time as written, or 0 unless it is a positive constant.
func (w *workload) mean(transition int) float64 {
	if rate, _ := w.net.Transitions[transition].Rate.Constant(); rate > 0 {
		return 1 / rate
	}
	return 0
}

// most returns how many units of u can be bought after a server of the given speed.
func (u *speedup) most(speed float64) float64 {
	units := max(u.mean/speed-u.Min, 0) / u.unit
	if u.whole {
		return math.Floor(units + capacityTolerance)
	}
	return units
}

// speedIn returns the speed that applies before u.
func (u *speedup) speedIn(s setting) float64 {
	if u.resource < 0 {
		return 1
	}
	return s.speed[u.resource]
}

// remaining returns the mean of u's transition in a setting.
func (u *speedup) remaining(s setting, saved float64) float64 {
	before := u.mean / u.speedIn(s)
	return max(before-saved, min(before, u.Min))
}

func (w *workload) speedupCost(saved []float64) (cost float64) {
	for i, u := range w.speedups {
		cost += u.cost(saved[i])
	}
	return cost
}

func (u *speedup) cost(saved float64) float64 {
	if u.whole {
		return u.price * math.Round(saved/u.unit)
	}
	return u.price * (saved / u.unit)
}

// position returns the tokens and the speed that an option gives the net.
func position(o *option) (tokens int, speed float64) {
	if len(o.tier.Runs) == 0 {
		return o.tokens, 1
	}
	return o.tokens, o.tier.speed(&o.choice)
}

func (w *workload) setting(options []*option, saved []float64) setting {
	s := setting{saved: saved}
	for _, r := range w.tiers {
		tokens, speed := position(options[r.tier])
		s.tokens, s.speed = append(s.tokens, tokens), append(s.speed, speed)
	}
	return s
}

// amounts returns the time that each speedup saves, given the values of their variables.
func (w *workload) amounts(options []*option, x []float64) []float64 {
	s := w.setting(options, make([]float64, len(w.speedups)))
	for i, u := range w.speedups {
		units := x[i]
		if u.whole || units < leastWeight {
			units = math.Round(units)
		}
		s.saved[i] = u.unit * min(max(units, 0), u.most(u.speedIn(s)))
	}
	return s.saved
}

// apply returns the net in a setting.
func (w *workload) apply(s setting) *petri.Net {
	net := &petri.Net{Places: slices.Clone(w.net.Places), Transitions: slices.Clone(w.net.Transitions)}
	for i, r := range w.tiers {
		if r.place >= 0 {
			net.Places[r.place].Tokens = s.tokens[i]
		}
		for _, t := range r.runs {
			if rate := &net.Transitions[t].Rate; !rate.IsZero() {
				*rate = petri.Apply(petri.OpMul, *rate, petri.Const(s.speed[i]))
			}
		}
	}
	for i, u := range w.speedups {
		if s.saved[i] > 0 {
			net.Transitions[u.transition].Rate = petri.Const(1 / max(u.remaining(s, s.saved[i]), u.mean*leastMean))
		}
	}
	return net
}

// bound returns the net's LP bound in a setting.
func (w *workload) bound(ctx context.Context, s setting) (bounds.Bound, error) {
	if w.net == nil {
		return bounds.Bound{Throughput: math.Inf(1)}, nil
	}
	b, ok := w.bounds[s.key()]
	if ok {
		return b, nil
	}
	b, err := bounds.Throughput(ctx, w.apply(s), w.reference, bounds.Options{Solver: w.search.opts.Solver})
	if err == nil {
		w.bounds[s.key()] = b
	}
	return b, err
}

// faultFree returns the bound of the net as written, without its faults.
func (w *workload) faultFree(ctx context.Context) (float64, error) {
	given := w.search.problem.Workload
	net := cmp.Or(given.FaultFree, given.Net)
	b, err := bounds.Throughput(ctx, net, net.TransitionIndex(given.Reference), bounds.Options{Solver: w.search.opts.Solver})
	if err == nil && (b.Throughput == 0 || math.IsInf(b.Throughput, 1)) {
		err = &petri.FieldError{Path: []string{"targets", "throughput"},
			Message: fmt.Sprintf("the fault-free bound of the net as written is %v, which is no target: check its initial tokens, or write a rate", b.Throughput)}
	}
	return b.Throughput, err
}
