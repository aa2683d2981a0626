package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/availability/voting"
	"github.com/quorate/quorate/petri"
)

const (
	// maxNetBatch is the most candidates of one tier that are solved in a round.
	// It does not depend on the cores, so that no result does.
	maxNetBatch = 16
	// netTolerance is how far a solved unavailability may stray outside 0 to 1.
	netTolerance = 1e-9
)

// A netKey is all that the net of a voting or net tier depends on.
type netKey struct {
	tier                     int
	scheme                   Scheme
	count, needed, witnesses int
	rule                     Rule
	prefer                   voting.Preference
	mttf, mttr               float64
}

func (t *tier) netKey(c *choice) netKey {
	server := &t.Servers[c.server]
	return netKey{t.index, c.scheme, c.count, c.needed, c.witnesses, c.rule, c.prefer, server.MTTF, server.MTTR}
}

// netFigures are what a tier's net gives.
type netFigures struct {
	unavailability float64
	outageRate     float64 // NaN unless the measure is the chance of one condition
	ignoresNeeded  bool
	warnings       []string
	err            error
}

// A netSolver solves the nets of tiers, each once.
type netSolver struct {
	opts     solve.Options
	timeUnit time.Duration
	mu       sync.Mutex
	known    map[netKey]netFigures
}

func newNetSolver(p *Problem, o Options) *netSolver {
	return &netSolver{
		opts:     solve.Options{MaxStates: o.MaxStates, Cache: new(solve.Cache)},
		timeUnit: cmp.Or(p.TimeUnit, time.Second),
		known:    map[netKey]netFigures{},
	}
}

func (n *netSolver) lookUp(key netKey) (netFigures, bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	f, ok := n.known[key]
	return f, ok
}

func (n *netSolver) figures(ctx context.Context, t *tier, c *choice) netFigures {
	key := t.netKey(c)
	f, ok := n.lookUp(key)
	if ok {
		return f
	}
	if f, f.err = n.solve(ctx, t, key); f.err != nil {
		f.err = fmt.Errorf("tier %s with %s: %w", t.Name, key.describe(), f.err)
	}
	if ctx.Err() == nil || f.err == nil {
		n.mu.Lock()
		defer n.mu.Unlock()
		n.known[key] = f
	}
	return f
}

func (k netKey) describe() string {
	if k.scheme == SchemeVoting {
		return fmt.Sprintf("count = %d and witnesses = %d", k.count, k.witnesses)
	}
	return fmt.Sprintf("n = %d and needed = %d", k.count, k.needed)
}

func (n *netSolver) solve(ctx context.Context, t *tier, key netKey) (netFigures, error) {
	model, err := n.model(t, key)
	if err != nil {
		return netFigures{}, err
	}
	opts := n.opts
	if model.Unavailability.Op() == petri.OpP {
		opts.Entries = model.Unavailability.Args()
	}
	result, err := solve.Measures(ctx, model.Net, []petri.Measure{{Name: "unavailability", Expr: model.Unavailability}}, opts)
	if err != nil {
		return netFigures{}, err
	}
	u := result.Values[0]
	if !(u >= -netTolerance && u <= 1+netTolerance) {
		return netFigures{}, fmt.Errorf("its net gives an unavailability of %v: the measure must be from 0 to 1", u)
	}
	f := netFigures{unavailability: min(max(u, 0), 1), outageRate: math.NaN(), ignoresNeeded: model.IgnoresNeeded, warnings: result.Warnings}
	if len(result.Entries) > 0 {
		f.outageRate = result.Entries[0] * float64(n.timeUnit) / float64(cmp.Or(model.TimeUnit, n.timeUnit))
	}
	return f, nil
}

func (n *netSolver) model(t *tier, key netKey) (NetModel, error) {
	if key.scheme == SchemeNet {
		model, err := t.Net(NetParams{Count: key.count, Needed: key.needed, MTTF: key.mttf, MTTR: key.mttr})
		if err == nil && model.Net == nil {
			err = errors.New("it has no net")
		}
		return model, err
	}
	paper, own := voting.PaperTiming(n.timeUnit.Seconds()), t.Timing
	net, measures, err := voting.Net(voting.Config{
		Copies: key.count, Witnesses: key.witnesses, Adaptive: key.rule == RuleAdaptive, Prefer: key.prefer,
		MTTF: key.mttf, MTTR: key.mttr,
		Timing: voting.Timing{
			RequestInterval: cmp.Or(own.RequestInterval, paper.RequestInterval),
			Message:         cmp.Or(own.Message, paper.Message),
			UpdateCopy:      cmp.Or(own.UpdateCopy, paper.UpdateCopy),
			UpdateWitness:   cmp.Or(own.UpdateWitness, paper.UpdateWitness),
			Rebuild:         cmp.Or(own.Rebuild, paper.Rebuild),
		},
	})
	if err != nil {
		return NetModel{}, err
	}
	return NetModel{Net: net, Unavailability: measures[0].Expr}, nil
}

// withKnownNets gives each option whose net is solved its real risk, and returns the options.
func (s *search) withKnownNets(options []*option) []*option {
	for _, o := range options {
		if !o.unsolved {
			continue
		}
		if f, ok := s.nets.lookUp(o.tier.netKey(&o.choice)); ok && f.err == nil {
			o.unsolved = false
			for i := range o.risk {
				o.risk[i] = f.unavailability
			}
		}
	}
	return options
}

// solveNets solves the winner's open nets, on all cores. It takes along the
// next dearer candidates of their tiers, which would be the next to win; the
// longer the search, the more of them. No order among candidates is assumed.
func (s *search) solveNets(ctx context.Context, winner *pick, menus []*menu, g goal, round int) error {
	var wanted, batch []*option
	for i, o := range winner.options {
		if !o.unsolved {
			continue
		}
		wanted, batch = append(wanted, o), append(batch, o)
		taken := map[netKey]bool{o.tier.netKey(&o.choice): true}
		for _, next := range menus[i].modelled {
			key := next.tier.netKey(&next.choice)
			if len(taken) < min(2+round, maxNetBatch) && next.unsolved && !taken[key] &&
				next.cost >= o.cost && g.affords(winner.cost-o.cost+next.cost) {
				taken[key], batch = true, append(batch, next)
			}
		}
	}
	s.progress("solving the net of tier %s with %s (%d solved)", batch[0].tier.Name, batch[0].tier.netKey(&batch[0].choice).describe(), len(s.nets.known))
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for _, o := range batch {
		workers.Go(func() error {
			// A candidate that fails matters only if it wins.
			if f := s.nets.figures(ctx, o.tier, &o.choice); slices.Contains(wanted, o) {
				return f.err
			}
			return nil
		})
	}
	if err := workers.Wait(); err != nil {
		for _, o := range wanted {
			// The first in the file's order, not the first to finish.
			if f, _ := s.nets.lookUp(o.tier.netKey(&o.choice)); f.err != nil {
				return f.err
			}
		}
		return err
	}
	return nil
}

// solvedOnly returns the menus without the candidates whose nets are open.
func solvedOnly(menus []*menu) []*menu {
	solved := make([]*menu, len(menus))
	for i, m := range menus {
		solved[i] = new(*m)
		solved[i].modelled = slices.DeleteFunc(slices.Clone(m.modelled), func(o *option) bool { return o.unsolved })
	}
	return solved
}
