package optimize

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
)

var (
	noBudgets = [kinds]float64{math.Inf(1), math.Inf(1)}
	// everyRisk, as what is negligible, keeps options down to the last digit.
	everyRisk = [kinds]float64{leastBudget, leastBudget}
)

// explain says why no design meets g, and finds the one that comes closest.
func (s *search) explain(ctx context.Context, g goal) (Result, error) {
	s.progress("no design meets the targets; finding the closest")
	r := Result{Status: Infeasible, Load: s.load}
	reason, closest, err := s.obstacle(ctx, g)
	if err != nil {
		// That nothing fits is proven all the same.
		reason = cmp.Or(reason, "no design meets the targets") + "; the search for the closest was stopped: " + describeStop(err)
		closest = nil
	}
	if r.Reason = reason; g.verify {
		r.Warnings = s.workload.caveats()
	}
	if closest != nil {
		r.Closest, err = s.design(ctx, closest)
		return r, err
	}
	return r, nil
}

// obstacle relaxes the targets one by one, until it knows which is in the way.
func (s *search) obstacle(ctx context.Context, g goal) (string, *pick, error) {
	var illegal, slow []string
	for _, t := range s.tiers {
		m, err := s.menu(ctx, t, g)
		switch {
		case err != nil:
			return "", nil, err
		case m.most == 0:
			illegal = append(illegal, s.whyIllegal(t))
		case m.empty():
			slow = append(slow, fmt.Sprintf("tier %s carries at most %s", t.Name, s.usable(m.most)))
		}
	}
	if len(illegal) > 0 {
		return strings.Join(illegal, "; "), nil, nil
	}
	relaxed := g
	relaxed.verify, relaxed.any = false, true
	if g.verify {
		if out, err := s.cheapest(ctx, relaxed); err != nil || out.best != nil {
			return s.whyUndelivered(), nil, err
		}
	}
	relaxed.budget = noBudgets
	if out, err := s.cheapest(ctx, relaxed); err != nil {
		return "", nil, err
	} else if out.best == nil {
		return s.whySlow(ctx, g, slow)
	}
	relaxed.negligible = everyRisk
	if g.budget[writing] < 1 {
		relaxed.budget[overall] = g.budget[overall]
		if out, err := s.cheapest(ctx, relaxed); err != nil {
			return "", nil, err
		} else if out.best != nil {
			return s.whyDown(ctx, relaxed, writing, g.budget[writing])
		}
		relaxed.budget = noBudgets
	}
	return s.whyDown(ctx, relaxed, overall, g.budget[overall])
}

// usable writes the load that a capacity may take.
func (s *search) usable(capacity float64) string {
	utilization := cmp.Or(s.problem.Targets.Utilization, 1)
	return s.rate(capacity * utilization)
}

// atUtilization qualifies figures that usable wrote.
func (s *search) atUtilization() string {
	if u := s.problem.Targets.Utilization; u > 0 && u < 1 {
		return fmt.Sprintf(" at %.4g%% utilization", 100*u)
	}
	return ""
}

func (s *search) whyIllegal(t *tier) string {
	var asks []string
	ask := func(given bool, key string, value int) {
		if given {
			asks = append(asks, fmt.Sprintf("%s = %d", key, value))
		}
	}
	lost := s.problem.Targets.SurviveZones
	ask(t.Owned > t.count.last()*t.shards.last(), "owned", t.Owned)
	ask(t.needed.at(0) > 1, "needed", t.needed.at(0))
	ask(t.ReadQuorum.List != nil || t.ReadQuorum.Min > 1, "read_quorum", t.readQuorum.at(0))
	ask(t.Tolerate > 0, "tolerate", t.Tolerate)
	ask(lost > 0, "survive_zones", lost)
	var schemes []string
	for _, scheme := range orDefault(t.Schemes, SchemePool) {
		schemes = append(schemes, string(scheme))
	}
	return fmt.Sprintf("tier %s cannot meet %s under scheme %s with any count allowed (at most %d)", t.Name, inWords(asks), strings.Join(schemes, " or "), t.count.last())
}

func (s *search) whyUndelivered() string {
	reason := fmt.Sprintf("no design delivers the throughput target of %s%s, although the bound allows it", s.rate(s.load), s.atUtilization())
	if top := s.workload.ceiling; top != nil {
		return reason + fmt.Sprintf(": with every tier and speedup at its largest the net delivers %s; "+
			"the limit is the ranges, or a part of the net that no tier fills, such as the users themselves", s.usable(top.Throughput))
	}
	most := 0.0
	for _, d := range s.workload.delivered {
		most = max(most, d.Throughput)
	}
	return reason + fmt.Sprintf(": the best of those that meet the other targets delivers %s", s.usable(most))
}

// whySlow explains a load that cannot be carried. slow describes the tiers that cannot.
func (s *search) whySlow(ctx context.Context, g goal, slow []string) (string, *pick, error) {
	reason := fmt.Sprintf("the throughput target of %s%s is out of reach", s.rate(s.load), s.atUtilization())
	relaxed := g
	relaxed.load, relaxed.verify, relaxed.budget = 0, false, noBudgets
	fastest, err := s.utmost(ctx, relaxed, s.slowness())
	if err != nil || fastest == nil {
		return reason, nil, err
	}
	most, bottleneck, err := s.throughput(ctx, fastest.options, fastest.saved)
	if !slices.ContainsFunc(fastest.options, func(o *option) bool { return o.capacity == most }) {
		slow = append(slow, fmt.Sprintf("the net's bound is at most %s, set by %s", s.usable(most), s.describeBottleneck(bottleneck)))
	}
	if reason += ": " + inWords(slow); err != nil || g.budget == noBudgets {
		return reason, fastest, err
	}
	relaxed.budget = g.budget
	available, err := s.utmost(ctx, relaxed, s.slowness())
	if err != nil || available == nil {
		if err == nil {
			reason += "; the availability target is out of reach as well"
		}
		return reason, fastest, err
	}
	most, _, err = s.throughput(ctx, available.options, available.saved)
	return reason + "; the most that also meets the availability target is " + s.usable(most), available, err
}

// describeBottleneck names a net's places or transition, with the tiers that fill them.
func (s *search) describeBottleneck(names []string) string {
	described := slices.Clone(names)
	for _, t := range s.tiers {
		if i := slices.Index(names, t.Place); i >= 0 {
			described[i] += " (tier " + t.Name + ")"
		}
	}
	if slices.Equal(described, names) {
		return inWords(names) + ", which no tier adds to"
	}
	return inWords(described)
}

// whyDown explains a budget that no design that meets g keeps.
func (s *search) whyDown(ctx context.Context, g goal, kind int, budget float64) (string, *pick, error) {
	reason := fmt.Sprintf("the %s target of %s is out of reach", strings.ReplaceAll(kindNames[kind], "_", " "), percent(budget))
	best, err := s.utmost(ctx, g, s.unavailability(kind))
	if err != nil || best == nil {
		return reason, nil, err
	}
	if reason += ": the best"; g.load > 0 {
		reason += " that carries the load"
	}
	worst := slices.MaxFunc(best.options, func(a, b *option) int {
		return cmp.Compare(s.zones.totals(a.risk)[kind], s.zones.totals(b.risk)[kind])
	})
	reason += fmt.Sprintf(" is %s, and tier %s is most in the way, at %s with count = %d",
		percent(best.totals[kind]), worst.tier.Name, percent(s.zones.totals(worst.risk)[kind]), worst.count)
	if calm := s.zones.of(worst.risk, kind)[0]; calm < s.zones.totals(worst.risk)[kind]/2 {
		reason += "; most of its downtime comes from zones that fail, so more or better zones would help more than servers"
	}
	return reason, best, nil
}
