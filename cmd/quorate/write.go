package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"sync"

	"github.com/google/renameio/v2/maybe"

	"github.com/quorate/quorate/internal/input"
	"github.com/quorate/quorate/internal/output"
	"github.com/quorate/quorate/internal/report"
)

// A watchedWriter remembers a failed write, even one whose error the caller drops.
// A reader that has gone away is no failure: the rest of the command still counts.
type watchedWriter struct {
	w   io.Writer
	err error
}

func (w *watchedWriter) Write(data []byte) (int, error) {
	n, err := w.w.Write(data)
	if closedPipe(err) {
		return len(data), nil
	}
	if err != nil {
		w.err = err
	}
	return n, err
}

// show writes a whole result that comes from no file in the format asked for, and its report.
func (a *app) show(d output.Document) error { return a.showAs(d, report.Origin{}, false) }

// originOf returns what a report shows of its input.
func originOf(source *input.Source) report.Origin {
	return report.Origin{File: filepath.Base(source.Name()), Text: source.Text()}
}

// showAs is show for a result that may come from a file, and may be partial.
func (a *app) showAs(d output.Document, origin report.Origin, partial bool) error {
	origin.Version, origin.Command = version(), commandLine(a.args)
	layout := sync.OnceValue(d.Page)
	writeResult := func() error {
		return a.deliver(a.flags.output, partial, func(w io.Writer) error {
			switch a.flags.format {
			case "json":
				return d.WriteJSON(w)
			case "csv":
				return d.WriteCSV(w)
			case markdownFormat:
				return layout().WriteMarkdown(w)
			}
			return layout().WriteText(w, a.colour())
		})
	}
	writeReport := func() error {
		return a.deliver(a.flags.report, partial, func(w io.Writer) error { return report.Write(w, layout(), origin) })
	}
	switch {
	case a.flags.report == "":
		return writeResult()
	case isFile(a.flags.output):
		return errors.Join(writeResult(), writeReport())
	}
	// The reader of a pipe may keep the result waiting for ever.
	return errors.Join(writeReport(), writeResult())
}

// emit sends what write gives to --output or standard output, and nothing if it fails.
func (a *app) emit(write func(io.Writer) error) error { return a.deliver(a.flags.output, false, write) }

// deliver sends what write gives to a path or standard output, and nothing if it fails.
func (a *app) deliver(path string, partial bool, write func(io.Writer) error) error {
	var out bytes.Buffer
	if err := write(&out); err != nil {
		return err
	}
	a.progress.stop()
	switch {
	case path == "" || path == "-":
		_, err := out.WriteTo(a.stdout)
		return err
	case !isFile(path):
		err := os.WriteFile(path, out.Bytes(), 0o666)
		if err != nil && !closedPipe(err) {
			return cannotWrite(path, err)
		}
		return nil
	case partial:
		return a.writePartial(path, out.Bytes())
	}
	return a.writeWhole(path, out.Bytes())
}

// writeWhole replaces a file, and removes the partial result that stood beside it.
func (a *app) writeWhole(path string, data []byte) error {
	if err := replaceFile(path, data); err != nil {
		return err
	}
	if aside := partialName(path); isFile(aside) && !a.isTaken(aside) {
		os.Remove(aside) // there seldom is one
	}
	return nil
}

// writePartial writes to path only if nothing would be lost by that, and else
// beside it. Any file may be whole, unless this very sweep left it unfinished.
func (a *app) writePartial(path string, data []byte) error {
	info, err := os.Stat(path)
	if err != nil || info.Size() == 0 || a.rowFile.wrotePartial(path) {
		a.rowFile.notePartial(data)
		return replaceFile(path, data)
	}
	aside := partialName(path)
	if a.isTaken(aside) {
		return fmt.Errorf("this result is partial, so it may not replace %s, and %s is in use: choose another name", path, aside)
	}
	if err := replaceFile(aside, data); err != nil {
		return err
	}
	a.tell(fmt.Sprintf("this result is partial, so it is in %s, and %s is left as it was", aside, path))
	return nil
}

// partialName names the partial result beside a file. A page must still open in
// its viewer, while a part must not match the *.json that finds the whole ones.
func partialName(path string) string {
	for _, ending := range []string{".html", ".md"} {
		if name, ok := strings.CutSuffix(path, ending); ok {
			return name + ".partial" + ending
		}
	}
	return path + ".partial"
}

func (a *app) colour() bool {
	// Of the consoles of Windows, only its Terminal always understands colour.
	understood := runtime.GOOS != "windows" || os.Getenv("WT_SESSION") != ""
	return understood && a.flags.output == "" && os.Getenv("NO_COLOR") == "" && terminalWidth(a.stdout.w) > 0
}

// replaceFile replaces a file by rename, so that no reader sees half of it. A link is followed.
func replaceFile(path string, data []byte) error {
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		target = path
	}
	if err := maybe.WriteFile(target, data, 0o666); err != nil {
		return cannotWrite(path, err)
	}
	return nil
}

func cannotWrite(what string, err error) error {
	if inner := errors.Unwrap(err); inner != nil {
		err = inner // the system's words, without the name of a temporary file
	}
	return fmt.Errorf("cannot write %s: %w", what, err)
}

var plainWord = regexp.MustCompile(`^[\w%+,./:=@-]+$`)

// commandLine writes args as they would be typed into a shell. It leaves out
// --resume, so that the report of a resumed sweep is that of an unbroken one.
func commandLine(args []string) string {
	line := "quorate"
	for _, arg := range args {
		if arg == "--resume" {
			continue
		}
		if !plainWord.MatchString(arg) {
			arg = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
		line += " " + arg
	}
	return line
}
