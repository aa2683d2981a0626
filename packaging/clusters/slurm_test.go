//go:build linux

package clusters

import (
	"flag"
	"fmt"
	"strings"
	"testing"
	"time"
)

var withSlurm = flag.Bool("slurm", false, "run the recipe on a private Slurm cluster; munged, slurmctld, slurmd and sbatch must be on the PATH")

// slurmBallast makes a point of part 1 take about a second, which is long beside a call of scontrol.
const slurmBallast = 120

func TestSlurm(t *testing.T) {
	if !*withSlurm {
		t.Skip("needs -slurm")
	}
	s := startSlurm(t)
	script := recipe(t, "#SBATCH")

	reference := t.TempDir()
	writeService(t, reference, slurmBallast)
	want := quorate(t, reference, wholeSweep)

	// check expects the result of an unbroken sweep, with part 1 alone run again.
	check := func(t *testing.T, folder, job, reason string) {
		t.Helper()
		s.awaitEmptyQueue(t)
		if read(t, folder, "all.json") != want {
			t.Error("all.json is not the result of the whole sweep")
		}
		for part := 1; part <= parts; part++ {
			state, restarted := s.outcome(t, job, part)
			if state != "COMPLETED" || restarted != (part == 1) {
				t.Errorf("part %d is %s, restarted: %v", part, state, restarted)
			}
		}
		if log := read(t, folder, "slurm-"+job+"_1.out"); !strings.Contains(log, reason) {
			t.Errorf("the log of part 1 lacks %q:\n%s", reason, log)
		}
	}

	var pointTime time.Duration
	t.Run("preempted", func(t *testing.T) {
		folder := s.mkdir(t, "preempted")
		writeService(t, folder, slurmBallast)
		job := s.submit(t, folder, script)
		await(t, "part 1", time.Millisecond, func() bool { return exists(folder, rowsFile) })
		start := time.Now()
		await(t, "a row", time.Millisecond, func() bool { return len(keptPoints(folder, rowsFile)) > 0 })
		pointTime = time.Since(start)
		checkRows := watchRows(t, folder)
		output(t, s.command("scontrol", "requeue", job+"_1"))
		check(t, folder, job, "REQUEUE")
		checkRows()
	})

	t.Run("out of time", func(t *testing.T) {
		if pointTime == 0 {
			t.Skip("needs the time of a point, from the run before")
		}
		folder := s.mkdir(t, "timeout")
		writeService(t, folder, slurmBallast)
		// This is time for two of the four points.
		timeout := fmt.Sprintf("--timeout %dms", 2*pointTime.Milliseconds())
		job := s.submit(t, folder, edit(t, script, "--timeout 55min", timeout))
		await(t, "part 1", time.Millisecond, func() bool { return exists(folder, rowsFile) })
		checkRows := watchRows(t, folder)
		check(t, folder, job, "stopped by --timeout")
		checkRows()
	})

	t.Run("at a limit", func(t *testing.T) {
		folder := s.mkdir(t, "limit")
		writeService(t, folder, slurmBallast)
		job := s.submit(t, folder, edit(t, script, "--resume", "--resume --max-states 100"))
		s.awaitEmptyQueue(t)
		state, restarted := s.outcome(t, job, 1)
		if state != "FAILED" || restarted {
			t.Errorf("part 1 is %s, restarted: %v", state, restarted)
		}
		all := read(t, folder, "all.json")
		if strings.Count(all, `"status": "failed"`) != len(pointsOfPart1) || strings.Contains(all, "missing_parts") {
			t.Errorf("all.json should have every row, and those of part 1 as failed:\n%s", all)
		}
	})
}

// submit runs the commands of the manual on a script, and returns the number of the array.
func (s *slurm) submit(t *testing.T, folder, script string) (job string) {
	t.Helper()
	write(t, folder, "sweep.sh", script)
	shell := s.command("sh", "-ec", recipe(t, "sbatch --parsable")+`echo "$job"`)
	shell.Dir = folder
	words := strings.Fields(output(t, shell))
	return words[len(words)-1]
}

// outcome returns the state of a part, and whether Slurm has run it more than once.
func (s *slurm) outcome(t *testing.T, job string, part int) (state string, restarted bool) {
	t.Helper()
	shown := output(t, s.command("squeue", "--noheader", "--states=all", "--Format=State,RestartCnt", fmt.Sprintf("--jobs=%s_%d", job, part)))
	var restarts int
	_, err := fmt.Sscan(shown, &state, &restarts)
	must(t, err)
	return state, restarts > 0
}
