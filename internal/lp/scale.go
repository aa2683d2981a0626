package lp

import (
	"cmp"
	"math"
	"slices"
)

// scalingPasses is the number of rounds of geometric scaling. Later rounds
// change little.
const scalingPasses = 4

// powerOfTwo returns the largest power of two that is at most x, kept far
// enough inside the range of float64 that scaling by it cannot overflow.
func powerOfTwo(x float64) float64 {
	const widestExponent = 500
	_, exponent := math.Frexp(x)
	return math.Ldexp(1, min(max(exponent-1, -widestExponent), widestExponent))
}

// A spread is the range of the sizes of some nonzero numbers.
type spread struct{ least, most float64 }

func (s *spread) add(x float64) {
	x = math.Abs(x)
	if s.least == 0 || x < s.least {
		s.least = x
	}
	if x > s.most {
		s.most = x
	}
}

// middle returns about the geometric mean of the extremes, or 1 for no numbers.
func (s spread) middle() float64 {
	if s.most == 0 {
		return 1
	}
	return powerOfTwo(math.Sqrt(s.least) * math.Sqrt(s.most))
}

// scaleUnits chooses the unit of every variable and row. Continuous variables
// are scaled geometrically, integer ones keep the unit 1, and each row ends
// with its largest coefficient between 1 and 2.
func scaleUnits(p *Problem) []float64 {
	n := len(p.Vars)
	unit := make([]float64, n+len(p.Rows))
	continuous := false
	for j, v := range p.Vars {
		unit[j] = 1
		continuous = continuous || !v.Integer
	}
	for pass := 0; continuous && pass < scalingPasses; pass++ {
		scaleColumns(p, unit)
	}
	if continuous {
		scaleBlocks(p, unit)
	}
	for j, v := range p.Vars {
		// The tolerance would swallow a range far below the unit.
		if width := v.Upper - v.Lower; !v.Integer && width > 0 && width < unit[j] {
			unit[j] = powerOfTwo(width)
		}
	}
	for i, r := range p.Rows {
		unit[n+i] = rowUnit(r, unit)
	}
	return unit
}

func rowUnit(r Row, unit []float64) float64 {
	var s spread
	for _, t := range r.Terms {
		s.add(t.Coef * unit[t.Var])
	}
	if s.most == 0 {
		return 1
	}
	return powerOfTwo(s.most)
}

// scaleColumns makes one pass of geometric scaling. A row with integer
// variables takes its size from them, since their units cannot move.
func scaleColumns(p *Problem, unit []float64) {
	columns := make([]spread, len(p.Vars))
	for _, r := range p.Rows {
		var all, integer spread
		for _, t := range r.Terms {
			all.add(t.Coef * unit[t.Var])
			if p.Vars[t.Var].Integer {
				integer.add(t.Coef)
			}
		}
		size := integer.most
		if size == 0 {
			size = all.middle()
		}
		for _, t := range r.Terms {
			columns[t.Var].add(t.Coef / size)
		}
	}
	for j, v := range p.Vars {
		if !v.Integer {
			unit[j] = 1 / columns[j].middle()
		}
	}
}

// A block is a set of variables that rows connect.
type block struct {
	integer bool      // it has an integer variable
	bounds  []float64 // the sizes of its nonzero finite bounds, scaled
	cost    float64   // the size of its largest cost, scaled
	factor  float64
}

func (b *block) addBounds(lower, upper, unit float64) {
	for _, bound := range [...]float64{lower, upper} {
		if bound != 0 && finite(bound) && !b.integer {
			b.bounds = append(b.bounds, math.Abs(bound)/unit)
		}
	}
}

// scaleBlocks fixes what the coefficients leave open: a common factor for the
// units of each block without integer variables. It brings the block's median
// bound near 1. With no bounds but 0, only the signs of its reduced costs
// matter, so it makes its costs as large as any.
func scaleBlocks(p *Problem, unit []float64) {
	root := connect(p)
	blocks := make([]block, len(p.Vars))
	for j, v := range p.Vars {
		b := &blocks[root[j]]
		b.integer, b.cost = b.integer || v.Integer, max(b.cost, math.Abs(v.Cost*unit[j]))
		b.addBounds(v.Lower, v.Upper, unit[j])
	}
	for _, r := range p.Rows {
		if len(r.Terms) > 0 {
			blocks[root[r.Terms[0].Var]].addBounds(r.Lower, r.Upper, rowUnit(r, unit))
		}
	}
	largest := 0.0
	for k := range blocks {
		switch b := &blocks[k]; {
		case b.integer:
			b.factor = 1
		case b.bounds != nil:
			slices.Sort(b.bounds)
			b.factor = powerOfTwo(b.bounds[len(b.bounds)/2])
		}
		largest = max(largest, blocks[k].cost*blocks[k].factor)
	}
	for j := range p.Vars {
		switch b := &blocks[root[j]]; {
		case b.factor > 0:
			unit[j] *= b.factor
		case b.cost > 0:
			unit[j] *= powerOfTwo(cmp.Or(largest, 1) / b.cost)
		}
	}
}

// connect returns for each variable one that stands for its block.
func connect(p *Problem) []int {
	root := make([]int, len(p.Vars))
	for j := range root {
		root[j] = j
	}
	find := func(j int) int {
		for ; root[j] != j; j = root[j] {
			root[j] = root[root[j]]
		}
		return j
	}
	for _, r := range p.Rows {
		for _, t := range r.Terms {
			root[find(t.Var)] = find(r.Terms[0].Var)
		}
	}
	for j := range root {
		root[j] = find(j)
	}
	return root
}
