package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/input"
	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/output"
	"github.com/quorate/quorate/internal/sweep"
	"github.com/quorate/quorate/optimize"
	"github.com/quorate/quorate/petri"
)

// A sweepRun gathers the rows of a sweep.
type sweepRun struct {
	*app
	command string
	inputs  []input.File
	grid    sweep.Grid
	work    analysis
	points  []int

	rows map[int]doneRow // by point
	// resumed is the number of rows that an earlier run made.
	resumed int
	start   time.Time
	// inProcess is set if no worker can be started.
	inProcess bool
}

// A doneRow is a row with what its outcome says beside it.
type doneRow struct {
	output.Row
	message string // the reason of a failure, line by line
	cut     bool
}

// sweep runs work on each point of the grid, or of one part of it.
func (a *app) sweep(ctx context.Context, cmd *cobra.Command, source *input.Source, work analysis) error {
	grid, part, err := a.grid(source)
	if err != nil {
		return err
	}
	title, err := a.readAhead(ctx, source, grid)
	if err != nil {
		return err
	}
	if err := a.checkDestinations(source.Files()...); err != nil {
		return err
	}
	result := output.NewSweep(grid, identify(cmd, source))
	if a.flags.part != "" {
		result.Part, a.flags.format = &part, cmp.Or(a.flags.format, "json")
	}
	a.rowFile, err = a.openRows(result.Fingerprint, part)
	if err != nil {
		return err
	}
	r := &sweepRun{app: a, command: cmd.Name(), inputs: source.Inputs(), grid: grid, work: work, points: part.Points(grid.Size()), rows: map[int]doneRow{}}
	// This is the last use of source, whose memory the worker may need.
	d, origin := output.Document{Command: cmd.Name(), Title: title, Clock: human.Clock(source.TimeUnit(a.flags.input)), Result: result}, originOf(source)
	r.resume()
	r.run(ctx)
	if err := r.commonError(); err != nil && result.Part == nil {
		a.closeRows(true)
		return err
	}
	for _, point := range r.points {
		result.Rows = append(result.Rows, r.rows[point].Row)
		result.Unfinished = result.Unfinished || r.rows[point].cut
	}
	err = a.showAs(d, origin, result.Unfinished)
	a.closeRows(err == nil && !result.Unfinished)
	return cmp.Or(err, sweepError(ctx, result))
}

// readAhead makes source read every file that it names, and returns its title.
// That takes one valid point. It is the same one for every part, so that all
// read the same files.
func (a *app) readAhead(ctx context.Context, source *input.Source, grid sweep.Grid) (title string, err error) {
	for point := range grid.Size() {
		j, err := a.newJob(source, grid.Settings(point)...)
		if err == nil {
			return j.Title, nil
		}
		if ctx.Err() != nil {
			return "", fmt.Errorf("%w before a valid point was found: %v", ctx.Err(), err)
		}
	}
	return "", nil
}

// resume takes the rows of earlier runs, if that is asked for.
func (r *sweepRun) resume() {
	if r.rowFile == nil {
		return
	}
	if r.flags.resume {
		for _, out := range r.rowFile.earlier {
			r.add(out) // a row that cannot be read is made again
		}
	}
	r.resumed, r.rowFile.earlier = len(r.rows), nil
}

// run gives every point a row.
func (r *sweepRun) run(ctx context.Context) {
	debug.FreeOSMemory() // what reading ahead has left would be the worker's loss
	r.start = time.Now()
	attempt := func(shift sweep.Shift) ([]int, error) { return r.attempt(ctx, shift) }
	fail := func(point int, death error) { r.finish(failure(point, death)) }
	sweep.Supervise(ctx, r.unfinished(r.points), runtime.GOMAXPROCS(0), attempt, fail)
	for _, point := range r.unfinished(r.points) {
		r.add(failure(point, cmp.Or(ctx.Err(), petri.Limitf("internal error: the point was not run"))))
	}
}

// finish takes the outcome of a point that has just ended.
func (r *sweepRun) finish(out outcome) {
	if err := r.add(out); err != nil {
		r.add(failure(out.Point, petri.Limitf("internal error: %v", err)))
		return
	}
	r.rowFile.keep(out)
	done, all := len(r.rows), len(r.points)
	left := time.Since(r.start).Seconds() * float64(all-done) / float64(done-r.resumed)
	r.progress.set(fmt.Sprintf("%d of %d points, about %s left", done, all, human.Clock(0).Time(math.Ceil(left), 2)))
}

// add makes the row of an outcome. It fails only if a result cannot be unpacked.
func (r *sweepRun) add(out outcome) (err error) {
	row := doneRow{Row: output.NewRow(r.grid, out.Point), message: out.Message, cut: out.Cut}
	if out.Result == nil {
		row.Failure = &output.Failure{Status: out.Cause, Reason: strings.ReplaceAll(out.Message, "\n", "; ")}
	} else {
		row.Result, err = out.Result.Unpack(r.command)
	}
	if err == nil {
		r.rows[out.Point] = row
	}
	return err
}

// grid reads --sweep and --part.
func (a *app) grid(source *input.Source) (sweep.Grid, sweep.Part, error) {
	part := sweep.Whole
	if len(a.flags.sweeps) == 0 {
		return nil, part, errors.New("--part runs a share of a sweep, so it needs --sweep")
	}
	isPath := func(name string) bool {
		_, isPath, _ := source.Setting(name) // checkAxes reports the error
		return isPath
	}
	grid, err := sweep.Parse(a.flags.sweeps, petri.Scope{TimeUnit: source.TimeUnit(a.flags.input)}, isPath)
	if err != nil {
		return nil, part, err
	}
	if err := a.checkAxes(source, grid); err != nil {
		return nil, part, err
	}
	if a.flags.part != "" {
		part, err = sweep.ParsePart(a.flags.part)
	}
	return grid, part, err
}

// checkAxes refuses an axis that the file lacks, or that another flag sets too under any spelling.
func (a *app) checkAxes(source *input.Source, grid sweep.Grid) error {
	set, swept := map[string]bool{}, map[string]bool{}
	for _, setting := range a.flags.input.Set {
		name, _, _ := document.CutUnquoted(setting, '=')
		spelling, _, _ := source.Setting(strings.TrimSpace(name)) // every point reports the error
		set[spelling] = true
	}
	for _, axis := range grid {
		spelling, isPath, err := source.Setting(axis.Name)
		switch {
		case err != nil:
			return fmt.Errorf("--sweep: %w", err)
		case isPath && spelling == "time_unit":
			return errors.New("--sweep time_unit: all rows of a sweep have one unit: use --set")
		case set[spelling]:
			return fmt.Errorf("%s is in both --set and --sweep: leave one out", axis.Name)
		case swept[spelling]:
			return fmt.Errorf("%s is swept twice: put its values in one list", axis.Name)
		}
		swept[spelling] = true
	}
	return nil
}

// commonError returns the error of the first point if it is bad input and all
// others have it too. The mistake is then in the file or a flag, not in a point.
func (r *sweepRun) commonError() error {
	if len(r.points) < 2 {
		return nil
	}
	first := r.rows[r.points[0]]
	for _, row := range r.rows {
		if row.Failure == nil || row.Failure.Status != output.Invalid || row.message != first.message {
			return nil
		}
	}
	return errors.New(first.message)
}

// sweepError gives a sweep the highest exit status that any of its points would
// have had alone. An infeasible point is an answer, unless the whole sweep has no other.
// A check that misses at any point fails, since a job may rely on that.
func sweepError(ctx context.Context, s *output.Sweep) error {
	var invalid, unfinished, infeasible, missing int
	for _, row := range s.Rows {
		switch r := row.Result.(type) {
		case nil:
			if row.Failure.Status == output.Invalid {
				invalid++
			} else {
				unfinished++
			}
		case *output.Plan:
			if r.Status == optimize.Infeasible {
				infeasible++
			} else if r.Status == output.Misses {
				missing++
			} else if r.Status == optimize.Feasible {
				unfinished++
			}
		case *output.Systems:
			if r.Unproven() {
				unfinished++
			} else if !r.Meets {
				infeasible++
			}
		case *output.Solution:
			if r.Failure != nil {
				unfinished++
			}
		case *output.Simulation:
			if !r.Converged {
				unfinished++
			}
		}
	}
	short := fmt.Sprintf("%d of %s without a full answer; the rows say why", invalid+unfinished, human.Plural(len(s.Rows), "point"))
	switch {
	case unfinished > 0:
		return unfinishedError(ctx, short)
	case s.Unfinished:
		return unfinishedError(ctx, "the points that were running may lack some figures")
	case invalid > 0:
		return errors.New(short)
	case (infeasible == s.Points || missing > 0) && s.Part == nil:
		return errInfeasible
	}
	return nil
}
