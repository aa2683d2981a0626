package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/internal/output"
)

func (a *app) solveCommand() *cobra.Command {
	return a.with(&cobra.Command{
		Use:   "solve FILE",
		Short: "Compute the measures of a stochastic Petri net exactly",
		Long: `Solve builds the net's Markov chain and computes its measures to nine digits. With
no measures it gives the mean tokens of every place and the throughput of every
transition. FILE may also be PIPE XML, GreatSPN PNPRO or PNML.`,
		Example: `  quorate solve example:one-crew
  quorate solve example:one-crew --measure 'all_up=P(up == n)' --sweep n=3:6:1
  quorate solve model.PNPRO --net Fork-Join --set n=10 --measure 'x=X(Fork)'`,
		RunE: a.analyse(a.solve),
	}, fileFlags, measureFlags, netFlags, sweepFlags, resultFlags, stateFlags, tolerated(referenceFlags, solverFlags))
}

func (a *app) solveOptions(j job) solve.Options {
	return solve.Options{MaxStates: a.flags.maxStates, Cache: j.cache, Progress: j.progress}
}

func (a *app) solve(ctx context.Context, j job) (output.Result, error) {
	if err := j.needNet(); err != nil {
		return nil, err
	}
	found, err := solve.Measures(ctx, j.Net, j.Measures, a.solveOptions(j))
	if err != nil {
		return nil, err
	}
	return output.NewSolution(j.Measures, found), nil
}
