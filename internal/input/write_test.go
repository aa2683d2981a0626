package input

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/petri"
)

func roundTrip(m *Model) (*Model, error) {
	var text strings.Builder
	if err := WriteTOML(&text, m); err != nil {
		return nil, err
	}
	back, err := load(text.String(), Options{})
	if err != nil {
		return nil, fmt.Errorf("%w\nin\n%s", err, &text)
	}
	return back, nil
}

func TestRoundTripGivesTheSameMeasures(t *testing.T) {
	m := mustLoad(t, sampleFault, Options{Measures: []string{"X(slip.detect) * 1y", "soon=P_by(down > 1, 30d)"}})
	back, err := roundTrip(m)
	if err != nil {
		t.Fatal(err)
	}
	want, err := solve.Measures(t.Context(), m.Net, m.Measures, solve.Options{})
	if err != nil {
		t.Fatal(err)
	}
	got, err := solve.Measures(t.Context(), back.Net, back.Measures, solve.Options{})
	if err != nil || !slices.Equal(got.Values, want.Values) || back.Reference != m.Reference || back.TimeUnit != time.Hour {
		t.Errorf("got %v, %v, want %v", got.Values, err, want.Values)
	}
}

func TestRoundTripKeepsAwkwardNames(t *testing.T) {
	awkward := rapid.SampledFrom([]string{"1", "my place", " x", "a.b", "it's", `"q"`, `b\n`, "s", "min", "per", "inf", "true", "P", "a,b", "x)", "#", "\t", "é", "e\u0301", "\u00a0"})
	names := rapid.SliceOfNDistinct(rapid.OneOf(awkward, rapid.StringN(1, 4, -1)), 3, 3, rapid.ID)
	rapid.Check(t, func(t *rapid.T) {
		name := names.Draw(t, "names")
		twice := petri.Apply(petri.OpMul, petri.Tokens(0), petri.Const(2))
		net := &petri.Net{
			Places: []petri.Place{{Name: name[0], Tokens: 2}, {Name: name[1]}, {Name: name[2]}},
			Transitions: []petri.Transition{
				{Name: name[0], In: []petri.Arc{{Place: 0}}, Out: []petri.Arc{{Place: 1, Count: twice}}, Rate: twice, Servers: 2},
				{Name: name[1], In: []petri.Arc{{Place: 1}, {Place: 2}}, Guard: petri.Tokens(2)},
			},
		}
		back, err := roundTrip(&Model{Title: name[2], TimeUnit: time.Second, Net: net, Reference: 1, Measures: []petri.Measure{{Name: name[2], Expr: petri.Throughput(0)}}})
		if err != nil {
			t.Fatal(err)
		}
		firings, err := back.Net.Enabled(net.Initial())
		if err != nil || !slices.Equal(firings, []petri.Firing{{Transition: 0, Rate: 8}}) {
			t.Fatalf("got %v, %v, want the first transition at rate 8", firings, err)
		}
		after, _ := back.Net.Fire(net.Initial(), 0)
		if !slices.Equal(back.Net.Places, net.Places) || !slices.Equal(after, petri.Marking{1, 4, 0}) ||
			back.Title != name[2] || back.Measures[0].Name != name[2] || back.Reference != 1 || back.Net.Transitions[1].Priority != 0 {
			t.Fatalf("got %+v with %+v", back, back.Net)
		}
	})
}
