package regen

import (
	"errors"
	"math"

	"github.com/quorate/quorate/availability/internal/chain"
)

const (
	// floor is the size below which a result has no relative accuracy, since dropped probabilities may add up to it.
	floor = 1e-280
	// walkTolerance is the share of any result that the steps not taken may change.
	walkTolerance = 1e-15
	// stepsPerTest spaces the tests of that, each of which costs about one step.
	stepsPerTest = 16
)

// errShortSeries says that a walk has used up its weights before it has settled.
var errShortSeries = errors.New("the series is too short")

// A walk is the discrete chain I + Q/rate within a group. Its work is in
// proportion to the states that it has reached, not to all of the group's.
type walk struct {
	*group
	x, next []float64
	reached []int
	seen    []bool
	// sums has, for each series of the last call of follow, the weighted sum of the distributions.
	sums [][]float64
	// spend is told of the work, in arcs visited, and may call the walk off.
	spend func(work float64) error
	// relative estimates the error of all that the walk has given since it was cleared.
	relative float64
	// steps is the length of series that it has needed so far.
	steps int
}

func newWalk(g *group, spend func(float64) error) *walk {
	n := len(g.states)
	return &walk{group: g, x: make([]float64, n), next: make([]float64, n), seen: make([]bool, n), spend: spend}
}

// clear takes all probability away.
func (w *walk) clear() {
	for _, j := range w.reached {
		w.x[j], w.next[j], w.seen[j] = 0, 0, false
	}
	w.reached, w.relative = w.reached[:0], 0
}

// put sets the probability of a state.
func (w *walk) put(state int, probability float64) {
	w.reach(state)
	w.x[state] = probability
}

func (w *walk) reach(state int) {
	if !w.seen[state] {
		w.seen[state], w.reached = true, append(w.reached, state)
		for _, sum := range w.sums {
			sum[state] = 0
		}
	}
}

// follow walks on from the present distribution, and fills sums. All series must be of one length.
func (w *walk) follow(all ...series) error {
	for len(w.sums) < len(all) {
		w.sums = append(w.sums, make([]float64, len(w.x)))
	}
	for _, j := range w.reached {
		for _, sum := range w.sums {
			sum[j] = 0
		}
	}
	last, work := len(all[0].weight)-1, 0
	for k := range last + 1 {
		for i, s := range all {
			w.addTo(w.sums[i], s.weight[k])
		}
		work += w.step() + len(all)*len(w.reached)
		if k < last && k%stepsPerTest != 0 {
			continue
		}
		if err := w.spend(float64(work)); err != nil {
			return err
		}
		work = 0
		rounding := chain.Roundoff * float64(k+stepsPerTest)
		if w.settled(all, k, walkTolerance+rounding) {
			for i, s := range all {
				w.addTo(w.sums[i], s.rest[k])
			}
			w.relative += walkTolerance + rounding
			return nil
		}
	}
	return errShortSeries
}

func (w *walk) addTo(sum []float64, weight float64) {
	if weight > 0 {
		for _, j := range w.reached {
			sum[j] += weight * w.x[j]
		}
	}
}

// step moves x on, leaves the old distribution in next, and returns the work.
func (w *walk) step() (work int) {
	x, next, scale := w.x, w.next, 1/w.rate
	for _, j := range w.reached {
		if x[j] < negligible {
			x[j] = 0
		}
		next[j] = x[j] - x[j]*(w.exit[j]*scale)
	}
	for _, j := range w.reached {
		if x[j] == 0 {
			continue
		}
		targets, rates := w.moves.arcs(j)
		for k, target := range targets {
			w.reach(int(target))
			next[target] += x[j] * (rates[k] * scale)
		}
		work += len(targets)
	}
	w.x, w.next = next, x
	return work + len(w.reached)
}

// settled reports whether the distribution after step k may stand for all later ones: if every
// state went on changing as it just did, or by as much as rounding could hide, no result would show it.
func (w *walk) settled(all []series, k int, tolerance float64) bool {
	for _, j := range w.reached {
		change := math.Abs(w.x[j] - w.next[j])
		if w.exit[j] > 0 {
			change += chain.Roundoff * w.x[j]
		}
		for i, s := range all {
			if change > 0 && !(change*s.reach[k] <= tolerance*(w.sums[i][j]+s.rest[k]*w.x[j])+negligible) {
				return false
			}
		}
	}
	return true
}

// A visit is what a run of a clock does in one state of its group.
type visit struct {
	state int
	end   float64 // the chance that the delay ends there
	stay  float64 // the mean time spent there
}

// run follows the present distribution through the stages of a delay.
func (w *walk) run(stages []stage) ([]visit, error) {
	var visits []visit
	for _, s := range stages {
		if err := w.follow(s.end, s.stay); err != nil {
			return nil, err
		}
		for i, j := range w.reached {
			if i == len(visits) {
				visits = append(visits, visit{state: j})
			}
			visits[i].end, w.x[j] = w.sums[0][j], w.sums[0][j]
			visits[i].stay += w.sums[1][j]
		}
	}
	return visits, nil
}
