package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/internal/output"
	"github.com/quorate/quorate/optimize"
)

func (a *app) planCommand() *cobra.Command {
	cmd := a.with(&cobra.Command{
		Use:   "plan FILE",
		Short: "Find the cheapest design that meets the targets",
		Long: `Plan finds the cheapest design that meets the file's targets, and proves that none
is cheaper. A file that pins every choice is simply evaluated.

Stopped by --timeout or Ctrl-C, it prints the best design so far and how far that
may be from the cheapest.`,
		Example: `  quorate plan example:orders
  quorate plan example:orders --set goal=99.999% --format json
  quorate plan example:orders --sweep load=2000/s:10000/s:2000/s --report load.html`,
		RunE: a.analyse(a.plan),
	}, fileFlags, sweepFlags, resultFlags, searchFlags)
	cmd.Flags().BoolVar(&a.flags.noSensitivity, "no-sensitivity", false, "do not work out which inputs matter most")
	return cmd
}

func (a *app) searchOptions(j job) optimize.Options {
	f := a.flags
	return optimize.Options{Solver: f.solver, MaxStates: f.maxStates, SkipDelivered: f.noDelivered, Seed: f.seed, Progress: j.progress}
}

func (a *app) plan(ctx context.Context, j job) (output.Result, error) {
	if err := j.needTiers(); err != nil {
		return nil, err
	}
	found, err := optimize.Plan(ctx, j.Problem, a.searchOptions(j))
	if err != nil {
		return nil, err
	}
	plan := output.NewPlan(j.Problem, found)
	switch found.Status {
	case optimize.Infeasible:
		return plan, errInfeasible
	case optimize.Feasible:
		return plan, unfinishedError(ctx, "the design is not proven cheapest")
	}
	if !a.flags.noSensitivity && len(a.flags.sweeps) == 0 {
		drifts, err := optimize.Sensitivity(ctx, j.Problem, found.Design, a.searchOptions(j))
		if err != nil {
			plan.Warnings = append(plan.Warnings, "sensitivity is left out: "+explain(err))
		} else {
			plan.SetSensitivity(drifts)
		}
	}
	return plan, interruption(ctx)
}
