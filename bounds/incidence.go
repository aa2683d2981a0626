package bounds

import (
	"math"
	"math/bits"
	"slices"

	"github.com/quorate/quorate/petri"
)

// A term is one nonzero of a sparse vector of integers. Vectors are kept in
// rising order of index.
type term struct {
	index int
	value int64
}

func findTerm(v []term, index int) (position int, found bool) {
	return slices.BinarySearchFunc(v, index, func(t term, index int) int { return t.index - index })
}

// An incidence is the matrix C of a net: the change in each place per firing.
//
// Column t holds the constant arcs of transition t. Each distinct multiplicity
// of t that depends on the marking has a further column, for one token moved
// along the arcs that carry it. Whatever conserves tokens in every column does
// so at every firing.
type incidence struct {
	rows  [][]term // by place
	owner []int    // the transition of each column
}

func newIncidence(net *petri.Net) *incidence {
	c := &incidence{rows: make([][]term, len(net.Places)), owner: make([]int, len(net.Transitions))}
	for t := range net.Transitions {
		c.owner[t] = t
		var columns map[string]int
		enter := func(arcs []petri.Arc, sign int64) {
			for _, a := range arcs {
				if count, constant := multiplicity(a); constant {
					c.add(a.Place, t, sign*count)
					continue
				}
				if columns == nil {
					columns = map[string]int{}
				}
				text := a.Count.Format(net)
				if _, known := columns[text]; !known {
					columns[text], c.owner = len(c.owner), append(c.owner, t)
				}
				c.add(a.Place, columns[text], sign)
			}
		}
		enter(net.Transitions[t].In, -1)
		enter(net.Transitions[t].Out, 1)
	}
	return c
}

func (c *incidence) add(place, column int, value int64) {
	row := c.rows[place]
	switch k, found := findTerm(row, column); {
	case value == 0:
	case !found:
		c.rows[place] = slices.Insert(row, k, term{column, value})
	case row[k].value == -value:
		c.rows[place] = slices.Delete(row, k, k+1)
	default:
		row[k].value += value
	}
}

// multiplicity returns the count of an arc, if it is constant.
func multiplicity(a petri.Arc) (count int64, constant bool) {
	if a.Count.IsZero() {
		return 1, true
	}
	if v, constant := a.Count.Constant(); constant {
		return int64(v), true
	}
	return 0, false
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

// maxWeight bounds every integer in the computation of semiflows. The sum of
// two such numbers still fits in an int64.
const maxWeight = math.MaxInt64 / 2

// mulAdd returns a·x + b·y for positive a and b, and whether it and both
// products are within maxWeight.
func mulAdd(a, x, b, y int64) (int64, bool) {
	fits := func(k, v int64) bool {
		high, low := bits.Mul64(uint64(k), uint64(max(v, -v)))
		return high == 0 && low <= maxWeight
	}
	sum := a*x + b*y
	return sum, fits(a, x) && fits(b, y) && max(sum, -sum) <= maxWeight
}

// cancelling returns the least positive a and b with a·x + b·y = 0, for x and
// y of opposite signs.
func cancelling(x, y int64) (a, b int64) {
	g := gcd(x, y)
	return max(y, -y) / g, max(x, -x) / g
}

// combine returns a·u + b·v, and whether it is within maxWeight.
func combine(a int64, u []term, b int64, v []term) ([]term, bool) {
	sum := make([]term, 0, len(u)+len(v))
	for len(u)+len(v) > 0 {
		var x, y term
		switch {
		case len(v) == 0 || len(u) > 0 && u[0].index < v[0].index:
			x, u = u[0], u[1:]
		case len(u) == 0 || v[0].index < u[0].index:
			x.index, y, v = v[0].index, v[0], v[1:]
		default:
			x, y, u, v = u[0], v[0], u[1:], v[1:]
		}
		value, ok := mulAdd(a, x.value, b, y.value)
		if !ok {
			return nil, false
		}
		if value != 0 {
			sum = append(sum, term{x.index, value})
		}
	}
	return sum, true
}

func errOverflow() error {
	return petri.Limitf("a p-semiflow needs weights above %d: scale down the arc multiplicities", int64(maxWeight))
}
