package netfile

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/petri"
)

// describe writes a net as one line for its marking and one for each transition.
func describe(net *petri.Net) string {
	lines := []string{net.FormatMarking(net.Initial())}
	arcs := func(arcs []petri.Arc) (names []string) {
		for _, a := range arcs {
			names = append(names, strings.TrimSuffix(net.Places[a.Place].Name+":"+a.Count.Format(net), ":"))
		}
		return names
	}
	for _, t := range net.Transitions {
		line := fmt.Sprint(t.Name, " ", arcs(t.In), "->", arcs(t.Out))
		add := func(given bool, what string, value any) {
			if given {
				line += fmt.Sprint(" ", what, "=", value)
			}
		}
		add(len(t.Inhibit) > 0, "inhibit", arcs(t.Inhibit))
		add(!t.Rate.IsZero(), "rate", t.Rate.Format(net))
		add(t.Delay != nil, "delay", t.Delay)
		add(t.Servers != 0 && t.Servers != 1, "servers", t.Servers)
		add(!t.Weight.IsZero(), "weight", t.Weight.Format(net))
		add(t.Priority != 0, "priority", t.Priority)
		add(!t.Guard.IsZero(), "guard", t.Guard.Format(net))
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

func mustRead(t *testing.T, text string, o Options) *Model {
	t.Helper()
	m, err := Read([]byte(text), o)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func expectNet(t *testing.T, m *Model, lines ...string) {
	t.Helper()
	if got, want := describe(m.Net), strings.Join(lines, "\n"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func pnml(body string) string { return `<pnml><net id="n">` + body + `</net></pnml>` }

func project(nodes, arcs string) string {
	return `<project version="121"><gspn name="g"><nodes>` + nodes + `</nodes><edges>` + arcs + `</edges></gspn></project>`
}

const standardFile = `<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">
<net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><name><text>Café</text></name>
<page id="top">
  <place id="p1"><name><text>my place</text></name><initialMarking><graphics/><text> 2 </text></initialMarking></place>
  <page id="inner">
    <referencePlace id="r2" ref="r1"/><referenceTransition id="rt" ref="t"/><place id="p2"/>
    <arc id="a" source="r2" target="rt"/><arc id="b" source="p1" target="t"><inscription><text>2</text></inscription></arc>
  </page>
  <referencePlace id="r1" ref="p1"/><transition id="t"><toolspecific tool="other" version="9"><x/></toolspecific></transition>
  <arc id="c" source="t" target="p2"/><arc id="d" source="p2" target="t"><type value="inhibitor"/></arc>
</page></net></pnml>`

func TestStandardPNML(t *testing.T) {
	m := mustRead(t, standardFile, Options{})
	expectNet(t, m, "{my place: 2}", "t [my place:3]->[p2] inhibit=[p2] priority=1")
	if _, err := m.Scope.ParseMeasure("E('my place' + p1)"); err != nil || !m.Net.Untimed || m.Title != "Café" {
		t.Errorf("%+v, %v", m, err)
	}
	twins := pnml(`<place id="a"><name><text>x</text></name></place><place id="b"><name><text>x</text></name></place>`)
	if got := mustRead(t, twins, Options{}).Net.Places[1].Name; got != "b" {
		t.Errorf("a place that shares its name is called %q, want its id", got)
	}
}

func TestEncodings(t *testing.T) {
	text := `<?xml version="1.0" encoding="ISO-8859-1"?>` + "\r\n" + standardFile
	for i, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.ISO8859_1,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		data, _ := e.NewEncoder().String(text)
		if title := mustRead(t, data, Options{}).Title; title != "Café" || !Recognize([]byte(data)) {
			t.Errorf("encoding %d: title %q", i, title)
		}
	}
	if Recognize([]byte("# <pnml>\n[places]")) || Recognize(nil) {
		t.Error("TOML passes for XML")
	}
}

const pipeFile = `<pnml><net id="Net-One" type="P/T net">
<token id="Default"/><token id="Red"/><definition id="mu" expression="2.5" defType="real"/>
<place id="1"><initialMarking><value>Red,0,Default,3</value></initialMarking><capacity><value>0</value></capacity></place>
<place id="in work"><initialMarking><value></value></initialMarking><capacity><value>Default,2</value></capacity></place>
<transition id="start"><rate><value>#(1@ Default) / cap(in work)</value></rate><timed><value>true</value></timed><priority><value>7</value></priority></transition>
<transition id="end"><rate><value>9</value></rate><timed><value>true</value></timed><infiniteServer><value>true</value></infiniteServer>
  <toolspecific tool="PIPE" rateDefinition="mu"/></transition>
<transition id="flush"><rate><value>4</value></rate><priority><value>2</value></priority></transition>
<arc id="a" source="1" target="start"><inscription><value>1</value></inscription></arc>
<arc id="b" source="start" target="in work"><inscription><value>Default,1,Red,0</value></inscription><type value="normal"/></arc>
<arc id="c" source="in work" target="end"><inscription><value/></inscription></arc>
<arc id="d" source="in work" target="flush"><inscription><value>Default,ceil(#(in work@Default)/2)</value></inscription></arc>
<arc id="e" source="1" target="flush"><inscription><value>Default,1</value></inscription><type value="inhibition"/></arc>
</net></pnml>`

func TestPIPE(t *testing.T) {
	expectNet(t, mustRead(t, pipeFile, Options{Set: map[string]string{"mu": "1/4"}}),
		"{1: 3}",
		"start [1]->[in work] rate='1' / 2 guard='in work' <= 1",
		"end [in work]->[] rate=0.25 servers=-1",
		"flush [in work:ceil('in work' / 2)]->[] inhibit=[1] weight=4 priority=2 guard='in work' > 0")
}

const projectFile = `<project version="121">
<gspn name="other"><nodes><color-class name="C" definition="{a,b}"/></nodes></gspn>
<gspn name="main"><nodes>
  <place name="a" marking="n/2"/><place name="b"/>
  <transition name="plain" type="EXP"/>
  <transition name="two" type="EXP" delay="late" nservers="n-3" guard="!#b&gt;1 &amp;&amp; True"/>
  <transition name="own" type="EXP" delay="when #a==1 : 2; ever 3;"/>
  <transition name="now" type="IMM" weight="1/4" priority="k"/>
  <constant name="late" consttype="REAL" value="1/n"/><template name="n" type="INTEGER"/>
  <template name="k" type="INTEGER" last-binding="3"/><template name="unused" type="REAL"/>
</nodes><edges>
  <arc kind="INPUT" tail="a" head="plain" mult="2"/><arc type="OUTPUT" tail="plain" head="b" multiplicity="Max[1,#a]"/>
  <arc kind="INHIBITOR" tail="b" head="now"/>
</edges></gspn>
<measures gspn-name="main"><formulas>
  <formula language="PERFORMANCE_INDEX" expr="2 P{ #a==1 } - X{two}"/><formula language="PERFORMANCE_INDEX" expr="E{#a / #b==0}"/>
</formulas></measures></project>`

func TestGreatSPN(t *testing.T) {
	m := mustRead(t, projectFile, Options{Net: "main", Offer: map[string]string{"n": "5", "mttf": "1"}})
	expectNet(t, m, "{a: 2}",
		"plain [a:2]->[b:max(1, a)] rate=1 servers=-1",
		"two []->[] rate=0.2 servers=2 guard=!(b > 1) && 1",
		"own []->[] rate=a == 1 ? 2 : 3",
		"now []->[] inhibit=[b] weight=0.25 priority=3")
	if len(m.Measures) != 1 || m.Measures[0].Expr.Format(m.Net) != "2 * P(a == 1) - X(two)" {
		t.Errorf("the measures are %v", m.Measures)
	}
	if late, _ := m.Scope.Params["late"].Constant(); late != 0.2 || len(m.Warnings) != 3 {
		t.Errorf("late is %v, and the warnings are %q", late, m.Warnings)
	}
}

func TestGreatSPNDividesByContext(t *testing.T) {
	for text, want := range map[string][2]float64{ // as a rate and as a multiplicity, with 7 tokens
		"#a/2":                  {3.5, 3},
		"9 + (0-#a)/2":          {5.5, 6},
		"Floor[#a/2*2]":         {7, 7},
		"If[#a/2 == 3, 1, 2]":   {1, 1},
		"If[#a/2.0 == 3, 1, 2]": {2, 2},
		"Mod[#a, 4]":            {3, 3},
		"Round[#a/2]":           {4, 4},
		"10 - 2 - Pow[2,2]":     {4, 4},
	} {
		net := mustRead(t, project(`<place name="a" marking="7"/><transition name="t" type="EXP" delay="`+text+`"/>`,
			`<arc kind="INPUT" tail="a" head="t" mult="`+text+`"/>`), Options{}).Net
		tr := net.Transitions[0]
		if got := [2]float64{tr.Rate.Eval(net.Initial()), orOne(tr.In[0].Count).Eval(net.Initial())}; got != want {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	const nodes = `<place id="p"/><transition id="t"/>`
	rate := func(text string) string {
		return project(`<place name="a"/><transition name="t" type="EXP" delay="`+text+`"/>`, "")
	}
	for _, c := range []struct {
		text string
		o    Options
		want string
	}{
		{projectFile, Options{}, `--net NAME, from "other" and "main"`},
		{projectFile, Options{Net: "mian"}, `no net "mian"; it has "other" and "main"`},
		{projectFile, Options{Net: "other"}, "line 2: color-class C makes this a coloured net"},
		{projectFile, Options{Net: "main"}, "line 9: n has no value: give one with --set n=VALUE"},
		{projectFile, Options{Net: "main", Set: map[string]string{"n": "4.5"}}, "n is declared an integer, but is 4.5"},
		{projectFile, Options{Net: "main", Set: map[string]string{"n": "4", "m": "1"}}, "--set m: this net has no such constant or template; it has k, late, n and unused"},
		{strings.Replace(pipeFile, "Red,0,Default,3", "Red,1,Default,3", 1), Options{}, "line 3: the use of tokens of several colours (Default and Red)"},
		{strings.Replace(pipeFile, ">true<", ">yes<", 1), Options{}, `line 5: <timed> is "yes"`},
		{strings.Replace(pipeFile, `"mu"/>`, `"nu"/>`, 1), Options{}, `line 7: rateDefinition, "nu": unknown name`},
		{`<pnml><net type="http://www.pnml.org/version-2009/grammar/symmetricnet"/></pnml>`, Options{}, "colours are beyond a GSPN"},
		{pnml(`<place id="p"><hlinitialMarking/></place>`), Options{}, "colours are beyond a GSPN"},
		{pnml(`<transition id="t"><delay/></transition>`), Options{}, "<delay>, which is not supported"},
		{pnml(nodes + `<arc id="a" source="p" target="t"><arctype><text>reset</text></arctype></arc>`), Options{}, `of type "reset"`},
		{pnml(nodes + `<arc id="a" source="p" target="p"/>`), Options{}, "must join a place and a transition"},
		{pnml(nodes + `<arc id="a" source="q" target="t"/>`), Options{}, `no place or transition with the id "q"`},
		{pnml(nodes + `<referencePlace id="r" ref="r"/><arc source="r" target="t"/>`), Options{}, "leads to no place"},
		{pnml(nodes + "\n" + nodes), Options{}, `line 2: the id "p" is already used on line 1`},
		{pnml(`<place id="p"><initialMarking><text>-1</text></initialMarking></place>`), Options{}, "the marking of p is -1"},
		{pnml(""), Options{}, "no places and no transitions"},
		{project(`<transition name="t" type="GEN" delay="Pareto[2,3]"/>`, ""), Options{}, "general delay"},
		{project(`<place name="p" type="CONTINUOUS"/>`, ""), Options{}, "continuous (fluid) places"},
		{project(`<place name="p"/><transition name="t" type="EXP" nservers="#p"/>`, ""), Options{}, "depends on the marking"},
		{project(`<place name="p" marking="c"/><constant name="c" value="c+1"/>`, ""), Options{}, "c is defined by itself"},
		{`<project><unfolding name="u"/></project>`, Options{}, "whose net is not in the file"},
		{rate("-2"), Options{}, "line 1: transitions.t.rate: the rate is -2"},
		{rate("Sin[1]"), Options{}, "the function Sin is not supported"},
		{rate("2 3"), Options{}, `cannot read it from "3" on`},
		{"<svg/>", Options{}, "not a net"},
		{"<pnml>\n<net></pnml>", Options{}, "line 2: the XML is not well formed"},
		{`<!DOCTYPE pnml [<!ENTITY x SYSTEM "absent.txt">]>` + pnml(`<place id="&x;"/>`), Options{}, "declares entities"},
		{rate(strings.Repeat("(", 1000)), Options{}, "nested deeper than the limit of 100"},
		{rate(strings.Repeat("Mod[", 40) + "#a" + strings.Repeat(",3]", 40)), Options{}, "past the limit of 10000 terms"},
		{"<pnml>" + strings.Repeat("<graphics>", 1000), Options{}, "nested deeper than the limit of 100"},
		{strings.Repeat("<a/>", maxTags+1), Options{}, "limit of 1000000 XML tags"},
		{pnml(strings.Repeat("<a/>", maxElements)), Options{}, "limit of 300000 XML elements"},
		{"<pnml" + strings.Repeat(` a=""`, maxTagAttributes+1), Options{}, "limit of 10000 attributes"},
		{pnml(strings.Repeat("<place/>", maxNodes+1)), Options{}, "limit of 100000 places"},
		{strings.Repeat(" ", maxBytes+1), Options{}, "limit of 16 MiB"},
	} {
		if _, err := Read([]byte(c.text), c.o); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s\ngot  %v\nwant %s", clip.Text(c.text), err, c.want)
		}
	}
}
