package petri

import (
	"errors"
	"slices"
	"strings"
	"testing"
)

func TestEnabled(t *testing.T) {
	two, up, never := Const(2), []Arc{{Place: 0}}, Apply(OpGt, Tokens(0), Const(9))
	negative := Apply(OpSub, Tokens(1), Const(1))
	for name, c := range map[string]struct {
		transitions []Transition
		want        []Firing
	}{
		"servers": {[]Transition{{In: up, Rate: two}, {In: up, Rate: two, Servers: 3}, {In: []Arc{{0, two}}, Rate: two, Servers: InfiniteServers}},
			[]Firing{{0, 2}, {1, 6}, {2, 4}}},
		"a source has degree 1":  {[]Transition{{Rate: two, Servers: InfiniteServers}}, []Firing{{0, 2}}},
		"immediate before timed": {[]Transition{{Rate: two}, {Weight: two}, {}}, []Firing{{1, 2}, {2, 1}}},
		"priority before both":   {[]Transition{{Rate: two, Priority: 2}, {Priority: 1}}, []Firing{{0, 2}}},
		"zero disables":          {[]Transition{{Weight: Const(0)}, {Rate: Tokens(1), Priority: 5}, {Rate: two}}, []Firing{{2, 2}}},
		"inhibitors":             {[]Transition{{Inhibit: []Arc{{0, Const(5)}}}, {Inhibit: []Arc{{0, Const(6)}}}}, []Firing{{1, 1}}},
		"a guard shields":        {[]Transition{{In: []Arc{{0, negative}}, Rate: negative, Guard: never}}, nil},
	} {
		net := &Net{Places: []Place{{"up", 5}, {"down", 0}}, Transitions: c.transitions}
		if got, err := net.Enabled(net.Initial()); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v (%v), want %v", name, got, err, c.want)
		}
	}
	net := &Net{Places: []Place{{"up", 5}, {"down", 0}}, Transitions: []Transition{{Name: "fix", Rate: negative}}}
	if _, err := net.Enabled(net.Initial()); err == nil || !strings.Contains(err.Error(), "fix has rate -1 in marking {up: 5}") {
		t.Errorf("a negative rate: %v", err)
	}
}

func TestFire(t *testing.T) {
	net := &Net{Places: []Place{{"a", 4}, {"b", 1}}, Transitions: []Transition{{Name: "flush", In: []Arc{{0, Tokens(0)}}, Out: []Arc{{1, Tokens(0)}}}}}
	if got, err := net.Fire(net.Initial(), 0); err != nil || !slices.Equal(got, Marking{0, 5}) {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := net.Fire(Marking{1, MaxTokens}, 0); !errors.Is(err, ErrLimit) {
		t.Errorf("an overflow: %v", err)
	}
}

func TestValidateGathersEveryMistake(t *testing.T) {
	net := &Net{Places: []Place{{"a", -1}, {"a", 0}}, Transitions: []Transition{
		{Name: "t", In: []Arc{{Place: 0}, {Place: 0}}, Out: []Arc{{Place: 7}, {1, Const(0.5)}}, Rate: Const(-1), Guard: Throughput(0)},
	}}
	err := net.Validate(Measure{"m", Throughput(3)})
	for _, want := range []string{"places.a: -1", "used twice", "t.in: place a is listed twice", "no place number 7", "multiplicity 0.5", "t.rate", "t.guard", "measures.m"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q is missing from %v", want, err)
		}
	}
}
