package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/internal/input"
	"github.com/quorate/quorate/internal/output"
	"github.com/quorate/quorate/internal/pins"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/optimize"
)

func (a *app) checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check FILE",
		Short: "Say whether the design that you run meets the targets, and up to what load",
		Long: `Check rates one design: the one that the file pins, or one that plan has saved.
It prints the margin of each target, the load at which the first would be missed,
and the changes that give the cheapest design that meets them all.

The exit status is 0 if the design meets every target, and 1 if it misses one.`,
		Example: `  quorate check example:etcd --set tiers.members.count=7 --set tiers.members.servers=standard
  quorate plan example:orders --format json -o running.json
  quorate check example:orders --design running.json --set load=6500/s`,
		PreRunE: func(_ *cobra.Command, args []string) error {
			a.flags.input.AnyServer = true // the cheapest design may take any
			if a.flags.design == "-" && args[0] == "-" {
				return errors.New("standard input cannot be both FILE and --design")
			}
			return nil
		},
		RunE: a.analyse(a.check),
	}
	cmd.Flags().StringVar(&a.flags.design, "design", "", "rate the design in this `file`, saved by plan --format json; - for standard input")
	cmd.MarkFlagFilename("design", "json")
	a.with(cmd, fileFlags, sweepFlags, resultFlags, searchFlags, sensitivityFlags)
	cmd.Flags().BoolVar(&a.flags.noCheapest, "no-cheapest", false, "do not seek the cheapest design")
	return cmd
}

// attachDesign reads the file of --design, if there is one, as a further input of source.
func (a *app) attachDesign(ctx context.Context, source *input.Source) error {
	if a.flags.design == "" {
		return nil
	}
	if err := source.Attach(a.flags.design, interruptible(ctx, a.stdin)); err != nil {
		return fmt.Errorf("--design: %w", err)
	}
	return nil
}

func (a *app) check(ctx context.Context, j job) (output.Result, error) {
	if err := j.needTiers(); err != nil {
		return nil, err
	}
	saved, err := a.savedDesign(j)
	if err != nil {
		return nil, fmt.Errorf("--design %s: %w", a.flags.design, err)
	}
	rated := j
	rated.Model = new(*j.Model)
	rated.Problem = pins.Admit(j.Problem, j.Servers, saved)
	audit, err := optimize.Check(ctx, rated.Problem, saved, a.searchOptions(j))
	if err != nil {
		return nil, a.advise(j.Locate(err))
	}
	result := output.NewCheck(rated.Problem, audit)
	if !a.flags.noCheapest {
		a.addCheapest(ctx, j, result, audit.Design)
	}
	if len(a.flags.sweeps) == 0 {
		a.addSensitivity(ctx, rated, result, audit.Design)
		a.addLatencyByLoad(ctx, rated, result, audit.Design)
	}
	if result.Status == output.Misses {
		return result, cmp.Or(interruption(ctx), errInfeasible)
	}
	return result, interruption(ctx)
}

// advise adds to the mistakes of a design where that came from, or how to give one.
func (a *app) advise(err error) error {
	switch {
	case exitStatus(err) != exitBadInput:
		return err
	case a.flags.design != "":
		return fmt.Errorf("--design %s does not fit the file:\n%w", a.flags.design, err)
	}
	return fmt.Errorf("%w\npin a choice in the file or as in --set tiers.NAME.count=3, or give --design plan.json", err)
}

// savedDesign returns that of --design with the pins of the command line, or nil.
func (a *app) savedDesign(j job) (*optimize.Design, error) {
	if a.flags.design == "" {
		return nil, nil
	}
	text, err := j.source.Attached(a.flags.design)
	if err != nil {
		return nil, err
	}
	saved, err := output.ReadDesign(text, j.TimeUnit)
	if err != nil {
		return nil, err
	}
	for _, bought := range saved.Speedups {
		if !slices.ContainsFunc(j.Problem.Speedups, func(u optimize.Speedup) bool { return u.Name == bought.Name }) {
			return nil, fmt.Errorf("it has a speedup %q, which %s lacks", bought.Name, j.file)
		}
	}
	pins.Apply(saved, j.Problem, func(tier, key string) bool { return j.IsSet("tiers", tier, key) })
	return saved, nil
}

// addCheapest plans with the pins lifted. The verdict does not depend on it, so a failure is only a warning.
func (a *app) addCheapest(ctx context.Context, j job, result *output.Plan, present *optimize.Design) {
	file := j.Model
	if without, differs := j.source.WithoutChoices(j.options); differs {
		// A file may be sound only with the choices of the command line.
		if m, err := j.source.Model(without); err == nil {
			file = m
		}
	}
	lifted := pins.Lift(j.Problem, file.Problem, j.Servers, present)
	options := a.searchOptions(j)
	options.SkipDelivered = true
	found, err := optimize.Plan(ctx, lifted, options)
	if err != nil {
		result.Add(warning.LeftOut, "the cheapest design is left out: %s", explain(err))
		return
	}
	result.SetCheapest(output.NewPlan(lifted, found))
	result.Cheapest.Unoffered = pins.Unoffered(file.Problem, present, found.Design)
}
