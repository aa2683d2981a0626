package netfile

import (
	"bytes"
	"strings"
	"testing"

	"github.com/quorate/quorate/petri"
)

// general returns a project with one GEN transition, and n = 5.
func general(delay string) string {
	return strings.Replace(project(`<place name="a" marking="1"/><constant name="n" consttype="INTEGER" value="5"/>
		<transition name="t" type="GEN" delay="`+delay+`"/>`, `<arc kind="INPUT" tail="a" head="t"/>`), `name="g"`, `name="main"`, 1)
}

func TestGreatSPNsDensities(t *testing.T) {
	for text, want := range map[string]petri.Delay{
		"I[2.5]":              {Time: 2.5},
		" I [ n/2 ]":          {Time: 2.5},
		"Uniform[n/2, n]":     {Law: petri.Uniform, Min: 2.5, Max: 5},
		"R[1,2]":              {Law: petri.Uniform, Min: 1, Max: 2},
		"Fract[1,4] * R[1,n]": {Law: petri.Uniform, Min: 1, Max: 5},
		"R[0,3] / 3":          {Law: petri.Uniform, Max: 3},
		"Erlang[2, n]":        {Law: petri.Erlang, Shape: 5, Time: 2.5}, // the rate of a stage comes first
	} {
		m := mustRead(t, general(text), Options{})
		got := m.Net.Transitions[0]
		if *got.Delay != want || got.Servers != 1 || got.Priority != 0 || len(m.Warnings) > 0 {
			t.Errorf("%s: got %+v with %+v and %q, want %+v", text, got, got.Delay, m.Warnings, want)
		}
	}
}

func TestAConstantIsAFixedTimeWithAWarning(t *testing.T) {
	for text, want := range map[string]float64{"n": 5, "": 1} {
		m := mustRead(t, general(text), Options{})
		if *m.Net.Transitions[0].Delay != (petri.Delay{Time: want}) || len(m.Warnings) != 1 || !strings.Contains(m.Warnings[0], "no density") {
			t.Errorf("%q: got %+v and %q", text, m.Net.Transitions[0].Delay, m.Warnings)
		}
	}
}

func TestOtherDensitiesAreRefusedByName(t *testing.T) {
	for text, want := range map[string]string{
		"0.3*I[3] + 0.7*I[5]": "mixes several",
		"I[I[1]]":             "mixes several",
		"Triangular[1,2]":     "Triangular is not supported",
		"2*Exp[-2*x]":         "a formula in x",
		"FN:f(3)":             "text for another tool",
		"R[1,3]":              "integrates to 2",
		"0.5 * I[1]":          "integrates to 0.5",
		"I[1] + 1":            "only I[time]",
		"Pow[I[1], 2]":        "only I[time]",
		"I[#a]":               "depends on the marking",
		"#a * I[1]":           "depends on the marking",
		"Erlang[3, 1.5]":      "Erlang[rate, stages]",
		"Erlang[-1, 2]":       "more than 0",
		"Uniform[3, 1]":       "the shorter first",
		"I[0]":                "the delay is 0",
		"I[":                  "ends too early",
		"I[k]":                `unknown name "k"`,
	} {
		_, err := Read([]byte(general(text)), Options{})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "line 2") {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestDelaysSurviveARoundTrip(t *testing.T) {
	m := mustRead(t, general("I[1]"), Options{})
	for _, d := range []petri.Delay{
		{Time: 1.0 / 3}, {Law: petri.Uniform, Max: 1e-9}, {Law: petri.Erlang, Shape: 3, Time: 2},
		{Law: petri.Weibull, Shape: 0.7, Time: 1e300}, {Law: petri.Lognormal, Shape: 0.5, Time: 2},
	} {
		m.Net.Transitions[0].Delay = &d
		roundTrip(t, m)
	}
	var file bytes.Buffer
	if err := WritePNML(&file, m); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ old, new, want string }{
		{`law="lognormal"`, `law="normal"`, "write fixed, uniform"},
		{`mean="2"`, `mean="soon"`, "write a number"},
		{`mean="2"`, `mean="2" max="3"`, "holds only the attributes law, shape and mean"},
		{`<priority>`, `<rate>1</rate><priority>`, "a rate and a delay"},
	} {
		_, err := Read(bytes.Replace(file.Bytes(), []byte(c.old), []byte(c.new), 1), Options{})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.new, err, c.want)
		}
	}
}
