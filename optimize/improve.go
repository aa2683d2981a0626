package optimize

import (
	"context"
	"math"
)

// maxImprovements caps the searches for a better design in one respect. Every
// second one halves the range that is left, on a scale of logarithms.
const maxImprovements = 200

// availabilityStep is the least relative fall in unavailability that counts as one.
const availabilityStep = 1e-9

// A merit is a figure of a design that a goal can ask to be lower.
type merit struct {
	of     func(context.Context, *pick) (float64, error)
	demand func(g *goal, most float64)
	step   float64 // the least relative gain that counts
	// ideal, if not nil, returns a value that no design is below.
	ideal func(context.Context, goal) float64
}

// unavailability is the merit of being down less.
func (s *search) unavailability(kind int) merit {
	return merit{
		of:     func(_ context.Context, p *pick) (float64, error) { return p.totals[kind], nil },
		demand: func(g *goal, most float64) { g.budget[kind] = most },
		step:   availabilityStep,
		ideal:  func(ctx context.Context, g goal) float64 { return s.leastUnavailability(ctx, g)[kind] },
	}
}

// leastUnavailability returns that of every tier at its floor, or 0 where that
// is not known without more work.
func (s *search) leastUnavailability(ctx context.Context, g goal) (least [kinds]float64) {
	var floors []risk
	for _, t := range s.tiers {
		m, err := s.menu(ctx, t, g)
		if err != nil || len(m.settled) == 0 || len(m.modelled)+len(m.curves) > 0 {
			return least
		}
		group := newGroup(m.settled, false)
		group.setFloor()
		floors = append(floors, group.floor)
	}
	return s.zones.totals(s.joint(floors))
}

// slowness is the merit of more throughput.
func (s *search) slowness() merit {
	return merit{
		of: func(ctx context.Context, p *pick) (float64, error) {
			throughput, _, err := s.throughput(ctx, p.options, p.saved)
			return 1 / throughput, err
		},
		demand: func(g *goal, most float64) { g.load = 1 / most },
		step:   1e-6, // above the tolerance of the solvers
	}
}

// improve returns the design that is best in one merit among those that meet
// g, starting from one that does. With an error it returns the best so far.
func (s *search) improve(ctx context.Context, best *pick, g goal, m merit) (*pick, error) {
	const huge = 1e200 // stands for the slowness of a net that is stuck
	unreachable, leap, bold := 0.0, 0.5, false
	for range maxImprovements {
		value, err := m.of(ctx, best)
		if err != nil || value < leastBudget {
			return best, err
		}
		next := min(value*(1-m.step), huge)
		wanted := next
		if bold {
			wanted = min(next, max(value*leap, math.Sqrt(value)*math.Sqrt(unreachable)))
		}
		if wanted <= unreachable {
			return best, nil
		}
		m.demand(&g, wanted)
		out, err := s.cheapest(ctx, g)
		switch {
		case err != nil:
			return best, err
		case out.best == nil:
			unreachable = wanted
		case bold:
			best, leap = out.best, max(leap*leap, 1/huge)
		default:
			best = out.best
		}
		bold = !bold
	}
	return best, nil
}

// best finds the cheapest design that meets g; of those the most available;
// and of those the one with the most throughput.
func (s *search) best(ctx context.Context, g goal) (outcome, error) {
	out, err := s.cheapest(ctx, g)
	if err != nil || out.best == nil {
		return out, err
	}
	// Within a cost curve there are no ties: what is spare would buy cheaper servers.
	g.cutoff, g.plain = out.best.cost, true
	if out.best, err = s.improve(ctx, out.best, g, s.unavailability(overall)); err != nil {
		return out, err
	}
	g.budget[overall] = min(g.budget[overall], out.best.totals[overall])
	out.best, err = s.improve(ctx, out.best, g, s.slowness())
	return out, err
}

// utmost returns the cheapest of the designs that meet g and are best in one
// merit, or nil if none meets g.
func (s *search) utmost(ctx context.Context, g goal, m merit) (*pick, error) {
	g.any = true
	out, err := s.cheapest(ctx, g)
	if err != nil || out.best == nil {
		return nil, err
	}
	if m.ideal != nil {
		// Independent tiers reach the ideal, and then there is no need to climb.
		ideal := g
		m.demand(&ideal, m.ideal(ctx, g)*(1+m.step/2))
		if reached, _ := s.cheapest(ctx, ideal); reached.best != nil {
			out = reached
		}
	}
	top, err := s.improve(ctx, out.best, g, m)
	if err != nil {
		return top, err
	}
	value, err := m.of(ctx, top)
	if err != nil || value < leastBudget || math.IsInf(value, 1) {
		return top, err
	}
	m.demand(&g, value)
	g.any, g.cutoff = false, top.cost
	if out, err = s.cheapest(ctx, g); out.best != nil {
		top = out.best
	}
	return top, err
}
