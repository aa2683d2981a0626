package input

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/optimize"
	"github.com/quorate/quorate/petri"
)

// A tierNet builds the net of a tier for each candidate that the planner tries.
// It does not change once the plan is read.
type tierNet struct {
	file *Source
	name string        // of one net in another tool's file
	unit time.Duration // of the net
	plan petri.Scope   // the plan's params and time unit
	// params give the net's params their values, as expressions in the plan's scope.
	params []*value
	// measure is an expression on the net that replaces its own measures; it may be nil.
	measure     *value
	complements bool // measure is an availability
}

// tierNet reads the net key: a file's name, or a table that says more.
func (r *planReader) tierNet(t *optimize.Tier, v *value) {
	if v == nil {
		return
	}
	before := r.mistakes
	n := &tierNet{plan: r.constants.Scope}
	file, unit := v, (*value)(nil)
	if v.Kind == document.Table {
		s := r.section(v, tierNetKeys)
		file, unit = r.require(s, "file", "the name of the file with the net"), s.get("time_unit")
		r.netOptions(n, s)
	}
	path := strings.TrimSpace(r.text(file))
	if r.mistakes != before || r.full() {
		return
	}
	if strings.ContainsFunc(path, unicode.IsControl) {
		r.fail(file, `a backslash starts an escape within "…": write / in a path`)
		return
	}
	var err error
	if n.file, err = r.source.openNet(path); err != nil {
		r.failNet(file, err)
		return
	}
	n.unit = r.timeUnit(unit, r.model.TimeUnit)
	if n.file.root != nil {
		r.idle(unit, "", "a TOML net has its own time_unit")
		n.unit = n.file.TimeUnit(Options{})
	}
	if t.Net = n.build; r.mistakes == before && len(t.Servers) > 0 {
		r.checkTierNet(t, n, v)
	}
}

func (r *planReader) netOptions(n *tierNet, s section) {
	n.name = r.text(s.get("name"))
	n.params = r.entries(s.get("params"), maxEntries)
	for _, v := range n.params {
		if v.Kind != document.Number && r.is(v, document.String, "a number, or an expression in quotes") && !r.useParams(v, r.constants) {
			r.mistakes++
		}
		r.warnOfHiddenUnit(v, r.constants, true)
	}
	n.measure, n.complements = s.first("unavailability", "availability"), !s.has("unavailability")
	r.text(n.measure)
	if s.has("unavailability") {
		r.forbid(s, "unavailability is given too: write one or the other", "availability")
	}
}

func (b *binder) failNet(v *value, err error) {
	p := b.at(v, "the tier's net cannot be used:", nil)
	p.cause = err
	b.record(p)
}

// checkTierNet builds the net once, so that its mistakes show with the plan's, and
// checks that it takes from the tier what the tier has to give.
func (r *planReader) checkTierNet(t *optimize.Tier, n *tierNet, v *value) {
	const someCount = 3 // if the tier leaves its count open
	server := t.Servers[0]
	trial := optimize.NetParams{Needed: max(t.Needed.Min, 1), MTTF: server.MTTF, MTTR: server.MTTR}
	if len(t.Needed.List) > 0 {
		trial.Needed = t.Needed.List[0]
	}
	trial.Count = cmp.Or(slices.Max(append([]int{t.Count.Max}, t.Count.List...)), max(t.Count.Min, trial.Needed, someCount))
	bound, err := n.bind(trial)
	if err != nil {
		r.failNet(v, err)
		return
	}
	r.model.Warnings = append(r.model.Warnings, bound.model.Warnings...)
	if !bound.uses("n") && len(t.Count.List) != 1 {
		r.warn(warning.NoEffect, v, "the net does not use a param n, so the tier's count does not change its availability")
	}
	takesTimes := bound.uses("mttf") || bound.uses("mttr")
	for _, server := range t.Servers {
		switch of := cmp.Or(server.Name, t.Name); {
		case server.Unavailability > 0 && takesTimes:
			r.fail(v, "the net takes mttf and mttr from the server, and %s gives only an availability: give it mttf and mttr", quote(of))
		case (server.MTTF > 0 || server.Unavailability > 0) && !takesTimes:
			r.warn(warning.NoEffect, v, "the net uses no param mttf or mttr, so the failures of %s have no effect here", quote(of))
		}
	}
}

// A boundNet is a tier's net for one candidate.
type boundNet struct {
	*binder
	tier           *tierNet
	model          *Model
	unavailability petri.Expr
}

// uses reports whether the net depends on one of the planner's params.
func (b boundNet) uses(name string) bool {
	overridden := false
	for _, v := range b.tier.params {
		if slices.Contains(petri.Names(v.Text), name) {
			return true
		}
		overridden = overridden || v.Key == name
	}
	if p := b.params.byName[name]; p != nil {
		return p.used && !overridden
	}
	return !b.constants.Params[name].IsZero() && !overridden
}

func (n *tierNet) build(p optimize.NetParams) (optimize.NetModel, error) {
	b, err := n.bind(p)
	if err != nil {
		return optimize.NetModel{}, fmt.Errorf("with n = %d and needed = %d: %w", p.Count, p.Needed, err)
	}
	return optimize.NetModel{Net: b.model.Net, Unavailability: b.unavailability, TimeUnit: b.model.TimeUnit, IgnoresNeeded: !b.uses("needed")}, nil
}

func (n *tierNet) bind(p optimize.NetParams) (boundNet, error) {
	offers, err := n.offers(p)
	if err != nil {
		return boundNet{}, err
	}
	b := boundNet{binder: newBinder(n.file), tier: n}
	b.model = b.binder.model(request{Options: Options{Net: n.name}, forTier: true, offers: offers, unit: n.unit})
	if err := b.err(); err != nil {
		return boundNet{}, err
	}
	if b.model.TimeUnit != n.unit { // another tool's file that states its own unit
		own := *n
		own.unit = b.model.TimeUnit
		return own.bind(p)
	}
	for _, v := range n.params {
		if b.constants.Params[v.Key].IsZero() {
			return boundNet{}, fmt.Errorf("%s: %s", n.file.name, unknown("param", v.Key, slices.Sorted(maps.Keys(b.constants.Params))))
		}
	}
	b.unavailability, err = b.measure()
	return b, err
}

// offers returns the values for the net's params, in the net's time unit.
func (n *tierNet) offers(p optimize.NetParams) (map[string]petri.Expr, error) {
	offers := map[string]petri.Expr{"n": petri.Const(float64(p.Count)), "needed": petri.Const(float64(p.Needed))}
	planUnit := spanIn(n.plan.TimeUnit, n.plan.TimeUnit)
	if p.MTTF > 0 {
		offers["mttf"] = petri.Apply(petri.OpMul, petri.Const(p.MTTF), planUnit)
		offers["mttr"] = petri.Apply(petri.OpMul, petri.Const(p.MTTR), planUnit)
	}
	if len(n.params) > 0 {
		s := n.plan
		s.Params = maps.Clone(s.Params)
		maps.Copy(s.Params, offers)
		for _, v := range n.params {
			e, err := s.Parse(v.Text)
			if err != nil {
				return nil, fmt.Errorf("params.%s: %w", document.Key(v.Key), err)
			}
			offers[v.Key] = e
		}
	}
	ratio := petri.Apply(petri.OpDiv, spanIn(n.plan.TimeUnit, n.unit), planUnit) // a plain number
	for name, e := range offers {
		switch dimension, _ := e.Dimension(); dimension {
		case petri.Time:
			offers[name] = petri.Apply(petri.OpMul, e, ratio)
		case petri.Rate:
			offers[name] = petri.Apply(petri.OpDiv, e, ratio)
		}
	}
	return offers, nil
}

// spanIn returns a span of time as an exact constant in the given unit.
func spanIn(span, unit time.Duration) petri.Expr {
	e, _ := petri.Scope{TimeUnit: unit}.Parse(strconv.FormatInt(span.Nanoseconds(), 10) + "ns") // always well formed
	return e
}

// measure returns the net's unavailability.
func (b boundNet) measure() (petri.Expr, error) {
	if b.model.Net == nil {
		return petri.Expr{}, fmt.Errorf("%s has no net", b.source.name)
	}
	if v := b.tier.measure; v != nil {
		e := b.measures.read(b.fromFlag("its "+strings.ToLower(v.Key), v.Key, v.Text))
		if b.tier.complements {
			e = e.Complement()
		}
		return e, b.err()
	}
	for _, name := range []string{"unavailability", "availability"} {
		i := slices.IndexFunc(b.model.Measures, func(m petri.Measure) bool { return strings.EqualFold(m.Name, name) })
		switch {
		case i < 0:
		case name == "availability":
			return b.model.Measures[i].Expr.Complement(), nil
		default:
			return b.model.Measures[i].Expr, nil
		}
	}
	return petri.Expr{}, errors.New(b.source.name + ` has no measure named unavailability or availability: add one, or write net = { file = "…", unavailability = "P(…)" }`)
}
