package voting

import (
	"fmt"

	"github.com/quorate/quorate/petri"
)

// The places. They and the transitions bear the paper's names.
const (
	cc = iota // current copies
	cw        // current witnesses
	idle
	oc // outdated copies
	ow
	dc // copies whose host is down
	dw
	try   // a repaired copy waits to form a quorum
	req   // a write has arrived
	inQ1  // a write is in progress
	inQ2  // a repaired copy is forming a quorum
	inRec // the file is being reconstructed
	start1
	drive1
	qc1 // copies in the write's quorum
	qw1
	done1
	update
	start2
	drive2
	qc2
	qw2
	done2
	staleC // copies to rebuild
	staleW
)

var placeNames = [...]string{
	cc: "CC", cw: "CW", idle: "IDLE", oc: "OC", ow: "OW", dc: "DC", dw: "DW",
	try: "TRY", req: "REQ", inQ1: "INQ1", inQ2: "INQ2", inRec: "INREC",
	start1: "START1", drive1: "DRIVE1", qc1: "QC1", qw1: "QW1", done1: "DONE1", update: "UPDATE",
	start2: "START2", drive2: "DRIVE2", qc2: "QC2", qw2: "QW2", done2: "DONE2",
	staleC: "C", staleW: "W",
}

// joinPriorities ranks the four kinds of member; the highest joins first.
var joinPriorities = map[Preference]struct{ cw, cc, ow, oc int }{
	PreferWitnesses: {cw: 8, ow: 7, cc: 6, oc: 5},
	PreferCurrent:   {cw: 8, cc: 7, ow: 6, oc: 5},
	PreferCopies:    {cc: 8, oc: 7, cw: 6, ow: 5},
}

// A step is a transition whose arcs all have multiplicity 1.
type step struct {
	number           int
	in, out, inhibit places
	rate, guard      petri.Expr
	servers          int
	priority         int
}

type places []int

func (ps places) arcs() []petri.Arc {
	var arcs []petri.Arc
	for _, p := range ps {
		arcs = append(arcs, petri.Arc{Place: p})
	}
	return arcs
}

type builder struct {
	Config
	net petri.Net
}

func build(c Config) *petri.Net {
	b := builder{Config: c}
	initial := map[int]int{cc: c.Copies, cw: c.Witnesses, idle: 1}
	for p, name := range placeNames {
		b.net.Places = append(b.net.Places, petri.Place{Name: name, Tokens: initial[p]})
	}
	b.addHosts()
	b.addQuorum(16, 26, start1, drive1, qc1, qw1, done1)
	b.addQuorum(21, 27, start2, drive2, qc2, qw2, done2)
	b.addWrite()
	b.addCatchUp()
	b.addReconstruction()
	return &b.net
}

func (b *builder) add(steps ...step) {
	for _, s := range steps {
		b.net.Transitions = append(b.net.Transitions, petri.Transition{
			Name: fmt.Sprint("T", s.number),
			In:   s.in.arcs(), Out: s.out.arcs(), Inhibit: s.inhibit.arcs(),
			Rate: s.rate, Guard: s.guard, Servers: s.servers, Priority: s.priority,
		})
	}
}

// addHosts adds failures and repairs. T41 merges the attempts of repaired copies.
func (b *builder) addHosts() {
	fails, repair := rate(b.MTTF), rate(b.MTTR)
	b.add(
		step{number: 1, in: places{cc}, out: places{dc}, rate: fails, servers: petri.InfiniteServers},
		step{number: 2, in: places{cw}, out: places{dw}, rate: fails, servers: petri.InfiniteServers},
		step{number: 39, in: places{oc}, out: places{dc}, rate: fails, servers: petri.InfiniteServers},
		step{number: 40, in: places{ow}, out: places{dw}, rate: fails, servers: petri.InfiniteServers},
		step{number: 3, in: places{dc}, out: places{oc, try}, rate: repair},
		step{number: 4, in: places{dw}, out: places{ow}, rate: repair},
		step{number: 41, in: places{try}, out: places{try}, priority: 10},
	)
	b.net.Transitions[len(b.net.Transitions)-1].In[0].Count = petri.Const(2)
}

// addQuorum adds the subnet that gathers a majority in qc and qw. Its
// priorities hold back failures and repairs meanwhile.
func (b *builder) addQuorum(first, last, start, drive, qc, qw, done int) {
	outside := sum(cc, cw, oc, ow)
	if !b.Adaptive {
		outside = sum(cc, cw, oc, ow, dc, dw)
	}
	short, rank := petri.Apply(petri.OpLe, sum(qc, qw), outside), joinPriorities[b.Prefer]
	b.add(
		step{number: first, in: places{start, cc}, out: places{drive, qc}, rate: rate(b.Timing.Message), priority: 9},
		step{number: first + 1, in: places{drive, cw}, out: places{drive, qw}, guard: short, priority: rank.cw},
		step{number: first + 2, in: places{drive, cc}, out: places{drive, qc}, guard: short, priority: rank.cc},
		step{number: first + 3, in: places{drive, ow}, out: places{drive, qw}, rate: rate(b.Timing.UpdateWitness), guard: short, priority: rank.ow},
		step{number: first + 4, in: places{drive, oc}, out: places{drive, qc}, rate: rate(b.Timing.UpdateCopy), guard: short, priority: rank.oc},
		step{number: last, in: places{drive}, out: places{done}, priority: 4},
	)
}

// addWrite adds a write: members outside its quorum become outdated, and those
// inside are updated or fail.
func (b *builder) addWrite() {
	fails := rate(b.MTTF)
	b.add(
		step{number: 0, in: places{idle}, out: places{req}, rate: rate(b.Timing.RequestInterval)},
		step{number: 5, in: places{req}, out: places{start1, inQ1}, guard: b.quorumPossible(), priority: 9},
		step{number: 8, in: places{done1, cc}, out: places{done1, oc}, priority: 9},
		step{number: 10, in: places{done1, cw}, out: places{done1, ow}, priority: 9},
		step{number: 9, in: places{done1}, out: places{update}, priority: 8},
		step{number: 6, in: places{update, qc1}, out: places{update, cc}, rate: rate(b.Timing.UpdateCopy)},
		step{number: 7, in: places{update, qw1}, out: places{update, cw}, rate: rate(b.Timing.UpdateWitness)},
		step{number: 28, in: places{update, qc1}, out: places{update, dc}, rate: perToken(qc1, fails)},
		step{number: 29, in: places{update, qw1}, out: places{update, dw}, rate: perToken(qw1, fails)},
		step{number: 11, in: places{update, inQ1}, out: places{idle}, inhibit: places{qc1, qw1}, priority: 9},
	)
}

// addCatchUp lets a repaired copy form a quorum as soon as one is possible.
func (b *builder) addCatchUp() {
	b.add(
		step{number: 15, in: places{try}, out: places{start2, inQ2}, guard: b.quorumPossible(), priority: 9},
		step{number: 13, in: places{done2, inQ2}, priority: 8},
		step{number: 12, in: places{qc2}, out: places{cc}, inhibit: places{inQ2}, priority: 10},
		step{number: 14, in: places{qw2}, out: places{cw}, inhibit: places{inQ2}, priority: 10},
	)
}

// addReconstruction repairs every host, then rebuilds whatever is not current:
// copies in turn, witnesses all at once.
func (b *builder) addReconstruction() {
	repair, rebuild, down := rate(b.MTTR), rate(b.Timing.Rebuild), places{dc, dw}
	b.add(
		step{number: 30, in: places{req}, out: places{inRec}, guard: petri.Apply(petri.OpNot, b.quorumPossible()), priority: 9},
		step{number: 31, in: places{inRec, oc}, out: places{inRec, staleC}, priority: 9},
		step{number: 32, in: places{inRec, ow}, out: places{inRec, staleW}, priority: 9},
		step{number: 36, in: places{inRec, dc}, out: places{inRec, staleC}, rate: repair, priority: 3},
		step{number: 37, in: places{inRec, dw}, out: places{inRec, staleW}, rate: repair, priority: 3},
		step{number: 33, in: places{inRec, staleC}, out: places{inRec, cc}, inhibit: down, rate: rebuild, priority: 3},
		step{number: 34, in: places{inRec, staleW}, out: places{inRec, cw}, inhibit: down, rate: perToken(staleW, rebuild), priority: 3},
		step{number: 38, in: places{inRec}, out: places{idle}, inhibit: places{staleC, staleW, dc, dw}, priority: 8},
	)
}

// quorumPossible is the paper's f: a current copy exists, nothing else is in
// progress and, under static voting, most members are up.
func (b *builder) quorumPossible() petri.Expr {
	quiet := petri.Apply(petri.OpEq, sum(inQ1, inQ2, inRec), petri.Const(0))
	possible := petri.Apply(petri.OpAnd, marked(cc), quiet)
	if b.Adaptive {
		return possible
	}
	return petri.Apply(petri.OpAnd, possible, petri.Apply(petri.OpGt, sum(cc, cw, oc, ow), sum(dc, dw)))
}

func rate(mean float64) petri.Expr { return petri.Const(1 / mean) }

func perToken(place int, rate petri.Expr) petri.Expr {
	return petri.Apply(petri.OpMul, petri.Tokens(place), rate)
}

func marked(place int) petri.Expr {
	return petri.Apply(petri.OpGt, petri.Tokens(place), petri.Const(0))
}

func sum(first int, rest ...int) petri.Expr {
	total := petri.Tokens(first)
	for _, p := range rest {
		total = petri.Apply(petri.OpAdd, total, petri.Tokens(p))
	}
	return total
}
