package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/output"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/report"
	"github.com/quorate/quorate/internal/sweep"
)

func (a *app) mergeCommand() *cobra.Command {
	return a.with(&cobra.Command{
		Use:   "merge PART.json...",
		Short: "Join the parts of a sweep",
		Long: `Merge joins the JSON files that --sweep with --part wrote, in any order, into what
the whole sweep would have given. It writes JSON unless --format says otherwise.
If parts are missing it names them, still writes the rows it has, and exits 2.`,
		Example: `  quorate solve net.toml --sweep n=1:40:1 --part 1/2 -o 1.json
  quorate solve net.toml --sweep n=1:40:1 --part 2/2 -o 2.json
  quorate merge 1.json 2.json --format csv`,
		RunE: func(cmd *cobra.Command, files []string) error { return a.merge(cmd.Context(), files) },
	}, resultFlags)
}

func (a *app) merge(ctx context.Context, files []string) error {
	if len(files) == 0 {
		return errors.New("merge needs the files of the parts, or - for standard input")
	}
	if err := a.checkDestinations(files...); err != nil {
		return err
	}
	var merger output.Merger
	var lost []error // what a job that was killed leaves behind
	for _, file := range files {
		err := a.readPart(ctx, &merger, file)
		if errors.Is(err, output.ErrTruncated) || errors.Is(err, fs.ErrNotExist) {
			lost = append(lost, err)
		} else if err != nil {
			return err
		}
	}
	d, whole, err := merger.Document()
	if err != nil {
		return errors.Join(append(lost, err)...)
	}
	a.flags.format = cmp.Or(a.flags.format, "json")
	for _, file := range merger.Unchecked() {
		a.tell("warning: " + file + " is from a release whose parts do not say which net files they read: see that those were the same")
	}
	if err := a.showAs(d, report.Origin{}, whole.Partial()); err != nil {
		return err
	}
	if len(whole.MissingParts) > 0 {
		var missing []string
		for _, index := range whole.MissingParts {
			missing = append(missing, sweep.Part{Index: index, Count: merger.Parts()}.String())
		}
		const most = 100
		lost = append(lost, fmt.Errorf("%s missing: %s", human.Plural(len(missing), "part"), prose.And(missing, most)))
	}
	return cmp.Or(errors.Join(lost...), sweepError(ctx, whole))
}

func (a *app) readPart(ctx context.Context, merger *output.Merger, file string) error {
	if file == "-" {
		return merger.Read("standard input", interruptible(ctx, a.stdin))
	}
	f, err := os.Open(file)
	if err != nil {
		return err
	}
	defer f.Close()
	return merger.Read(file, interruptible(ctx, f))
}
