package optimize

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/availability"
	"github.com/quorate/quorate/availability/voting"
	"github.com/quorate/quorate/costmodels"
	"github.com/quorate/quorate/optimize/internal/ledger"
	"github.com/quorate/quorate/optimize/internal/rating"
	"github.com/quorate/quorate/optimize/internal/workload"
	"github.com/quorate/quorate/petri"
)

// Limits on a problem, all far above real use.
const (
	maxTiers     = 1000
	maxZones     = 10 // whose 2^zones states are summed one by one
	maxShards    = 10_000
	maxMembers   = 100 // witnesses or arbiters in a shard
	maxOwned     = availability.MaxServers * maxShards
	maxPrice     = 1e15
	maxStepCount = 1e7 // steps of one speedup
)

// Validate returns every mistake of p, as petri.FieldErrors joined by errors.Join.
func (p *Problem) Validate() error {
	v := newValidator(p)
	switch {
	case len(p.Tiers) == 0 && len(p.Dependencies) == 0 && len(p.Speedups) == 0 && p.Workload.Net == nil:
		v.at("tiers").fail("there is nothing to plan: add a tier")
	case len(p.Tiers) > maxTiers:
		v.at("tiers").fail("%d tiers are more than the limit of %d", len(p.Tiers), maxTiers)
		return errors.Join(v.errs...)
	case len(p.Dependencies) > maxTiers:
		v.at("dependencies").fail("%d dependencies are more than the limit of %d", len(p.Dependencies), maxTiers)
		return errors.Join(v.errs...)
	}
	v.at("workload", "reads").share(p.Reads)
	v.checkTargets(&p.Targets)
	v.at("zones", "count").whole(p.Zones.Count, 0, maxZones)
	v.at("zones").failures(p.Zones.Failures)
	if p.Zones.Count == 0 && p.Zones.Failures != (Failures{}) {
		v.at("zones", "count").fail("the number of zones is missing")
	}
	v.checkRegions()
	v.checkWorkload(&p.Workload)
	for i := range p.Tiers {
		v.checkTier(&p.Tiers[i])
	}
	for i := range p.Dependencies {
		v.checkDependency(&p.Dependencies[i])
	}
	v.checkCalls()
	for i := range p.Speedups {
		v.checkSpeedup(&p.Speedups[i])
	}
	return errors.Join(v.errs...)
}

type validator struct {
	problem  *Problem
	errs     []error
	reported map[string]bool   // the texts of errs
	servers  map[string]bool   // named servers that are checked
	users    map[string]string // what has claimed each name, place and transition
}

func newValidator(p *Problem) *validator {
	return &validator{problem: p, servers: map[string]bool{}, users: map[string]string{}, reported: map[string]bool{}}
}

// A field is a place in the problem to report mistakes at.
type field struct {
	*validator
	path []string
}

func (v *validator) at(path ...string) field { return field{v, path} }

func (f field) key(key string) field { return field{f.validator, append(slices.Clip(f.path), key)} }

func (f field) fail(format string, args ...any) {
	mistake := &petri.FieldError{Path: f.path, Message: fmt.Sprintf(format, args...)}
	if !f.reported[mistake.Error()] {
		f.reported[mistake.Error()] = true
		f.errs = append(f.errs, mistake)
	}
}

func (f field) share(x float64) {
	if !(x >= 0 && x <= 1) {
		f.fail("it must be from 0 to 1, or 0%% to 100%%")
	}
}

func (f field) amount(x float64) {
	if !(x >= 0) || math.IsInf(x, 1) {
		f.fail("%v must be finite and not negative", x)
	}
}

func (f field) price(x float64) {
	if !(x >= 0 && x <= maxPrice) {
		f.fail("%v must be from 0 to the limit of %g", x, maxPrice)
	}
}

func (f field) whole(x, least, most int) {
	if x < least || x > most {
		f.fail("%d must be from %d to the limit of %d", x, least, most)
	}
}

// claim reports a thing that is claimed twice.
func (f field) claim(thing, by string) {
	other, taken := f.users[thing]
	if taken {
		f.fail("%s is taken already, by %s", thing, other)
	}
	f.users[thing] = by
}

func (f field) choice(c Choice, least, most int, hasDefaultMax bool) {
	switch {
	case c.List != nil && len(c.List) == 0:
		f.fail("the list is empty: give at least one number")
	case c.List != nil && slices.Min(c.List) < least:
		f.whole(slices.Min(c.List), least, most)
	case c.List != nil:
		f.whole(slices.Max(c.List), least, most)
	case min(c.Min, c.Max) < 0:
		f.whole(min(c.Min, c.Max), least, most)
	case max(c.Min, c.Max) > most:
		f.whole(max(c.Min, c.Max), least, most)
	case c.Max > 0 && c.Min > c.Max:
		f.fail("min = %d is above max = %d", c.Min, c.Max)
	case c.Max == 0 && c.Min > least && !hasDefaultMax:
		f.fail("the range has no end: give max as well")
	}
}

func (f field) failures(x Failures) {
	f.key("availability").share(x.Unavailability)
	f.key("mttf").amount(x.MTTF)
	f.key("mttr").amount(x.MTTR)
	if x.MTTF == 0 && x.MTTR > 0 {
		f.key("mttf").fail("an mttr needs an mttf above 0")
	}
}

func oneOf[T ~string](f field, given []T, known ...T) {
	for _, word := range given {
		if !slices.Contains(known, word) {
			f.fail("%q is not one of %v", word, known)
		}
	}
}

func (v *validator) checkTargets(t *Targets) {
	f := v.at("targets")
	for target, budget := range t.budgets() {
		if budget == nil {
			continue
		}
		key := f.key(ledger.Target(target).Key())
		key.share(*budget)
		if *budget > 0 && *budget < rating.LeastBudget {
			key.fail("the limit is 300 nines")
		}
	}
	if t.Survive != nil {
		f.key("survive").losses(*t.Survive)
	}
	f.timeLimits(t.timeLimits())
	f.key("throughput").amount(t.Throughput)
	f.key("utilization").share(t.Utilization)
	zones := v.problem.Zones.Count
	if v.problem.Regions.Count > 0 {
		zones = max(zones, 1) * v.problem.Regions.Count
	}
	switch {
	case t.SurviveZones > 0 && zones == 0:
		f.key("survive_zones").fail("there are no zones: describe them first")
	case t.SurviveZones < 0 || t.SurviveZones > zones:
		f.key("survive_zones").fail("%d must be from 0 to the %d zones that there are", t.SurviveZones, zones)
	}
	if t.FaultFree && v.problem.Workload.Net == nil {
		f.key("throughput").fail("a fault-free throughput needs a net: describe one, or write a rate")
	}
}

func (v *validator) checkWorkload(w *Workload) {
	if w.Net == nil {
		return
	}
	p, f := v.problem, v.at("workload", "reference")
	inNet := slices.ContainsFunc(p.Tiers, func(t Tier) bool { return t.Place != "" || len(t.Runs) > 0 })
	switch {
	case w.Reference == "" && (p.Targets.FaultFree || p.Targets.Throughput > 0 || inNet || len(p.Speedups) > 0 || len(p.Tiers) == 0):
		f.fail("name the transition whose firings count as the throughput")
	case w.Reference == "":
	case w.Net.TransitionIndex(w.Reference) < 0, w.FaultFree != nil && w.FaultFree.TransitionIndex(w.Reference) < 0:
		f.fail("the net has no transition %q", w.Reference)
	}
}

func (v *validator) checkTier(t *Tier) {
	f := v.at("tiers", t.Name)
	f.claim("the name "+t.Name, "another tier")
	oneOf(f.key("scheme"), t.Schemes, SchemePool, SchemeMajority, SchemeQuorum, SchemeROWA, SchemeVoting, SchemeNet)
	oneOf(f.key("voting"), t.Rules, RuleStatic, RuleAdaptive)
	oneOf(f.key("prefer"), t.Prefer, voting.PreferCopies, voting.PreferWitnesses, voting.PreferCurrent)
	f.key("count").choice(t.Count, 1, availability.MaxServers, t.Count.Min <= defaultMaxCount)
	f.key("shards").choice(t.Shards, 1, maxShards, false)
	f.key("needed").choice(t.Needed, 1, availability.MaxServers, true)
	f.key("read_quorum").choice(t.ReadQuorum, 1, availability.MaxServers, true)
	f.key("witnesses").choice(t.Witnesses, 0, maxMembers, false)
	f.key("arbiters").choice(t.Arbiters, 0, maxMembers, false)
	f.key("owned").whole(t.Owned, 0, maxOwned)
	f.key("tolerate").whole(t.Tolerate, 0, availability.MaxServers)
	f.key("read_time").amount(t.ReadTime)
	f.key("write_time").amount(t.WriteTime)
	f.key("witness_price").price(t.WitnessPrice)
	f.key("arbiter_price").price(t.ArbiterPrice)
	if t.Reads != nil {
		f.key("reads").share(*t.Reads)
	}
	for _, time := range []float64{t.Timing.RequestInterval, t.Timing.Message, t.Timing.UpdateCopy, t.Timing.UpdateWitness, t.Timing.Rebuild} {
		f.key("timing").amount(time)
	}
	if slices.Contains(t.Schemes, SchemeNet) && t.Net == nil {
		f.key("net").fail("the scheme net needs a net")
	}
	if len(t.Servers) == 0 {
		f.key("servers").fail("the tier has no server: name some, or give it a price")
	}
	for i := range t.Servers {
		f.checkServer(t, &t.Servers[i])
	}
	f.checkPlace(t)
	f.checkDowntime(t)
	f.checkStorage(t)
	f.checkLoadTest(t)
	f.checkQueueing(t)
}

func (f field) checkServer(t *Tier, s *Server) {
	switch {
	case slices.Contains(t.Schemes, SchemeVoting) && (s.Curve != nil || s.MTTF <= 0 || s.MTTR <= 0):
		f.key("scheme").fail("voting needs an mttf and an mttr above 0 for every server, and no cost curve")
	case slices.Contains(t.Schemes, SchemeNet) && s.Curve != nil:
		f.key("scheme").fail("a net takes an mttf and an mttr, which a cost curve does not give")
	}
	if s.Name != "" {
		if f.servers[s.Name] {
			return
		}
		f.servers[s.Name] = true
		f = f.at("servers", s.Name)
	}
	f.key("price").price(s.Price)
	f.key("slots").whole(s.Slots, 0, petri.MaxTokens)
	f.key("speed").amount(s.Speed)
	f.failures(s.Failures)
	f.key("together").failures(s.Together)
	f.key("afr").amount(s.AFR)
	if s.Has != nil {
		f.key("has").amounts(*s.Has)
	}
	if s.Curve == nil {
		return
	}
	best, worst := s.curveRange()
	if !(best >= 0 && best <= worst && worst <= 1) {
		f.key("availability").fail("the range is empty: min, which is 0.5 unless given, must not be above max, and both must be from 0 to 1")
		return
	}
	if err := costmodels.Check(s.Curve, best, worst); err != nil {
		f.key("cost").fail("%v", err)
	}
}

func (f field) checkPlace(t *Tier) {
	net := f.problem.Workload.Net
	switch {
	case t.Place == "":
	case net == nil || net.PlaceIndex(t.Place) < 0:
		f.key("place").fail("there is no net with a place %q", t.Place)
	default:
		f.key("place").claim("place "+t.Place, "tier "+t.Name)
	}
	for _, name := range t.Runs {
		if f.key("runs").transition(name) != nil {
			f.key("runs").claim("transition "+name, "tier "+t.Name)
		}
	}
}

// transition returns the workload's transition of that name, or reports that there is none.
func (f field) transition(name string) *petri.Transition {
	net := f.problem.Workload.Net
	if net != nil && net.TransitionIndex(name) >= 0 {
		return &net.Transitions[net.TransitionIndex(name)]
	}
	f.fail("there is no net with a transition %q", name)
	return nil
}

func (v *validator) checkSpeedup(u *Speedup) {
	f := v.at("speedups", u.Name)
	f.key("price").price(u.Price)
	f.key("per").amount(u.Step)
	f.key("min").amount(u.Min)
	t := f.key("transition").transition(u.Transition)
	if t == nil {
		return
	}
	f.key("transition").claim("the speedup of "+u.Transition, "speedup "+u.Name)
	mean := workload.Mean(t)
	switch {
	case mean == 0:
		f.key("transition").fail("%s has no fixed mean time to take anything off", u.Transition)
	case u.Step > 0 && (mean-u.Min)/u.Step > maxStepCount:
		f.key("per").fail("that is more than the limit of %g steps: leave per out to buy any amount", maxStepCount)
	}
}
