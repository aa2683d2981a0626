package prism_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/quorate/quorate/availability/prism"
	"github.com/quorate/quorate/petri"
)

func arcs(places ...int) (list []petri.Arc) {
	for _, p := range places {
		list = append(list, petri.Arc{Place: p})
	}
	return list
}

// pair has two servers that fail at rate 1. When both are down, a repair of higher
// priority brings both back at rate 4, ahead of the single repair at rate 2. With
// 2, 1 and 0 up, the long-run chances are 6/11, 4/11 and 1/11.
func pair() *petri.Net {
	all := []petri.Arc{{Place: 1, Count: petri.Tokens(1)}}
	return &petri.Net{
		Places: []petri.Place{{Name: "up", Tokens: 2}, {Name: "C"}},
		Transitions: []petri.Transition{
			{Name: "fail", In: arcs(0), Out: arcs(1), Rate: petri.Const(1), Servers: petri.InfiniteServers},
			{Name: "repair one", In: arcs(1), Out: arcs(0), Rate: petri.Const(2)},
			{Name: "rate", In: all, Out: []petri.Arc{{Place: 0, Count: petri.Tokens(1)}}, Inhibit: arcs(0), Rate: petri.Const(4), Priority: 1},
		},
	}
}

// choice starts with a choice, of 1 in 4 for slow, and returns to it at rate 1 from
// slow and at rate 3 from fast.
func choice() *petri.Net {
	return &petri.Net{
		Places: []petri.Place{{Name: "start", Tokens: 1}, {Name: "slow"}, {Name: "fast"}},
		Transitions: []petri.Transition{
			{Name: "a", In: arcs(0), Out: arcs(1)},
			{Name: "b", In: arcs(0), Out: arcs(2), Weight: petri.Const(3)},
			{Name: "c", In: arcs(1), Out: arcs(0), Rate: petri.Const(1)},
			{Name: "d", In: arcs(2), Out: arcs(0), Rate: petri.Const(3)},
		},
	}
}

// decay has two servers that fail at rate 1, for good.
func decay() *petri.Net {
	return &petri.Net{
		Places:      []petri.Place{{Name: "up", Tokens: 2}},
		Transitions: []petri.Transition{{Name: "fail", In: arcs(0), Rate: petri.Const(1), Servers: petri.InfiniteServers}},
	}
}

// staged has one server that fails for good, after two stages of rate 2.
func staged() *petri.Net {
	return &petri.Net{
		Places:      []petri.Place{{Name: "up", Tokens: 1}},
		Transitions: []petri.Transition{{Name: "fail", In: arcs(0), Delay: &petri.Delay{Law: petri.Erlang, Shape: 2, Time: 1}}},
	}
}

func export(t *testing.T, net *petri.Net, o prism.Options, texts ...string) string {
	t.Helper()
	var measures []petri.Measure
	for _, text := range texts {
		e, err := net.Scope().ParseMeasure(text)
		if err != nil {
			t.Fatal(err)
		}
		measures = append(measures, petri.Measure{Name: text, Expr: e})
	}
	var file bytes.Buffer
	if err := prism.Write(t.Context(), &file, net, measures, o); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func expectLines(t *testing.T, file string, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if !strings.Contains(file, line) {
			t.Errorf("%s\nis missing from\n%s", line, file)
		}
	}
}

func TestTimedNetKeepsItsTransitions(t *testing.T) {
	expectLines(t, export(t, pair(), prism.Options{}, "mtt(up == 0)"),
		"_C : [0..2] init 0; // C",
		"formula enabled_from_priority_1 = (up<1 & _C>=floor(_C));",
		"[fail] !enabled_from_priority_1 & up>=1 -> 1.0*up : (up'=up-1) & (_C'=_C+1);",
		`R{"time"}=? [ F (up=0.0) ]`)
	expectLines(t, export(t, pair(), prism.Options{MaxStates: 2}), "up : int init 2;")
}

func TestImmediateTransitionsAreSolvedAway(t *testing.T) {
	expectLines(t, export(t, choice(), prism.Options{}, "X(a)"), " 0.75 : (marking'=", "(slow'=0)&(fast'=1);", " : 0.25;\n")
	var file bytes.Buffer
	if err := prism.Write(t.Context(), &file, choice(), nil, prism.Options{MaxStates: 1}); !errors.Is(err, petri.ErrLimit) || file.Len() > 0 {
		t.Errorf("past the limit: %v and %d bytes", err, file.Len())
	}
}

func TestMissionsAreRewardsAndDeadlockIsSpeltOut(t *testing.T) {
	expectLines(t, export(t, decay(), prism.Options{}, "E_at(up, 3)", "E_over(up - 1, 2)", "mtt(deadlock)"),
		`R{"mean"}=? [ I=3.0 ]`, `R{"mean_below_zero"}=? [ C<=2.0 ]`, "[ F (!(up>=1.0)) ]")
}

func TestOnlyDelaysOfExponentialStagesAreKept(t *testing.T) {
	net := decay()
	fail := &net.Transitions[0]
	fail.Rate, fail.Servers, fail.Delay = petri.Expr{}, 1, &petri.Delay{Law: petri.Weibull, Shape: 1, Time: 4}
	expectLines(t, export(t, net, prism.Options{}), "[fail] up>=1 -> 0.25 :")
	expectLines(t, export(t, staged(), prism.Options{}), "stage_of_fail : [0..1] init 0;", "2.0 : (marking'=1)&(stage_of_fail'=1);")
	fail.Delay = &petri.Delay{Time: 4}
	var file bytes.Buffer
	err := prism.Write(t.Context(), &file, net, nil, prism.Options{})
	if err == nil || !strings.Contains(err.Error(), "transitions.fail.delay") || file.Len() > 0 {
		t.Errorf("a fixed delay: %v and %d bytes", err, file.Len())
	}
}

// checkInPRISM runs PRISM on a net, and compares what it gives for each measure.
func checkInPRISM(t *testing.T, net *petri.Net, o prism.Options, measures []string, want []float64) {
	t.Helper()
	if _, err := exec.LookPath("prism"); err != nil {
		t.Skip("PRISM is not installed")
	}
	model, dir := export(t, net, o, measures...), t.TempDir()
	_, properties, _ := strings.Cut(model, "\n//? ")
	err := errors.Join(os.WriteFile(filepath.Join(dir, "net.prism"), []byte(model), 0o600),
		os.WriteFile(filepath.Join(dir, "net.props"), []byte(strings.ReplaceAll(properties, "//? ", "")), 0o600))
	run := exec.CommandContext(t.Context(), "prism", "net.prism", "net.props", "-explicit", "-epsilon", "1e-9")
	run.Dir = dir
	output, runErr := run.Output()
	results := regexp.MustCompile(`(?m)^Result: (\S+)`).FindAllSubmatch(output, -1)
	if err != nil || runErr != nil || len(results) != len(want) {
		t.Fatalf("%v, %v:\n%s", err, runErr, output)
	}
	for i, result := range results {
		if got, _ := strconv.ParseFloat(string(result[1]), 64); !(math.Abs(got/want[i]-1) < 1e-6) {
			t.Errorf("%s: PRISM gives %s, want %v", measures[i], result[1], want[i])
		}
	}
}

func TestPRISMGivesTheClosedForms(t *testing.T) {
	for _, c := range []struct {
		net      *petri.Net
		measures []string
		want     []float64
	}{
		{pair(), []string{"P(up == 0)", "E(C - up)", "X(fail)", "mtt(up == 0)", "P_by(C, 1)"}, []float64{1.0 / 11, -10.0 / 11, 16.0 / 11, 2.5, 1 - math.Exp(-2)}},
		{staged(), []string{"E_at(up, 1)", "P_by(deadlock, 1)", "mtt(deadlock)"}, []float64{3 * math.Exp(-2), 1 - 3*math.Exp(-2), 1}},
		{decay(), []string{"E_at(up, 1)", "E_over(up - 1, 2)", "P_at(deadlock, 1)", "mtt(deadlock)"},
			[]float64{2 * math.Exp(-1), -2 * math.Exp(-2), math.Pow(1-math.Exp(-1), 2), 1.5}},
		{choice(), []string{"E_at(slow, 1)", "E_over(slow, 1)", "1 - P_by(deadlock, 1)"}, []float64{0.5 - 0.25*math.Exp(-1.5), 0.5 - (1-math.Exp(-1.5))/6, 1}},
		{choice(), []string{"X(a) / P(slow)", "mtt(slow)", "P_at(slow, 1)", "P_by(start, 0)"}, []float64{1, 1, 0.5 - 0.25*math.Exp(-1.5), 1}},
	} {
		checkInPRISM(t, c.net, prism.Options{}, c.measures, c.want)
	}
}

func ExampleWrite() {
	net := &petri.Net{
		Places:      []petri.Place{{Name: "up", Tokens: 2}},
		Transitions: []petri.Transition{{Name: "fail", In: []petri.Arc{{Place: 0}}, Rate: petri.Const(0.5)}},
	}
	var file bytes.Buffer
	if err := prism.Write(context.Background(), &file, net, nil, prism.Options{}); err != nil {
		log.Fatal(err)
	}
	_, model, _ := strings.Cut(file.String(), "ctmc")
	fmt.Print(model)
	// Output:
	// module net
	//   up : [0..2] init 2;
	//
	//   [fail] up>=1 -> 0.5 : (up'=up-1);
	// endmodule
}
