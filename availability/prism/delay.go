package prism

import (
	"errors"

	"github.com/quorate/quorate/availability/internal/delay"
	"github.com/quorate/quorate/petri"
)

// withoutDelays returns a net that behaves as net does, in which a further place counts
// the stages of each Erlang delay. It refuses the delays that no Markov chain can hold.
func withoutDelays(net *petri.Net) (*petri.Net, error) {
	var errs []error
	for _, t := range net.Transitions {
		if t.Delay != nil && delay.NeedsClock(*t.Delay) {
			errs = append(errs, &petri.FieldError{Path: []string{"transitions", t.Name, "delay"},
				Message: "PRISM takes a Markov chain, which can hold no delay but an Erlang one: write that or a mean, or export to toml or pnml"})
		}
	}
	if errs != nil {
		return nil, errors.Join(errs...)
	}
	return delay.Rewrite(net).Net, nil
}
