package explore

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/quorate/quorate/availability/internal/work"
	"github.com/quorate/quorate/petri"
)

// randomNet has enough places that a rule's footprint leaves some out. Every other net has a target.
func randomNet(rng *rand.Rand) (net *petri.Net, target petri.Expr) {
	const places = 9
	net = &petri.Net{}
	for p := range places {
		net.Places = append(net.Places, petri.Place{Name: fmt.Sprint("p", p), Tokens: rng.IntN(3)})
	}
	tokens := func() petri.Expr { return petri.Tokens(rng.IntN(places)) }
	sometimes := func(e petri.Expr) petri.Expr {
		if rng.IntN(5) > 0 {
			return petri.Expr{}
		}
		return e
	}
	for i := range 10 + rng.IntN(10) {
		from := rng.IntN(places)
		count := sometimes(petri.Tokens(from))
		t := petri.Transition{
			Name:  fmt.Sprint("t", i),
			In:    []petri.Arc{{Place: from, Count: count}},
			Out:   []petri.Arc{{Place: rng.IntN(places), Count: count}},
			Guard: sometimes(petri.Apply(petri.OpLe, tokens(), tokens())),
		}
		if rng.IntN(6) == 0 {
			t.Inhibit = []petri.Arc{{Place: rng.IntN(places), Count: petri.Const(2)}}
		}
		value := petri.Const(1 + rng.Float64())
		if rng.IntN(4) == 0 {
			value = petri.Apply(petri.OpMul, value, tokens())
		}
		if rng.IntN(5) == 0 {
			t.Weight, t.Priority = value, 1+rng.IntN(2)
			t.In[0].Count, t.Out[0].Count = petri.Expr{}, petri.Expr{}
		} else {
			t.Rate, t.Servers, t.Priority = value, rng.IntN(3), rng.IntN(12)/11
		}
		net.Transitions = append(net.Transitions, t)
	}
	if rng.IntN(2) == 0 {
		target = petri.Apply(petri.OpGt, tokens(), petri.Apply(petri.OpAdd, tokens(), petri.Const(3)))
	}
	return net, target
}

func TestShortcutFindsTheSameArcs(t *testing.T) {
	compared := 0
	for seed := range uint64(200) {
		net, target := randomNet(rand.New(rand.NewPCG(seed, 1)))
		s := newSearch(net, Options{Monitor: work.NewMonitor(t.Context(), nil), MaxStates: 1000, Target: target}, recording)
		s.visit = func(*batch) {}
		_ = s.run() // the states before a limit or an error serve as well
		if !s.hasShortcut() {
			t.Fatalf("seed %d: the net has no shortcut", seed)
		}
		long := &batch{count: s.table.len(), sources: s.table.keys}
		short := &batch{count: s.table.len(), sources: s.table.keys, sorted: true}
		s.newMachine().expand(long, recording)
		s.newMachine().expand(short, recording)
		same := slices.Equal(short.start, long.start) && slices.Equal(short.successors, long.successors) &&
			slices.Equal(short.rates, long.rates) && slices.Equal(short.causes, long.causes)
		if !same || !reflect.DeepEqual(short.err, long.err) {
			t.Fatalf("seed %d: the shortcut found %d arcs (%v), and the long way %d (%v)", seed, len(short.rates), short.err, len(long.rates), long.err)
		}
		compared += len(long.rates)
	}
	if compared < 100_000 {
		t.Errorf("only %d arcs were compared", compared)
	}
}

func TestSortedStatesAreFoundAgain(t *testing.T) {
	for words := 1; words <= 3; words++ {
		rng := rand.New(rand.NewPCG(uint64(words), 2))
		table, first := newTable(words), 100
		for table.len() < 5000 {
			k := make(key, words)
			for w := range k {
				k[w] = rng.Uint64() & 0x7000_f000_0003_00ff
			}
			table.number(k, hashKey(k), table.len())
		}
		before := slices.Clone(table.keys)
		states := slices.Clone(table.parents) // 0, 1, 2 and so on
		new(levelSorter).sort(table, first).apply(states)
		for old, state := range states {
			k := before[old*words:][:words]
			if table.number(k, hashKey(k), 0) != int(state) || int(table.parents[state]) != old {
				t.Fatalf("%d words: state %d did not move to %d with its key and parent", words, old, state)
			}
		}
		for state := first + 1; state < table.len(); state++ {
			if table.key(state - 1)[words-1] > table.key(state)[words-1] {
				t.Fatalf("%d words: state %d is out of order", words, state)
			}
		}
	}
}

func TestRepackingKeepsMarkings(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 3))
		widths := make([]int, 1+rng.IntN(40))
		marking := make(petri.Marking, len(widths))
		for p := range widths {
			widths[p] = 1 + rng.IntN(9)
			marking[p] = rng.IntN(1 << widths[p])
		}
		narrow := newLayout(widths)
		wide := narrow.widened(rng.IntN(len(widths)), 1<<rng.IntN(20), seed%4 == 0)
		table, k := newTable(narrow.words), make(key, narrow.words)
		narrow.pack(marking, k)
		table.number(k, hashKey(k), 0)
		table.repack(narrow, wide)
		if got := wide.marking(table.key(0)); !slices.Equal(got, marking) {
			t.Fatalf("seed %d: %v became %v", seed, marking, got)
		}
	}
}

func TestHalvedKeysAreTheSame(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	for _, meanRun := range []int{1, 40} {
		words, upper := make([]uint64, 5000), uint64(targetBit)
		for i := range words {
			words[i] = upper | uint64(rng.Uint32())
			if rng.IntN(meanRun) == 0 {
				upper = rng.Uint64() << 32
			}
		}
		list := keyList{words: 1, len: len(words), whole: words}
		if list.halve() != (meanRun > 1) {
			t.Errorf("runs of %d keys: the choice to halve them is wrong", meanRun)
		}
		for lo := range words {
			var got []uint64
			hi := min(len(words), lo+rng.IntN(100))
			for _, k := range list.between(lo, hi) {
				got = append(got, k...)
			}
			if !slices.Equal(got, words[lo:hi]) || list.at(lo)[0] != words[lo] {
				t.Fatalf("runs of %d keys: those from %d to %d differ", meanRun, lo, hi)
			}
		}
	}
}
