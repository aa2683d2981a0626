package bounds

import (
	"context"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/lp"
	"github.com/quorate/quorate/petri"
)

// A structure answers questions about the resources of a net without faults.
// A resource is a place that is marked, or that a fault names as one.
type structure struct {
	net       *petri.Net
	scope     petri.Scope
	cone      *cone
	resource  []float64 // by place: 1 for a resource, or else 0
	producers [][]int   // by place: the transitions that put tokens there
}

func newStructure(net *petri.Net, faults []Fault) (*structure, error) {
	s := &structure{net: net, scope: net.Scope(), resource: make([]float64, len(net.Places)), producers: make([][]int, len(net.Places))}
	marked := markedPlaces(net.Initial())
	for _, f := range faults {
		if p, known := s.scope.Places[f.Resource]; known {
			marked[p] = true
		}
	}
	for p := range marked {
		if marked[p] {
			s.resource[p] = 1
		}
	}
	for t := range net.Transitions {
		for _, a := range net.Transitions[t].Out {
			s.producers[a.Place] = append(s.producers[a.Place], t)
		}
	}
	var err error
	s.cone, err = newCone(context.Background(), newIncidence(net), marked)
	return s, err
}

// routes says where the tokens of a faulty step go.
type routes struct {
	step int
	// direct means that the step keeps its inputs until it ends, with no start.
	direct   bool
	back     []petri.Arc // after recovery, or after an intermittent fault
	restart  []petri.Arc // after a solid fault, with
	resource petri.Arc   // this once it is repaired
}

func (k *checker) findRoutes() routes {
	f := k.fault
	r := routes{step: k.scope.Transitions[f.Transition]}
	step := &k.net.Transitions[r.step]
	r.direct = k.checkStart(r.step)
	if r.back = step.In; f.ErrorHandling == Rollforward {
		r.back = step.Out
	}
	if p := k.scope.Places[f.ReturnTo]; f.ReturnTo != "" && countOf(r.back, p) == 0 {
		r.back = withBorrowed([]petri.Arc{{Place: p}}, step, -1)
		k.checkConserves("return_to", "returning the job to "+f.ReturnTo,
			"name a place where the job holds the same resources as during "+step.Name, step, r.back)
	}
	if f.repairsResource() {
		k.findRestart(&r)
	}
	return r
}

// checkStart reports whether the step must do without a start transition, which
// would fire without end or keep a rival from ever getting the tokens. Only
// concurrent detection needs one.
func (k *checker) checkStart(index int) (direct bool) {
	step := &k.net.Transitions[index]
	cause := ""
	if !slices.ContainsFunc(step.In, mayTake) {
		cause = "has no input place"
	}
	for u := 0; u < len(k.net.Transitions) && cause == ""; u++ {
		if rival := &k.net.Transitions[u]; u != index && canOvertake(rival, step) {
			cause = "can lose its input tokens to " + rival.Name + " while it runs"
		}
	}
	if cause != "" && k.fault.Detection != Preemptive {
		k.fail("transition", "%s %s, so it has no start at which concurrent detection could begin: write detection = %q, or give it an input place of its own",
			step.Name, cause, Preemptive)
	}
	return cause != ""
}

// canOvertake reports whether a transition needs all that the step needs, or
// takes a varying number of tokens from one of its inputs.
func canOvertake(rival, step *petri.Transition) bool {
	flushes := slices.ContainsFunc(rival.In, func(a petri.Arc) bool { return a.Count.DependsOnMarking() && countOf(step.In, a.Place) > 0 })
	return flushes || !slices.ContainsFunc(step.In, func(a petri.Arc) bool { return countOf(rival.In, a.Place) < countOf(step.In, a.Place) })
}

// countOf returns the constant number of tokens that a list of arcs has for a place.
func countOf(arcs []petri.Arc, place int) int64 {
	for _, a := range arcs {
		if a.Place == place {
			count, _ := multiplicity(a)
			return count
		}
	}
	return 0
}

// withBorrowed adds to arcs the places, but for one, that the step takes from
// and gives back as they were.
func withBorrowed(arcs []petri.Arc, step *petri.Transition, except int) []petri.Arc {
	for _, a := range step.In {
		listed := slices.ContainsFunc(arcs, func(b petri.Arc) bool { return b.Place == a.Place })
		if a.Place != except && !listed && countOf(step.In, a.Place) == countOf(step.Out, a.Place) {
			arcs = append(arcs, a)
		}
	}
	return arcs
}

// heaviest is cone.heaviest with every resource counting as one token.
func (k *checker) heaviest(gain []float64) Semiflow {
	y, err := k.cone.heaviest(context.Background(), gain, k.resource, lp.Builtin)
	if err != nil {
		k.errs = append(k.errs, err)
	}
	return y
}

// checkConserves checks that putting out tokens in exchange for the step's
// inputs leaves the sum of every semiflow as it is.
func (k *checker) checkConserves(key, action, advice string, step *petri.Transition, out []petri.Arc) {
	var effects []string
	for _, effect := range []struct {
		verb string
		sign float64
	}{{"lose", -1}, {"create", 1}} {
		gain := make([]float64, len(k.net.Places))
		for i, a := range slices.Concat(out, step.In) {
			count, _ := multiplicity(a)
			if i >= len(out) {
				count = -count
			}
			gain[a.Place] += effect.sign * float64(count)
		}
		if y := k.heaviest(gain); y.Places != nil {
			effects = append(effects, effect.verb+" a token of "+k.resourceNames(y))
		}
	}
	if effects != nil {
		k.fail(key, "%s would %s each time: %s", action, strings.Join(effects, " and "), advice)
	}
}

func (k *checker) resourceNames(y Semiflow) string {
	var names []string
	for _, p := range y.Places {
		if k.resource[p] > 0 {
			names = append(names, k.net.Places[p].Name)
		}
	}
	if names == nil {
		return k.net.Places[y.Places[0]].Name
	}
	return strings.Join(names, " + ")
}
