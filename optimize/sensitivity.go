package optimize

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
)

const (
	// nudge is the relative change from which an elasticity is taken: small
	// against curvature, and large against the error of a solved net.
	nudge = 1e-3
	// farthestDrift is the factor beyond which an input is said to have no edge.
	farthestDrift = 1e4
	// edgePrecision is the relative width to which an edge is found, in at most maxEdgeSteps.
	edgePrecision = 1e-6
	maxEdgeSteps  = 100
)

// Sensitivity says how much each input matters to a design that Plan returned
// for p, and how far it can drift, alone, before the design misses a target.
// The design stays as it is, its needed servers too. The inputs that move
// downtime or headroom most come first.
func Sensitivity(ctx context.Context, p *Problem, d *Design, o Options) ([]Drift, error) {
	s, g, err := newSearch(ctx, p, o)
	if err != nil {
		return nil, err
	}
	a := &analysis{search: s, goal: g}
	if !a.adopt(d) {
		return nil, errors.New("the design is not a plan of this problem")
	}
	now, err := a.standing(ctx, a.problem)
	if err != nil {
		return nil, err
	}
	a.options = now.options
	var drifts []Drift
	for _, k := range a.knobs() {
		s.progress("sensitivity to %s %s", k.Of, k.Input)
		drift, err := a.study(ctx, k)
		if err != nil {
			return nil, err
		}
		drifts = append(drifts, drift)
	}
	if g.load > 0 {
		load := Drift{Input: InputLoad, Value: s.load, Headroom: -1}
		if !math.IsInf(now.throughput, 1) {
			load.High = &Edge{s.load * now.throughput / g.load, "throughput"}
		}
		drifts = append(drifts, load)
	}
	// Rounding keeps inputs that matter alike, as mttf and mttr do, in their order.
	size := func(d Drift) float64 { return math.Round(max(math.Abs(d.Downtime), math.Abs(d.Headroom)) / nudge) }
	slices.SortStableFunc(drifts, func(a, b Drift) int { return cmp.Compare(size(b), size(a)) })
	return drifts, nil
}

// An analysis evaluates one design under changed inputs.
type analysis struct {
	*search
	goal    goal
	options []*option // of the design, each with a tier that has its one server
	saved   []float64
	scratch []Tier
}

// adopt takes over d's choices, and reports whether they fit the problem.
func (a *analysis) adopt(d *Design) bool {
	if d == nil || len(d.Tiers) != len(a.tiers) || len(d.Speedups) != len(a.workload.speedups) {
		return false
	}
	// Each tier keeps its one server, with a curve's choice as a plain unavailability.
	p := *a.problem
	p.Tiers = slices.Clone(p.Tiers)
	for i, t := range d.Tiers {
		c, servers := t.choice, p.Tiers[i].Servers
		at := slices.IndexFunc(servers, func(s Server) bool { return s.Name == t.Server })
		if c.server < len(servers) && servers[c.server].Name == t.Server {
			at = c.server
		}
		if c.count == 0 || at < 0 {
			return false
		}
		server := servers[at]
		if server.Curve != nil {
			server.Name, server.Curve, server.Failures = "", nil, Failures{Unavailability: c.q}
		}
		c.server, p.Tiers[i].Servers = 0, []Server{server}
		a.options = append(a.options, &option{choice: c, tier: newTier(&p, i)})
	}
	for _, u := range d.Speedups {
		a.saved = append(a.saved, u.Saved)
	}
	a.problem = &p
	return true
}

// A knob is an input that can be set in a copy of the problem.
type knob struct {
	Drift
	set func(p *Problem, value float64)
}

func (a *analysis) knobs() (knobs []knob) {
	seen := map[string]bool{}
	usesReads := false
	for i, t := range a.problem.Tiers {
		if server := t.Servers[0]; server.Name == "" || !seen[server.Name] {
			seen[server.Name] = true
			knobs = append(knobs, failureKnobs(cmp.Or(server.Name, t.Name), server.Failures, func(p *Problem, f Failures) {
				for j := range p.Tiers {
					if other := p.Tiers[j].Servers[0]; j == i || server.Name != "" && other.Name == server.Name {
						other.Failures = f
						p.Tiers[j].Servers = []Server{other}
					}
				}
			})...)
		}
		if c := a.options[i]; c.read == c.write && c.arbiters == 0 && t.ReadTime == t.WriteTime && !t.WritesToAll {
			continue // reads and writes are alike here
		}
		if usesReads = usesReads || t.Reads == nil; t.Reads != nil {
			knobs = append(knobs, knob{Drift{Input: InputReads, Of: t.Name, Value: *t.Reads}, func(p *Problem, f float64) { p.Tiers[i].Reads = &f }})
		}
	}
	knobs = append(knobs, failureKnobs("zones", a.problem.Zones.Failures, func(p *Problem, f Failures) { p.Zones.Failures = f })...)
	if usesReads {
		knobs = append(knobs, knob{Drift{Input: InputReads, Value: a.problem.Reads}, func(p *Problem, f float64) { p.Reads = f }})
	}
	return knobs
}

func failureKnobs(of string, f Failures, set func(*Problem, Failures)) []knob {
	switch {
	case f.down() == 0:
		return nil
	case f.MTTF == 0:
		return []knob{{Drift{Input: InputUnavailability, Of: of, Value: f.Unavailability}, func(p *Problem, q float64) { set(p, Failures{Unavailability: q}) }}}
	}
	return []knob{
		{Drift{Input: InputMTTF, Of: of, Value: f.MTTF}, func(p *Problem, x float64) { set(p, Failures{MTTF: x, MTTR: f.MTTR}) }},
		{Drift{Input: InputMTTR, Of: of, Value: f.MTTR}, func(p *Problem, x float64) { set(p, Failures{MTTF: f.MTTF, MTTR: x}) }},
	}
}

// A standing is how the design does under some inputs.
type standing struct {
	totals     [kinds]float64
	throughput float64
	options    []*option
}

func (a *analysis) turned(ctx context.Context, k knob, value float64) (standing, error) {
	p := *a.problem
	a.scratch = append(a.scratch[:0], p.Tiers...)
	p.Tiers = a.scratch
	k.set(&p, value)
	return a.standing(ctx, &p)
}

func (a *analysis) standing(ctx context.Context, p *Problem) (standing, error) {
	s := *a.search
	s.problem, s.zones = p, newZoneStates(p.Zones)
	options, all := slices.Clone(a.options), make(risk, kinds*s.zones.len())
	writes := map[float64]float64{} // by share of reads, which most tiers have in common
	var err error
	for i, o := range options {
		given := &p.Tiers[i]
		reads := *cmp.Or(given.Reads, &p.Reads)
		if o.risk == nil || p.Zones != a.problem.Zones || reads != o.tier.reads || given.Servers[0].Failures != o.tier.Servers[0].Failures {
			t, c := *o.tier, o.choice
			if t.Tier, c.q = given, given.Servers[0].down(); reads != t.reads {
				if _, ok := writes[reads]; !ok {
					writes[reads] = complement(reads)
				}
				t.reads, t.writes = reads, writes[reads]
			}
			if options[i], err = s.evaluate(ctx, &t, c); err != nil {
				return standing{}, err
			}
		}
		all.join(all, options[i].risk)
	}
	now := standing{totals: s.zones.totals(all), options: options}
	if now.throughput, _, err = s.throughput(ctx, options, a.saved); err == nil && a.goal.verify {
		var d Delivered
		d, err = s.workload.deliver(ctx, s.workload.setting(options, a.saved), usualEffort)
		now.throughput = min(now.throughput, d.Throughput)
	}
	return now, cmp.Or(err, ctx.Err())
}

// strain returns the target under the most strain, and the logarithm of its
// figure over its limit, which is positive if the target is missed.
func (a *analysis) strain(s standing) (target string, strain float64) {
	target, strain = "throughput", math.Inf(-1)
	if a.goal.load > 0 {
		strain = math.Log(a.goal.load * (1 - capacityTolerance) / s.throughput)
	}
	for kind, budget := range a.goal.budget {
		if over := math.Log(s.totals[kind] / (budget * (1 + budgetTolerance))); over > strain {
			target, strain = kindNames[kind], over
		}
	}
	return target, strain
}

func (a *analysis) study(ctx context.Context, k knob) (Drift, error) {
	d := k.Drift
	low, high := d.Value/(1+nudge), d.Value*(1+nudge)
	lowest, highest := d.Value/farthestDrift, d.Value*farthestDrift
	if d.Input == InputReads || d.Input == InputUnavailability {
		high, highest = min(high, 1), 1
	}
	below, err := a.turned(ctx, k, low)
	if err != nil {
		return d, err
	}
	above, err := a.turned(ctx, k, high)
	if err != nil {
		return d, err
	}
	d.Downtime = elasticity(below.totals[overall], above.totals[overall], low, high)
	d.Headroom = elasticity(below.throughput, above.throughput, low, high)
	switch d.Input {
	case InputReads:
		if d.Low, err = a.edge(ctx, k, 0); err == nil {
			d.High, err = a.edge(ctx, k, 1)
		}
	case InputMTTF:
		d.Low, err = a.edge(ctx, k, lowest)
	default:
		d.High, err = a.edge(ctx, k, highest)
	}
	return d, err
}

func elasticity(from, to, low, high float64) float64 {
	e := math.Log(to/from) / math.Log(high/low)
	if math.IsNaN(e) || math.IsInf(e, 0) {
		return 0
	}
	return e
}

// edge returns the last value on the way from k's own to far at which the design
// meets its targets, or nil if it still does at far.
func (a *analysis) edge(ctx context.Context, k knob, far float64) (*Edge, error) {
	// Failure rates act by powers, so their way is geometric.
	value := func(way float64) float64 { return k.Value * math.Pow(far/k.Value, way) }
	if k.Input == InputReads {
		value = func(way float64) float64 { return k.Value*(1-way) + far*way }
	}
	var missed string
	var err error
	strain := func(way float64) float64 {
		var s standing
		if err == nil {
			s, err = a.turned(ctx, k, min(value(way), max(far, k.Value)))
		}
		target, over := a.strain(s)
		if over > 0 {
			missed = target
		}
		return over
	}
	way, found := crossing(strain)
	if err != nil || !found {
		return nil, err
	}
	return &Edge{value(way), missed}, nil
}

// crossing returns the last point from 0 to 1 at which f is not positive, if f
// is positive anywhere that it looks. It uses the Illinois form of false position.
func crossing(f func(float64) float64) (float64, bool) {
	a, fa := 0.0, f(0)
	b, fb := 1.0/8, f(1.0/8)
	for fb <= 0 && b < 1 {
		a, fa, b = b, fb, 2*b
		fb = f(b)
	}
	if fa > 0 || fb <= 0 {
		return 0, fa > 0
	}
	for step, side := 0, 0; step < maxEdgeSteps && b-a > edgePrecision/10; step++ {
		x := (a*fb - b*fa) / (fb - fa)
		if !(x > a && x < b) || step%4 == 3 {
			x = (a + b) / 2
		}
		switch fx := f(x); {
		case fx > 0 && side > 0:
			b, fb, fa = x, fx, fa/2
		case fx > 0:
			b, fb, side = x, fx, 1
		case side < 0:
			a, fa, fb = x, fx, fb/2
		default:
			a, fa, side = x, fx, -1
		}
	}
	return a, true
}
