package enabling

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quorate/quorate/petri"
)

const places = 3

// randomNet has guards, inhibitors, multiplicities and rates that may be 0, priorities, immediates and delays.
func randomNet(rng *rand.Rand) *petri.Net {
	tokens := func() petri.Expr { return petri.Tokens(rng.IntN(places)) }
	number := func() petri.Expr {
		return []petri.Expr{petri.Const(0), petri.Const(1), petri.Const(2), petri.Const(2), tokens(), tokens()}[rng.IntN(6)]
	}
	numberOrNone := func() petri.Expr { return []petri.Expr{{}, number()}[rng.IntN(2)] }
	arcs := func(oneIn int) (arcs []petri.Arc) {
		for place := range places {
			if rng.IntN(oneIn) == 0 {
				arcs = append(arcs, petri.Arc{Place: place, Count: numberOrNone()})
			}
		}
		return arcs
	}
	net := &petri.Net{Places: []petri.Place{{Name: "a"}, {Name: "b"}, {Name: "c"}}}
	for i := range rng.IntN(6) {
		t := petri.Transition{Name: fmt.Sprint("t", i), In: arcs(2), Inhibit: arcs(5), Priority: rng.IntN(2)}
		t.Guard = []petri.Expr{{}, number(), petri.Apply(petri.OpLe, tokens(), tokens())}[rng.IntN(3)]
		switch rng.IntN(3) {
		case 0:
			t.Weight = numberOrNone()
		case 1:
			t.Rate = number()
		default:
			t.Delay = &petri.Delay{Time: 2}
		}
		net.Transitions = append(net.Transitions, t)
	}
	return net
}

// firing returns the transitions of net that may fire in m.
func firing(t *testing.T, net *petri.Net, m petri.Marking) (transitions []int) {
	firings, err := net.Enabled(m)
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range firings {
		transitions = append(transitions, f.Transition)
	}
	return transitions
}

func TestConditionsAgreeWithTheRulesOfFiring(t *testing.T) {
	seen := map[string]int{}
	for seed := range uint64(1000) {
		rng := rand.New(rand.NewPCG(seed, 1))
		net := randomNet(rng)
		m := petri.Marking{rng.IntN(4), rng.IntN(4), rng.IntN(4)}
		check := func(what string, condition petri.Expr, want bool) {
			seen[fmt.Sprint(what, want)]++
			if got := condition.CompileCondition()(m); got != want || (condition.Eval(m) != 0) != want {
				t.Errorf("seed %d: %s is %s, which is %v in %v", seed, what, condition.Format(net), got, m)
			}
		}
		may := firing(t, net, m)
		deadlock := petri.Apply(petri.OpDeadlock)
		check("deadlock", Bind(net, deadlock), len(may) == 0)
		check("within", Bind(net, petri.Apply(petri.OpAnd, petri.Tokens(0), petri.Apply(petri.OpNot, deadlock))), m[0] > 0 && len(may) > 0)
		vanishing := len(may) > 0 && net.Transitions[may[0]].Immediate()
		for i := range net.Transitions {
			alone := &petri.Net{Places: net.Places, Transitions: net.Transitions[i : i+1]}
			check("enabled", Enabled(&net.Transitions[i]), len(firing(t, alone, m)) > 0)
			if net.Transitions[i].Delay != nil && !vanishing {
				check("running", Running(net, i), slices.Contains(may, i))
			}
		}
	}
	for _, what := range []string{"deadlock", "within", "enabled", "running"} {
		if min(seen[fmt.Sprint(what, true)], seen[fmt.Sprint(what, false)]) < 50 {
			t.Errorf("too few cases of %s: %v", what, seen)
		}
	}
}
