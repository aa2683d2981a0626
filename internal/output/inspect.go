package output

import (
	"strings"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/petri"
)

// mostSteps is the length of a firing sequence or a list of names on a page.
const mostSteps = 200

// An Inspection is the structure of a net, and its markings if they could be explored.
type Inspection struct {
	Places      int  `json:"places"`
	Transitions int  `json:"transitions"`
	Immediate   int  `json:"immediate"`
	Delays      int  `json:"delays"`
	Timed       bool `json:"timed"`
	*Markings
	// Semiflows is nil if they are too many to list.
	Semiflows []Semiflow `json:"semiflows"`
	Caveats
}

// Markings describes what a net can reach.
type Markings struct {
	States    int          `json:"states"`
	Vanishing int          `json:"vanishing"`
	Arcs      int          `json:"arcs"`
	Deadlocks int          `json:"deadlocks"`
	Deadlock  *Deadlock    `json:"deadlock,omitempty"`
	NeverFire List[string] `json:"never_fire"`
	Bounds    Named[int]   `json:"place_bounds"`
}

// A Deadlock is a dead marking and a shortest firing sequence that leads to it.
type Deadlock struct {
	Marking Named[int]   `json:"marking"`
	Trace   List[string] `json:"trace"`
}

// NewInspection describes the size of a net.
func NewInspection(net *petri.Net) *Inspection {
	i := &Inspection{Places: len(net.Places), Transitions: len(net.Transitions)}
	for t := range net.Transitions {
		if net.Transitions[t].Immediate() {
			i.Immediate++
		} else if net.Transitions[t].Delay != nil {
			i.Delays++
		}
	}
	if i.Timed = !net.Untimed && i.Immediate < i.Transitions; !i.Timed {
		i.Immediate = 0
	}
	return i
}

// SetMarkings adds what solve.Inspect gave.
func (i *Inspection) SetMarkings(net *petri.Net, found solve.Inspection) {
	i.Markings = &Markings{
		States: found.States, Vanishing: found.Vanishing, Arcs: found.Arcs, Deadlocks: found.Deadlocks,
		NeverFire: transitionNames(net, found.NeverFire),
	}
	if !i.Timed { // every marking counts
		i.States, i.Vanishing = found.States+found.Vanishing, 0
	}
	for p, bound := range found.Bounds {
		i.Bounds.Add(net.Places[p].Name, bound)
	}
	if found.Deadlocks > 0 {
		i.Deadlock = &Deadlock{markedPlaces(net, found.Deadlock), transitionNames(net, found.Trace)}
	}
}

func transitionNames(net *petri.Net, transitions []int) []string {
	var names []string
	for _, t := range transitions {
		names = append(names, net.Transitions[t].Name)
	}
	return names
}

func markedPlaces(net *petri.Net, m petri.Marking) Named[int] {
	var marked Named[int]
	for p, tokens := range m {
		if tokens > 0 {
			marked.Add(net.Places[p].Name, tokens)
		}
	}
	return marked
}

func (i *Inspection) records() []record {
	r := record{whole("places", i.Places), whole("transitions", i.Transitions)}
	if i.Markings != nil {
		r = append(r, whole("states", i.States), whole("vanishing", i.Vanishing), whole("deadlocks", i.Deadlocks), names("never_fire", i.NeverFire))
	}
	if i.Semiflows != nil {
		r = append(r, whole("semiflows", len(i.Semiflows)))
	}
	return []record{r}
}

func (i *Inspection) page(clock human.Clock) page.Page {
	p := page.Page{Verdict: "The markings could NOT all be explored", Tone: page.Unproven, Warnings: i.Warnings}
	p.AddFact("Places", human.Count(i.Places), "")
	p.AddFact("Transitions", human.Count(i.Transitions), i.kinds())
	if m := i.Markings; m != nil {
		p.Verdict, p.Tone = human.Plural(m.States, "state")+", no deadlock", page.Neutral
		p.AddFact("States", human.Count(m.States), prose.When(m.Vanishing > 0, "and "+human.Plural(m.Vanishing, "vanishing marking")))
		p.AddFact("Firings", human.Count(m.Arcs), "between them")
		if i.Delays > 0 {
			p.Summary = "Each delay is taken as able to end at any time. The real times may rule out some of these markings, firings and deadlocks, but add none."
		}
		if len(m.NeverFire) > 0 {
			p.AddFact("Never fire", prose.And(m.NeverFire, mostSteps), "")
		}
		if m.Deadlock != nil {
			p.Verdict = human.Plural(m.States, "state") + ", " + human.Plural(m.Deadlocks, "deadlock")
			p.Add(m.Deadlock.section())
		}
	}
	p.Add(semiflowSection(i.Semiflows, clock))
	return p
}

// kinds counts the transitions that have no rate.
func (i *Inspection) kinds() string {
	if !i.Timed {
		return "without timing"
	}
	var kinds []string
	if i.Immediate > 0 {
		kinds = append(kinds, human.Count(i.Immediate)+" immediate")
	}
	if i.Delays > 0 {
		kinds = append(kinds, human.Count(i.Delays)+" with a delay")
	}
	return strings.Join(kinds, ", ")
}

func (d *Deadlock) section() page.Section {
	var marked []string
	for _, m := range d.Marking {
		marked = append(marked, m.Name+": "+human.Count(m.Value))
	}
	note := "The initial marking {" + strings.Join(marked, ", ") + "} is dead."
	if len(d.Trace) > 0 {
		note = "Firing " + prose.And(d.Trace, mostSteps) + ", in that order, leads to {" + strings.Join(marked, ", ") + "}, where nothing can fire."
	}
	return page.Section{Heading: "A shortest way to a deadlock", Note: note}
}
