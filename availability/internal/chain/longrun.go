package chain

import (
	"math"

	"github.com/quorate/quorate/petri"
)

// A Limit is the long-run distribution of a chain.
type Limit struct {
	Probability []float64
	Accuracy
	// Recurrent marks the states of the closed classes; it is nil if they all are.
	Recurrent []bool
	// Classes counts the closed classes, and Absorbing lists the states that are one on their own.
	Classes   int
	Absorbing []int
}

// LongRun returns the share of time that c spends in each state in the long
// run. Each closed class is weighted by the chance of reaching it from start.
func (s *Solver) LongRun(c *Chain, start []Mass) (Limit, error) {
	if c.Len() > 1 && c.plainlyIrreducible() {
		x, accuracy, err := s.stationary(c)
		return Limit{Probability: x, Accuracy: accuracy, Classes: 1}, err
	}
	if err := c.roomToUnfold(); err != nil {
		return Limit{}, err
	}
	classes := c.Classes()
	closed := classes.Closed()
	limit := Limit{Probability: make([]float64, c.Len()), Recurrent: make([]bool, c.Len()), Classes: len(closed)}
	var sojourn Sojourn
	if len(closed) > 1 {
		var err error
		if sojourn, err = s.Sojourn(c, classes, start); err != nil {
			return Limit{}, err
		}
	}
	position := classes.positions()
	for _, k := range closed {
		states := classes.States(k)
		weight := 1.0
		if len(closed) > 1 {
			weight = 0
			for _, j := range states {
				weight += sojourn.Arrival[j]
			}
		}
		x, accuracy := []float64{1}, Accuracy{}
		if len(states) == 1 {
			limit.Absorbing = append(limit.Absorbing, int(states[0]))
		} else {
			var err error
			if x, accuracy, err = s.stationary(c.restrict(states, classes.within(k, position), nil, nil)); err != nil {
				return Limit{}, err
			}
		}
		for i, j := range states {
			limit.Probability[j], limit.Recurrent[j] = weight*x[i], true
		}
		limit.Relative, limit.Floor = max(limit.Relative, accuracy.Relative), max(limit.Floor, accuracy.Floor)
	}
	s.usedIfNone(methodElimination)
	limit.Relative += sojourn.Relative
	limit.Floor += sojourn.Floor
	return limit, nil
}

// Inflow returns the long-run rate at which c enters a set of states from outside it.
func (c *Chain) Inflow(limit Limit, set []bool) (float64, Accuracy) {
	var flow Sum
	rates := 0.0
	for j, inside := range set {
		if !inside {
			continue
		}
		for i, rate := range c.arcsInto(j) {
			if !set[i] && (limit.Recurrent == nil || limit.Recurrent[i]) {
				flow.Add(limit.Probability[i] * rate)
				rates += rate
			}
		}
	}
	return flow.Value(), Accuracy{limit.Relative, limit.Floor * rates}
}

func (s *Solver) usedIfNone(method string) {
	if len(s.Methods) == 0 {
		s.Used(method)
	}
}

// within returns the function that gives a state's position in class k, or -1.
func (cl *Classes) within(k int, position []int32) func(int) int {
	return func(j int) int {
		if int(cl.of[j]) != k {
			return -1
		}
		return int(position[j])
	}
}

// A Sojourn describes the way of a chain into its closed classes.
type Sojourn struct {
	// Time is the mean total time in each transient state, and 0 in the others.
	Time []float64
	// Arrival is the chance that each state is the first recurrent one to be reached.
	Arrival []float64
	// Accuracy is that of Arrival. Its Relative also holds for the sum of Time.
	Accuracy
}

// classesPerTick spaces the checks for cancellation among tiny classes.
const classesPerTick = 1 << 12

// Sojourn follows c from start through its transient classes, one after the other.
func (s *Solver) Sojourn(c *Chain, classes *Classes, start []Mass) (Sojourn, error) {
	c.unfold()
	r := Sojourn{Time: make([]float64, c.Len()), Arrival: dense(c.Len(), start)}
	r.Floor = float64(c.Arcs()) * math.SmallestNonzeroFloat64
	position := classes.positions()
	leak := make([]float64, c.Len())
	for j, class := range classes.of {
		for k := c.in.start[j]; k < c.in.start[j+1]; k++ {
			if i := c.in.column(k); classes.of[i] != class {
				leak[i] += c.in.rate(k)
			}
		}
	}
	relative := make([]float64, classes.Len()) // the error, which grows along the way
	for class := range classes.Len() {
		if class%classesPerTick == 0 {
			if err := s.Monitor.Err(); err != nil {
				return Sojourn{}, err
			}
		}
		states := classes.States(class)
		for _, j := range states {
			r.Arrival[j] += c.in.dot(int(j), r.Time)
			for k := c.in.start[j]; k < c.in.start[j+1]; k++ {
				relative[class] = max(relative[class], relative[classes.of[c.in.column(k)]])
			}
		}
		relative[class] += Roundoff
		if classes.leaks[class] {
			accuracy, err := s.cross(c, states, classes.within(class, position), leak, &r)
			if err != nil {
				return Sojourn{}, err
			}
			relative[class] += accuracy.Relative
			r.Floor += accuracy.Floor
		}
		r.Relative = max(r.Relative, relative[class])
	}
	s.usedIfNone(methodElimination)
	return r, nil
}

// cross turns the arrivals at one transient class into the time spent in it.
//
// Send every exit to a new state, which leads back in as the arrivals do. In
// the stationary distribution π of that chain the time in state i for each
// arrival is π(i) / π(new), and no subtraction is needed.
func (s *Solver) cross(c *Chain, states []int32, position func(int) int, leak []float64, r *Sojourn) (Accuracy, error) {
	if j := states[0]; len(states) == 1 {
		r.Time[j], r.Arrival[j] = r.Arrival[j]/c.exit[j], 0
		if math.IsInf(r.Time[j], 0) {
			return Accuracy{}, errEndlessSojourn
		}
		return Accuracy{}, nil
	}
	entry, exits := make([]float64, len(states)), make([]float64, len(states))
	for i, j := range states {
		entry[i], exits[i], r.Arrival[j] = r.Arrival[j], leak[j], 0
	}
	arrivals := Total(entry)
	if arrivals == 0 {
		return Accuracy{}, nil
	}
	normalise(entry)
	x, accuracy, err := s.stationary(c.restrict(states, position, entry, exits))
	if err != nil {
		return Accuracy{}, err
	}
	if !(x[0] > accuracy.Floor/Roundoff) {
		return Accuracy{}, errEndlessSojourn
	}
	for i, j := range states {
		r.Time[j] = x[i+1] / x[0] * arrivals
	}
	return Accuracy{2 * accuracy.Relative, accuracy.Floor / x[0] * Total(exits)}, nil
}

var errEndlessSojourn = petri.Limitf("the mean time to leave some states is too long for floating-point numbers (near 1e300 or more)")
