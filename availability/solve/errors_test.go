package solve_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/petri"
)

// expectError expects an error with some words: a limit if kind is petri.ErrLimit, and bad input if it is nil.
func expectError(t *testing.T, net *petri.Net, measure string, kind error, words ...string) {
	t.Helper()
	r, err := solve.Measures(t.Context(), net, parseMeasures(t, net, measure), solve.Options{})
	if err == nil || errors.Is(err, petri.ErrLimit) != (kind != nil) {
		t.Errorf("%s gave %v and the error %v, want one of kind %v", measure, r.Values, err, kind)
		return
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("%q does not say %q", err, word)
		}
	}
}

func TestUnboundedNets(t *testing.T) {
	for name, text := range map[string]string{
		"source":             "a q\nt: -> q; rate 1\nu: q ->; rate 9",
		"cycle":              "a=1 b c q\nt: a -> b; rate 1\nu: b -> c q\nv: c -> a; rate 1",
		"immediate":          "a=1 q\nt: a -> a q",
		"immediate with end": "a=1 b q\nt: a -> a q\nu: a -> b\nv: b -> a; rate 1",
		"guard stays true":   "a q\nt: -> q; rate 1/(1+q); guard q >= 0 && a < 1",
		"guard on a gap":     "a q\nt: -> a q; rate 1; guard a - q < 2",
		"idle priority":      "a q\nt: -> q; rate 1\nu: a q ->",
		"late":               "a=700 q\nt: a ->; rate 1\nu: !a -> q; rate 1",
		"many at once":       "a q c d e f g h\nt: -> q; rate 1\nc: q -> c q; rate 1\nd: q -> d q; rate 1\ne: q -> e q; rate 1\nf: q -> f q; rate 1",
	} {
		t.Run(name, func(t *testing.T) {
			net := parseNet(t, "%s", text)
			expectError(t, net, "E(a)", petri.ErrLimit, "unbounded", "q")
			if _, err := solve.Inspect(t.Context(), net, solve.Options{}); err == nil || !strings.Contains(err.Error(), "unbounded") {
				t.Errorf("Inspect gave %v", err)
			}
		})
	}
}

func TestGrowthThatStopsIsNoAlarm(t *testing.T) {
	for name, text := range map[string]string{
		"guard":              "q\nt: -> q; rate 1; guard q < 9000",
		"guard with a hole":  "q\nt: -> q; rate 1; guard q != 9000",
		"inhibitor":          "q\nt: !q*9000 -> q; rate 1",
		"rate":               "q\nt: -> q; rate max(0, 9000 - q)",
		"multiplicity":       "q\nt: -> q*(q<9000); rate 1",
		"timed priority":     "q\nt: -> q; rate 1\nu: q*9000 -> q*9000; rate 1; priority 1",
		"immediate priority": "q\nt: -> q; rate 1\nu: q*9001 -> q*9000",
		"guarded priority":   "q\nt: -> q; rate 1\nu: q ->; guard q > 9000",
		"immediate growth":   "q\nt: !q*9000 -> q",
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, parseNet(t, "%s", text), map[string]float64{"P(q == 9000)": 1})
		})
	}
}

func TestBadInput(t *testing.T) {
	trap := parseNet(t, "a=1 b c\nstart: a -> b; rate 1\nping: b -> c\npong: c -> b")
	expectError(t, trap, "E(a)", nil, "immediate", "ping, pong")
	expectError(t, parseNet(t, "a=1\nspin: a -> a"), "E(a)", nil, "immediate", "spin")
	expectError(t, parseNet(t, "a=3\nt: a ->; rate a - 2.5"), "E(a)", nil, "transition t", "-0.5", "{a: 2}")
	expectError(t, parseNet(t, "a=3\nt: a ->; rate 1/(a-1)"), "E(a)", nil, "transition t", "Inf", "{a: 1}")
	expectError(t, parseNet(t, "a=3\nt: a*(a/2) ->; rate 1"), "E(a)", nil, "transition t", "1.5", "{a: 3}")
	expectError(t, parseNet(t, "a=1\ndouble: a -> a*(a+1); rate 1"), "E(a)", petri.ErrLimit, "double", "overflows")

	net := independent(t, unit{1, 1, 1})
	expectError(t, net, "P(up0 > 1) / P(up0 > 2)", nil, "m0", "no value")
	expectError(t, net, "E(1 / up0)", nil, "{down0: 1}")
	net.Untimed = true
	expectError(t, net, "E(up0)", nil, "rates are missing")
}

func TestMaxStates(t *testing.T) {
	net := parseNet(t, "q v\narrive: !q*99 -> v; rate 1\npass: v -> q\nserve: q ->; rate 1")
	for _, cache := range []*solve.Cache{nil, {}} {
		for _, limit := range []int{100, 99} {
			options := solve.Options{MaxStates: limit, Cache: cache}
			_, err := solve.Measures(t.Context(), net, parseMeasures(t, net, "E(q)", "mtt(q == 99 || q + v > 99)"), options)
			_, inspectErr := solve.Inspect(t.Context(), net, options)
			if over := limit < 100; errors.Is(err, petri.ErrLimit) != over || errors.Is(inspectErr, petri.ErrLimit) != over {
				t.Errorf("with a limit of %d on 100 states: %v; %v", limit, err, inspectErr)
			}
		}
	}
}

func TestCancellation(t *testing.T) {
	net := kanban(t, 6)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := solve.Measures(ctx, net, parseMeasures(t, net, "X(enter)"), solve.Options{Progress: func(string) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
