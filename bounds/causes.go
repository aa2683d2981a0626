package bounds

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/petri"
)

// maxNamed is the most transitions that a message lists.
const maxNamed = 3

// errDies is the error for a reference that cannot keep firing.
func (a *analysis) errDies(cause string) error {
	return fmt.Errorf("the reference %s cannot keep firing, so its long-run throughput is 0: %s", a.net.Transitions[a.reference].Name, cause)
}

// errUnbalanced blames the transitions that never fire, if there are any, and
// otherwise the place whose equation was the last straw.
func (a *analysis) errUnbalanced(place int) error {
	var disabled []string
	for t := range a.net.Transitions {
		if a.flows.shares[t].unknown < 0 && len(disabled) < maxNamed {
			disabled = append(disabled, a.net.Transitions[t].Name)
		}
	}
	if disabled != nil {
		return a.errDies("tokens cannot flow through it for ever, given that " + strings.Join(disabled, " and ") +
			" can never fire (a rate or weight of 0, or a fault with a probability of 0 or 1)")
	}
	return a.errDies("the tokens that enter and leave " + a.net.Places[place].Name + " cannot balance while it does")
}

// weakness returns why the bound is not that of fixed visit ratios and constant
// rates, or "" if it is.
func (a *analysis) weakness() string {
	var causes []string
	if a.flows.loose >= 0 {
		causes = append(causes, a.whyLoose())
	}
	for t := range a.net.Transitions {
		if cause := a.whyUncounted(t); cause != "" && (a.flows.fixed[t] > 0 || a.isLoose(t)) {
			causes = append(causes, cause)
			break
		}
	}
	return strings.Join(causes, "; ")
}

func (a *analysis) isLoose(t int) bool { return len(a.flows.ratios[t].terms) > 0 }

// whyLoose names the likeliest reason for visit ratios that are not fixed.
func (a *analysis) whyLoose() string {
	n := a.net
	// Rivals with different inputs for a marked place mostly just share a
	// resource, so they come last.
	if cause := a.unequalConflict(func(_ int, t, u *petri.Transition) bool { return sameInputs(n, t, u) }); cause != "" {
		return cause
	}
	if cause := a.unequalConflict(func(p int, _, _ *petri.Transition) bool { return n.Places[p].Tokens == 0 }); cause != "" {
		return cause
	}
	for p, row := range a.incidence.rows {
		if !a.flows.balanced[p] && slices.ContainsFunc(row, func(t term) bool { return a.isLoose(a.incidence.owner[t.index]) }) {
			return fmt.Sprintf("tokens may pile up in %s, so what enters it need not leave it", n.Places[p].Name)
		}
	}
	if cause := a.unequalConflict(func(int, *petri.Transition, *petri.Transition) bool { return true }); cause != "" {
		return cause
	}
	for t := range n.Transitions {
		if n.Transitions[t].Delay != nil && a.isLoose(t) && a.mayBeForgotten(t) {
			return fmt.Sprintf("%s may be disabled before its delay ends, so the structure does not fix how often it fires", n.Transitions[t].Name)
		}
	}
	return fmt.Sprintf("the structure does not fix how often %s fires for each firing of %s",
		n.Transitions[a.flows.loose].Name, n.Transitions[a.reference].Name)
}

// unequalConflict describes the first wanted conflict whose outcome the
// structure does not fix, or returns "".
func (a *analysis) unequalConflict(wanted func(place int, t, u *petri.Transition) bool) string {
	n := a.net
	for p, row := range a.incidence.rows {
		rival := -1
		for _, entry := range row {
			t := a.incidence.owner[entry.index]
			switch {
			case entry.value > 0 || !a.isLoose(t):
			case entry.index != t:
				return fmt.Sprintf("the number of tokens that %s takes from %s depends on the marking", n.Transitions[t].Name, n.Places[p].Name)
			case rival < 0:
				rival = t
			case a.flows.shares[t].unknown != a.flows.shares[rival].unknown && wanted(p, &n.Transitions[rival], &n.Transitions[t]):
				return fmt.Sprintf("%s and %s compete for %s but %s, so the structure does not fix how often each fires",
					n.Transitions[rival].Name, n.Transitions[t].Name, n.Places[p].Name, difference(n, rival, t))
			}
		}
	}
	return ""
}

func sameInputs(net *petri.Net, t, u *petri.Transition) bool {
	return slices.Equal(appendEnabling(nil, net, &petri.Transition{In: t.In}), appendEnabling(nil, net, &petri.Transition{In: u.In}))
}

// difference says why two transitions are not in equal conflict.
func difference(net *petri.Net, i, j int) string {
	t, u := &net.Transitions[i], &net.Transitions[j]
	_, tConstant := intensity(t)
	_, uConstant := intensity(u)
	switch {
	case !sameInputs(net, t, u):
		return "have different inputs"
	case t.Immediate() != u.Immediate():
		return "only one of them is timed"
	case t.Delay != nil && u.Delay != nil:
		return "both have a delay"
	case t.Delay != nil || u.Delay != nil:
		return "one of them has a delay"
	case !tConstant || !uConstant:
		return "a rate or weight depends on the marking"
	case t.Priority != u.Priority:
		return "have different priorities"
	case !t.Immediate() && servers(t) != servers(u):
		return "have different numbers of servers"
	}
	return "have different guards or inhibitors"
}
