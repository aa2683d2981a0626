package bounds_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
)

var effort = flag.Int("effort", 1, "multiplies the number of random nets")

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0)) }

func pick[T any](rng *rand.Rand, options ...T) T { return options[rng.IntN(len(options))] }

// randomNet returns the text of a few state machines that share transitions,
// with every feature that a bound has to allow for: races, choices, guards,
// inhibitors, priorities, servers, batches, self-loops, sources, sinks, and
// rates, weights and multiplicities that are 0 or depend on the marking.
func randomNet(rng *rand.Rand) string {
	var text strings.Builder
	machines, size := 1+rng.IntN(3), 2+rng.IntN(3)
	place := func(machine, i int) string { return fmt.Sprintf("m%dp%d", machine, i%size) }
	anyPlace := func() string { return place(rng.IntN(machines), rng.IntN(size)) }
	for m := range machines {
		for i := range size {
			tokens := pick(rng, 0, 0, 0, 1)
			if i == 0 {
				tokens = 1 + rng.IntN(3)
			}
			fmt.Fprintf(&text, "%s=%d ", place(m, i), tokens)
		}
	}
	text.WriteString("queue=0\n")
	count := 0
	add := func(in, out, options string) {
		fmt.Fprintf(&text, "T%d: %s -> %s ; %s\n", count, in, out, options)
		count++
	}
	for m := range machines {
		for i := range size {
			batch := pick(rng, "", "", "", "", "", "", "", "", "*2", "*"+place(m, i))
			in, timed := place(m, i)+batch, i == 0 || rng.IntN(3) > 0 || len(batch) > 2
			other, extra := rng.IntN(machines), ""
			if from := rng.IntN(size); other != m && rng.IntN(3) == 0 {
				in, extra = in+" "+place(other, from), " "+place(other, from+rng.IntN(2))
			}
			if rng.IntN(25) == 0 {
				in += " queue"
			}
			condition := randomCondition(rng, anyPlace)
			add(in, place(m, i+1)+batch+extra, randomTiming(rng, timed, anyPlace)+condition)
			for rng.IntN(3) == 0 { // a rival, often in equal conflict
				if rng.IntN(4) == 0 {
					timed, condition = true, randomCondition(rng, anyPlace)
				}
				add(in, place(m, rng.IntN(size))+batch+extra, randomTiming(rng, timed, anyPlace)+condition)
			}
		}
	}
	if strings.Contains(text.String(), " queue") || rng.IntN(10) == 0 {
		add("", "queue", randomTiming(rng, true, anyPlace)+pick(rng, " inhibit=queue*3", " guard=queue<2"))
		add("queue", "", randomTiming(rng, true, anyPlace))
	}
	if rng.IntN(15) == 0 {
		add(anyPlace(), "", "rate=0.1"+pick(rng, "", " guard="+anyPlace()+">1"))
	}
	return text.String()
}

func randomTiming(rng *rand.Rand, timed bool, anyPlace func() string) string {
	value := pick(rng, "0.1", "0.5", "1", "2", "7")
	switch rng.IntN(30) {
	case 0:
		value = "0"
	case 1:
		value += "+" + anyPlace()
	}
	if timed {
		return "rate=" + value
	}
	return "weight=" + value
}

func randomCondition(rng *rand.Rand, anyPlace func() string) string {
	switch rng.IntN(16) {
	case 0:
		return " guard=" + anyPlace() + pick(rng, "<2", ">0")
	case 1:
		return " inhibit=" + anyPlace() + "*2"
	case 2:
		return " priority=" + pick(rng, "0", "1", "2")
	case 3, 4, 5, 6:
		return " servers=" + pick(rng, "1", "2")
	}
	return ""
}

// randomRegularNet returns the text of a process with fixed visit ratios: races
// and choices in equal conflict, forks, resources and borrowed places.
func randomRegularNet(rng *rand.Rand) string {
	var text strings.Builder
	size := 2 + rng.IntN(4)
	fmt.Fprintf(&text, "s0=%d r=%d lock=1\n", 1+rng.IntN(3), 1+rng.IntN(2))
	count := 0
	add := func(in, out, options string) {
		fmt.Fprintf(&text, "T%d: %s -> %s ; %s\n", count, in, out, options)
		count++
	}
	rate := func() string { return "rate=" + pick(rng, "0.1", "0.5", "1", "2", "7") }
	for i := range size {
		from, to := fmt.Sprint("s", i), fmt.Sprint("s", (i+1)%size)
		a, b, borrowed := from+"a", from+"b", pick(rng, "", "", " lock")
		condition := randomCondition(rng, func() string { return pick(rng, "r", "lock") })
		switch rng.IntN(5) {
		case 0:
			add(from+" r", a, "")
			add(a, to+" r", rate()+condition)
		case 1:
			add(from, a+" "+b+"*2", rate())
			add(a, a+"x", rate()+condition)
			add(b, b+"x", rate())
			add(a+"x "+b+"x*2", to, "")
		default:
			timed := i == 0 || rng.IntN(3) > 0
			for range 1 + rng.IntN(3) {
				timing := rate()
				if !timed {
					timing = strings.Replace(timing, "rate", "weight", 1)
				}
				add(from+borrowed, to+borrowed, timing+condition)
				to = fmt.Sprint("s", rng.IntN(size))
			}
		}
	}
	return text.String()
}

// randomIncidence returns the text of an untimed net with arbitrary arcs.
func randomIncidence(rng *rand.Rand, places, transitions int) string {
	var text strings.Builder
	for p := range places {
		fmt.Fprintf(&text, "p%d=%d ", p, pick(rng, 0, 0, 1, 2))
	}
	for t := range transitions {
		fmt.Fprintf(&text, "\nT%d:", t)
		order, inputs := rng.Perm(places), 1+rng.IntN(3)
		for k, p := range order[:min(places, inputs+1+rng.IntN(3))] {
			if k == inputs {
				text.WriteString(" ->")
			}
			fmt.Fprintf(&text, " p%d%s", p, pick(rng, "", "", "", "", "*2", "*3"))
		}
	}
	return text.String()
}
