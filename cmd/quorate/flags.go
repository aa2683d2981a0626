package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/input"
	"github.com/quorate/quorate/internal/lp"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/suggest"
	"github.com/quorate/quorate/petri"
)

// flags holds those that several commands share.
type flags struct {
	input     input.Options
	sweeps    []string
	part      string
	resume    bool
	format    string
	output    string
	report    string
	solver    string
	timeout   time.Duration
	maxStates int
	seed      uint64
	// noDelivered and noSensitivity skip the slow extras of a plan.
	noDelivered, noSensitivity bool
	// design and noCheapest are those of check.
	design     string
	noCheapest bool
}

// A flagGroup adds related flags to a command.
type flagGroup func(*flags, *cobra.Command)

// with adds groups of flags to cmd, which its help lists in that order.
func (a *app) with(cmd *cobra.Command, groups ...flagGroup) *cobra.Command {
	cmd.Flags().SortFlags = false
	for _, add := range groups {
		add(&a.flags, cmd)
	}
	return cmd
}

// tolerated hides flags that a command has no use for, but takes so that a
// script can give several commands the same ones.
func tolerated(groups ...flagGroup) flagGroup {
	return func(f *flags, cmd *cobra.Command) {
		var unused cobra.Command
		for _, add := range groups {
			add(f, &unused)
		}
		unused.Flags().VisitAll(func(flag *pflag.Flag) { flag.Hidden = true })
		cmd.Flags().AddFlagSet(unused.Flags())
	}
}

func fileFlags(f *flags, cmd *cobra.Command) {
	cmd.Args, cmd.ValidArgsFunction = oneFile, completeFile
	cmd.Flags().StringArrayVar(&f.input.Set, "set", nil, "replace a param, or a key such as tiers.web.count, as `name=value`; repeatable")
	cmd.RegisterFlagCompletionFunc("set", completeParam)
	cmd.Flags().Var(parsed(&f.timeout, "time", parseTimeout), "timeout", "stop after this long, such as 30s or 10min")
}

func netFlags(f *flags, cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.input.Net, "net", "", "the `name` of the net to take, in a file with several")
	cmd.RegisterFlagCompletionFunc("net", cobra.NoFileCompletions)
}

func referenceFlags(f *flags, cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.input.Reference, "reference", "", "the `transition` whose firings are the throughput")
	cmd.RegisterFlagCompletionFunc("reference", completeTransition)
}

func measureFlags(f *flags, cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.input.Measures, "measure", nil, "add a measure, as `name=expression`; repeatable")
	cmd.RegisterFlagCompletionFunc("measure", cobra.NoFileCompletions)
}

func sweepFlags(f *flags, cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.sweeps, "sweep", nil, "run for each value: `name=a,b,c` or name=from:to:step; repeatable")
	cmd.RegisterFlagCompletionFunc("sweep", completeParam)
	cmd.Flags().StringVar(&f.part, "part", "", "run share `i/n` of a sweep, as JSON for quorate merge")
	cmd.RegisterFlagCompletionFunc("part", cobra.NoFileCompletions)
	cmd.Flags().BoolVar(&f.resume, "resume", false, "keep the rows that a stopped sweep with the same -o has finished")
}

func outputFlags(f *flags, cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write to this `file` instead of standard output")
}

func resultFlags(f *flags, cmd *cobra.Command) {
	formatFlags(f, cmd)
	outputFlags(f, cmd)
	cmd.Flags().StringVar(&f.report, "report", "", "also write an HTML page to this `file`")
	cmd.MarkFlagFilename("report", "html")
}

func solverFlags(f *flags, cmd *cobra.Command) {
	resolve := func(name string) (string, error) { return lp.Resolve(strings.ToLower(name)) }
	cmd.Flags().Var(parsed(&f.solver, "name", resolve), "solver", "the LP back end: builtin, or clp if it is built in")
	cmd.RegisterFlagCompletionFunc("solver", cobra.FixedCompletions([]string{lp.Builtin, lp.Clp}, cobra.ShellCompDirectiveNoFileComp))
}

func stateFlags(f *flags, cmd *cobra.Command) {
	cmd.Flags().Var(parsed(&f.maxStates, "n", parseCount), "max-states",
		"give up on a net with more states (default "+human.Count(solve.DefaultMaxStates)+")")
}

func seedFlags(f *flags, cmd *cobra.Command) {
	f.seed = 1
	cmd.Flags().Var(parsed(&f.seed, "n", parseSeed), "seed", "seed for simulation (default 1)")
}

func searchFlags(f *flags, cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.noDelivered, "no-delivered", false, "do not solve or simulate the workload's net, unless verify is set")
	for _, add := range []flagGroup{referenceFlags, solverFlags, stateFlags, seedFlags} {
		add(f, cmd)
	}
}

func sensitivityFlags(f *flags, cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.noSensitivity, "no-sensitivity", false, "do not work out which inputs matter most")
}

// A parsedFlag is a pflag.Value that a function reads.
type parsedFlag struct {
	kind, text string
	set        func(string) error
}

func parsed[T any](to *T, kind string, parse func(string) (T, error)) *parsedFlag {
	return &parsedFlag{kind: kind, set: func(text string) (err error) {
		*to, err = parse(text)
		return err
	}}
}

func (p *parsedFlag) Type() string   { return p.kind }
func (p *parsedFlag) String() string { return p.text }

func (p *parsedFlag) Set(text string) error {
	p.text = text
	return p.set(text)
}

// addChoice adds a flag that takes one of some words, in any letter case.
func addChoice(cmd *cobra.Command, to *string, name, usage string, choices ...string) {
	cmd.Flags().Var(parsed(to, "word", func(text string) (string, error) {
		if text = strings.ToLower(text); !slices.Contains(choices, text) {
			return "", fmt.Errorf("write one of %s", prose.Or(choices, len(choices)))
		}
		return text, nil
	}), name, usage)
	cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

// parseTimeout reads a time as Go writes it or as a file does. A bare number is in seconds.
func parseTimeout(text string) (time.Duration, error) {
	const longest = 100 * 365 * 24 * time.Hour // well within a Duration
	d, err := time.ParseDuration(text)
	if err != nil {
		_, seconds, err := parseQuantity(text, petri.Time)
		if err != nil {
			return 0, err
		}
		d = time.Duration(math.Ceil(max(0, min(seconds, longest.Seconds())) * float64(time.Second)))
	}
	if d <= 0 {
		return 0, errors.New("write a time above 0, such as 30s, or leave the flag out")
	}
	return d, nil
}

// parseCount reads a whole number above 0, which may be written as 2e6.
func parseCount(text string) (int, error) {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || v < 1 || v != math.Trunc(v) || v > min(1<<53, math.MaxInt) {
		return 0, errors.New("write a whole number above 0")
	}
	return int(v), nil
}

func parseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, errors.New("write a whole number, 0 or more")
	}
	return seed, nil
}

// parseQuantity reads a finite constant as a file would have it. Times are in seconds.
func parseQuantity(text string, want petri.Dimension) (petri.Expr, float64, error) {
	e, err := petri.Scope{}.Parse(text)
	if err == nil {
		err = e.Expect(want)
	}
	if err != nil {
		return e, 0, err
	}
	v, ok := e.Constant()
	if !ok || math.IsNaN(v) || math.IsInf(v, 0) {
		return e, 0, fmt.Errorf("%s is not a finite number", text)
	}
	return e, v, nil
}

// parseShare reads a number from 0 to 1, such as 0.9 or 90%.
func parseShare(text string) (petri.Expr, float64, error) {
	e, v, err := parseQuantity(text, petri.Share)
	if err != nil {
		return e, 0, err
	}
	if rest, _ := e.Complement().Constant(); v < 0 || rest < 0 {
		return e, 0, fmt.Errorf("%s is not from 0 to 1: write a fraction such as 0.99, or a percentage such as 99%%", text)
	}
	return e, v, nil
}

func shareValue(text string) (float64, error) {
	_, v, err := parseShare(text)
	return v, err
}

func oneFile(cmd *cobra.Command, args []string) error {
	switch len(args) {
	case 0:
		return fmt.Errorf("%s needs a FILE: a path, - for standard input, or example:NAME (quorate example lists them)", cmd.Name())
	case 1:
		return nil
	}
	return fmt.Errorf("%s takes one FILE, but was given %s: quote a value that has spaces", cmd.Name(), prose.And(args, 4))
}

// flagError adds the nearest flag to the error for an unknown one.
func flagError(cmd *cobra.Command, err error) error {
	var unknown *pflag.NotExistError
	if !errors.As(err, &unknown) {
		return err
	}
	var known []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { known = append(known, "--"+f.Name) })
	if hint := suggest.Hint("--"+unknown.GetSpecifiedName(), known); hint != "" && unknown.GetSpecifiedShortnames() == "" {
		return fmt.Errorf("%w%s", err, hint)
	}
	return fmt.Errorf("%w: see %s --help", err, cmd.CommandPath())
}
