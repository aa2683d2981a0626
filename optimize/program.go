package optimize

import (
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/internal/lp"
)

// leastWeight is the smallest coefficient of a scaled row that a solver is
// given. Leaving out a smaller one only loosens the row.
const leastWeight = 1e-10

var kindNames = [kinds]string{"availability", "write_availability"}

// A program is the integer program over all tiers. With two tiers a and b of
// two options each, and a speedup that is sold in steps z:
//
//	minimise  70 a0 + 140 a1 + 50 b0 + 75 b1 + 250 z
//	a0 + a1 = 1,  b0 + b1 = 1                one option for each tier
//	0.9 a0 + 0.01 a1 + 0.5 b0 + 0.2 b1 <= 1   -log A, as a share of its budget
//	0.4 a0 + 0.8 a1 + 0.05 z >= 1             a semiflow: tokens cover load times demand
//
// Semiflow rows and cuts are added as winners fail the exact check.
type program struct {
	lp.Problem
	groups   []group
	first    []int // by group: the variable of its first column
	speedups int   // the variable of the first speedup
}

// newProgram returns the program without its availability rows.
func (s *search) newProgram(groups []group, g goal) *program {
	p := &program{groups: groups}
	for i, group := range groups {
		p.first = append(p.first, len(p.Vars))
		for _, c := range group.columns {
			p.Vars = append(p.Vars, lp.Var{Cost: c.cost, Upper: 1, Integer: true})
		}
		p.add(fmt.Sprint("one_of_", i), p.terms(i, func(*column) float64 { return 1 }), 1, 1)
	}
	p.speedups = len(p.Vars)
	s.workload.addTo(p, g)
	return p
}

func (p *program) add(name string, terms []lp.Term, lower, upper float64) {
	p.Rows = append(p.Rows, lp.Row{Name: name, Terms: terms, Lower: lower, Upper: upper})
}

func (p *program) addVar(v lp.Var) int {
	p.Vars = append(p.Vars, v)
	return len(p.Vars) - 1
}

// terms returns the nonzero coefficients of a group's columns.
func (p *program) terms(group int, coefficient func(*column) float64) []lp.Term {
	var terms []lp.Term
	for i, c := range p.groups[group].columns {
		if v := coefficient(c); math.Abs(v) >= leastWeight {
			terms = append(terms, lp.Term{Var: p.first[group] + i, Coef: v})
		}
	}
	return terms
}

// members returns the sum of a group's columns that pass a test.
func (p *program) members(group int, test func(*column) bool) []lp.Term {
	return p.terms(group, func(c *column) float64 {
		if test(c) {
			return 1
		}
		return 0
	})
}

// addWeightRows adds an availability row for each kind that has weights.
func (p *program) addWeightRows() {
	for kind, name := range kindNames {
		var terms []lp.Term
		for g := range p.groups {
			terms = append(terms, p.terms(g, func(c *column) float64 { return c.weight[kind] })...)
		}
		if len(terms) > 0 {
			p.add(name, terms, math.Inf(-1), rowCapacity)
		}
	}
}

// chosen returns the column of each group that a solution takes.
func (p *program) chosen(x []float64) []*column {
	columns := make([]*column, len(p.groups))
	for i, g := range p.groups {
		values := x[p.first[i] : p.first[i]+len(g.columns)]
		columns[i] = g.columns[slices.Index(values, slices.Max(values))]
	}
	return columns
}

// cutUnavailable adds a row against chosen columns that miss a budget. It finds
// few groups that are to blame even with the others at their floors, and forbids
// their columns together, along with all that are no better.
func (s *search) cutUnavailable(p *program, chosen []*column, budget [kinds]float64) {
	risks := make([]risk, len(chosen))
	for i, c := range chosen {
		risks[i] = c.risk
	}
	var blamed []int
	for i, g := range p.groups {
		if risks[i] = g.floor; within(s.zones.totals(s.joint(risks)), budget) {
			risks[i] = chosen[i].risk
			blamed = append(blamed, i)
		}
	}
	if len(blamed) == 0 {
		blamed = []int{0}
	}
	// The largest group loses every column that fails beside the others.
	largest := slices.MaxFunc(blamed, func(a, b int) int { return len(p.groups[a].columns) - len(p.groups[b].columns) })
	risks[largest] = s.newRisk()
	others, all := s.joint(risks), s.newRisk()
	var terms []lp.Term
	for _, i := range blamed {
		terms = append(terms, p.members(i, func(c *column) bool {
			if i == largest {
				return c == chosen[i] || !within(s.zones.totals(all.join(others, c.risk)), budget)
			}
			return atMost(chosen[i].risk, c.risk)
		})...)
	}
	p.add("cover", terms, math.Inf(-1), float64(len(blamed)-1))
}
