package bounds

import (
	"context"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/lp"
	"github.com/quorate/quorate/petri"
)

// nudge is a gain that decides between semiflows only where a gain of 1 ties.
const nudge = 1e-6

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
		k.checkConserves("return_to", "returning the job to "+f.ReturnTo, step, r.back)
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
		rival := &k.net.Transitions[u]
		if u != index && !slices.ContainsFunc(step.In, func(a petri.Arc) bool { return countOf(rival.In, a.Place) < countOf(step.In, a.Place) }) {
			cause = "can lose its input tokens to " + rival.Name + " while it runs"
		}
	}
	if cause != "" && k.fault.Detection != Preemptive {
		k.fail("transition", "%s %s, so it has no start at which concurrent detection could begin: write detection = %q, or give it an input place of its own",
			step.Name, cause, Preemptive)
	}
	return cause != ""
}

// countOf returns the tokens that a list of arcs has for a place. A number that
// depends on the marking counts as the most there can be.
func countOf(arcs []petri.Arc, place int) int64 {
	for _, a := range arcs {
		if a.Place == place {
			if count, constant := multiplicity(a); constant {
				return count
			}
			return petri.MaxTokens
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
func (k *checker) checkConserves(key, action string, step *petri.Transition, out []petri.Arc) {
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
		k.fail(key, "%s would %s each time: name a place where the job holds the same resources as during %s",
			action, strings.Join(effects, " and "), step.Name+k.butFor(key))
	}
}

// butFor completes the advice of checkConserves.
func (k *checker) butFor(key string) string {
	if key == "return_to" {
		return ""
	}
	return ", but for the one under repair"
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

// reach returns the number of places in which a resource can be in use, if the
// step holds it, and otherwise 0.
func (k *checker) reach(resource int, step *petri.Transition) int {
	gain := make([]float64, len(k.net.Places))
	for _, a := range step.In {
		gain[a.Place] = nudge
	}
	gain[resource] = 1
	y := k.heaviest(gain)
	if !slices.Contains(y.Places, resource) || !slices.ContainsFunc(y.Places, func(p int) bool { return countOf(step.In, p) > 0 }) {
		return 0
	}
	return len(y.Places)
}

// An acquisition is a transition that takes a resource which the step holds.
type acquisition struct {
	transition *petri.Transition
	resources  []int // the innermost of those that it takes; several if they tie
}

// acquisitions walks back from the step along every path of its job, and returns
// the first acquisition on each. If wanted is not -1, only that resource counts.
func (k *checker) acquisitions(index, wanted int) []acquisition {
	step := &k.net.Transitions[index]
	var found []acquisition
	seen, queue := map[int]bool{index: true}, []int{index}
	for ; len(queue) > 0; queue = queue[1:] {
		t := &k.net.Transitions[queue[0]]
		if resources := k.innermost(t, step, wanted); resources != nil {
			found = append(found, acquisition{t, resources})
			continue
		}
		for _, a := range t.In {
			if k.resource[a.Place] > 0 && len(t.In) > 1 {
				continue
			}
			for _, u := range k.producers[a.Place] {
				if !seen[u] {
					seen[u], queue = true, append(queue, u)
				}
			}
		}
	}
	return found
}

// innermost returns, of the resources that t takes and the step holds, those
// that are given back soonest.
func (k *checker) innermost(t, step *petri.Transition, wanted int) []int {
	var resources []int
	least := 0
	for _, a := range t.In {
		if len(t.In) < 2 || k.resource[a.Place] == 0 || wanted >= 0 && a.Place != wanted || a.Count.DependsOnMarking() {
			continue
		}
		switch reach := k.reach(a.Place, step); {
		case reach > 0 && (resources == nil || reach < least):
			resources, least = []int{a.Place}, reach
		case reach > 0 && reach == least:
			resources = append(resources, a.Place)
		}
	}
	return resources
}

// findRestart sets the resource and the restart places of a solid fault.
func (k *checker) findRestart(r *routes) {
	f, step := k.fault, &k.net.Transitions[r.step]
	resource := -1
	if f.Resource != "" {
		resource = k.scope.Places[f.Resource]
	}
	found := k.acquisitions(r.step, resource)
	if resource < 0 {
		if resource = k.soleResource(found, step); resource < 0 {
			return
		}
	}
	name := k.net.Places[resource].Name
	r.resource = petri.Arc{Place: resource}
	if len(found) > 0 {
		r.resource.Count = petri.Const(float64(countOf(found[0].transition.In, resource)))
	}
	key := "restart_at"
	switch {
	case f.RestartAt != "":
		r.restart = []petri.Arc{{Place: k.scope.Places[f.RestartAt]}}
	case len(found) == 0:
		k.fail("resource", "%s does not hold %s: name a resource that is taken before it and given back after it", step.Name, name)
		return
	default:
		if r.restart = k.soleRestart(found, resource); r.restart == nil {
			return
		}
		if f.Resource != "" {
			key = "resource"
		}
	}
	action := "repairing " + name + " and restarting the job at " + k.net.Places[r.restart[0].Place].Name
	r.restart = withBorrowed(r.restart, step, resource)
	k.checkConserves(key, action, step, append(slices.Clone(r.restart), r.resource))
}

// soleResource returns the one resource that was acquired last, or -1.
func (k *checker) soleResource(found []acquisition, step *petri.Transition) int {
	var resources []int
	for _, a := range found {
		resources = append(resources, a.resources...)
	}
	slices.Sort(resources)
	switch resources = slices.Compact(resources); len(resources) {
	case 1:
		return resources[0]
	case 0:
		k.fail("resource", "%s holds no marked resource that %s could take out for repair: name its place, or use %s or %s",
			step.Name, k.fault.FaultHandling, Diagnosis, Reinitialisation)
	default:
		k.fail("resource", "either %s or %s could be the resource acquired last before %s: name the one that fails",
			k.net.Places[resources[0]].Name, k.net.Places[resources[1]].Name, step.Name)
	}
	return -1
}

// soleRestart returns the other inputs of the acquisitions, if all have the same.
func (k *checker) soleRestart(found []acquisition, resource int) []petri.Arc {
	first := found[0].transition
	for _, a := range found {
		same := len(a.transition.In) == len(first.In) && !slices.ContainsFunc(a.transition.In, func(arc petri.Arc) bool {
			return arc.Count.DependsOnMarking() || countOf(first.In, arc.Place) != countOf(a.transition.In, arc.Place)
		})
		if !same {
			k.fail("restart_at", "the job does not always wait for %s in the same place (see %s): name the place where it starts again",
				k.net.Places[resource].Name, a.transition.Name)
			return nil
		}
	}
	return slices.DeleteFunc(slices.Clone(first.In), func(a petri.Arc) bool { return a.Place == resource })
}
