package lp

import (
	"math"
	"slices"
)

const (
	// finestCostStep is the reciprocal of the smallest step of cost that is
	// looked for: prices have a few decimals at most.
	finestCostStep = 1e6

	// largestWhole bounds the numbers whose wholeness rounding error cannot fake.
	largestWhole = 1e11
)

// A span is the variables from first up to, but not including, end.
type span struct{ first, end int }

// A reduced is an integer problem without its fixed variables and settled rows.
// The members of its sets come first, set by set and in rising cost, and row k
// is the row of set k.
type reduced struct {
	Problem
	sets     []span
	members  int       // the number of variables that are in sets
	original []int     // each variable's index in the whole problem
	fixed    []float64 // the whole problem's values, for variables left out
	offset   float64   // the cost of those

	// Every solution costs costBase plus a whole multiple of costStep, unless
	// that is 0.
	costBase, costStep float64

	// largestCost is the most that one unit of a variable costs, or its whole
	// range if that is less.
	largestCost float64
}

// reduce builds the problem that is left, or returns nil if a row is broken.
func (d *domain) reduce() *reduced {
	r := &reduced{fixed: slices.Clone(d.lower), original: make([]int, 0, len(d.lower))}
	for _, members := range d.sets {
		if len(members) > 1 {
			r.sets = append(r.sets, span{len(r.original), len(r.original) + len(members)})
			r.original = append(r.original, members...)
		}
	}
	r.members = len(r.original)
	index := make([]int, len(d.lower))
	for j, v := range d.problem.Vars {
		index[j] = -1
		if d.lower[j] == d.upper[j] {
			r.offset += v.Cost * d.lower[j]
		} else if d.setOf[j] < 0 {
			r.original = append(r.original, j)
		}
	}
	r.Vars = make([]Var, len(r.original))
	for k, j := range r.original {
		v := d.problem.Vars[j]
		index[j], r.Vars[k] = k, Var{Cost: v.Cost, Lower: d.lower[j], Upper: d.upper[j], Integer: v.Integer}
		r.largestCost = max(r.largestCost, math.Abs(v.Cost)*min(d.upper[j]-d.lower[j], 1))
	}
	for _, set := range r.sets {
		row := Row{Terms: make([]Term, set.end-set.first), Lower: 1, Upper: 1}
		for k := range row.Terms {
			row.Terms[k] = Term{set.first + k, 1}
		}
		r.Rows = append(r.Rows, row)
	}
	for i, row := range d.problem.Rows {
		if !d.settled[i] && !r.addRow(row, index) {
			return nil
		}
	}
	r.findCostStep()
	return r
}

// addRow adds what is left of a row, and reports whether it can still be kept.
func (r *reduced) addRow(row Row, index []int) bool {
	terms := make([]Term, 0, min(len(row.Terms), len(r.Vars)))
	constant, size, largest := 0.0, 0.0, 0.0
	for _, t := range row.Terms {
		if index[t.Var] >= 0 {
			terms = append(terms, Term{index[t.Var], t.Coef})
			largest = max(largest, math.Abs(t.Coef))
		} else {
			constant += t.Coef * r.fixed[t.Var]
			size += math.Abs(t.Coef * r.fixed[t.Var])
		}
	}
	rest := func(bound float64) float64 {
		if math.Abs(bound-constant) <= roundingNoise*size {
			return 0 // scaling would take the noise for a bound
		}
		return bound - constant
	}
	lower, upper := rest(row.Lower), rest(row.Upper)
	if len(terms) == 0 {
		return lower <= primalTolerance*size && upper >= -primalTolerance*size
	}
	// If only small terms are left, scaling will magnify the rounding error of
	// the constant beyond the solver's tolerance.
	if noise := roundingNoise * size; noise > primalTolerance*largest/10 {
		lower, upper = lower-noise, upper+noise
	}
	if step := r.wholeStep(terms); step > 0 {
		slack := primalTolerance * (1 + size)
		lower, upper = step*math.Ceil((lower-slack)/step), step*math.Floor((upper+slack)/step)
	}
	r.Rows = append(r.Rows, Row{Terms: terms, Lower: lower, Upper: upper})
	return lower <= upper
}

// wholeStep returns the whole number of which a sum of terms is always a
// multiple, or 0 if there is none.
func (r *reduced) wholeStep(terms []Term) float64 {
	var step int64
	for _, t := range terms {
		if !r.Vars[t.Var].Integer || t.Coef != math.Round(t.Coef) || math.Abs(t.Coef) > largestWhole {
			return 0
		}
		step = gcd(step, int64(math.Abs(t.Coef)))
	}
	return float64(step)
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// findCostStep looks for a decimal step between the costs that can occur.
func (r *reduced) findCostStep() {
	extra := make([]float64, len(r.Vars)) // the cost beyond the cheapest member
	for j, v := range r.Vars {
		if extra[j] = v.Cost; v.Cost != 0 && !v.Integer {
			return
		}
	}
	r.costBase = r.offset
	for _, set := range r.sets {
		r.costBase += r.Vars[set.first].Cost
		for j := set.first; j < set.end; j++ {
			extra[j] -= r.Vars[set.first].Cost
		}
	}
	for scale := 1.0; scale <= finestCostStep && r.costStep == 0; scale *= 10 {
		var step int64
		for _, cost := range extra {
			scaled := math.Abs(cost * scale)
			if scaled > largestWhole || math.Abs(scaled-math.Round(scaled)) > roundingNoise*scaled {
				step = 0
				break
			}
			step = gcd(step, int64(math.Round(scaled)))
		}
		r.costStep = float64(step) / scale
	}
}

// cheapestConceivable returns the least cost if only the sets and bounds held.
func (r *reduced) cheapestConceivable() float64 {
	sum := r.offset
	for _, set := range r.sets {
		sum += r.Vars[set.first].Cost
	}
	for _, v := range r.Vars[r.members:] {
		if v.Cost != 0 {
			sum += min(v.Cost*v.Lower, v.Cost*v.Upper)
		}
	}
	return sum
}

// expand returns the whole problem's values, given those of r.
func (r *reduced) expand(x []float64) []float64 {
	whole := slices.Clone(r.fixed)
	for k, j := range r.original {
		whole[j] = x[k]
	}
	for j, value := range whole {
		if value == 0 {
			whole[j] = 0 // never −0
		}
	}
	return whole
}
