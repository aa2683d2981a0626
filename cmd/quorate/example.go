package main

import (
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/configs"
	"github.com/quorate/quorate/internal/output"
	"github.com/quorate/quorate/internal/suggest"
)

func (a *app) exampleCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "example [NAME]",
		Aliases: []string{"examples"},
		Short:   "List the built-in example files, or print one",
		Long: `Example lists the commented example files, or prints the one named.
Every command also takes example:NAME as its FILE. The price list that
the example price-list reads is machines.csv.`,
		Example: `  quorate example
  quorate example orders | quorate plan -
  quorate example orders > mine.toml
  quorate example machines.csv > machines.csv`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeExample,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return a.show(output.Document{Command: "example", Result: output.NewExamples(configs.All())})
			}
			if err := refuseMarkdown(cmd, "the file "+args[0]+" as it is"); err != nil {
				return err
			}
			text, err := exampleText(args[0])
			if err != nil {
				return err
			}
			return a.emit(func(w io.Writer) error {
				_, err := io.WriteString(w, text)
				return err
			})
		},
	}
	return a.with(cmd, formatFlags, outputFlags)
}

// exampleText returns an example, or a price list that one names.
func exampleText(name string) (string, error) {
	list, err := fs.ReadFile(configs.FS(), strings.TrimSuffix(strings.ToLower(name), ".csv")+".csv")
	if err == nil {
		return string(list), nil
	}
	e, err := findExample(name)
	return e.Text, err
}

func findExample(name string) (configs.Example, error) {
	if e, ok := configs.Get(name); ok {
		return e, nil
	}
	var known []string
	for _, e := range configs.All() {
		known = append(known, e.Name)
	}
	return configs.Example{}, fmt.Errorf("there is no example %q%s", name, cmp.Or(suggest.Hint(name, known), ": quorate example lists them"))
}
