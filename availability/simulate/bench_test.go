package simulate

import (
	"fmt"
	"math"
	"testing"

	"github.com/quorate/quorate/petri"
)

// TimeFirings times single firings on one core, with the measures kept up.
// The external benchmarks use it too.
func TimeFirings(b *testing.B, net *petri.Net, measures []petri.Measure) {
	s := &simulation{program: compile(net), initial: state{marking: net.Initial()}, measures: measures}
	if err := s.plan(); err != nil {
		b.Fatal(err)
	}
	m := newMachine(b.Context(), s.program)
	m.watch(s.experiments[0].terms)
	m.limit = math.MaxInt64
	m.restart(s.initial, 1)
	b.ResetTimer()
	if !m.run(int64(b.N)) {
		b.Fatal("the net stopped: ", m.err)
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "firings/s")
}

// BenchmarkSize runs a ring of stations, each with a job and a measure of its own.
// In the shared variant each job also takes a token from one pool while in service.
func BenchmarkSize(b *testing.B) {
	for _, shared := range []string{"", "pool"} {
		for _, stations := range []int{10, 100, 1000, 10_000} {
			b.Run(fmt.Sprint("ring", shared, "/", stations), func(b *testing.B) {
				tokens := map[string]int{"pool": stations}
				var steps []step
				for i := range stations {
					here, busy, next := fmt.Sprint("q", i), fmt.Sprint("busy", i), fmt.Sprint("q", (i+1)%stations)
					tokens[here] = 1
					steps = append(steps, step{in: here + " " + shared, out: busy},
						step{in: busy, out: next + " " + shared, rate: fmt.Sprint(1 + i%10), servers: inf})
				}
				net := build(b, tokens, steps...)
				var means []petri.Measure
				for p := range net.Places {
					means = append(means, petri.Measure{Expr: petri.Apply(petri.OpE, petri.Tokens(p))})
				}
				TimeFirings(b, net, means)
			})
		}
	}
}
