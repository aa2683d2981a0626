package petri

import (
	"math"
	"strings"
	"testing"
)

func TestBadDelaysAreRefused(t *testing.T) {
	for want, tr := range map[string]Transition{
		"fires at once":   {Delay: &Delay{}},
		"more than 0":     {Delay: &Delay{Time: math.NaN()}},
		"shorter first":   {Delay: &Delay{Law: Uniform, Min: 2, Max: 1}},
		"Min and Max":     {Delay: &Delay{Time: 1, Max: 2}},
		"no Shape":        {Delay: &Delay{Time: 1, Shape: 2}},
		"whole number":    {Delay: &Delay{Law: Erlang, Time: 1, Shape: 2.5}},
		"Weibull":         {Delay: &Delay{Law: Weibull, Time: 1}},
		"its logarithm":   {Delay: &Delay{Law: Lognormal, Time: 1, Shape: 3600}},
		"no law":          {Delay: &Delay{Law: 9, Time: 1}},
		"keep one":        {Delay: &Delay{Time: 1}, Rate: Const(1)},
		"has one server":  {Delay: &Delay{Time: 1}, Servers: InfiniteServers},
		"only be used in": {Guard: Apply(OpDeadlock)},
	} {
		tr.Name = "t"
		if err := (&Net{Transitions: []Transition{tr}}).Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCloneHasDelaysOfItsOwn(t *testing.T) {
	net := &Net{Transitions: []Transition{{Name: "t", Delay: &Delay{Law: Uniform, Min: 1, Max: 7}}}}
	net.Clone().Transitions[0].Delay.Max = 100
	if firings, err := net.Enabled(nil); err != nil || len(firings) != 1 || firings[0].Rate != 0.25 {
		t.Errorf("got %v, %v, want one firing at 1 over the mean", firings, err)
	}
}

func TestDeadlockIsAConditionOfMeasures(t *testing.T) {
	s := testScope()
	const text = "P(deadlock) + E_at(up * deadlock, 2) + E_over(!deadlock, 5) / mtt(deadlock)"
	if e, err := s.ParseMeasure(text); err != nil || e.Format(testNet) != text {
		t.Errorf("got %s, %v", e.Format(testNet), err)
	}
	if _, err := s.ParseMeasure("deadlock"); err == nil || !strings.Contains(err.Error(), "P(deadlock)") {
		t.Errorf("deadlock alone gave %v", err)
	}
	if _, err := s.Parse("!deadlock"); err == nil || !strings.Contains(err.Error(), "in a measure") {
		t.Errorf("deadlock in a guard gave %v", err)
	}
	s.Params["deadlock"] = Const(3)
	if e, err := s.Parse("deadlock"); err != nil || e.Eval(nil) != 3 {
		t.Errorf("a parameter named deadlock is %v, %v", e.Eval(nil), err)
	}
}

func TestIntegralIsATime(t *testing.T) {
	for text, want := range map[string]Dimension{"E_over(down, 1h)": Time, "E_over(down, 1h) / 1h": Plain, "E_over(up * 5/s, 1h)": Plain, "E_at(up * 5/s, 1h)": Rate} {
		e, err := testScope().ParseMeasure(text)
		if got, _ := e.Dimension(); err != nil || got != want {
			t.Errorf("%s is %s (%v), want %s", text, dimensionNames[got], err, dimensionNames[want])
		}
	}
}
