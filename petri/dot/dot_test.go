package dot_test

import (
	"bytes"
	"html"
	"log"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/testenv"
	"github.com/quorate/quorate/petri"
	"github.com/quorate/quorate/petri/dot"
)

func TestGraphvizShowsEveryNameAsItIs(t *testing.T) {
	testenv.Need(t, "dot")
	names := []string{`say "hi"`, `back\N\`, "a&lt;b", "node"}
	net := &petri.Net{
		Places: []petri.Place{{Name: names[0], Tokens: 12}, {Name: names[1]}},
		Transitions: []petri.Transition{{
			Name: names[2], Weight: petri.Const(3), Priority: 2,
			In: []petri.Arc{{Place: 0, Count: petri.Const(5)}}, Inhibit: []petri.Arc{{Place: 1}},
		}},
	}
	var text bytes.Buffer
	if err := dot.Write(&text, net, names[3]); err != nil {
		t.Fatal(err)
	}
	draw := exec.Command("dot", "-Tsvg")
	draw.Stdin = &text
	svg, err := draw.Output()
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range append(names, "12 ●", "weight 3", "priority 2", "5") {
		if !strings.Contains(html.UnescapeString(string(svg)), ">"+want+"</text>") {
			t.Errorf("the drawing lacks %s", want)
		}
	}
}

func TestControlCharactersAreReplaced(t *testing.T) {
	const name = "a\x1b[2J\u009b\u202e\nb"
	net := &petri.Net{
		Places:      []petri.Place{{Name: name}},
		Transitions: []petri.Transition{{Name: name, Guard: petri.Tokens(0)}},
	}
	var text bytes.Buffer
	if err := dot.Write(&text, net, name); err != nil {
		t.Fatal(err)
	}
	if got := text.String(); strings.ContainsAny(got, "\x1b\u009b\u202e") || strings.Count(got, "a\ufffd[2J\ufffd\ufffd b") < 3 {
		t.Errorf("got %q", got)
	}
}

func ExampleWrite() {
	net := &petri.Net{
		Places:      []petri.Place{{Name: "up", Tokens: 2}},
		Transitions: []petri.Transition{{Name: "fail", In: []petri.Arc{{Place: 0}}, Rate: petri.Const(0.5)}},
	}
	if err := dot.Write(os.Stdout, net, ""); err != nil {
		log.Fatal(err)
	}
	// Output:
	// digraph net {
	//   graph [fontname="Helvetica", labelloc=t, ranksep=0.35];
	//   edge [fontname="Helvetica", fontsize=10, arrowsize=0.7];
	//   node [fontname="Helvetica", fontsize=11, shape=circle, margin=0.02, style=filled, fillcolor=white];
	//   p0 [label="up\n●●", fillcolor="#dbe9f6"];
	//   node [shape=box, height=0.2, margin="0.08,0.04"];
	//   t0 [label="fail\nrate 0.5"];
	//   p0 -> t0;
	// }
}

func TestDelaysAreGreyAndLabelled(t *testing.T) {
	for want, d := range map[string]petri.Delay{
		`delay 30`:                     {Time: 30},
		`uniform 0.15 to 0.3`:          {Law: petri.Uniform, Min: 0.15, Max: 0.3},
		`Erlang, stages 3\nmean 2`:     {Law: petri.Erlang, Shape: 3, Time: 2},
		`Weibull, shape 1.5\nmean 2`:   {Law: petri.Weibull, Shape: 1.5, Time: 2},
		`lognormal, sigma 0.5\nmean 2`: {Law: petri.Lognormal, Shape: 0.5, Time: 2},
	} {
		var text bytes.Buffer
		err := dot.Write(&text, &petri.Net{Transitions: []petri.Transition{{Name: "t", Delay: &d}}}, "")
		if err != nil || !strings.Contains(text.String(), `[label="t\n`+want+`", fillcolor="#d0d0d0"]`) {
			t.Errorf("%s is missing from\n%s%v", want, &text, err)
		}
	}
}
