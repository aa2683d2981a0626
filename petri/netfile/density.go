package netfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// massTolerance is how far from 1 a density may integrate: people write a third as 0.333333.
const massTolerance = 1e-5

var errOtherDensity = errors.New("only I[time], Uniform[from, to] and Erlang[rate, stages] can be read")

// densityPattern matches the start of a density that GreatSPN has a name for.
var densityPattern = regexp.MustCompile(`^(I|R|Uniform|Erlang|Triangular|TruncatedExp|Pareto)\s*\[`)

// A density is the dialect of the delay of a GEN transition: a probability density in x.
// It reads one named density, which may have a constant factor.
//
// In the expression that the parser builds, the named density stands as the
// tokens of one more place than the net has.
type density struct {
	greatSPN
	name string
	args []float64
}

// readDelay reads the delay of a GEN transition. GreatSPN gives one a single server, and no priority.
func (g greatSPN) readDelay(e *element, t *petri.Transition) {
	name, text := clip.Text(t.Name), cmp.Or(strings.TrimSpace(e.attr("delay")), "1.0")
	d := &density{greatSPN: g}
	delay, err := d.read(text)
	if err != nil {
		g.failToParse(e, "the general delay of "+name, text, err)
		return
	}
	if d.name == "" {
		g.warn(warning.TwoReadings, "the delay of %s is the constant %s, which is no density: it is read as the fixed time I[%[2]s]", name, clip.Text(text))
	}
	t.Delay, t.Priority, t.Servers = &delay, 0, 1
}

func (d *density) read(text string) (petri.Delay, error) {
	if strings.HasPrefix(text, "FN:") {
		return petri.Delay{}, fmt.Errorf("this is text for another tool; %w", errOtherDensity)
	}
	x, err := d.parse(d, text)
	if err != nil {
		return petri.Delay{}, err
	}
	for _, place := range x.real.Places() {
		if place < len(d.Net.Places) {
			return petri.Delay{}, errMarkedDelay
		}
	}
	// at returns the whole expression where the named density has some value.
	at := func(value int) float64 { return x.real.Eval(append(make(petri.Marking, len(d.Net.Places)), value)) }
	if d.name == "" {
		return petri.Delay{Time: at(0)}, nil
	}
	if at(0) != 0 || at(2) != 2*at(1) {
		return petri.Delay{}, errOtherDensity
	}
	mass := at(1)
	if d.name == "R" { // 1 between its ends
		mass *= d.args[1] - d.args[0]
	}
	if !(math.Abs(mass-1) <= massTolerance) {
		return petri.Delay{}, fmt.Errorf("it integrates to %.6g, and a density must to 1; %w", mass, errOtherDensity)
	}
	switch d.name {
	case "I":
		return petri.Delay{Time: d.args[0]}, nil
	case "Erlang":
		rate, stages := d.args[0], d.args[1]
		if stages != math.Trunc(stages) {
			return petri.Delay{}, fmt.Errorf("it has %v stages: write Erlang[rate, stages], with a whole number last", stages)
		}
		return petri.Delay{Law: petri.Erlang, Shape: stages, Time: stages / rate}, nil
	}
	return petri.Delay{Law: petri.Uniform, Min: d.args[0], Max: d.args[1]}, nil
}

var errMarkedDelay = errors.New("it depends on the marking, which only the rate of an EXP transition may")

func (d *density) special(p *parser) (operand, bool) {
	start := p.match(densityPattern)
	if start == "" {
		if wordPattern.FindString(p.rest) == "x" {
			return p.stop(fmt.Errorf("it is a formula in x; %w", errOtherDensity)), true
		}
		return d.greatSPN.special(p)
	}
	name := wordPattern.FindString(start)
	arity, known := map[string]int{"I": 1, "R": 2, "Uniform": 2, "Erlang": 2}[name]
	switch {
	case d.name != "":
		return p.stop(fmt.Errorf("it mixes several densities; %w", errOtherDensity)), true
	case !known:
		return p.stop(fmt.Errorf("%s is not supported; %w", name, errOtherDensity)), true
	}
	d.name = name
	for i := range arity {
		if i > 0 {
			p.expect(",")
		}
		value, constant := p.binary(0).real.Constant()
		if !constant {
			return p.stop(errMarkedDelay), true
		}
		d.args = append(d.args, value)
	}
	p.expect("]")
	return operand{real: petri.Tokens(len(d.Net.Places)), size: 1}, true
}
