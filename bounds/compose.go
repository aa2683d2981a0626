package bounds

import (
	"errors"
	"math"
	"slices"

	"github.com/quorate/quorate/petri"
)

// Compose returns a copy of net in which each fault's transition is wrapped in a
// detection and a recovery subnet. The places and transitions of net keep their
// indices. The timed transitions added are NAME.detect, NAME.compensate and
// NAME.recover, all infinite-server. The faulty transition fires once for every
// run, failed or not, and NAME.done once for every run without an error.
//
// Compose refuses rollforward with reinitialisation or reconfiguration, and any
// route for a failed job that would create or lose a resource. It reports every
// problem as a petri.FieldError.
func Compose(net *petri.Net, faults []Fault) (*petri.Net, error) {
	if err := net.Validate(); err != nil {
		return nil, err
	}
	if len(faults) == 0 {
		return net.Clone(), nil
	}
	s, err := newStructure(net, faults)
	if err != nil {
		return nil, err
	}
	c := newComposer(net)
	var errs []error
	for i := range faults {
		k := &checker{structure: s, fault: &faults[i], reaches: map[int]int{}}
		if k.checkFields(faults[:i]); k.errs == nil {
			if r := k.findRoutes(); k.errs == nil {
				c.wrap(k, r)
			}
		}
		errs = append(errs, k.errs...)
	}
	if errs != nil {
		return nil, errors.Join(errs...)
	}
	c.countHeldTokens()
	return c.net, nil
}

// A composer adds the subnets of faults to a net.
type composer struct {
	net                 *petri.Net
	places, transitions map[string]bool // the names in use

	// urgent is the priority of the immediate transitions added. It is above all
	// others, so that a job passes through a subnet in one move. ordinary is the
	// priority of the timed ones.
	urgent, ordinary int

	// held gives, for an input place of a faulty step, the tokens that the step
	// has taken from it and not yet used up.
	held map[int]petri.Expr
}

func newComposer(net *petri.Net) *composer {
	c := &composer{
		net: net.Clone(), places: map[string]bool{}, transitions: map[string]bool{},
		urgent: 1, ordinary: math.MaxInt, held: map[int]petri.Expr{},
	}
	for _, p := range net.Places {
		c.places[p.Name] = true
	}
	for i := range net.Transitions {
		t := &net.Transitions[i]
		c.transitions[t.Name] = true
		c.urgent = max(c.urgent, t.Priority, t.Priority+1)
		if !t.Immediate() {
			c.ordinary = min(c.ordinary, max(t.Priority, 0))
		}
	}
	return c
}

// A subnet adds the parts of one fault, under its name.
type subnet struct {
	*composer
	checker *checker
}

func (s subnet) name(part string, used map[string]bool) string {
	name := s.checker.fault.Name + "." + part
	if used[name] {
		s.checker.fail("", "the fault would add %s, but the net has that name already: rename one of them", name)
	}
	used[name] = true
	return name
}

// place adds an empty place, and returns an arc list of one token there.
func (s subnet) place(part string) []petri.Arc {
	s.net.Places = append(s.net.Places, petri.Place{Name: s.name(part, s.places)})
	return []petri.Arc{{Place: len(s.net.Places) - 1}}
}

// step adds a transition that is immediate if the mean is 0. The result is good
// until the next is added.
func (s subnet) step(part string, mean float64, in, out []petri.Arc) *petri.Transition {
	t := petri.Transition{Name: s.name(part, s.transitions), In: slices.Clone(in), Out: slices.Clone(out), Priority: s.urgent}
	if mean > 0 {
		t.Rate = petri.Apply(petri.OpDiv, petri.Const(1), petri.Const(mean))
		t.Servers, t.Priority = petri.InfiniteServers, s.ordinary
	}
	s.net.Transitions = append(s.net.Transitions, t)
	return &s.net.Transitions[len(s.net.Transitions)-1]
}

// wrap adds the subnets of a fault.
func (c *composer) wrap(k *checker, r routes) {
	s, f := subnet{c, k}, k.fault
	failed := s.addDetection(r)
	handling := s.place("handling")
	if f.CompensateTime > 0 {
		compensating := s.place("compensating")
		s.step("abort", 0, failed, compensating)
		s.step("compensate", f.CompensateTime, compensating, handling)
	} else {
		s.step("abort", 0, failed, handling)
	}
	if !f.repairsResource() {
		s.step("recover", f.RecoverTime, handling, r.back)
		return
	}
	solid, repairing := petri.Const(f.Solid), s.place("repairing")
	s.step("intermittent", 0, handling, r.back).Weight = solid.Complement()
	s.step("solid", 0, handling, slices.Concat(r.restart, repairing)).Weight = solid
	s.step("recover", f.RecoverTime, repairing, []petri.Arc{r.resource})
}

// addDetection adds the detection subnet, and returns the places that together
// hold a job whose run has ended in an error.
func (s subnet) addDetection(r routes) []petri.Arc {
	f, step := s.checker.fault, s.net.Transitions[r.step]
	in := step.In
	if !r.direct {
		in = s.place("before")
	}
	after, detecting, checked := s.place("after"), s.place("detecting"), s.place("checked")
	started, finished := slices.Concat(in, detecting), after
	if f.Detection == Preemptive {
		started, finished = in, slices.Concat(after, detecting)
	}
	s.net.Transitions[r.step].In, s.net.Transitions[r.step].Out = in, slices.Clone(finished)
	if !r.direct {
		// start takes the inputs just when the step would have been enabled.
		start := s.step("start", 0, step.In, started)
		start.Priority, start.Guard, start.Inhibit = step.Priority, step.Guard, slices.Clone(step.Inhibit)
		for _, a := range step.In {
			s.hold(a, in[0].Place)
		}
	}
	chance, correct, wrong := petri.Const(f.Probability), s.place("correct"), s.place("wrong")
	s.step("detect", f.DetectTime, detecting, checked)
	s.step("pass", 0, checked, correct).Weight = chance.Complement()
	s.step("fail", 0, checked, wrong).Weight = chance
	s.step("done", 0, slices.Concat(after, correct), step.Out)
	return slices.Concat(after, wrong)
}

// hold notes that each token in the place before stands for those of an arc.
func (c *composer) hold(a petri.Arc, before int) {
	tokens := petri.Tokens(before)
	if !a.Count.IsZero() {
		tokens = petri.Apply(petri.OpMul, a.Count, tokens)
	}
	if earlier, ok := c.held[a.Place]; ok {
		tokens = petri.Apply(petri.OpAdd, earlier, tokens)
	}
	c.held[a.Place] = tokens
}

// countHeldTokens makes every guard, rate, weight, multiplicity and inhibitor see
// the tokens that a start has moved. In the net without faults those are still
// in the step's input places.
func (c *composer) countHeldTokens() {
	for i := range c.net.Transitions {
		t := &c.net.Transitions[i]
		t.Guard, t.Rate, t.Weight = c.withHeld(t.Guard), c.withHeld(t.Rate), c.withHeld(t.Weight)
		for _, arcs := range [][]petri.Arc{t.In, t.Out, t.Inhibit} {
			for k := range arcs {
				arcs[k].Count = c.withHeld(arcs[k].Count)
			}
		}
		var kept []petri.Arc
		for _, a := range t.Inhibit {
			if _, held := c.held[a.Place]; held {
				t.Guard = c.inhibitorAsGuard(a, t.Guard)
			} else {
				kept = append(kept, a)
			}
		}
		t.Inhibit = kept
	}
}

// inhibitorAsGuard returns a guard that also does the work of an inhibitor arc,
// counting the held tokens.
func (c *composer) inhibitorAsGuard(a petri.Arc, guard petri.Expr) petri.Expr {
	if a.Count.IsZero() {
		a.Count = petri.Const(1)
	}
	below := petri.Apply(petri.OpLt, c.withHeld(petri.Tokens(a.Place)), a.Count)
	if guard.IsZero() {
		return below
	}
	return petri.Apply(petri.OpAnd, below, guard)
}

// withHeld returns e with the held tokens added to each place that it reads.
func (c *composer) withHeld(e petri.Expr) petri.Expr {
	if e.Op() == petri.OpTokens {
		if held, ok := c.held[e.Index()]; ok {
			return petri.Apply(petri.OpAdd, e, held)
		}
		return e
	}
	if !e.DependsOnMarking() {
		return e
	}
	args := slices.Clone(e.Args())
	for i := range args {
		args[i] = c.withHeld(args[i])
	}
	return petri.Apply(e.Op(), args...)
}
