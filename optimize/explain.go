package optimize

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/optimize/internal/ledger"
	"github.com/quorate/quorate/optimize/internal/queue"
	"github.com/quorate/quorate/optimize/internal/search"
)

// The keys of the targets that are no budget of the ledger.
const (
	keyThroughput   = "throughput"
	keySurviveZones = "survive_zones"
	keySurvive      = "survive"
)

// An obstacle says why no design meets the targets.
type obstacle struct {
	reason      string
	conflicting []string
	closest     *search.Pick // may be nil
}

// explain says why no design meets the targets, and finds the one that comes closest.
func (pl *planner) explain(ctx context.Context) (Result, error) {
	pl.search.Report("no design meets the targets; finding the closest")
	e := &explainer{planner: pl, looser: map[Targets]*planner{}}
	found, err := e.obstacle(ctx)
	if err != nil {
		// That nothing fits is proven all the same.
		found.reason = cmp.Or(found.reason, "no design meets the targets") + "; the search for the closest was stopped: " + describeStop(err)
		found.closest = nil
	}
	r := Result{Status: Infeasible, Load: pl.load, Reason: found.reason, Conflicting: found.conflicting}
	if pl.goal.Verify {
		r.setWarnings(pl.verificationWarnings())
	}
	if found.closest == nil {
		return r, nil
	}
	r.Closest, err = pl.design(ctx, found.closest)
	return r, err
}

// An explainer searches under some of a problem's targets at a time. A set of
// targets is a list of their keys.
type explainer struct {
	*planner
	// looser holds the planners of the problem without some of the targets that shape its options.
	looser map[Targets]*planner
}

// targets returns the keys of the problem's targets.
func (pl *planner) targets() []string {
	var keys []string
	given := &pl.problem.Targets
	for target := range ledger.Targets {
		if target.Chance() && pl.goal.Limits.Binds(target) {
			keys = append(keys, target.Key())
		}
	}
	for stage := range queue.Stages {
		if len(given.timeLimits()[stage]) > 0 {
			keys = append(keys, stage.Key())
		}
	}
	if pl.load > 0 {
		keys = append(keys, keyThroughput)
	}
	if given.SurviveZones > 0 {
		keys = append(keys, keySurviveZones)
	}
	if given.Survive != nil && len(*given.Survive) > 0 {
		keys = append(keys, keySurvive)
	}
	return keys
}

func without(keys []string, key string) []string {
	return slices.DeleteFunc(slices.Clone(keys), func(other string) bool { return other == key })
}

// goalOf returns the goal in which only some targets hold. Nothing is verified there.
func (e *explainer) goalOf(keys []string) search.Goal {
	g := e.goal
	g.Verify = false
	for target := range ledger.Targets {
		if !slices.Contains(keys, target.Key()) {
			g.Limits[target] = math.Inf(1)
		}
	}
	g.Deadlines = slices.DeleteFunc(slices.Clone(g.Deadlines), func(l queue.Limit) bool { return !slices.Contains(keys, l.Stage.Key()) })
	if !slices.Contains(keys, keyThroughput) {
		g.Load = 0
	}
	return g
}

// withOnly returns the problem without the targets that shape its options, unless they are among keys.
func (e *explainer) withOnly(keys []string) *Problem {
	p := *e.problem
	if !slices.Contains(keys, queue.Latency.Key()) {
		p.Targets.Latency = nil
	}
	if !slices.Contains(keys, queue.Wait.Key()) {
		p.Targets.Wait = nil
	}
	if !slices.Contains(keys, keySurviveZones) {
		p.Targets.SurviveZones = 0
	}
	if !slices.Contains(keys, keySurvive) {
		p.Targets.Survive = nil
	}
	return &p
}

// under returns the search and the goal in which only some targets hold.
func (e *explainer) under(ctx context.Context, keys []string) (*search.Search, search.Goal, error) {
	p, g := e.withOnly(keys), e.goalOf(keys)
	if p.Targets == e.problem.Targets {
		return e.search, g, nil
	}
	if e.looser[p.Targets] == nil {
		other, err := e.variant(ctx, p)
		if err != nil {
			return nil, g, err
		}
		e.looser[p.Targets] = other
	}
	return e.looser[p.Targets].search, g, nil
}

// reachable reports whether some design meets some targets together.
func (e *explainer) reachable(ctx context.Context, keys []string) (bool, error) {
	s, g, err := e.under(ctx, keys)
	if err != nil {
		return false, err
	}
	g.Any = true
	out, err := s.Cheapest(ctx, g)
	return out.Best != nil, err
}

// budgetOf returns the ledger's target of a key, if it is one.
func budgetOf(key string) (ledger.Target, bool) {
	for target := range ledger.Targets {
		if target.Chance() && target.Key() == key {
			return target, true
		}
	}
	return 0, false
}

// With more tiers than this, the design that does best in a target is not also made the cheapest
// such. So many designs then tie that this would take far longer than all the rest of the explanation.
const mostTiersToCheapen = 100

// A feat is the design that does best in one target, and its figure in words.
type feat struct {
	pick   *search.Pick
	figure string
}

// utmost returns the best that a design can do in one target while others hold,
// which must be reachable. A target that has no figure gives no pick.
func (e *explainer) utmost(ctx context.Context, key string, others []string) (feat, error) {
	stage, isTime := stageOf(key)
	if isTime {
		return e.promptest(ctx, stage, others)
	}
	s, g, err := e.under(ctx, others)
	target, isBudget := budgetOf(key)
	if err != nil || !isBudget && key != keyThroughput {
		return feat{}, err
	}
	merit := s.Slowness()
	if isBudget {
		merit = search.Lowness(target)
	}
	find := s.Utmost
	if len(e.problem.Tiers) > mostTiersToCheapen {
		find = s.Top
	}
	best, err := find(ctx, g, merit)
	if err != nil || best == nil {
		return feat{}, err
	}
	if isBudget {
		return feat{best, human.Availability(best.Totals[target])}, nil
	}
	most, err := s.Throughput(ctx, best)
	return feat{best, e.usable(most)}, err
}

// describe names a target and its value.
func (e *explainer) describe(key string) string {
	target, isBudget := budgetOf(key)
	stage, isTime := stageOf(key)
	switch {
	case isTime:
		return "the " + key + " target of " + e.describeTimes(e.problem.Targets.timeLimits()[stage])
	case isBudget:
		return fmt.Sprintf("the %s target of %s", spaced(key), human.Target(e.goal.Limits[target]))
	case key == keyThroughput:
		return "the throughput target of " + e.rate(e.load) + e.atUtilization()
	case key == keySurviveZones:
		return fmt.Sprint("survive_zones = ", e.problem.Targets.SurviveZones)
	}
	return "the losses in " + key
}

func spaced(key string) string { return strings.ReplaceAll(key, "_", " ") }

// obstacle finds the tiers that can have no design, or else the targets that are
// out of reach on their own, or else those that conflict.
func (e *explainer) obstacle(ctx context.Context) (obstacle, error) {
	illegal, err := e.illegalTiers(ctx)
	if err != nil {
		return obstacle{}, err
	}
	if len(illegal) > 0 {
		found, err := e.untimedObstacle(ctx)
		found.reason = cmp.Or(found.reason, strings.Join(illegal, "; "))
		return found, err
	}
	all := e.targets()
	if e.goal.Verify {
		bounded, err := e.reachable(ctx, all)
		if err != nil || bounded {
			return obstacle{reason: e.whyUndelivered()}, err
		}
	}
	var unreachable []string
	for _, key := range all {
		met := false
		if len(all) > 1 {
			met, err = e.reachable(ctx, []string{key})
		}
		if err != nil {
			return obstacle{}, err
		}
		if !met {
			unreachable = append(unreachable, key)
		}
	}
	switch {
	case len(all) == 0:
		return obstacle{reason: "no design is possible within the ranges of the tiers"}, nil
	case slices.Contains(unreachable, keyThroughput):
		return e.outOfReach(ctx, keyThroughput, unreachable)
	case len(unreachable) > 0:
		return e.outOfReach(ctx, unreachable[0], unreachable)
	}
	return e.conflict(ctx, all)
}

// untimedObstacle returns what is in the way even without the limits on a request's time, if anything is.
// Those leave a tier that cannot carry the load without any choice, although they are not to blame.
func (e *explainer) untimedObstacle(ctx context.Context) (obstacle, error) {
	if !e.problem.Targets.timeLimits().any() {
		return obstacle{}, nil
	}
	p := *e.problem
	p.Targets.Latency, p.Targets.Wait = nil, nil
	pl, err := e.variant(ctx, &p)
	if err != nil {
		return obstacle{}, err
	}
	untimed := &explainer{planner: pl, looser: map[Targets]*planner{}}
	met, err := untimed.reachable(ctx, untimed.targets())
	if err != nil || met {
		return obstacle{}, err
	}
	found, err := untimed.obstacle(ctx)
	found.closest = nil // it has no times to hold against the limits
	return found, err
}

// holding returns as many of some targets as can be met together, the earlier ones first.
func (e *explainer) holding(ctx context.Context, first, keys []string) ([]string, error) {
	held := slices.Clone(first)
	for _, key := range keys {
		if slices.Contains(held, key) {
			continue
		}
		more := append(slices.Clone(held), key)
		met, err := e.reachable(ctx, more)
		if err != nil {
			return nil, err
		}
		if met {
			held = more
		}
	}
	return held, nil
}

// outOfReach explains one of the targets that no design meets, even without the others.
func (e *explainer) outOfReach(ctx context.Context, key string, unreachable []string) (obstacle, error) {
	found := obstacle{reason: e.describe(key) + " is out of reach"}
	alone, err := e.utmost(ctx, key, nil)
	if err != nil || alone.pick == nil {
		return found, err
	}
	best := alone
	others := slices.DeleteFunc(e.targets(), func(other string) bool { return slices.Contains(unreachable, other) })
	slices.Reverse(others) // what must be survived and carried comes before what is only likely
	others, err = e.holding(ctx, nil, others)
	if err == nil && len(others) > 0 {
		best, err = e.utmost(ctx, key, others)
	}
	if err != nil {
		return found, err
	}
	found.closest = best.pick
	lowered := ""
	if best.figure != alone.figure {
		lowered = " that also meets " + nameTargets(others) + " is " + best.figure
	}
	if key == keyThroughput {
		slow, err := e.whySlow(ctx, alone.pick)
		found.reason += ": " + slow + prose.When(lowered != "", "; the most"+lowered)
		if err != nil {
			return found, err
		}
	} else {
		why, err := e.whyMissed(ctx, key, best.pick)
		found.reason += ": the best is " + alone.figure + prose.When(lowered != "", ", and the best"+lowered) + "; " + why
		if err != nil {
			return found, err
		}
	}
	for _, other := range without(unreachable, key) {
		found.reason += "; " + e.describe(other) + " is out of reach as well"
	}
	return found, nil
}
