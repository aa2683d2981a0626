package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/internal/input/schema"
)

func (a *app) schemaCommand() *cobra.Command {
	return a.with(&cobra.Command{
		Use:   "schema",
		Short: "Print a JSON Schema of the file format, for editors",
		Long: `Schema prints a JSON Schema of plans, nets and files of nodes. With it, an editor
completes keys and words, explains each key, and marks one that is misspelt.
For Taplo or Even Better TOML, save it and begin a file with this line:

  #:schema ./quorate.schema.json`,
		Example:           `  quorate schema -o quorate.schema.json`,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			format := cmd.Flag("format")
			switch {
			case len(args) > 0:
				return errors.New("schema takes no FILE, since one schema fits every file: to save it, write -o quorate.schema.json")
			case format.Changed && a.flags.format != "json":
				return fmt.Errorf("--format %s is for a result, and schema prints JSON only: leave the flag out", a.flags.format)
			}
			if err := a.checkDestinations(); err != nil {
				return err
			}
			return a.emit(schema.Write)
		},
	}, outputFlags, tolerated(formatFlags))
}
