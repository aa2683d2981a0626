package prism

import (
	"errors"
	"math"

	"github.com/quorate/quorate/petri"
)

// withoutDelays returns net with a rate for each delay that is exponential after all,
// or that never ends. A Markov chain has no place for any other, so it refuses them.
func withoutDelays(net *petri.Net) (*petri.Net, error) {
	net = net.Clone()
	var errs []error
	for i := range net.Transitions {
		t := &net.Transitions[i]
		switch d := t.Delay; {
		case d == nil:
		case math.IsInf(d.Mean(), 1), d.Shape == 1 && (d.Law == petri.Erlang || d.Law == petri.Weibull):
			t.Rate, t.Delay = petri.Const(1/d.Mean()), nil
		default:
			errs = append(errs, &petri.FieldError{Path: []string{"transitions", t.Name, "delay"},
				Message: "PRISM takes a Markov chain, whose times are all exponential: write a mean in place of the delay, or export to toml or pnml"})
		}
	}
	return net, errors.Join(errs...)
}
