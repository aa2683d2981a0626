package bounds

import (
	"math"

	"github.com/quorate/quorate/petri"
)

// A Weighted is a place or a transition, by its index in the net, with a weight.
type Weighted struct {
	Index  int
	Weight float64
}

// A Limit is one reason why the throughput X of the reference transition cannot
// be higher:
//
//	X · Σ Demand[i].Weight · mean(Demand[i].Index)
//	    ≤ Servers + Σ Places[i].Weight · tokens(Places[i].Index)
//
// It holds for every initial marking, and for any mean times of the transitions
// outside Bound.Racing. It comes from a minimal p-semiflow or from the servers
// of one transition; in a weakened bound it may be a weighted sum of several.
type Limit struct {
	Places, Demand []Weighted // in rising order of Index
	Servers        float64
	// Transition is the one that runs out of servers, or -1.
	Transition int
	// Throughput is the largest X allowed in the net as given. It is +Inf if
	// there is no Demand.
	Throughput float64
}

// Names returns what a user would add to in order to raise the limit: the
// marked places of the semiflow (all its places if none is marked), or the
// transition that runs out of servers.
func (l Limit) Names(net *petri.Net) []string {
	var names []string
	for _, p := range l.resources(net) {
		names = append(names, net.Places[p].Name)
	}
	if l.Servers > 0 && l.Transition >= 0 {
		names = append(names, net.Transitions[l.Transition].Name)
	}
	return names
}

// resources returns the marked places of l, or all of them if none is marked.
func (l Limit) resources(net *petri.Net) []int {
	var marked, all []int
	for _, p := range l.Places {
		if all = append(all, p.Index); net.Places[p.Index].Tokens > 0 {
			marked = append(marked, p.Index)
		}
	}
	if marked == nil {
		return all
	}
	return marked
}

// capacity returns the right-hand side of l.
func (l Limit) capacity(m petri.Marking) float64 {
	sum := l.Servers
	for _, p := range l.Places {
		sum += p.Weight * float64(m[p.Index])
	}
	return sum
}

// work returns what multiplies X in l.
func (l Limit) work(means []float64) float64 {
	return weightedSum(l.Demand, means)
}

func weightedSum(terms []Weighted, values []float64) float64 {
	sum := 0.0
	for _, t := range terms {
		sum += t.Weight * values[t.Index]
	}
	return sum
}

// noLimit is the Limit that allows any throughput.
func noLimit() Limit { return Limit{Transition: -1, Throughput: math.Inf(1)} }
