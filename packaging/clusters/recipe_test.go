//go:build unix

package clusters

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

const (
	// repository is the root of Quorate's own module.
	repository = "../.."
	// parts and wholeSweep are those of the recipes.
	parts      = 16
	wholeSweep = "plan service.toml --sweep load=1000/s:64000/s:1000/s --format json"
	// rowsFile is where part 1 keeps its finished rows.
	rowsFile = "part-1.json.rows"
	// patience is far more than any wait takes on a busy machine.
	patience = 5 * time.Minute
)

// pointsOfPart1 are the slow points of testdata/service.toml.
var pointsOfPart1 = []int{0, 16, 32, 48}

// TestMain builds quorate, and puts it first on the PATH.
func TestMain(m *testing.M) {
	bin, err := os.MkdirTemp("", "quorate-bin")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(bin)
	os.Chmod(bin, 0o755) // Slurm's jobs may run as another user, and fail if this does
	build := exec.Command("go", "build", "-ldflags=-w", "-o", bin, "./cmd/quorate")
	build.Dir = repository
	log, err := build.CombinedOutput()
	if err != nil {
		panic(fmt.Sprintf("go build: %v\n%s", err, log))
	}
	os.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	m.Run()
}

var codeBlock = regexp.MustCompile("(?ms)^```\\w+\n(.*?)^```$")

// recipe returns the one block of code in docs/sweeps.md that has the given text.
func recipe(t *testing.T, text string) string {
	t.Helper()
	var found []string
	for _, block := range codeBlock.FindAllStringSubmatch(read(t, repository, "docs/sweeps.md"), -1) {
		if strings.Contains(block[1], text) {
			found = append(found, block[1])
		}
	}
	if len(found) != 1 {
		t.Fatalf("docs/sweeps.md has %d blocks with %q, want 1", len(found), text)
	}
	return found[0]
}

// edit replaces text that must be there.
func edit(t *testing.T, text, old, new string) string {
	t.Helper()
	if !strings.Contains(text, old) {
		t.Fatalf("%q is not in\n%s", old, text)
	}
	return strings.Replace(text, old, new, 1)
}

// writeService writes the input of the recipes. The ballast says how slow part 1 is.
func writeService(t *testing.T, folder string, ballast int) {
	t.Helper()
	service := edit(t, read(t, "testdata", "service.toml"), "ballast = 50", fmt.Sprint("ballast = ", ballast))
	write(t, folder, "service.toml", service)
	write(t, folder, "ballast.toml", read(t, "testdata", "ballast.toml"))
}

// quorate runs a command line that must succeed, and returns what it prints.
func quorate(t *testing.T, folder, line string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "quorate", strings.Fields(line)...)
	cmd.Dir = folder
	return output(t, cmd)
}

func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, &stderr)
	}
	return string(stdout)
}

// keptPoints lists the points in a file of rows, once for each time that they were finished.
func keptPoints(folder, name string) []int {
	rows, _ := os.ReadFile(filepath.Join(folder, name)) // no file, no points
	var points []int
	for line := range bytes.Lines(rows) {
		_, text, _ := bytes.Cut(line, []byte(" "))
		var entry struct{ Outcome *struct{ Point int } }
		if json.Unmarshal(text, &entry) == nil && entry.Outcome != nil {
			points = append(points, entry.Outcome.Point)
		}
	}
	slices.Sort(points)
	return points
}

// watchRows gives the rows of part 1 a second name, which outlasts their removal
// by the run that completes them. The check that it returns fails the test unless
// all runs together have finished each point once: that is what it is to resume.
func watchRows(t *testing.T, folder string) (check func()) {
	t.Helper()
	const link = "watched-rows"
	must(t, os.Link(filepath.Join(folder, rowsFile), filepath.Join(folder, link)))
	return func() {
		t.Helper()
		if points := keptPoints(folder, link); !slices.Equal(points, pointsOfPart1) {
			t.Errorf("part 1 finished the points %v, want %v", points, pointsOfPart1)
		}
	}
}

// await polls, with the given pause, until done.
func await(t *testing.T, what string, pause time.Duration, done func() bool) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for !done() {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
		time.Sleep(pause)
	}
}

func read(t *testing.T, folder, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(folder, name))
	must(t, err)
	return string(data)
}

func write(t *testing.T, folder, name, text string) {
	t.Helper()
	must(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func exists(folder, name string) bool {
	_, err := os.Stat(filepath.Join(folder, name))
	return err == nil
}
