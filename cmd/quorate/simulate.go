package main

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/availability/simulate"
	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/output"
	"github.com/quorate/quorate/internal/warning"
)

func (a *app) simulateCommand() *cobra.Command {
	var precision float64
	var firings int
	cmd := &cobra.Command{
		Use:   "simulate FILE",
		Short: "Estimate the measures of a net that is too large to solve",
		Long: `Simulate fires the net until the 95% interval of every measure is within the
precision. It reaches rare events by splitting runs, where that serves better.
A seed gives the same result whatever the number of cores.
If the precision is not reached, or it is stopped, it prints what it has and
exits 3, or 130 after Ctrl-C.`,
		Example: `  quorate simulate example:router
  quorate simulate example:router --seed 7 --precision 5% --format json`,
		RunE: a.analyse(func(ctx context.Context, j job) (output.Result, error) {
			return simulateNet(ctx, j, simulate.Options{Seed: a.flags.seed, Precision: precision, MaxFirings: int64(firings), Progress: j.progress})
		}),
	}
	cmd.Flags().Var(parsed(&precision, "share", parsePrecision), "precision",
		"half the interval, relative to the value (default "+human.Percent(simulate.DefaultPrecision)+")")
	cmd.Flags().Var(parsed(&firings, "n", parseCount), "max-firings",
		"give up after this many firings (default "+human.Count(simulate.DefaultMaxFirings)+")")
	return a.with(cmd, seedFlags, fileFlags, measureFlags, netFlags, sweepFlags, resultFlags, tolerated(referenceFlags, solverFlags, stateFlags))
}

func parsePrecision(text string) (float64, error) {
	v, err := shareValue(text)
	if err == nil && (v == 0 || v == 1) {
		err = errors.New("write a share above 0 and below 1, such as 1%")
	}
	return v, err
}

func simulateNet(ctx context.Context, j job, o simulate.Options) (output.Result, error) {
	if err := j.needNet(); err != nil {
		return nil, err
	}
	found, err := simulate.Measures(ctx, j.Net, j.Measures, o)
	if err != nil && len(found.Estimates) == 0 {
		return nil, err
	}
	simulation := output.NewSimulation(j.Measures, o.Seed, found, failureOf(err))
	if err != nil {
		err = unfinishedError(ctx, "the estimates are those so far")
	} else if !found.Converged && slices.Contains(found.WarningCodes, string(warning.Unreliable)) {
		err = unfinishedError(ctx, "the precision was not reached, for the reason in the warning: use quorate solve if it can take the net, or raise --max-firings")
	} else if !found.Converged {
		err = unfinishedError(ctx, "the precision was not reached: raise --max-firings or --precision, or use quorate solve")
	}
	return simulation, err
}
