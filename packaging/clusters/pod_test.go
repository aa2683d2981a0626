//go:build unix

package clusters

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	batch "k8s.io/api/batch/v1"
)

// podBallast makes a point of part 1 take some tens of milliseconds.
const podBallast = 50

// pod prepares the job's own command line for an index, with a folder in place of the volume.
func pod(t *testing.T, folder string, index int) *exec.Cmd {
	t.Helper()
	container := theJob(t).Spec.Template.Spec.Containers[0]
	if container.WorkingDir != container.VolumeMounts[0].MountPath {
		t.Fatalf("the pod works in %s, which is not its volume", container.WorkingDir)
	}
	line := slices.Concat(container.Command, container.Args)
	if text := strings.Join(line, " "); strings.Contains(text, "$(") || strings.Contains(text, "$$") {
		t.Fatalf("Kubernetes may rewrite $( and $$ before the shell sees them: %s", text)
	}
	cmd := exec.CommandContext(t.Context(), line[0], line[1:]...)
	cmd.Dir = folder
	// With one core, a part finishes its points one by one.
	cmd.Env = append(os.Environ(), fmt.Sprint("JOB_COMPLETION_INDEX=", index), "GOMAXPROCS=1")
	return cmd
}

// stopPod sends a signal to the first process of part 1, as the kubelet does, when
// some of its points are finished and some are not. It returns the folder and the pod's end.
func stopPod(t *testing.T, signal syscall.Signal) (string, *os.ProcessState) {
	t.Helper()
	// On a busy machine, the part may be done before the signal comes.
	const attempts = 10
	for range attempts {
		folder := t.TempDir()
		writeService(t, folder, podBallast)
		cmd := pod(t, folder, 0)
		must(t, cmd.Start())
		await(t, "a row", time.Millisecond, func() bool {
			return len(keptPoints(folder, rowsFile)) > 0 || exists(folder, "part-1.json")
		})
		must(t, cmd.Process.Signal(signal))
		cmd.Wait()
		kept := len(keptPoints(folder, rowsFile))
		if 0 < kept && kept < len(pointsOfPart1) {
			return folder, cmd.ProcessState
		}
	}
	t.Fatalf("no signal came in time, in %d attempts", attempts)
	return "", nil
}

func TestStoppedPodResumes(t *testing.T) {
	unbroken := t.TempDir()
	writeService(t, unbroken, podBallast)
	output(t, pod(t, unbroken, 0))

	// A process that was killed has the exit code -1.
	for signal, want := range map[syscall.Signal]int{syscall.SIGTERM: 130, syscall.SIGKILL: -1} {
		t.Run(signal.String(), func(t *testing.T) {
			folder, end := stopPod(t, signal)
			if end.ExitCode() != want {
				t.Errorf("the pod ends with %v", end)
			}
			checkRows := watchRows(t, folder)
			output(t, pod(t, folder, 0))
			checkRows()
			if read(t, folder, "part-1.json") != read(t, unbroken, "part-1.json") {
				t.Error("the part is not that of an unbroken run")
			}
		})
	}
}

func TestPodsMakeTheWholeSweep(t *testing.T) {
	folder := t.TempDir()
	writeService(t, folder, 0)
	merge := "merge"
	for index := range parts {
		output(t, pod(t, folder, index))
		merge += fmt.Sprintf(" part-%d.json", index+1)
	}
	if quorate(t, folder, merge) != quorate(t, folder, wholeSweep) {
		t.Error("the parts do not merge into the whole sweep")
	}
}

func TestHopelessPodIsNotRetried(t *testing.T) {
	for name, c := range map[string]struct {
		old, new string
		status   int
		whole    bool // the part's file is written
	}{
		"no TOML":        {"[targets]", "[targets", 2, false},
		"invalid points": {"count = 3", `count = "point > 0 ? 3 : -1"`, 2, true},
		// A part that exited 1 would be retried in vain.
		"no design": {`"99.9%"`, `"99.9999999%"`, 0, true},
	} {
		t.Run(name, func(t *testing.T) {
			folder := t.TempDir()
			writeService(t, folder, 0)
			write(t, folder, "service.toml", edit(t, read(t, folder, "service.toml"), c.old, c.new))
			cmd := pod(t, folder, 0)
			log, _ := cmd.CombinedOutput()
			status := cmd.ProcessState.ExitCode()
			if status != c.status || exists(folder, "part-1.json") != c.whole {
				t.Fatalf("exit status %d, want %d and a file: %v\n%s", status, c.status, c.whole, log)
			}
			if status != 0 && action(theJob(t), ending{status: int32(status)}) != batch.PodFailurePolicyActionFailIndex {
				t.Errorf("the job retries status %d", status)
			}
		})
	}
}
