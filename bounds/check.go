package bounds

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/quorate/quorate/internal/suggest"
	"github.com/quorate/quorate/petri"
)

// A checker gathers the problems of one fault.
type checker struct {
	*structure
	fault   *Fault
	errs    []error
	reaches map[int]int // the results of reach so far
}

func (k *checker) fail(key, format string, args ...any) {
	path := []string{"faults", k.fault.Name}
	if key != "" {
		path = append(path, key)
	}
	k.errs = append(k.errs, &petri.FieldError{Path: path, Message: fmt.Sprintf(format, args...)})
}

// checkFields checks what can be seen without following a job through the net.
func (k *checker) checkFields(earlier []Fault) {
	f := k.fault
	if f.Name == "" {
		k.fail("", "the name is empty")
	} else if slices.ContainsFunc(earlier, func(e Fault) bool { return e.Name == f.Name }) {
		k.fail("", "the name is used twice")
	}
	k.checkTransition(earlier)
	k.checkShare("probability", f.Probability)
	k.checkTime("detect_time", f.DetectTime)
	k.checkTime("compensate_time", f.CompensateTime)
	k.checkTime("recover_time", f.RecoverTime)
	k.checkTechniques()
	k.checkPlace("return_to", f.ReturnTo)
	switch {
	case f.repairsResource():
		k.checkShare("solid", f.Solid)
		k.checkPlace("resource", f.Resource)
		k.checkPlace("restart_at", f.RestartAt)
	case f.FaultHandling == Diagnosis || f.FaultHandling == Reinitialisation:
		k.checkAbsent("solid", f.Solid != 0)
		k.checkPlace("resource", f.Resource) // it has no effect, but is true of the fault
		k.checkAbsent("restart_at", f.RestartAt != "")
	}
}

func (k *checker) checkTransition(earlier []Fault) {
	name := k.fault.Transition
	index, known := k.scope.Transitions[name]
	if name == "" {
		k.fail("transition", "name the timed transition that may fail")
		return
	}
	if !known {
		k.fail("transition", "the net has no transition %s%s", name, suggestion(name, k.scope.Transitions))
		return
	}
	t := &k.net.Transitions[index]
	if t.Immediate() {
		k.fail("transition", "%s is immediate: only a step with a mean, a rate or a delay can fail", name)
	}
	if slices.ContainsFunc(slices.Concat(t.In, t.Out), func(a petri.Arc) bool { return a.Count.DependsOnMarking() }) {
		k.fail("transition", "%s has a multiplicity that depends on the marking, so a failed run cannot be undone or completed later: move that arc to a transition of its own", name)
	}
	k.checkClocks(index)
	if i := slices.IndexFunc(earlier, func(e Fault) bool { return e.Transition == name }); i >= 0 {
		k.fail("transition", "%s already has the fault %s: merge the two, or split the step in two", name, earlier[i].Name)
	}
}

// checkClocks refuses a step whose every run would restart the clock of another transition.
// A faulty step takes its inputs before it gives its outputs, so a delay that is enabled
// both before and after the step may be disabled in between, even if nothing fails.
func (k *checker) checkClocks(index int) {
	step := &k.net.Transitions[index]
	taken := func(place int) bool { return countOf(step.In, place) > 0 }
	given := func(place int) bool { return countOf(step.Out, place) > 0 }
	for u := range k.net.Transitions {
		other := &k.net.Transitions[u]
		if u == index || other.Delay == nil {
			continue
		}
		borrowed := slices.ContainsFunc(other.In, func(a petri.Arc) bool { return taken(a.Place) && given(a.Place) })
		watched := other.Guard.Places()
		if borrowed || slices.ContainsFunc(watched, taken) && slices.ContainsFunc(watched, given) {
			k.fail("transition", "%s has a delay that depends on tokens which %s takes and puts out again. A fault holds them while a run is checked, "+
				"so every run could restart that clock: give %[1]s places of its own, or let %[2]s test them with a guard", other.Name, step.Name)
		}
	}
}

func (k *checker) checkTechniques() {
	f := k.fault
	if !slices.Contains([]Detection{"", Concurrent, Preemptive}, f.Detection) {
		k.fail("detection", "unknown detection %q: write %q or %q", f.Detection, Concurrent, Preemptive)
	}
	if !slices.Contains([]ErrorHandling{"", Rollback, Rollforward}, f.ErrorHandling) {
		k.fail("error_handling", "unknown error handling %q: write %q or %q", f.ErrorHandling, Rollback, Rollforward)
	}
	choices := fmt.Sprintf("write %q, %q, %q or %q", Diagnosis, Reinitialisation, Isolation, Reconfiguration)
	switch f.FaultHandling {
	case Diagnosis, Isolation:
	case Reinitialisation, Reconfiguration:
		if f.ErrorHandling == Rollforward {
			k.fail("error_handling", "%s cannot go with %s, which discards the state that the job would go on from: use %s, or else %s or %s",
				Rollforward, f.FaultHandling, Rollback, Diagnosis, Isolation)
		}
	case "":
		k.fail("fault_handling", "the fault handling is missing: %s", choices)
	default:
		k.fail("fault_handling", "unknown fault handling %q: %s", f.FaultHandling, choices)
	}
}

func (k *checker) checkShare(key string, value float64) {
	if !(value >= 0 && value <= 1) {
		k.fail(key, "%v is not a probability: write a number from 0 to 1, or a percentage", value)
	}
}

func (k *checker) checkTime(key string, mean float64) {
	if !(mean >= 0) || math.IsInf(mean, 0) || mean > 0 && math.IsInf(1/mean, 0) {
		k.fail(key, "the time is %v: it must be finite and not negative", mean)
	}
}

func (k *checker) checkPlace(key, name string) {
	if _, known := k.scope.Places[name]; name != "" && !known {
		k.fail(key, "the net has no place %s%s", name, suggestion(name, k.scope.Places))
	}
}

func (k *checker) checkAbsent(key string, given bool) {
	if given {
		k.fail(key, "%s never takes a resource out for repair: remove %s, or use %s or %s", k.fault.FaultHandling, key, Isolation, Reconfiguration)
	}
}

// suggestion returns the end of a message that offers the name nearest to a misspelt one.
func suggestion(name string, known map[string]int) string {
	return suggest.Hint(name, slices.Sorted(maps.Keys(known)))
}
