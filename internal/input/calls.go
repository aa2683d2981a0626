package input

import (
	"github.com/quorate/quorate/optimize"
	"github.com/quorate/quorate/petri"
)

// callees are the tiers and the dependencies of a file, which a fallback may name.
type callees struct {
	values []*value
	index  map[string]int
	// lost says that a name may be missing only because it could not be read.
	lost bool
}

func newCallees(values []*value, lost bool) callees {
	c := callees{values: values, index: map[string]int{}, lost: lost}
	for i, v := range values {
		c.index[v.Key] = i
	}
	return c
}

// calls reads how requests use a tier or a dependency.
func (r *planReader) calls(s section) optimize.Calls {
	return optimize.Calls{
		Visits:      r.visits(s.get("visits")),
		Optional:    r.boolean(s.get("optional")),
		Fallback:    r.fallback(s.get("fallback")),
		FallbackFor: keyword(r.binder, s.get("fallback_for"), optimize.RequestsReads, optimize.RequestsWrites, optimize.RequestsAll),
		Delay:       r.amount(s.get("delay"), petri.Time),
	}
}

// visits reads the calls for each request. It is 0 if v is not given.
func (r *planReader) visits(v *value) float64 {
	x, ok := r.constant(v, petri.Plain)
	if ok && x <= 0 {
		r.failOutside(v, "%s is not above 0: write the calls for each request, such as 0.1 or 3; "+
			"for what must be up but carries no load, leave out visits and time", written(v))
	}
	return max(x, 0)
}

// fallback reads the name of a tier or a dependency. It is "" if v is not given.
func (r *planReader) fallback(v *value) string {
	c := &r.callees
	if v != nil && c.lost {
		r.mistakes++
		return ""
	}
	i, ok := r.name(v, "tier or dependency", c.index, func() []string { return keysOf(c.values) })
	if !ok {
		return ""
	}
	return c.values[i].Key
}
