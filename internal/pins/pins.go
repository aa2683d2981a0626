// Package pins serves the check of one design: it lifts the choices that a file
// pins, so that the cheapest design can be sought, and puts pins on a saved design.
package pins

import (
	"slices"
	"sort"

	"github.com/quorate/quorate/optimize"
)

const (
	// leastTop is the planner's own default for the top of a count.
	leastTop = 25
	// growth is how many times its pin a count or a number of shards may become.
	growth = 2
)

// only returns the one number that a choice allows, if that is so. least is the smallest legal one.
func only(c optimize.Choice, least int) (int, bool) {
	if c.List != nil {
		return c.List[0], len(c.List) == 1
	}
	return c.Max, c.Max > 0 && max(c.Min, least) == c.Max
}

// onlyShards is only for the shards of a tier, of which there is one by default.
func onlyShards(c optimize.Choice) (int, bool) {
	if c.List == nil && c.Max == 0 {
		return 1, true
	}
	return only(c, 1)
}

// Lift returns the problem in which to seek the cheapest design. given is the file
// with all of the command line, file is the same without its choices for tiers,
// kinds are all its named servers, and present is the design that is checked.
//
// A choice that given leaves open stays so, and one that only file leaves open has
// that range. A pinned count may be anything up to twice its pin, or 25, and shards
// up to twice theirs. Pinned servers may be of any kind. A pinned scheme stays.
func Lift(given, file *optimize.Problem, kinds []optimize.Server, present *optimize.Design) *optimize.Problem {
	lifted := *file
	lifted.Tiers = slices.Clone(file.Tiers)
	base := shortened(file)
	for i, g := range given.Tiers {
		t, now := &lifted.Tiers[i], present.Tiers[i]
		if _, pinned := only(g.Count, 1); !pinned {
			t.Count = g.Count
		} else if pin, pinned := only(t.Count, 1); pinned {
			pin = max(pin, now.Count)
			t.Count = widest(base, i, pin, max(leastTop, growth*pin), func(t *optimize.Tier, c optimize.Choice) { t.Count = c })
		}
		if _, pinned := onlyShards(g.Shards); !pinned {
			t.Shards = g.Shards
		} else if pin, pinned := onlyShards(t.Shards); pinned && max(pin, now.Shards) > 1 {
			pin = max(pin, now.Shards)
			t.Shards = widest(base, i, pin, growth*pin, func(t *optimize.Tier, c optimize.Choice) { t.Shards = c })
		}
		if len(g.Servers) > 1 {
			t.Servers = g.Servers
		} else if len(t.Servers) == 1 && t.Servers[0].Name != "" {
			t.Servers = usableKinds(base, i, kinds)
		}
	}
	return &lifted
}

// Unoffered names the tiers that the cheapest design, which may be nil, moves
// from the present one to a kind of server that the file does not give them.
func Unoffered(file *optimize.Problem, present, cheapest *optimize.Design) []string {
	if cheapest == nil {
		return nil
	}
	var names []string
	for i, t := range cheapest.Tiers {
		offered := slices.ContainsFunc(file.Tiers[i].Servers, func(s optimize.Server) bool { return s.Name == t.Server })
		if !offered && t.Server != present.Tiers[i].Server {
			names = append(names, t.Name)
		}
	}
	return names
}

// shortened returns p with one server in each tier that stays valid so, in order
// that a long price list is not checked again for every change that is tried.
func shortened(p *optimize.Problem) *optimize.Problem {
	short := *p
	short.Tiers = slices.Clone(p.Tiers)
	keepFirst := func(t *optimize.Tier) { t.Servers = t.Servers[:1] }
	for i, t := range p.Tiers {
		if len(t.Servers) > 1 && allows(&short, i, keepFirst) {
			keepFirst(&short.Tiers[i])
		}
	}
	return &short
}

// allows reports whether p is still valid after a change to tier i.
func allows(p *optimize.Problem, i int, change func(*optimize.Tier)) bool {
	trial := *p
	trial.Tiers = slices.Clone(p.Tiers)
	change(&trial.Tiers[i])
	return trial.Validate() == nil
}

// widest returns the range from 1 to top, or to as far above pin as the planner's limits allow.
func widest(p *optimize.Problem, i, pin, top int, set func(*optimize.Tier, optimize.Choice)) optimize.Choice {
	refused := sort.Search(top-pin, func(extra int) bool {
		return !allows(p, i, func(t *optimize.Tier) { set(t, optimize.Choice{Max: pin + extra + 1}) })
	})
	return optimize.Choice{Max: pin + refused}
}

// usableKinds returns the server that tier i has, and those of the other kinds that its keys
// admit. A tier with a failover, for one, cannot take a server that has no mean times.
func usableKinds(p *optimize.Problem, i int, kinds []optimize.Server) []optimize.Server {
	own := p.Tiers[i].Servers[0]
	usable := []optimize.Server{own}
	var try func([]optimize.Server)
	try = func(some []optimize.Server) {
		switch {
		case allows(p, i, func(t *optimize.Tier) { t.Servers = append([]optimize.Server{own}, some...) }):
			usable = append(usable, some...)
		case len(some) > 1:
			try(some[:len(some)/2])
			try(some[len(some)/2:])
		}
	}
	try(slices.DeleteFunc(slices.Clone(kinds), func(s optimize.Server) bool { return s.Name == own.Name }))
	return usable
}
