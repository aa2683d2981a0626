package main

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/availability/prism"
	"github.com/quorate/quorate/internal/input"
	"github.com/quorate/quorate/optimize"
	"github.com/quorate/quorate/petri"
	"github.com/quorate/quorate/petri/dot"
	"github.com/quorate/quorate/petri/netfile"
)

func (a *app) exportCommand() *cobra.Command {
	var to string
	cmd := &cobra.Command{
		Use:   "export FILE --to FORMAT",
		Short: "Write a net or a plan's integer program for another tool",
		Long: `Export writes the file's net, with its faults composed, as toml, pnml, dot (for
Graphviz) or prism, or the plan's integer program as lp (for cbc or glpsol).`,
		Example: `  quorate export model.PNPRO --to toml -o model.toml
  quorate export example:router-watchdog --to dot | dot -Tsvg > router.svg
  quorate export example:orders --to lp -o orders.lp`,
		PreRunE: func(cmd *cobra.Command, _ []string) error {
			if to == "" {
				return errors.New("export needs --to: toml, pnml, dot, prism or lp")
			}
			return refuseMarkdown(cmd, "a file for another tool")
		},
		RunE: a.onFile(func(ctx context.Context, _ *cobra.Command, source *input.Source) error {
			j, err := a.newJob(source)
			if err != nil {
				return err
			}
			if err := a.checkDestinations(source.Files()...); err != nil {
				return err
			}
			defer a.warn(j.Warnings)
			return j.Locate(a.emit(func(w io.Writer) error { return a.export(ctx, w, j, to) }))
		}),
	}
	addChoice(cmd, &to, "to", "toml, pnml, dot, prism or lp", "toml", "pnml", "dot", "prism", "lp")
	return a.with(cmd, fileFlags, measureFlags, netFlags, referenceFlags, outputFlags, solverFlags, stateFlags, tolerated(formatFlags))
}

func (a *app) export(ctx context.Context, w io.Writer, j job, to string) error {
	if to == "lp" {
		if err := j.needTiers(); err != nil {
			return err
		}
		return optimize.WriteLP(ctx, w, j.Problem, a.searchOptions(j))
	}
	if err := j.needNet(); err != nil {
		return err
	}
	switch to {
	case "toml":
		return input.WriteTOML(w, j.Model)
	case "dot":
		return dot.Write(w, j.Net, j.Title)
	case "prism":
		return prism.Write(ctx, w, j.Net, j.Measures, prism.Options{Title: j.Title, MaxStates: a.flags.maxStates})
	}
	m := &netfile.Model{Net: j.Net, Title: j.Title, Scope: petri.Scope{TimeUnit: j.TimeUnit}}
	if !j.DefaultMeasures {
		m.Measures = j.Measures
	}
	if j.Reference >= 0 {
		m.Reference = j.Net.Transitions[j.Reference].Name
	}
	return netfile.WritePNML(w, m)
}
