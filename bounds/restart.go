package bounds

import (
	"slices"

	"github.com/quorate/quorate/petri"
)

// nudge is a gain that decides between semiflows only where a gain of 1 ties.
const nudge = 1e-6

// reach returns the number of places in which a resource can be in use, if the
// step holds it, and otherwise 0.
func (k *checker) reach(resource int, step *petri.Transition) int {
	if reach, known := k.reaches[resource]; known {
		return reach
	}
	gain := make([]float64, len(k.net.Places))
	for _, a := range step.In {
		gain[a.Place] = nudge
	}
	gain[resource] = 1
	y := k.heaviest(gain)
	k.reaches[resource] = 0
	if slices.Contains(y.Places, resource) && slices.ContainsFunc(y.Places, func(p int) bool { return countOf(step.In, p) > 0 }) {
		k.reaches[resource] = len(y.Places)
	}
	return k.reaches[resource]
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
	key, advice := "restart_at", "name a place where the job holds the same resources as during "+step.Name+", less "+name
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
			key, advice = "resource", "name the resource that the job acquired last, or a restart_at where it holds all the others"
		}
	}
	action := "repairing " + name + " and restarting the job at " + k.net.Places[r.restart[0].Place].Name
	r.restart = withBorrowed(r.restart, step, resource)
	k.checkConserves(key, action, advice, step, append(slices.Clone(r.restart), r.resource))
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
