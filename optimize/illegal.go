package optimize

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/optimize/internal/menu"
	"github.com/quorate/quorate/optimize/internal/rating"
)

// illegalTiers says of each tier that has no choice at all why that is.
func (m *model) illegalTiers(ctx context.Context) ([]string, error) {
	var reasons []string
	for i := range m.problem.Tiers {
		_, most, err := menu.Fastest(ctx, m.tiers[i])
		if err != nil {
			return nil, err
		}
		if most == 0 {
			reasons = append(reasons, m.whyIllegal(ctx, i))
		}
	}
	return reasons, nil
}

// fastestWithout returns the choice for tier i with the most capacity, once some of its targets are waived.
func (m *model) fastestWithout(ctx context.Context, i int, waived []demand) (*model, rating.Choice, bool) {
	looser := newModel(waiving(m.problem, waived))
	c, most, err := menu.Fastest(ctx, looser.tiers[i])
	return looser, c, err == nil && most > 0
}

// whyIllegal names the target without which tier i would have a choice, or else a smallest set that leaves it none.
func (m *model) whyIllegal(ctx context.Context, i int) string {
	t, given := m.tiers[i], &m.problem.Tiers[i]
	for _, loss := range t.Losses {
		if t.Regional && t.Copies-loss.Regions < t.Serving {
			return fmt.Sprintf("tier %s cannot survive the loss of %s, since %d of the %d are needed", t.Name, human.Plural(loss.Regions, "region"), t.Serving, t.Copies)
		}
	}
	for _, d := range tierDemands(i, given) {
		_, c, possible := m.fastestWithout(ctx, i, []demand{d})
		reason := m.whyUnmet(i, d.key, c, possible)
		if reason != "" {
			return "tier " + t.Name + " " + reason
		}
	}
	// What the tier has no choice even without has no part in it.
	var waived []demand
	var asks []string
	for _, d := range m.suspects(i) {
		_, _, possible := m.fastestWithout(ctx, i, append(waived, d))
		if possible {
			asks = append(asks, d.key)
		} else {
			waived = append(waived, d)
		}
	}
	if len(asks) == 0 {
		asks = []string{"its settings"}
	}
	var schemes []string
	for _, scheme := range t.Schemes {
		schemes = append(schemes, scheme.Name())
	}
	return fmt.Sprintf("tier %s cannot meet %s under scheme %s with any count allowed (%s)", t.Name, prose.And(asks, len(asks)), prose.Or(schemes, len(schemes)), m.countLimit(i))
}

// suspects returns all that may rule out choices of tier i. The key of each is its name in a message.
func (m *model) suspects(i int) []demand {
	t, given, targets := m.tiers[i], &m.problem.Tiers[i], &m.problem.Targets
	var all []demand
	for _, d := range tierDemands(i, given) {
		name := "its " + d.key
		switch d.key {
		case keyTolerate:
			name = fmt.Sprint("tolerate = ", given.Tolerate)
		case keySurvive:
			name = "the losses in survive"
		}
		all = append(all, demand{name, d.waive})
	}
	add := func(given bool, name string, waive func(*Problem)) {
		if given {
			all = append(all, demand{name, waive})
		}
	}
	add(t.InRequest(), "a latency at the throughput target", func(p *Problem) { p.Targets.Latency, p.Targets.Wait = nil, nil })
	add(t.Owned > 0, fmt.Sprint("owned = ", t.Owned), func(p *Problem) { p.Tiers[i].Owned = 0 })
	add(t.Needed.At(0) > 1, fmt.Sprint("needed = ", t.Needed.At(0)), func(p *Problem) { p.Tiers[i].Needed = Choice{} })
	if given.ReadQuorum.List != nil || given.ReadQuorum.Min > 1 {
		add(true, fmt.Sprint("read_quorum = ", t.ReadQuorums.At(0)), func(p *Problem) { p.Tiers[i].ReadQuorum = Choice{} })
	}
	add(targets.SurviveZones > 0, fmt.Sprint("survive_zones = ", targets.SurviveZones), func(p *Problem) { p.Targets.SurviveZones = 0 })
	add(given.Survive == nil && len(m.problem.survive(given)) > 0, "the losses in survive", func(p *Problem) { p.Targets.Survive = nil })
	return all
}

func (m *model) countLimit(i int) string {
	return fmt.Sprint("at most ", m.tiers[i].Counts.Last()) + prose.When(m.problem.Tiers[i].Count.hasDefaultMax(), " by default; count = { max = … } allows more")
}

// whyUnmet words a target of tier i that is alone in the way. c is the fastest choice without it, if one is possible.
func (m *model) whyUnmet(i int, key string, c rating.Choice, possible bool) string {
	t, given := m.tiers[i], &m.problem.Tiers[i]
	stage, isTime := stageOf(key)
	switch {
	case !possible:
		return ""
	case key == keyEach:
		return "has no server with all that each asks for"
	case key == keyUses:
		return m.whyFull(i, c)
	case key == keyDurability:
		return fmt.Sprintf("cannot reach its durability of %s with any count allowed (%s): a shorter rebuild would help too", human.Target(*t.MostLoss), m.countLimit(i))
	case key == keyMaintenance:
		return fmt.Sprintf("needs more servers than the %.0f that one round of its maintenance has time for", math.Floor(tidy(t.Maintenance.Every/t.Maintenance.Takes)))
	case !isTime:
		return ""
	}
	call, limits := t.Call(t.Station(&c)), given.limits()[stage]
	if t.Station(&c).Overloaded() {
		return fmt.Sprintf("cannot carry the load, let alone meet its %s, with any count allowed (%s)", key, m.countLimit(i))
	}
	return fmt.Sprintf("cannot meet its %s of %s with any count allowed (%s): at its largest it has %s", key, m.describeTimes(limits), m.countLimit(i), m.describeAchieved(call, stage, limits))
}

// whyFull says how far the roomiest design of tier i is from holding its data.
func (m *model) whyFull(i int, c rating.Choice) string {
	t, given := m.tiers[i], &m.problem.Tiers[i]
	for j := range t.Servers {
		if t.Servers[j].LeastHolders < t.Servers[c.Server].LeastHolders {
			c.Server = j
		}
	}
	least := t.Servers[c.Server].LeastHolders
	names := prose.And(slices.Sorted(maps.Keys(given.Uses)), mostNames)
	if math.IsInf(least, 1) {
		return "has no server with all of " + names
	}
	whole := math.Ceil(least * (1 - rating.CapacityTolerance))
	of := prose.When(t.Servers[c.Server].Name != "", " of "+t.Servers[c.Server].Name)
	if t.WholeCopies(&c) {
		return fmt.Sprintf("cannot hold its %s: every server of a shard holds the same, so that takes %s shards%s, and it may have %d; allow more with shards = { max = … }",
			names, human.Number(whole, messageDigits), of, t.Shards.Last())
	}
	limit := "its count is " + m.countLimit(i)
	if t.Needed.Last() < t.Counts.Last() {
		limit = fmt.Sprint("it spreads its data over those that are needed, at most ", t.Needed.Last(), " in a shard")
	}
	return fmt.Sprintf("cannot hold its %s: that takes %s servers%s up, in all shards together, and %s", names, human.Number(whole, messageDigits), of, limit)
}
