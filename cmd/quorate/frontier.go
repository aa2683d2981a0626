package main

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/internal/output"
	"github.com/quorate/quorate/optimize"
)

func (a *app) frontierCommand() *cobra.Command {
	var rows int
	cmd := &cobra.Command{
		Use:   "frontier FILE",
		Short: "Show cost against availability, and the price of each further nine",
		Long: `Frontier starts from the cheapest plan that meets the targets. Each further row is
the cheapest design that is more available. A long list is thinned, and says so.`,
		Example: `  quorate frontier example:orders
  quorate frontier example:orders --set goal=99% --rows 60 --report frontier.html`,
		RunE: a.analyse(func(ctx context.Context, j job) (output.Result, error) { return a.frontier(ctx, j, rows) }),
	}
	cmd.Flags().Var(parsed(&rows, "n", parseCount), "rows", "thin the list to about this many rows")
	return a.with(cmd, fileFlags, resultFlags, searchFlags)
}

func (a *app) frontier(ctx context.Context, j job, rows int) (output.Result, error) {
	if err := j.needTiers(); err != nil {
		return nil, err
	}
	found, err := optimize.Frontier(ctx, j.Problem, rows, a.searchOptions(j))
	if len(found.Rows) == 0 {
		return nil, cmp.Or(err, errInfeasible)
	}
	f := output.NewFrontier(j.Problem, found)
	f.Unfinished = err != nil
	return f, cmp.Or(err, rowsError(ctx, found.Rows))
}
