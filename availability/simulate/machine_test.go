package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quorate/quorate/petri"
)

// randomNet uses every feature, and now and then an illegal rate or multiplicity.
// Place p0 is often a hub.
func randomNet(t *testing.T, r *rand.Rand) *petri.Net {
	place := func() string { return fmt.Sprint("p", r.IntN(6)*r.IntN(2)) }
	sometimes := func(oneIn int, texts ...string) string {
		if r.IntN(oneIn) > 0 {
			return ""
		}
		return texts[r.IntN(len(texts))]
	}
	arcs := func(most int) (text string) {
		var used []string
		for range r.IntN(most + 1) {
			if p := place(); !slices.Contains(used, p) {
				used, text = append(used, p), text+" "+p+sometimes(3, ":2", ":3", ":0", ":min(2,"+place()+")", ":"+p, ":max(-1,40-"+p+")")
			}
		}
		return text
	}
	steps := []step{{in: "p0 p1 p2 p3 p4 p5", rate: "1"}}
	for range 2 + r.IntN(20) {
		s := step{in: arcs(3), out: arcs(3), inhibit: sometimes(3, arcs(2)), priority: r.IntN(4) / 3, servers: r.IntN(5) - 1}
		s.guard = sometimes(4, place()+"<"+place(), place()+"!=1")
		speed := []string{"1", "0.3", "1e-9", "700", "0", place(), "30-" + place(), "1/(" + place() + "-5)^2"}[r.IntN(8)]
		if r.IntN(5) == 0 {
			s.weight = speed
		} else {
			s.rate = speed
		}
		steps = append(steps, s)
	}
	return build(t, map[string]int{"p0": 3, "p1": 2, "p2": 1, "p3": 4}, steps...)
}

func TestMachineFollowsTheReferenceSemantics(t *testing.T) {
	r, steps, mistakes, hubs := rand.New(rand.NewPCG(1, 2)), 0, 0, 0
	for trial := range 1500 {
		net := randomNet(t, r)
		m := newMachine(t.Context(), compile(net))
		m.limit, hubs = math.MaxInt64, hubs+min(m.links, 1)
		m.restart(state{marking: net.Initial()}, stream(trial))
		for range 60 {
			before := slices.Clone(m.marking)
			want, wantErr := net.Enabled(before)
			l, total := m.ready()
			if fmt.Sprint(m.err) != fmt.Sprint(wantErr) || !slices.Equal(enabledIn(m, l), want) {
				t.Fatalf("net %d in %v: got %v, %v; want %v, %v", trial, before, enabledIn(m, l), m.err, want, wantErr)
			}
			if l == nil {
				break
			}
			next := l.draw(total, &m.choices)
			m.fire(next)
			after, wantErr := net.Fire(before, int(next))
			if fmt.Sprint(m.err) != fmt.Sprint(wantErr) || wantErr == nil && !slices.Equal(m.marking, after) {
				t.Fatalf("net %d, t%d in %v: got %v, %v; want %v, %v", trial, next, before, m.marking, m.err, after, wantErr)
			}
			if steps++; wantErr != nil {
				break
			}
		}
		if m.err != nil {
			mistakes++
		}
	}
	if steps < 20000 || mistakes < 50 || hubs < 200 {
		t.Errorf("the nets are too tame: %d firings, %d mistakes, %d with a hub", steps, mistakes, hubs)
	}
}

func enabledIn(m *machine, l *level) (firings []petri.Firing) {
	if l == nil {
		return nil
	}
	for _, b := range l.bins {
		for _, member := range b.members {
			firings = append(firings, petri.Firing{Transition: int(member.transition), Rate: m.slots[member.transition].rate})
		}
	}
	slices.SortFunc(firings, func(a, b petri.Firing) int { return a.Transition - b.Transition })
	return firings
}

func TestDrawIsInProportionToTheRates(t *testing.T) {
	const draws = 400_000
	rates, sum := []float64{1, 1.9, 1.2, 0.3, 0.26, 17, 0.05}, 0.0
	var steps []step
	for _, rate := range rates {
		steps, sum = append(steps, step{rate: fmt.Sprint(rate)}), sum+rate
	}
	m := newMachine(t.Context(), compile(build(t, nil, steps...)))
	m.limit = math.MaxInt64
	m.restart(state{}, 1)
	m.run(draws)
	for i, rate := range rates {
		if got, want := float64(m.slots[i].fired), draws*rate/sum; math.Abs(got-want) > 4*math.Sqrt(want) {
			t.Errorf("rate %v was drawn %v times, want about %.0f", rate, got, want)
		}
	}
}
