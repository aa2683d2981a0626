package quorums

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/quorate/quorate/availability/quorum"
	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/petri"
)

// tolerance is the relative difference within which two figures tie, and a figure meets
// its target. It is that of the LP solver, and far above the rounding of a sum.
const tolerance = 1e-9

func within(figure, limit float64) bool { return figure <= limit*(1+tolerance) }

// A Rated is a system with its figures.
type Rated struct {
	System
	quorum.Rating
	Unavailability, Cost float64
	// Strategy is nil if none meets the targets and does without the stragglers.
	Strategy *Strategy
	// Missed has the keys of the targets that it misses, and "stragglers" if it has too few nodes to spare.
	Missed []string
	// Reach is the highest capacity if "throughput" is missed, and the least latency if "latency" is.
	Reach float64
}

// Rate rates each of p's systems. An error is a petri.FieldError at the system, unless ctx has ended.
func Rate(ctx context.Context, p *Problem, o Options) ([]Rated, error) {
	var all []Rated
	var mistakes []error
	for _, s := range p.Systems {
		r, err := p.rateFailures(s)
		all = append(all, r)
		mistakes = append(mistakes, p.blame(s, err))
	}
	if err := errors.Join(mistakes...); err != nil {
		return nil, err
	}
	for i := range all {
		if err := p.addStrategy(ctx, &all[i], o); err != nil {
			return nil, cmp.Or(ctx.Err(), p.blame(all[i].System, err))
		}
	}
	return all, nil
}

// blame says which system an error is about, if there is an error.
func (p *Problem) blame(s System, err error) error {
	if err == nil {
		return nil
	}
	disjoint, ok := errors.AsType[*quorum.Disjoint](err)
	if !ok {
		return petri.Limitf("quorums.%s: %v", clip.Text(s.Name), err)
	}
	return &petri.FieldError{Path: []string{"quorums", s.Name}, Message: fmt.Sprintf(
		"a read can miss a write: the read quorum {%s} and the write quorum {%s} have no node in common; enlarge one, or leave out reads or writes to get the dual of the other",
		strings.Join(p.Names(disjoint.First), ", "), strings.Join(p.Names(disjoint.Second), ", "))}
}

// rateFailures gives the figures that need no strategy, and the targets that those miss.
func (p *Problem) rateFailures(s System) (Rated, error) {
	rating, err := quorum.Rate(s.System, p.failures())
	if err != nil {
		return Rated{}, err
	}
	r := Rated{System: s, Rating: rating, Cost: p.cost(Named(s.System))}
	r.Unavailability = p.mix(r.ReadUnavailability, r.WriteUnavailability)
	t, tolerates := p.Targets, min(r.ReadTolerates, r.WriteTolerates)
	for _, target := range []struct {
		key string
		met bool
	}{
		{"availability", within(r.Unavailability, orInf(t.Unavailability))},
		{"write_availability", within(r.WriteUnavailability, orInf(t.WriteUnavailability))},
		{"tolerate", tolerates >= t.Tolerate},
		{"survive_zones", r.ZonesTolerated >= t.SurviveZones},
		{"stragglers", tolerates >= p.Stragglers},
	} {
		if !target.met {
			r.Missed = append(r.Missed, target.key)
		}
	}
	return r, nil
}

func (p *Problem) addStrategy(ctx context.Context, r *Rated, o Options) error {
	if min(r.ReadTolerates, r.WriteTolerates) < p.Stragglers {
		return nil
	}
	found, err := p.solve(ctx, r.System.System, p.limits(), priorities(p.Goal), o)
	r.Strategy, r.Reach = found.strategy, found.reach
	if found.missed != "" {
		r.Missed = append(r.Missed, found.missed)
	}
	return err
}

// limits returns the most that the targets allow of each figure of a strategy.
func (p *Problem) limits() figures {
	t := p.Targets
	return figures{load: cmp.Or(t.Utilization, 1) / t.Throughput, latency: orInf(t.Latency), messages: math.Inf(1)}
}

// CapacityAt returns the most that a system carries if a given share of requests read,
// whatever the targets. It is NaN if the system cannot do without the stragglers.
func CapacityAt(ctx context.Context, p *Problem, r Rated, reads float64, o Options) (float64, error) {
	if min(r.ReadTolerates, r.WriteTolerates) < p.Stragglers {
		return math.NaN(), nil
	}
	free := *p
	free.Reads, free.Targets = reads, Targets{}
	found, err := free.solve(ctx, r.System.System, free.limits(), []figure{load}, o)
	if err != nil {
		return 0, err
	}
	return found.strategy.Capacity(), nil
}

func orInf(limit *float64) float64 {
	if limit == nil {
		return math.Inf(1)
	}
	return *limit
}
