package lp

import (
	"fmt"
	"math"
	"slices"
)

// A Problem asks for the values of Vars that satisfy Rows at the least cost.
type Problem struct {
	Vars []Var
	Rows []Row
}

// A Var is a variable between Lower and Upper that costs Cost per unit.
type Var struct {
	Name               string
	Cost, Lower, Upper float64
	Integer            bool
}

// A Term is Coef times the variable Vars[Var].
type Term struct {
	Var  int
	Coef float64
}

// A Row keeps the sum of its Terms between Lower and Upper. Terms of the same
// variable add up.
type Row struct {
	Name         string
	Terms        []Term
	Lower, Upper float64
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func (p *Problem) validate() error {
	for j, v := range p.Vars {
		if !finite(v.Cost) {
			return fmt.Errorf("lp: variable %d (%s) costs %v", j, v.Name, v.Cost)
		}
		if math.IsNaN(v.Lower) || math.IsNaN(v.Upper) {
			return fmt.Errorf("lp: a bound of variable %d (%s) is not a number", j, v.Name)
		}
	}
	for i, r := range p.Rows {
		if math.IsNaN(r.Lower) || math.IsNaN(r.Upper) {
			return fmt.Errorf("lp: a bound of row %d (%s) is not a number", i, r.Name)
		}
		for _, t := range r.Terms {
			if t.Var < 0 || t.Var >= len(p.Vars) {
				return fmt.Errorf("lp: row %d (%s) uses variable %d, but there are %d", i, r.Name, t.Var, len(p.Vars))
			}
			if !finite(t.Coef) {
				return fmt.Errorf("lp: row %d (%s) has the coefficient %v", i, r.Name, t.Coef)
			}
		}
	}
	return nil
}

// merged returns p with each variable at most once in a row and with no zero
// coefficient. It shares the rows that need no change.
func (p *Problem) merged() *Problem {
	q := &Problem{Vars: p.Vars, Rows: slices.Clone(p.Rows)}
	lastRow := make([]int, len(p.Vars))
	for i, r := range p.Rows {
		clean := true
		for _, t := range r.Terms {
			clean = clean && t.Coef != 0 && lastRow[t.Var] != i+1
			lastRow[t.Var] = i + 1
		}
		if !clean {
			q.Rows[i].Terms = mergeTerms(r.Terms)
		}
	}
	return q
}

func mergeTerms(terms []Term) []Term {
	terms = slices.Clone(terms)
	slices.SortStableFunc(terms, func(a, b Term) int { return a.Var - b.Var })
	sums := terms[:0]
	for _, t := range terms {
		if last := len(sums) - 1; last >= 0 && sums[last].Var == t.Var {
			sums[last].Coef += t.Coef
		} else {
			sums = append(sums, t)
		}
	}
	return slices.DeleteFunc(sums, func(t Term) bool { return t.Coef == 0 })
}

func emptyRange(lower, upper float64) bool {
	return lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1)
}

// hasEmptyRange reports whether some variable or row, taken alone, allows no value.
func (p *Problem) hasEmptyRange() bool {
	return slices.ContainsFunc(p.Vars, func(v Var) bool { return emptyRange(v.Lower, v.Upper) }) ||
		slices.ContainsFunc(p.Rows, func(r Row) bool {
			return emptyRange(r.Lower, r.Upper) || len(r.Terms) == 0 && (r.Lower > 0 || r.Upper < 0)
		})
}

func (p *Problem) hasIntegers() bool {
	return slices.ContainsFunc(p.Vars, func(v Var) bool { return v.Integer })
}

func (p *Problem) cost(x []float64) float64 {
	sum := 0.0
	for j, v := range p.Vars {
		sum += v.Cost * x[j]
	}
	return sum
}
