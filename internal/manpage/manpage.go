// Package manpage writes the help of cobra commands as man pages.
//
// cobra/doc does so too, but it reads the help as Markdown, which that is not. It
// also shows a flag's zero value in place of the name of its argument, and would
// bring a Markdown and a YAML library into the binary.
package manpage

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A Page is a man page of section 1.
type Page struct {
	File string // such as quorate-plan.1
	Text string // in roff
}

// A Footer is the last line of every page.
type Footer struct {
	Source string // the program and its version
	Date   string
}

// Pages returns a page for root, and one for each command below it that its help lists.
func Pages(root *cobra.Command, footer Footer) []Page {
	pages := []Page{{File: name(root) + ".1", Text: text(root, footer)}}
	for _, cmd := range listed(root) {
		pages = append(pages, Pages(cmd, footer)...)
	}
	return pages
}

func listed(parent *cobra.Command) []*cobra.Command {
	var commands []*cobra.Command
	for _, cmd := range parent.Commands() {
		if cmd.IsAvailableCommand() {
			commands = append(commands, cmd)
		}
	}
	return commands
}

// name is the word by which man finds a command's page.
func name(cmd *cobra.Command) string { return strings.ReplaceAll(cmd.CommandPath(), " ", "-") }

// helpIndent sets examples off in the help. A page has a margin of its own.
var helpIndent = regexp.MustCompile(`(?m)^  `)

func text(cmd *cobra.Command, footer Footer) string {
	cmd.InitDefaultHelpFlag()
	cmd.InitDefaultVersionFlag()

	var r roff
	r.request(fmt.Sprintf(`TH "%s" 1 "%s" "%s" "User Commands"`, escape(strings.ToUpper(name(cmd))), footer.Date, escape(footer.Source)))
	// A flag that was hyphenated, or spaced out to fill its line, could not be copied.
	r.request("nh")
	r.request("ad l")
	r.section("NAME")
	r.line(escape(name(cmd) + " - " + cmd.Short))
	r.section("SYNOPSIS")
	r.line(bold(cmd.CommandPath()) + escape(arguments(cmd)))
	r.section("DESCRIPTION")
	r.paragraphs(cmp.Or(cmd.Long, cmd.Short+"."))
	r.commands(listed(cmd))
	r.options(cmd)
	if cmd.Example != "" {
		r.section("EXAMPLES")
		r.verbatim(helpIndent.ReplaceAllString(cmd.Example, ""))
	}
	if cmd.HasParent() {
		r.section("SEE ALSO")
		r.line(reference(cmd.Parent()))
	}
	return r.String()
}

// arguments is what follows the name of a command in its synopsis.
func arguments(cmd *cobra.Command) string {
	if cmd.HasAvailableSubCommands() {
		return " COMMAND [flags]"
	}
	return strings.TrimPrefix(cmd.UseLine(), cmd.CommandPath())
}

func reference(cmd *cobra.Command) string { return bold(name(cmd)) + "(1)" }

func (r *roff) commands(commands []*cobra.Command) {
	if len(commands) > 0 {
		r.section("COMMANDS")
	}
	for _, cmd := range commands {
		r.item(reference(cmd), cmd.Short)
	}
}

func (r *roff) options(cmd *cobra.Command) {
	r.section("OPTIONS")
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if f.Hidden {
			return
		}
		term := bold("--" + f.Name)
		if f.Shorthand != "" {
			term = bold("-"+f.Shorthand) + ", " + term
		}
		argument, usage := pflag.UnquoteUsage(f)
		if argument != "" {
			term += " " + italic(argument)
		}
		r.item(term, usage+defaultOf(f))
	})
}

// defaultOf is the note on a flag's default that the help has, if any. Only pflag
// knows which defaults it shows, so it is asked to describe the flag without its usage.
func defaultOf(f *pflag.Flag) string {
	bare := *f
	bare.Usage = ""
	alone := pflag.NewFlagSet("", pflag.ContinueOnError)
	alone.AddFlag(&bare)
	const opening = " (default "
	_, value, found := strings.Cut(strings.TrimSpace(alone.FlagUsages()), opening)
	if !found {
		return ""
	}
	return opening + value
}
