package optimize

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/quorate/quorate/internal/lp"
	"github.com/quorate/quorate/petri"
)

const (
	// costTolerance is the relative difference at which two sums of prices are equal.
	costTolerance = 1e-12
	// solverSlack widens a cutoff that an LP back end or a relaxation applies.
	solverSlack = 1e-9
	// negligibleShare of a budget is below the tolerance of any sum of risks.
	negligibleShare = 1e-17
	// maxRounds caps the rounds in which stand-ins are replaced.
	maxRounds = 20_000
	// grace is the time that a stopped search may take to finish a first design.
	grace = 250 * time.Millisecond
)

// A search holds a problem and all that is learnt about it.
type search struct {
	problem  *Problem
	opts     Options
	tiers    []*tier
	zones    zoneStates
	kinds    int // 2 if writes have a target
	workload *workload
	nets     *netSolver
	load     float64 // the throughput target

	menus      []map[menuKey]*menu // by tier
	remembered int                 // options in menus beyond each tier's first
	mergeAbove int                 // the most columns that go to the solver without merging
	beam       int                 // the width of a quick pass
}

// A goal is what one search for the cheapest design must meet.
type goal struct {
	budget     [kinds]float64 // +Inf for none
	negligible [kinds]float64 // a risk so small that no money is spent to lower it
	load       float64        // the least capacity
	verify     bool
	cutoff     float64 // the most cost
	any        bool    // any design will do, not only the cheapest
	box        box     // the part of the designs that is searched; nil for all
	plain      bool    // a cost curve offers its cheapest server alone
}

// affords reports whether a lower bound on a cost leaves a design worth a look.
func (g *goal) affords(bound float64) bool {
	return bound <= g.cutoff*(1+solverSlack) && !math.IsInf(bound, 1)
}

// A pick is an option for each tier and an amount of each speedup.
type pick struct {
	options []*option
	saved   []float64
	cost    float64
	totals  [kinds]float64
}

// unsolved reports whether the pick rests on a net that is not solved yet.
func (p *pick) unsolved() bool {
	return slices.ContainsFunc(p.options, func(o *option) bool { return o.unsolved })
}

// An outcome is the cheapest pick found, or nil, and a proven floor under the cost of all.
type outcome struct {
	best  *pick
	lower float64
}

// newSearch checks the problem and returns a search with the goal that its targets set.
func newSearch(ctx context.Context, p *Problem, o Options) (*search, goal, error) {
	if err := p.Validate(); err != nil {
		return nil, goal{}, err
	}
	if _, err := lp.Resolve(o.Solver); err != nil {
		return nil, goal{}, err
	}
	return prepare(ctx, p, o)
}

// prepare is newSearch for a problem that is known to be valid.
func prepare(ctx context.Context, p *Problem, o Options) (*search, goal, error) {
	s := &search{opts: o, kinds: 1, nets: newNetSolver(p, o), load: p.Targets.Throughput, mergeAbove: smallProgram, beam: narrowBeam}
	if s.problem, s.zones = p, newZoneStates(p.Zones); s.zones.len() > 1 {
		s.mergeAbove = 0
	}
	for i := range p.Tiers {
		s.tiers, s.menus = append(s.tiers, newTier(p, i)), append(s.menus, map[menuKey]*menu{})
	}
	var err error
	if s.workload, err = newWorkload(ctx, s); err != nil {
		return nil, goal{}, err
	}
	if p.Targets.FaultFree {
		if s.load, err = s.workload.faultFree(ctx); err != nil {
			return nil, goal{}, err
		}
	}
	g := goal{load: s.capacity(), cutoff: math.Inf(1)}
	g.verify = p.Targets.Verify && s.workload.net != nil && g.load > 0
	for kind, budget := range []*float64{p.Targets.Unavailability, p.Targets.WriteUnavailability} {
		if g.budget[kind] = math.Inf(1); budget != nil {
			g.budget[kind], s.kinds = *budget, kind+1
		}
		g.negligible[kind] = g.budget[kind] * negligibleShare
	}
	return s, g, nil
}

// capacity returns the capacity that the throughput target asks for.
func (s *search) capacity() float64 { return s.load / cmp.Or(s.problem.Targets.Utilization, 1) }

func (s *search) newRisk() risk { return make(risk, s.kinds*s.zones.len()) }

// joint returns the risk that any of several is down.
func (s *search) joint(risks []risk) risk {
	all := s.newRisk()
	for _, r := range risks {
		all.join(all, r)
	}
	return all
}

func (s *search) progress(format string, args ...any) {
	if s.opts.Progress != nil {
		s.opts.Progress(fmt.Sprintf(format, args...))
	}
}

func (s *search) newPick(options []*option, saved []float64) *pick {
	p := &pick{options: options, saved: saved, cost: s.workload.speedupCost(saved)}
	risks := make([]risk, len(options))
	for i, o := range options {
		p.cost, risks[i] = p.cost+o.cost, o.risk
	}
	p.totals = s.zones.totals(s.joint(risks))
	return p
}

// cheapest finds the cheapest design that meets g. With an error it returns
// what it had found until then.
//
// Nets that are not solved and stretches of cost curves take part through
// stand-ins that flatter them. A winner without stand-ins is therefore the
// optimum; otherwise they are replaced, and the program is solved again.
func (s *search) cheapest(ctx context.Context, g goal) (out outcome, err error) {
	menus := make([]*menu, len(s.tiers))
	for i, t := range s.tiers {
		if menus[i], err = s.menu(ctx, t, g); err != nil {
			return out, err
		}
	}
	curves, g := s.newCurves(menus, g)
	for round := range maxRounds {
		relaxed, err := s.solve(ctx, s.groups(menus, curves), g)
		out.lower = max(out.lower, min(relaxed.lower, g.cutoff))
		if err != nil {
			return s.salvage(ctx, out, relaxed.best, menus, curves, g), err
		}
		winner := relaxed.best
		if winner == nil {
			return out, nil
		}
		if holds, err := s.confirm(ctx, winner, menus, g, round); err != nil {
			return s.salvage(ctx, out, nil, menus, curves, g), err
		} else if !holds {
			continue
		}
		real := curves.realise(winner)
		if real != nil && (out.best == nil || real.cost < out.best.cost) {
			out.best = real
			g.cutoff = min(g.cutoff, real.cost*(1-curves.gap))
		}
		if out.best != nil && (g.any || out.best.cost*(1-curves.gap) <= winner.cost) {
			return out, nil
		}
		if err := curves.refine(ctx, menus, g); err != nil {
			return out, err
		}
	}
	return out, petri.Limitf("the search did not settle within its limit of %d rounds", maxRounds)
}

// confirm reports whether a winner stands once its nets are solved and, if the
// goal asks for it, its throughput is verified.
func (s *search) confirm(ctx context.Context, winner *pick, menus []*menu, g goal, round int) (bool, error) {
	if winner.unsolved() {
		return false, s.solveNets(ctx, winner, menus, g, round)
	}
	if g.verify {
		return s.workload.verify(ctx, winner, menus)
	}
	return true, nil
}

// salvage gives a search that was stopped the best real design within reach.
func (s *search) salvage(ctx context.Context, out outcome, found *pick, menus []*menu, curves *curves, g goal) outcome {
	if out.best != nil || g.verify || ctx.Err() == nil {
		return out
	}
	if found == nil || found.unsolved() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
		defer cancel()
		g.any = true
		solved, _ := s.solve(ctx, s.groups(solvedOnly(menus), curves), g)
		found = solved.best
	}
	if found != nil {
		out.best = curves.realise(found)
	}
	return out
}

// groups returns each tier's undominated options, stand-ins included.
func (s *search) groups(menus []*menu, curves *curves) []group {
	groups := make([]group, len(menus))
	for i, m := range menus {
		options := m.settled
		if extra := slices.Concat(s.withKnownNets(m.modelled), curves.options(i)); len(extra) > 0 {
			options = s.undominated(slices.Concat(options, extra))
		}
		groups[i] = newGroup(options, s.tiers[i].inNet())
	}
	return groups
}
