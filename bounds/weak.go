package bounds

import (
	"context"
	"math"
	"slices"

	"github.com/quorate/quorate/internal/lp"
	"github.com/quorate/quorate/petri"
)

// maxLoads limits the rows that are added to the program of a weakened bound.
// The bound is valid after any number of them.
const maxLoads = 200

// A routing is the linear program of a weakened bound. It chooses the visit
// ratios that make the time Γ between firings of the reference shortest:
//
//	minimise Γ  subject to  the conditions on the flows, and
//	Γ·capacity ≥ Σ weight·mean(t)·v(t)  for every load.
//
// With a job that goes either to a fast pool or to a slow one, for instance, v
// is the split between them and each pool is one load. Variable 0 is Γ, and the
// others are the free unknowns of the flow equations.
type routing struct {
	analysis *analysis
	problem  lp.Problem
	variable map[int]int // by unknown
	loads    []load      // those of the rows after the conditions
}

func newRouting(a *analysis) *routing {
	r := &routing{analysis: a, variable: map[int]int{}}
	r.problem.Vars = []lp.Var{{Cost: 1, Upper: math.Inf(1)}}
	for _, condition := range a.flows.conditions {
		r.addRow(condition)
	}
	return r
}

// addRow adds the row f ≥ 0.
func (r *routing) addRow(f affine) *lp.Row {
	row := lp.Row{Lower: -f.constant, Upper: math.Inf(1)}
	for _, t := range f.terms {
		if r.variable[t.Index] == 0 {
			r.variable[t.Index] = len(r.problem.Vars)
			r.problem.Vars = append(r.problem.Vars, lp.Var{Upper: math.Inf(1)})
		}
		row.Terms = append(row.Terms, lp.Term{Var: r.variable[t.Index], Coef: t.Weight})
	}
	r.problem.Rows = append(r.problem.Rows, row)
	return &r.problem.Rows[len(r.problem.Rows)-1]
}

func (r *routing) addLoad(l load, capacity float64) {
	var relief affine
	for _, d := range l.Demand {
		ratio, time := r.analysis.flows.ratios[d.Index], d.Weight*r.analysis.means[d.Index]
		relief.constant -= time * ratio.constant
		for _, t := range ratio.terms {
			relief.terms = append(relief.terms, Weighted{t.Index, -time * t.Weight})
		}
	}
	relief.terms = gather(relief.terms)
	row := r.addRow(relief)
	row.Terms = append(row.Terms, lp.Term{Var: 0, Coef: capacity})
	r.loads = append(r.loads, l)
}

// solve always uses the built-in solver: the program is small and has many
// optima, and the choice among them must not depend on the back end.
func (r *routing) solve(ctx context.Context) (lp.Solution, error) {
	return solveLP(ctx, &r.problem, lp.Builtin)
}

// visits returns the visit ratios at a solution.
func (r *routing) visits(x []float64) []float64 {
	visits := make([]float64, len(r.analysis.flows.ratios))
	for t, ratio := range r.analysis.flows.ratios {
		sum, size := ratio.constant, math.Abs(ratio.constant)
		for _, term := range ratio.terms {
			if j := r.variable[term.Index]; j > 0 {
				sum, size = sum+term.Weight*x[j], size+math.Abs(term.Weight*x[j])
			}
		}
		if sum > tieTolerance*size {
			visits[t] = sum
		}
	}
	return visits
}

// tighten improves on a limit that counts only the fixed visit ratios. It solves
// the routing program, adding the load that is tightest at each solution.
func (a *analysis) tighten(ctx context.Context, best Limit, m petri.Marking) (Limit, error) {
	r := newRouting(a)
	for range maxLoads {
		s, err := r.solve(ctx)
		switch {
		case err != nil:
			return best, err
		case s.Status != lp.Optimal && len(r.loads) == 0:
			return best, a.errDies("no flow of tokens that includes it can go on for ever")
		case s.Status != lp.Optimal:
			return r.starved(ctx, best, m)
		}
		if proven := r.certify(s, m); proven.Throughput < best.Throughput*(1-lpNoise) {
			best = proven
		}
		visits := r.visits(s.X)
		next, err := a.tightest(ctx, visits, m)
		if err != nil {
			return best, err
		}
		if a.limit(next, visits, m).Throughput >= best.Throughput*(1-lpNoise) || slices.ContainsFunc(r.loads, next.equal) {
			break
		}
		r.addLoad(next, Limit(next).capacity(m))
	}
	return best, nil
}

func (l load) equal(other load) bool {
	return slices.Equal(l.Places, other.Places) && slices.Equal(l.Demand, other.Demand)
}

// starved returns the limit of 0 when every routing needs a semiflow with no
// tokens. It finds their weights by giving each of them one.
func (r *routing) starved(ctx context.Context, best Limit, m petri.Marking) (Limit, error) {
	empty := newRouting(r.analysis)
	for _, l := range r.loads {
		if Limit(l).capacity(m) == 0 {
			empty.addLoad(l, 1)
		}
	}
	s, err := empty.solve(ctx)
	if err == nil && s.Status == lp.Optimal {
		if proven := empty.certify(s, m); proven.Throughput == 0 {
			return proven, nil
		}
	}
	return best, err
}

// certify turns the duals of a solution into a Limit: a weighted sum of loads
// whose demand no routing can bring below a certain work. It checks that claim
// itself, and returns no limit if it fails.
func (r *routing) certify(s lp.Solution, m petri.Marking) Limit {
	work := r.provenWork(s.Duals)
	if !(work > 0) {
		return noLimit()
	}
	weights := s.Duals[len(s.Duals)-len(r.loads):]
	if len(weights) == 0 || slices.Max(weights) <= 0 {
		return noLimit()
	}
	unit := slices.Max(weights)
	limit := r.analysis.limit(r.blend(weights, unit), r.visits(s.X), m)
	if len(limit.Demand) == 0 {
		return noLimit()
	}
	correction := work / unit / limit.work(r.analysis.means)
	for i := range limit.Demand {
		limit.Demand[i].Weight *= correction
	}
	limit.Throughput /= correction
	return limit
}

// provenWork adds up the rows, weighted by the positive duals. If no free
// unknown can lower the work of the sum, it returns that work, and otherwise 0.
func (r *routing) provenWork(duals []float64) float64 {
	work, workSize := 0.0, 0.0
	relief, size := make([]float64, len(r.problem.Vars)), make([]float64, len(r.problem.Vars))
	for i, row := range r.problem.Rows {
		weight := max(duals[i], 0)
		work, workSize = work+weight*row.Lower, workSize+math.Abs(weight*row.Lower)
		for _, t := range row.Terms {
			relief[t.Var] += weight * t.Coef
			size[t.Var] += math.Abs(weight * t.Coef)
		}
	}
	for j := 1; j < len(relief); j++ {
		if relief[j] > tieTolerance*size[j] {
			return 0
		}
	}
	// Where large terms cancel, give up what rounding may have added.
	const rounding = 1e-15
	return work - rounding*(workSize-work)
}

// blend returns the sum of the loads, each times its weight over unit.
func (r *routing) blend(weights []float64, unit float64) load {
	sum, mostServers := load{Transition: -1}, 0.0
	for k, l := range r.loads {
		weight := weights[k] / unit
		if weight <= 0 {
			continue
		}
		for _, p := range l.Places {
			sum.Places = append(sum.Places, Weighted{p.Index, weight * p.Weight})
		}
		for _, d := range l.Demand {
			sum.Demand = append(sum.Demand, Weighted{d.Index, weight * d.Weight})
		}
		if sum.Servers += weight * l.Servers; weight*l.Servers > mostServers {
			sum.Transition, mostServers = l.Transition, weight*l.Servers
		}
	}
	sum.Places, sum.Demand = gather(sum.Places), gather(sum.Demand)
	return sum
}
