package bounds_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/quorate/quorate/bounds"
	"github.com/quorate/quorate/petri"
)

// A workflow writes a random process net of steps, choices, retries, forks and
// nested resources. It adds up the time for which each resource is held on the
// slower side of every fork, which gives its bound without any linear algebra.
type workflow struct {
	rng         *rand.Rand
	text        strings.Builder
	places      int
	transitions int
	forks       bool
	tokens      []int     // by resource
	held        []float64 // by resource, per job
	inUse       []bool
}

func (w *workflow) place() string {
	w.places++
	return fmt.Sprint("s", w.places)
}

func (w *workflow) add(format string, args ...any) {
	w.transitions++
	fmt.Fprintf(&w.text, "T%d: %s\n", w.transitions, fmt.Sprintf(format, args...))
}

// block writes about size transitions that lead from one place to another and
// are passed visits times per job. It returns the time that they take per job.
func (w *workflow) block(from, to string, size int, visits float64) float64 {
	if size <= 1 {
		mean := math.Pow(10, 16*w.rng.Float64()-9)
		w.add("%s -> %s ; mean=%v", from, to, mean)
		return visits * mean
	}
	a, b, part, share := w.place(), w.place(), 1+w.rng.IntN(size-1), float64(1+w.rng.IntN(98))/100
	switch kind, r := w.rng.IntN(10), w.rng.IntN(len(w.tokens)); {
	case kind < 2 && !w.inUse[r]:
		w.add("%s r%d -> %s", from, r, a)
		w.inUse[r] = true
		time := w.block(a, b, size-2, visits)
		w.inUse[r], w.held[r] = false, w.held[r]+time
		w.add("%s -> %s r%d", b, to, r)
		return time
	case kind == 2:
		w.add("%s -> %s ; weight=%v", from, a, share)
		w.add("%s -> %s ; weight=1-%v", from, b, share)
		return w.block(a, to, part-1, visits*share) + w.block(b, to, size-part-1, visits*(1-share))
	case kind == 3 && size < 50:
		w.add("%s -> %s", from, a)
		w.add("%s -> %s ; weight=%v", b, a, share)
		w.add("%s -> %s ; weight=1-%v", b, to, share)
		return w.block(a, b, size-3, visits/(1-share))
	case kind == 4 && w.forks:
		c, d := w.place(), w.place()
		w.add("%s -> %s %s", from, a, b)
		w.add("%s %s -> %s", c, d, to)
		return max(w.block(a, c, size-3, visits), w.block(b, d, 1, visits))
	}
	return w.block(from, a, part, visits) + w.block(a, to, size-part, visits)
}

// randomWorkflow returns a process net with at least size transitions, and its bound.
func randomWorkflow(seed, size, resources int, forks bool) (*petri.Net, float64) {
	w := &workflow{rng: seeded(seed), forks: forks, held: make([]float64, resources), inUse: make([]bool, resources)}
	const jobs = 1000
	fmt.Fprintln(&w.text, "idle="+fmt.Sprint(jobs))
	for r := range resources {
		w.tokens = append(w.tokens, 1+w.rng.IntN(50))
		fmt.Fprintf(&w.text, "r%d=%d\n", r, w.tokens[r])
	}
	w.add("idle -> start")
	want := jobs / w.block("start", "idle", size, 1)
	for r, time := range w.held {
		want = min(want, float64(w.tokens[r])/time)
	}
	return parse(w.text.String()), want
}

func TestWorkflowsMatchTheirConstruction(t *testing.T) {
	for seed := range 100 {
		size := 5 + 3*seed
		if seed < 2 {
			size = 10_000
		}
		net, want := randomWorkflow(seed, size, 1+size/30, seed%2 == 0)
		if b := bound(t, net); !near(b.Throughput, want, 1e-9) || b.Weakened != "" {
			t.Errorf("seed %d: got %v (%s), want %v", seed, b.Throughput, b.Weakened, want)
		}
	}
}

func BenchmarkThroughput(b *testing.B) {
	workflow, _ := randomWorkflow(1, 10_000, 300, false)
	forks, _ := randomWorkflow(1, 10_000, 300, true)
	for _, c := range []struct {
		name string
		net  *petri.Net
	}{
		{"watchdog", must(bounds.Compose(parse(router), []bounds.Fault{watchdog(0.2)}))},
		{"process-10000", workflow},
		{"forks-10000", forks},
		{"one-resource-10000", parse("idle=9 r=2\n" + process("idle", strings.Repeat("+r 1 -r 2 ", 2500)))},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				bound(b, c.net)
			}
			b.ReportMetric(float64(len(c.net.Transitions)), "transitions")
		})
	}
}
