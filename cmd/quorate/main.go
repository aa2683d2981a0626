// Quorate finds the cheapest fault-tolerant deployment that meets an
// availability target and a throughput target. Run "quorate help" to start.
package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/internal/suggest"
	"github.com/quorate/quorate/petri"
)

func main() {
	limitMemory()
	os.Exit(run(listen(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// An app is one run of the program.
type app struct {
	args   []string
	stdin  io.Reader
	stdout *watchedWriter
	stderr io.Writer
	flags  flags
	// inputs are the files that are read, which no output may replace.
	inputs []fs.FileInfo
	// progress is nil unless standard error is a terminal.
	progress *progress
	// rowFile is nil unless a sweep is written to a file.
	rowFile *rowFile
}

// run carries out a command line and returns the exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) (status int) {
	a := &app{args: args, stdin: stdin, stdout: &watchedWriter{w: stdout}, stderr: stderr}
	defer func() {
		if r := recover(); r != nil {
			status = a.fail(petri.Limitf("internal error: %v; please report it, with the input", r))
		}
	}()
	root := a.rootCommand()
	root.SetArgs(append([]string{}, args...)) // nil would mean os.Args
	root.SetOut(a.stdout)
	root.SetErr(stderr)
	root.AddCommand(manCommand())
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		// Only a command that runs has its arguments checked.
		completion.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err != nil && cmd == root && len(args) > 0 && !strings.HasPrefix(args[0], "-") {
		err = unknownCommand(root, args[0])
	}
	if a.stdout.err != nil {
		err = cannotWrite("standard output", a.stdout.err)
	}
	return a.fail(err)
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "quorate",
		Short: "Find the cheapest deployment that meets availability and throughput targets",
		Long: `Quorate finds the cheapest fault-tolerant deployment that meets an availability
target and a throughput target, from one TOML file.

FILE is a path, - for standard input, or example:NAME for a built-in example.

Exit status: 0 done; 1 no design meets the targets, or the one checked misses them;
2 bad input; 3 a limit was hit or a figure could not be computed; 130 interrupted.`,
		Example: `  quorate example orders | quorate plan -      plan a built-in example
  quorate example orders > mine.toml           start a file of your own
  quorate plan mine.toml --report plan.html    write a page to send on
  quorate quorum -n 5 -p 99% --reads 0.9       pick a quorum, with no file`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("quorate {{.Version}}\n")
	root.SetFlagErrorFunc(flagError)
	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Plans:", []*cobra.Command{a.planCommand(), a.checkCommand(), a.compareCommand(), a.frontierCommand(), a.quorumCommand()}},
		{"Petri nets:", []*cobra.Command{a.solveCommand(), a.simulateCommand(), a.boundCommand(), a.inspectCommand()}},
		{"Files:", []*cobra.Command{a.exampleCommand(), a.exportCommand(), a.mergeCommand(), a.schemaCommand()}},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, cmd := range group.commands {
			cmd.GroupID = group.title
			root.AddCommand(cmd)
		}
	}
	return root
}

func unknownCommand(root *cobra.Command, name string) error {
	var known []string
	for _, cmd := range root.Commands() {
		if !cmd.Hidden {
			known = append(known, cmd.Name())
		}
	}
	if _, err := os.Stat(name); err == nil {
		return fmt.Errorf("a command comes before the file, as in quorate plan %s", name)
	}
	return fmt.Errorf("unknown command %q%s", name, cmp.Or(suggest.Hint(name, known), ": quorate help lists them"))
}

func init() { cobra.EnableCommandSorting = false }
