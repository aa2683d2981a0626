package solve_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/petri"
)

func TestInspect(t *testing.T) {
	net := parseNet(t, `a=1 b c dead never
		long: a -> b; rate 1
		on: b -> c; rate 1
		short: a -> c; rate 1
		die: c -> dead*3
		starved: never -> a; rate 1
		excluded: c -> a; rate 1`)
	got, err := solve.Inspect(t.Context(), net, solve.Options{})
	want := solve.Inspection{
		States: 3, Vanishing: 1, Arcs: 4, Deadlocks: 1, Deadlock: petri.Marking{0, 0, 0, 3, 0},
		Trace: []int{2, 3}, NeverFire: []int{4, 5}, Bounds: []int{1, 1, 1, 3, 0},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

// Every state has a thousand arcs and a key of many words, which is too much for a batch of the usual size.
func TestInspectWideNet(t *testing.T) {
	const n = 1000
	net := &petri.Net{Places: []petri.Place{{Name: "hub", Tokens: 1}}, Untimed: true}
	for i := 1; i <= n; i++ {
		hub, spoke := []petri.Arc{{Place: 0}}, []petri.Arc{{Place: i}}
		net.Places = append(net.Places, petri.Place{Name: fmt.Sprint("p", i)})
		net.Transitions = append(net.Transitions, petri.Transition{Name: fmt.Sprint("go", i), In: hub, Out: spoke}, petri.Transition{Name: fmt.Sprint("idle", i)})
	}
	got, err := solve.Inspect(t.Context(), net, solve.Options{})
	if err != nil || got.States != n+1 || got.Arcs != n+(n+1)*n {
		t.Errorf("got %d states and %d arcs, %v", got.States, got.Arcs, err)
	}
}

// Dining philosophers who may take either fork first have 3^n markings, two of them dead.
func TestInspectUntimedNet(t *testing.T) {
	const n = 9
	var places, transitions string
	for i := range n {
		places += fmt.Sprintf("think%[1]d=1 fork%[1]d=1 left%[1]d right%[1]d eat%[1]d spare%[1]d=1000 ", i)
		transitions += fmt.Sprintf(`
			a%[1]d: think%[1]d fork%[1]d -> left%[1]d
			b%[1]d: think%[1]d fork%[2]d -> right%[1]d
			c%[1]d: left%[1]d fork%[2]d -> eat%[1]d
			d%[1]d: right%[1]d fork%[1]d -> eat%[1]d
			e%[1]d: eat%[1]d -> think%[1]d fork%[1]d fork%[2]d
			f%[1]d: eat%[1]d spare%[1]d*1000 -> eat%[1]d spare%[1]d*1000
			g%[1]d: spare%[1]d*1001 ->
			h%[1]d: !spare%[1]d*1000 -> eat%[1]d`, i, (i+1)%n)
	}
	net := parseNet(t, "%s", places+transitions)
	net.Untimed = true
	got, err := solve.Inspect(t.Context(), net, solve.Options{})
	if err != nil || got.States != 19683 || got.Vanishing != 0 || got.Deadlocks != 2 || len(got.Trace) != n || len(got.NeverFire) != 2*n {
		t.Fatalf("got %+v, %v", got, err)
	}
	m := net.Initial()
	for _, transition := range got.Trace {
		if m, err = net.Fire(m, transition); err != nil {
			t.Fatal(err)
		}
	}
	if firings, _ := net.Enabled(m); len(firings) > 0 || !slices.Equal(m, got.Deadlock) {
		t.Errorf("the trace leads to %v, and the deadlock is %v", m, got.Deadlock)
	}
}
