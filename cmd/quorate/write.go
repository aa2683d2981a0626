package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/google/renameio/v2/maybe"

	"github.com/quorate/quorate/internal/input"
	"github.com/quorate/quorate/internal/output"
	"github.com/quorate/quorate/internal/report"
)

// A watchedWriter remembers a failed write, even one whose error the caller drops.
type watchedWriter struct {
	w   io.Writer
	err error
}

func (w *watchedWriter) Write(data []byte) (int, error) {
	n, err := w.w.Write(data)
	if err != nil {
		w.err = err
	}
	return n, err
}

// show writes a result in the format asked for, and its report. source may be nil.
func (a *app) show(d output.Document, source *input.Source) error {
	origin := report.Origin{Version: version(), Command: commandLine(a.args)}
	if source != nil {
		origin.File, origin.Text = filepath.Base(source.Name()), source.Text()
		// Only now is it known which other files the input has named.
		if err := a.checkDestinations(source.Files()...); err != nil {
			return err
		}
	}
	layout := sync.OnceValue(d.Page)
	err := a.emit(func(w io.Writer) error {
		switch a.flags.format {
		case "json":
			return d.WriteJSON(w)
		case "csv":
			return d.WriteCSV(w)
		}
		return layout().WriteText(w, a.colour())
	})
	if a.flags.report == "" {
		return err
	}
	return errors.Join(err, writeFile(a.flags.report, func(w io.Writer) error { return report.Write(w, layout(), origin) }))
}

// emit sends what write gives to --output or standard output, and nothing if it fails.
func (a *app) emit(write func(io.Writer) error) error {
	if a.flags.output != "" && a.flags.output != "-" {
		return writeFile(a.flags.output, write)
	}
	var out bytes.Buffer
	if err := write(&out); err != nil {
		return err
	}
	a.progress.stop()
	_, err := out.WriteTo(a.stdout)
	return err
}

func (a *app) colour() bool {
	// Of the consoles of Windows, only its Terminal always understands colour.
	understood := runtime.GOOS != "windows" || os.Getenv("WT_SESSION") != ""
	return understood && a.flags.output == "" && os.Getenv("NO_COLOR") == "" && terminalWidth(a.stdout.w) > 0
}

// writeFile replaces a file by rename, so that no reader sees half of it. A
// link is followed, and a device or a pipe is written as it is.
func writeFile(path string, write func(io.Writer) error) error {
	var out bytes.Buffer
	if err := write(&out); err != nil {
		return err
	}
	target, put := path, maybe.WriteFile
	stream := strings.HasPrefix(path, "/dev/std") || strings.HasPrefix(path, "/dev/fd/")
	if info, err := os.Stat(path); stream || err == nil && !info.Mode().IsRegular() {
		put = os.WriteFile
	} else if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	if err := put(target, out.Bytes(), 0o666); err != nil {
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

// checkDestinations refuses an --output or a --report that could not be
// written, or that would replace one of the inputs.
func (a *app) checkDestinations(inputs ...string) error {
	var read []fs.FileInfo
	for _, path := range inputs {
		info, err := os.Stat(path)
		if stdin, ok := a.stdin.(*os.File); ok && path == "-" {
			info, err = stdin.Stat()
		}
		if err == nil && info.Mode().IsRegular() {
			read = append(read, info)
		}
	}
	switch f := a.flags; {
	case f.report == "-":
		return errors.New("--report needs the name of a file, such as report.html")
	case f.report != "" && f.output != "" && absolute(f.report) == absolute(f.output):
		return errors.New("--report and --output name the same file")
	default:
		return errors.Join(checkDestination("--output", f.output, read), checkDestination("--report", f.report, read))
	}
}

func checkDestination(flag, path string, read []fs.FileInfo) error {
	if path == "" || path == "-" {
		return nil
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
			return fmt.Errorf("%s %s: there is no folder %s", flag, path, filepath.Dir(path))
		}
	case info.IsDir():
		return fmt.Errorf("%s %s: that is a folder; name a file in it", flag, path)
	case slices.ContainsFunc(read, func(in fs.FileInfo) bool { return os.SameFile(in, info) }):
		return fmt.Errorf("%s %s would overwrite the input: choose another name", flag, path)
	}
	return nil
}

func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		return abs
	}
	return path
}

var plainWord = regexp.MustCompile(`^[\w%+,./:=@-]+$`)

// commandLine writes args as they would be typed into a shell.
func commandLine(args []string) string {
	line := "quorate"
	for _, arg := range args {
		if !plainWord.MatchString(arg) {
			arg = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
		line += " " + arg
	}
	return line
}
