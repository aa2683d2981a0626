package lp

import (
	"cmp"
	"math"
	"slices"
)

// presolvePasses limits the passes over the rows. Bounds of general integers
// can creep towards each other for ever.
const presolvePasses = 10

// A domain holds the bounds within which a better solution must lie, and the
// choose-one sets: disjoint groups of binaries that a row makes sum to one.
type domain struct {
	problem      *Problem
	lower, upper []float64
	sets         [][]int // the members not yet fixed at 0, in rising cost
	setOf        []int   // by variable; -1 for none
	settled      []bool  // by row: it defines a set, or can no longer be broken

	// Scratch space for one row.
	coef    []float64
	touched []int
	seen    []bool
}

func newDomain(p *Problem) *domain {
	n := len(p.Vars)
	d := &domain{
		problem: p, lower: make([]float64, n), upper: make([]float64, n),
		setOf: make([]int, n), settled: make([]bool, len(p.Rows)), coef: make([]float64, n),
	}
	for j, v := range p.Vars {
		d.lower[j], d.upper[j], d.setOf[j] = v.Lower, v.Upper, -1
		if v.Integer {
			d.lower[j], d.upper[j] = wholeBounds(v)
		}
	}
	for i, r := range p.Rows {
		if d.isChooseOne(r) {
			d.addSet(r)
			d.settled[i] = true
		}
	}
	d.seen = make([]bool, len(d.sets))
	return d
}

// wholeBounds returns the least and the greatest whole value of v.
func wholeBounds(v Var) (lower, upper float64) {
	return math.Ceil(v.Lower - primalTolerance), math.Floor(v.Upper + primalTolerance)
}

func (d *domain) isChooseOne(r Row) bool {
	return r.Lower == 1 && r.Upper == 1 && !slices.ContainsFunc(r.Terms, func(t Term) bool {
		return t.Coef != 1 || !d.problem.Vars[t.Var].Integer || d.lower[t.Var] < 0 || d.setOf[t.Var] >= 0
	})
}

func (d *domain) addSet(r Row) {
	members := make([]int, len(r.Terms))
	for k, t := range r.Terms {
		members[k] = t.Var
		d.setOf[t.Var], d.upper[t.Var] = len(d.sets), min(d.upper[t.Var], 1)
	}
	slices.SortStableFunc(members, func(a, b int) int {
		return cmp.Compare(d.problem.Vars[a].Cost, d.problem.Vars[b].Cost)
	})
	d.sets = append(d.sets, members)
}

// presolve narrows the domain by what single rows imply, and returns the
// problem that is left, or nil if there is no solution within the budget.
func (d *domain) presolve(budget float64) *reduced {
	if !d.tidy() || !d.afford(budget) {
		return nil
	}
	changed := true
	for pass := 0; ; pass++ {
		if !d.tidy() {
			return nil
		}
		if !changed || pass == presolvePasses {
			return d.reduce()
		}
		changed = false
		for i, r := range d.problem.Rows {
			if d.settled[i] {
				continue
			}
			d.load(r)
			narrowedAbove, possibleAbove := d.propagate(r, 1, r.Upper)
			narrowedBelow, possibleBelow := d.propagate(r, -1, -r.Lower)
			d.settled[i] = d.alwaysWithin(r, 1, r.Upper) && d.alwaysWithin(r, -1, -r.Lower)
			d.unload(r)
			if !possibleAbove || !possibleBelow {
				return nil
			}
			changed = changed || narrowedAbove || narrowedBelow
		}
	}
}

// afford narrows the domain to what costs at most budget, and reports whether
// anything may be left.
func (d *domain) afford(budget float64) bool {
	if !finite(budget) {
		return budget > 0
	}
	costs := Row{Terms: make([]Term, 0, len(d.lower))}
	for j, v := range d.problem.Vars {
		if v.Cost != 0 && (d.lower[j] != 0 || d.upper[j] != 0) {
			costs.Terms = append(costs.Terms, Term{j, v.Cost})
		}
	}
	d.load(costs)
	defer d.unload(costs)
	_, possible := d.propagate(costs, 1, budget)
	return possible
}

// tidy drops from each set the members that cannot be chosen and fixes a last
// one. It reports whether every variable and set still has a value.
func (d *domain) tidy() bool {
	for k, members := range d.sets {
		if chosen := slices.IndexFunc(members, func(j int) bool { return d.lower[j] > 0 }); chosen >= 0 {
			for position, j := range members {
				if position != chosen {
					d.upper[j] = min(d.upper[j], 0)
				}
			}
		}
		members = slices.DeleteFunc(members, func(j int) bool { return d.upper[j] <= 0 })
		if d.sets[k] = members; len(members) == 0 {
			return false
		}
		if len(members) == 1 {
			d.lower[members[0]] = max(d.lower[members[0]], 1)
		}
	}
	for j, lower := range d.lower {
		if lower > d.upper[j] {
			return false
		}
	}
	return true
}

// load spreads a row over coef, and lists the sets that it touches.
func (d *domain) load(r Row) {
	d.touched = d.touched[:0]
	for _, t := range r.Terms {
		d.coef[t.Var] = t.Coef
		if k := d.setOf[t.Var]; k >= 0 && !d.seen[k] {
			d.seen[k] = true
			d.touched = append(d.touched, k)
		}
	}
}

func (d *domain) unload(r Row) {
	for _, t := range r.Terms {
		d.coef[t.Var] = 0
	}
	for _, k := range d.touched {
		d.seen[k] = false
	}
}

// leastOfSet returns the least that a set adds to sign times the loaded row.
func (d *domain) leastOfSet(k int, sign float64) float64 {
	least := math.Inf(1)
	for _, j := range d.sets[k] {
		if a := sign * d.coef[j]; a < least && d.upper[j] > 0 {
			least = a
		}
	}
	return least
}

// leastSum returns the least value of sign times the loaded row, and the sum of
// the sizes of the terms that make it.
func (d *domain) leastSum(r Row, sign float64) (sum, size float64) {
	for _, k := range d.touched {
		least := d.leastOfSet(k, sign)
		sum, size = sum+least, size+math.Abs(least)
	}
	for _, t := range r.Terms {
		if d.setOf[t.Var] < 0 {
			least := min(sign*t.Coef*d.lower[t.Var], sign*t.Coef*d.upper[t.Var])
			sum, size = sum+least, size+math.Abs(least)
		}
	}
	return sum, size
}

// alwaysWithin reports whether sign times the loaded row can never exceed limit.
func (d *domain) alwaysWithin(r Row, sign, limit float64) bool {
	if math.IsInf(limit, 1) {
		return true
	}
	least, _ := d.leastSum(r, -sign)
	return -least <= limit
}

// propagate narrows the integer variables by the demand that sign times the
// loaded row be at most limit.
func (d *domain) propagate(r Row, sign, limit float64) (narrowed, possible bool) {
	if math.IsInf(limit, 1) {
		return false, true
	}
	least, size := d.leastSum(r, sign)
	if !finite(least) {
		return false, !math.IsInf(least, 1)
	}
	room := limit - least + primalTolerance*max(size, math.Abs(limit))
	if room < 0 {
		return false, false
	}
	for _, k := range d.touched {
		most := d.leastOfSet(k, sign) + room
		for _, j := range d.sets[k] {
			if sign*d.coef[j] > most && d.upper[j] > 0 {
				d.upper[j], narrowed = 0, true
			}
		}
	}
	for _, t := range r.Terms {
		j := t.Var
		if d.setOf[j] >= 0 || !d.problem.Vars[j].Integer {
			continue
		}
		steps := math.Floor(room/math.Abs(t.Coef) + primalTolerance)
		switch {
		case steps >= d.upper[j]-d.lower[j]:
		case sign*t.Coef > 0:
			d.upper[j], narrowed = d.lower[j]+steps, true
		default:
			d.lower[j], narrowed = d.upper[j]-steps, true
		}
	}
	return narrowed, true
}
