package optimize

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/quorate/quorate/availability"
	"github.com/quorate/quorate/availability/voting"
	"github.com/quorate/quorate/petri"
)

const (
	// capacityTolerance is the relative shortfall of a capacity that still meets its target.
	capacityTolerance = 1e-9
	// maxExamined caps the candidates of one tier that are looked at, and
	// maxOptions those that are held at once. In zones, a candidate counts once
	// more for every statesPerCandidate zone states.
	maxExamined        = 3_000_000
	maxOptions         = 600_000
	statesPerCandidate = 16
	// tabulateFrom is the number of quorums from which one table of tails is
	// cheaper than a sum for each.
	tabulateFrom = 4
)

// An option is a choice with its figures.
type option struct {
	choice
	tier           *tier
	cost, capacity float64
	tokens         int
	risk           risk
	// An option may be a stand-in that is at least as good as those it stands
	// for: a net that is not solved yet, or a stretch of a cost curve.
	unsolved bool
	cell     *cell
}

// A menu holds the options of one tier that can carry a load.
type menu struct {
	settled  []*option // undominated
	modelled []*option // by rising cost; their nets are solved on demand
	curves   []choice  // frames whose server is on a cost curve
	most     float64   // the largest capacity seen; 0 if nothing is legal
}

func (m *menu) empty() bool { return len(m.settled)+len(m.modelled)+len(m.curves) == 0 }

// A lister enumerates the options of one tier.
type lister struct {
	*search
	tier     *tier
	load     float64
	examined int
	most     float64
	scratch  risk
}

func (s *search) lister(t *tier, load float64) *lister {
	return &lister{search: s, tier: t, load: load, scratch: s.newRisk()}
}

type menuKey struct {
	load       float64
	negligible [kinds]float64
}

// menu returns the options of t for a goal.
func (s *search) menu(ctx context.Context, t *tier, g goal) (*menu, error) {
	key := menuKey{negligible: g.negligible}
	if t.timed() {
		key.load = g.load
	}
	if m := s.menus[t.index][key]; m != nil {
		return m, nil
	}
	m, err := s.lister(t, key.load).list(ctx, g.negligible)
	if err != nil {
		return nil, err
	}
	// The first menu is that of the real load, and is asked for again and again.
	if len(s.menus[t.index]) > 0 {
		s.remembered += len(m.settled) + len(m.modelled) + len(m.curves)
	}
	if len(s.menus[t.index]) == 0 || s.remembered < maxOptions {
		s.menus[t.index][key] = m
	}
	return m, nil
}

// list builds the menu. Once an option's risk is negligible, no dearer one can be of use.
func (l *lister) list(ctx context.Context, negligible [kinds]float64) (*menu, error) {
	t, m, enough := l.tier, &menu{}, math.Inf(1)
	held, pruneAt := 0, 4096
	for family := range t.families() {
		for i := t.count.upTo((t.Owned - 1) / family.shards); i < t.count.len(); i++ {
			c := family
			c.count = t.count.at(i)
			if t.cost(&c, t.price(&c)) > enough {
				break
			}
			options := l.options(c)
			switch {
			case len(options) == 0:
			case t.Servers[c.server].Curve != nil:
				m.curves = append(m.curves, c)
			case c.modelled():
				m.modelled = append(m.modelled, options...)
			default:
				m.settled = append(m.settled, options...)
				if !t.inNet() && slices.ContainsFunc(options, func(o *option) bool { return within(l.zones.totals(o.risk), negligible) }) {
					enough = options[0].cost
				}
			}
			if len(m.settled) > pruneAt {
				m.settled = l.undominated(m.settled)
				pruneAt += 2 * len(m.settled)
			}
			held = len(m.settled) + len(m.modelled) + len(m.curves)
			if err := l.check(ctx, held); err != nil {
				return nil, err
			}
		}
		if err := l.check(ctx, held); err != nil {
			return nil, err
		}
	}
	m.settled, m.most = l.undominated(m.settled), l.most
	slices.SortStableFunc(m.modelled, func(a, b *option) int { return cmp.Compare(a.cost, b.cost) })
	return m, nil
}

func (l *lister) check(ctx context.Context, held int) error {
	l.examined++
	if weight := 1 + l.zones.len()/statesPerCandidate; l.examined > maxExamined/weight || held > maxOptions/weight {
		return petri.Limitf("tier %s has more options than the limit (%d looked at, or %d kept): narrow its count, shards or needed",
			l.tier.Name, maxExamined/weight, maxOptions/weight)
	}
	return ctx.Err()
}

// families yields every choice of t with its count and quorums still open.
func (t *tier) families() iter.Seq[choice] {
	return func(yield func(choice) bool) {
		for i := range t.Servers {
			c := choice{server: i, q: t.Servers[i].down()}
			if t.Servers[i].Curve != nil {
				_, c.q = t.Servers[i].curveRange()
			}
			for _, c.scheme = range orDefault(t.Schemes, SchemePool) {
				for c.shards = range t.shards.values() {
					if !t.extras(c, yield) {
						return
					}
				}
			}
		}
	}
}

// extras yields c with each choice that only its scheme has.
func (t *tier) extras(c choice, yield func(choice) bool) bool {
	switch c.scheme {
	case SchemeMajority:
		for c.arbiters = range t.arbiter.values() {
			if !yield(c) {
				return false
			}
		}
	case SchemeVoting:
		for c.witnesses = range t.witness.values() {
			for _, c.rule = range orDefault(t.Rules, RuleStatic) {
				for _, c.prefer = range orDefault(t.Prefer, voting.PreferCopies) {
					if !yield(c) {
						return false
					}
				}
			}
		}
	default:
		return yield(c)
	}
	return true
}

// quorums returns the sizes of read and write that c's scheme allows.
func (t *tier) quorums(c *choice) []availability.Quorum {
	switch c.scheme {
	case SchemeMajority:
		size := min(availability.Majority(c.count+c.arbiters).Read, c.count)
		return []availability.Quorum{{Read: size, Write: size}}
	case SchemeROWA:
		return []availability.Quorum{{Read: 1, Write: c.count}}
	case SchemeQuorum:
		return slices.DeleteFunc(availability.Quorums(c.count), func(q availability.Quorum) bool {
			return t.readQuorum.upTo(q.Read) == t.readQuorum.upTo(q.Read-1)
		})
	}
	return []availability.Quorum{{Read: 1, Write: 1}}
}

// mostNeeded returns the largest k that leaves the margins that the tier and
// the zones ask for, or 0 if c's write quorum itself does not.
func (l *lister) mostNeeded(c *choice) int {
	lost, members := l.problem.Targets.SurviveZones, c.count+c.arbiters
	if c.modelled() {
		lost = 0
	}
	most := l.zones.spare(c.count, l.tier.Tolerate, lost)
	switch {
	case c.write > most, c.arbiters > 0 && availability.Majority(members).Write > l.zones.spare(members, l.tier.Tolerate, lost):
		return 0
	case c.scheme == SchemeVoting:
		return 1
	}
	return most
}

// options completes a frame, which is a choice without quorums and k, in every
// way that carries the load and may be the best.
func (l *lister) options(c choice) []*option {
	t, quorums := l.tier, l.tier.quorums(&c)
	odds, cost := &tails{q: c.q}, t.cost(&c, t.price(&c))
	if len(quorums) >= tabulateFrom || t.Place != "" {
		odds.tables = map[int][]float64{}
	}
	var options []*option
	for _, q := range quorums {
		c.read, c.write = q.Read, q.Write
		l.examined++
		from, to := l.neededRange(&c)
		for i := from; i < to; i++ {
			if c.needed = t.needed.at(i); !c.modelled() {
				i = l.widen(&c, i, to)
				t.fillRisk(l.scratch, &c, odds, &l.zones)
			}
			options = l.offer(options, &c, cost)
			if t.Place == "" && !c.modelled() {
				break // a larger k only lowers the availability
			}
			l.examined++
		}
	}
	return options
}

// neededRange returns the indices into tier.needed that are legal for c and carry the load.
func (l *lister) neededRange(c *choice) (from, to int) {
	t := l.tier
	if to = t.needed.upTo(l.mostNeeded(c)); to == 0 {
		return 0, 0
	}
	c.needed = t.needed.at(to - 1)
	if l.most = max(l.most, t.capacity(c)); !t.timed() {
		return 0, to
	}
	return sort.Search(to, func(i int) bool {
		c.needed = t.needed.at(i)
		return carries(t.capacity(c), l.load)
	}), to
}

func carries(capacity, load float64) bool { return capacity >= load*(1-capacityTolerance) }

// widen raises c's k, which has index i, as far as that adds capacity and
// costs no availability, and returns the new index.
func (l *lister) widen(c *choice, i, to int) int {
	t, free := l.tier, c.count
	switch {
	case !t.timed() && t.Place == "":
		return i
	case c.q == 0 && l.zones.len() == 1:
	case t.reads == 0:
		free = c.write
	default:
		free = c.needs()[overall].servers
	}
	i = max(i, min(to, t.needed.upTo(free))-1)
	c.needed = t.needed.at(i)
	return i
}

// offer appends c, whose risk is in l.scratch, to the options of its frame,
// unless the last of them is as good. It drops that one if c is better.
func (l *lister) offer(options []*option, c *choice, cost float64) []*option {
	o := option{choice: *c, tier: l.tier, cost: cost, capacity: l.tier.capacity(c), tokens: l.tier.tokens(c), risk: l.scratch}
	if c.modelled() {
		o.risk, o.unsolved = l.newRisk(), true
		return append(options, new(o))
	}
	if n := len(options); n > 0 {
		switch last := options[n-1]; {
		case last.covers(&o) && (last.capacity >= o.capacity || !o.covers(last)):
			return options
		case o.covers(last):
			o.risk = append(last.risk[:0], o.risk...)
			*last = o
			return options
		}
	}
	o.risk = slices.Clone(o.risk)
	return append(options, new(o))
}
