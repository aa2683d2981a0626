// Quorate-bench times `quorate solve` on standard nets, as whole processes, and
// PRISM beside it if that is installed.
//
//	quorate-bench [-quorate PATH] [-prism PATH -models FOLDER] [-runs N] [-only NAME] [-sizes]
//
// It prints a Markdown table, and fails if the two programs disagree.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "quorate-bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	var b bench
	flags := flag.NewFlagSet("quorate-bench", flag.ContinueOnError)
	flags.StringVar(&b.quorate, "quorate", "quorate", "the quorate `program`")
	flags.StringVar(&b.prism, "prism", "", "the PRISM `program`, to time in the same run")
	flags.StringVar(&b.models, "models", "", "a `folder` with PRISM's kanban.sm, fms.sm and cluster.sm somewhere below it")
	flags.IntVar(&b.runs, "runs", 3, "runs of quorate on each net; the median is shown")
	flags.IntVar(&b.prismRuns, "prism-runs", 1, "runs of PRISM on each net")
	only := flags.String("only", "", "time only the nets whose name contains this `text`, such as fms or t=4")
	sizes := flags.Bool("sizes", false, "time each net across sizes")
	if err := flags.Parse(args); err != nil {
		return err
	}
	cases := standardCases()
	if *sizes {
		cases = sizeCases()
	}
	cases = slices.DeleteFunc(cases, func(c benchCase) bool { return !strings.Contains(c.String(), *only) })
	switch {
	case flags.NArg() > 0:
		return fmt.Errorf("unexpected argument %q; see -help", flags.Arg(0))
	case (b.prism == "") != (b.models == ""):
		return errors.New("give both -prism and -models, or neither")
	case b.runs < 1 || b.prismRuns < 1:
		return errors.New("the number of runs must be 1 or more")
	case len(cases) == 0:
		return fmt.Errorf("no net's name contains %q", *only)
	}
	return b.table(ctx, cases, out)
}
