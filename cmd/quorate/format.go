package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

const markdownFormat = "markdown"

func formatFlags(f *flags, cmd *cobra.Command) {
	addChoice(cmd, &f.format, "format", "text, json, csv or markdown", "text", "json", "csv", markdownFormat)
}

// refuseMarkdown returns an error if Markdown is asked of a command that prints no page, but what is named.
func refuseMarkdown(cmd *cobra.Command, prints string) error {
	if strings.EqualFold(cmd.Flag("format").Value.String(), markdownFormat) {
		return fmt.Errorf("--format markdown is for a page of results, and %s prints %s: leave the flag out", cmd.Name(), prints)
	}
	return nil
}
