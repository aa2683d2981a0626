package netfile

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/quorate/quorate/petri"
)

// roundTrip checks that m survives WritePNML and Read.
func roundTrip(t *testing.T, m *Model) *Model {
	t.Helper()
	var file bytes.Buffer
	if err := WritePNML(&file, m); err != nil {
		t.Fatal(err)
	}
	back := mustRead(t, file.String(), Options{})
	if back.Net.Untimed != m.Net.Untimed || back.Reference != m.Reference || back.Scope.TimeUnit != m.Scope.TimeUnit || len(back.Measures) != len(m.Measures) {
		t.Fatalf("got %+v, want %+v", back, m)
	}
	expectNet(t, back, describe(m.Net))
	return back
}

func TestRoundTrip(t *testing.T) {
	roundTrip(t, mustRead(t, standardFile, Options{}))
	roundTrip(t, mustRead(t, pipeFile, Options{}))

	m := mustRead(t, projectFile, Options{Net: "main", Set: map[string]string{"n": "7"}})
	m.Net.Places[0].Name, m.Net.Places[1].Name = "p1", `it's <"b"> & c` // one is the id of the other
	m.Net.Transitions[1].Priority = -2
	m.Net.Transitions[1].In = []petri.Arc{{Place: 1, Count: petri.Const(0)}}
	m.Title, m.Reference, m.Scope, m.Measures = "A & B", "two", m.Net.Scope(), nil
	m.Scope.TimeUnit = time.Hour
	for _, text := range []string{"P_by(p1 > 1, 30min)", "mtt(p1 == 0) / 1y", "P(p1) * 1y", "X(two) * 1d", "E(p1) / X(two)"} {
		e, err := m.Scope.ParseMeasure(text)
		if err != nil {
			t.Fatal(err)
		}
		m.Measures = append(m.Measures, petri.Measure{Name: text, Expr: e})
	}
	back := roundTrip(t, m)
	for i, want := range m.Measures {
		got, values := back.Measures[i], []float64{0.3, 7}
		gotDimension, _ := got.Expr.Dimension()
		wantDimension, _ := want.Expr.Dimension()
		if got.Name != want.Name || got.Expr.Combine(values) != want.Expr.Combine(values) || gotDimension != wantDimension ||
			got.Expr.Terms()[0].Time != want.Expr.Terms()[0].Time || back.Title != m.Title {
			t.Errorf("%s came back as %s", want.Name, got.Expr.Format(back.Net))
		}
	}
}

func TestWriteRefusesWhatItCannotHold(t *testing.T) {
	var file bytes.Buffer
	err := WritePNML(&file, &Model{Net: &petri.Net{Places: []petri.Place{{Name: "bell\a"}}}})
	if err == nil || !strings.Contains(err.Error(), `place "bell\a"`) || file.Len() > 0 {
		t.Errorf("got %v and %d bytes", err, file.Len())
	}
}

func TestWriteReplacesControlCharactersInTheTitle(t *testing.T) {
	m := mustRead(t, pipeFile, Options{})
	m.Title = "red\x1b[31m\nline"
	if got := roundTrip(t, m).Title; got != "red\ufffd[31m line" {
		t.Errorf("the title came back as %q", got)
	}
}

// FuzzRead checks that any file is refused or gives a valid net, and that what
// can be written of that net is read back.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{standardFile, pipeFile, projectFile, nestedSubprocesses, pm4pyNet(stochasticBody), general("Fract[1,4] * R[1,n]")} {
		f.Add(seed)
	}
	var own bytes.Buffer
	if m, err := Read([]byte(pipeFile), Options{}); err != nil || WritePNML(&own, m) != nil {
		f.Fatal("the seed cannot be made")
	}
	f.Add(own.String())
	f.Fuzz(checkFile)
}

// FuzzExpressions reaches deeper into both parsers than whole files do.
func FuzzExpressions(f *testing.F) {
	for _, seed := range []string{"If[#a>1 && !True, Mod[#a,n], -1.5e1]", "when #a==1 : 2; ever late/2;", "floor(#(1)/cap(in work))*mu", "2 * Erlang[1.5, n] / 2", "2 P{#a<1}+E{#b}-X{two}"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		text = escaper.Replace(text)
		checkFile(t, general(text))
		checkFile(t, strings.Replace(pipeFile, "ceil(#(in work@Default)/2)", text, 1))
		for _, old := range []string{"Max[1,#a]", "1/n", "E{#a / #b==0}"} {
			checkFile(t, strings.Replace(projectFile, old, text, 1))
		}
	})
}

func checkFile(t *testing.T, text string) {
	o := Options{Offer: map[string]string{"n": "5"}}
	if strings.Contains(text, "<gspn") {
		o.Net = "main"
	}
	m, err := Read([]byte(text), o)
	if err != nil {
		return
	}
	if err := m.Net.Validate(m.Measures...); err != nil {
		t.Fatal(err)
	}
	var file bytes.Buffer
	if WritePNML(&file, m) == nil {
		mustRead(t, file.String(), Options{})
	}
}
