package main

import (
	"os"
	"path/filepath"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/internal/manpage"
)

// manCommand is for packaging/release. Like cobra's own __complete, it is hidden from users.
func manCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "__man FOLDER",
		Short:  "Write a man page for each command",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE:   func(cmd *cobra.Command, args []string) error { return writeManPages(cmd.Root(), args[0]) },
	}
}

func writeManPages(root *cobra.Command, folder string) error {
	err := os.MkdirAll(folder, 0o777)
	if err != nil {
		return cannotWrite(folder, err)
	}
	for _, page := range manpage.Pages(root, manFooter()) {
		err := replaceFile(filepath.Join(folder, page.File), []byte(page.Text))
		if err != nil {
			return err
		}
	}
	return nil
}

// manFooter dates the pages by the commit, so that a release can be built again to the byte.
func manFooter() manpage.Footer {
	footer := manpage.Footer{Source: "Quorate"}
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return footer
	}
	if !pseudoVersion.MatchString(info.Main.Version) { // which would run into the date
		footer.Source += " " + info.Main.Version
	}
	for _, setting := range info.Settings {
		if setting.Key == "vcs.time" {
			footer.Date = setting.Value[:min(len(time.DateOnly), len(setting.Value))]
		}
	}
	return footer
}
