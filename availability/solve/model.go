package solve

import (
	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/availability/internal/explore"
	"github.com/quorate/quorate/availability/internal/regen"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/petri"
)

// build explores the net. The process is nil if the space's chain is exact: if no delay runs in it, or only Erlang ones.
func (j *job) build(limits explore.Options) (*explore.Space, *regen.Process, error) {
	space, err := j.cache.explore(j.rewritten.Net, limits)
	if err != nil {
		return nil, nil, err
	}
	process, err := j.rewritten.Process(space)
	if err != nil {
		return nil, nil, err
	}
	return space, process, nil
}

// countStates leaves out the states that only mark the start or the end of a clock.
func countStates(space *explore.Space, process *regen.Process) int {
	if process != nil {
		return process.Len()
	}
	return space.Len()
}

// limit returns the long-run share of time in each state, and weights that give true flows with the chain's rates.
func (j *job) limit() (shares, flows chain.Limit, err error) {
	if j.process != nil {
		shares, flows, err = j.process.LongRun(&j.solver)
	} else {
		shares, err = j.solver.LongRun(j.space.Chain, j.space.Start)
		flows = shares
	}
	shares.Accuracy = withRates(shares.Accuracy, j.space)
	flows.Accuracy = shares.Accuracy
	return shares, flows, err
}

// absorption returns the mean time until a space comes to its one closed class.
func (j *job) absorption(space *explore.Space, process *regen.Process, classes *chain.Classes) (float64, chain.Accuracy, error) {
	if process != nil {
		return process.MeanTime(&j.solver)
	}
	sojourn, err := j.solver.Sojourn(space.Chain, classes, space.Start)
	return chain.Total(sojourn.Time), chain.Accuracy{Relative: sojourn.Relative}, err
}

// noTransients is the error for a term that has a time, where a clock runs.
func noTransients(process *regen.Process) error {
	names := process.Names()
	which := "transition " + names[0] + " has a delay that is"
	if len(names) > 1 {
		which = "transitions " + prose.And(names, mostNames) + " have delays that are"
	}
	return petri.Limitf("%s not Erlang, so only long-run measures and mtt can be solved; for P_at, P_by, E_at and E_over simulate the net, or write Erlang delays", which)
}
