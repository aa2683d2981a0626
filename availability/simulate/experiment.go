package simulate

import (
	"errors"
	"math"
	"slices"
)

const (
	// mostGrowth caps the step from one round to the next, since a short round
	// says little about how long the last must be.
	mostGrowth = 16
	// leastGrowth is the smallest step that is worth discarding a round for.
	leastGrowth = 1.5
	// mostTopUp is the largest step that adds to a sample. Before a larger one,
	// the replications were too short to be worth keeping.
	mostTopUp = 4
	// leastTopUp is the smallest addition, as a share of the sample.
	leastTopUp = 0.4
	// probeShare is the part of a budget that rounds leave for probes.
	probeShare = 0.1
	// costMargin allows for a round that costs more than its predecessor suggests.
	costMargin = 1.1
	// splitCostMargin allows for split runs, whose cost varies far more from group to group.
	splitCostMargin = 1.5
)

// An experiment estimates either all the long-run terms or one transient term.
// It runs rounds of growing size, each with fresh random numbers. A round replaces
// those before it, unless it only tops up a sample that nothing casts doubt on.
type experiment struct {
	terms   []*term
	longRun bool // its replications have a length
	stream  stream

	replications int     // in each group
	length       int64   // firings in a measured half of a long-run replication
	weight       float64 // replications times length, over the rounds in the sample
	kept         float64 // the share of that weight which comes from earlier rounds
	budget       int64
	spent        int64
	rounds       int
	stuck        bool // a round ran out of budget
	idle         bool // it had nothing to do at its last turn
	onTrial      bool // its first round is postponed if it proves slow
	postponed    bool // until the other experiments have ended

	slowStart bool // its first round ran out of its trial
	// leaps are those of the terms that a survey has charted, by their names.
	leaps  map[string][][]leap
	aim    *aim  // nil for plain runs
	warmUp int64 // the fewest firings in that of a split run

	// Of the last round:
	time        float64 // that it measured, for a long-run term or an mtt
	unsettled   bool    // some runs died, a place was filling or draining, or a delay was too long
	roundStream stream
	cost        int64
	tallies     [groups][]tally
	allDead     bool // every replication ended in a dead marking
	probed      bool

	harmless map[int]bool // rare transitions that a probe has cleared
	// The growth that the measures ask for; 0 for none.
	wantLonger, wantMore float64
}

// A remedy says how an experiment should grow to improve a term.
type remedy int

const (
	longer remedy = iota // longer replications
	more                 // more replications
)

func (e *experiment) want(r remedy, factor float64) {
	if r == more || !e.longRun || e.allDead {
		e.wantMore = max(e.wantMore, factor)
	} else {
		e.wantLonger = max(e.wantLonger, factor)
	}
}

// grow sizes the next round, and reports whether one is wanted and affordable.
// Length comes first, since what more replications would show may change with it.
func (e *experiment) grow() bool {
	want, lengthen := e.wantLonger, e.wantLonger > 0
	if !lengthen {
		want = e.wantMore
	}
	if want == 0 || e.stuck {
		return false
	}
	size := float64(e.replications) * float64(e.length)
	sample := e.weight / size // in last rounds, as are room and factor
	room := (float64(e.budget)*(1-probeShare) - float64(e.spent)) / (costMargin * float64(e.cost))
	if e.aim != nil {
		room /= splitCostMargin
	}
	factor := min(max(want, leastGrowth), mostGrowth) * sample
	trusted := !slices.ContainsFunc(e.terms, func(t *term) bool { return t.doubt != "" })
	topUp := trusted && min(want, room/sample) <= mostTopUp
	least := leastGrowth * sample
	switch {
	case topUp:
		factor, least = max(want-1, leastTopUp)*sample, leastTopUp*sample
	case room < factor*(1+leastGrowth):
		factor = max(factor, min(want*sample, room)) // no larger round could follow
	}
	if factor = min(factor, room); factor < least {
		return false
	}
	e.resize(factor, lengthen, trusted)
	size = float64(e.replications) * float64(e.length)
	if !topUp {
		e.weight = 0
	}
	e.kept, e.weight = e.weight/(e.weight+size), e.weight+size
	return true
}

// resize multiplies the size of a round by factor. If the replications are too
// short to be trusted, some of their number is turned into length as well.
func (e *experiment) resize(factor float64, lengthen, trusted bool) {
	if !lengthen {
		e.replications = int(min(math.Ceil(float64(e.replications)*factor), math.MaxInt32))
		return
	}
	if fewer := max(e.replications/doubtGrowth, 1); !trusted {
		traded := float64(e.replications) / float64(fewer)
		e.replications, factor = fewer, max(factor, min(factor, leastGrowth)*traded)
	}
	e.length = int64(math.Ceil(float64(e.length) * factor))
}

// runRound runs the next round of e and updates its terms. A round that runs
// out of budget leaves them as they were.
func (s *simulation) runRound(e *experiment) error {
	e.rounds++
	var tallies [groups][]tally
	for g := range tallies {
		tallies[g] = make([]tally, len(s.rules))
	}
	roundStream := e.stream.sub(e.rounds)
	run := s.transientRound
	if e.aim != nil {
		run = s.splitRound
	} else if e.longRun {
		run = s.longRunRound
	}
	cost, err := run(e, roundStream, &tallies)
	if e.endTrial(err) {
		return nil
	}
	e.spent += cost
	if errors.Is(err, errSpent) {
		e.stuck = true
		return nil
	}
	if err != nil {
		return err
	}
	e.roundStream, e.cost, e.tallies, e.probed = roundStream, cost, tallies, e.aim != nil
	s.judgeMissed(e, e.terms)
	return nil
}

// effort returns the firings behind the present sample.
func (e *experiment) effort() float64 { return float64(e.cost) / (1 - e.kept) }

// groupLimit returns the firings that each group may still use.
func (e *experiment) groupLimit() int64 {
	if e.onTrial {
		return min(trialFirings, int64(trialShare*float64(e.budget))/groups)
	}
	return (e.budget - e.spent) / groups
}
