package regen

import (
	"math"

	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/petri"
)

// A series weighs the steps of a walk, which are the ticks of a Poisson process.
type series struct {
	weight []float64
	// rest[k] is the weight of all steps after k, and reach[k] the sum of those weights
	// times their distances from k. Both count the steps beyond the end of the slices.
	rest, reach []float64
}

// newSeries completes some weights, given rest and reach at the last of them.
func newSeries(weight []float64, rest, reach float64) series {
	s := series{weight, make([]float64, len(weight)), make([]float64, len(weight))}
	var sum chain.Sum
	sum.Add(rest)
	for k := len(weight) - 1; k >= 0; k-- {
		s.rest[k], s.reach[k] = sum.Value(), reach
		sum.Add(weight[k])
		reach += sum.Value()
	}
	return s
}

// poisson weighs each step by the chance that it is the last before a time, which takes so many on average.
func poisson(steps float64) series {
	first, weights := chain.PoissonWeights(steps)
	return newSeries(append(make([]float64, first), weights...), 0, 0)
}

// integral returns the series for the integral over time of what s gives, divided by span, for a walk of the given rate.
// If s is the chance of ending at each step, that is the time spent in each. No weight of s may lie beyond its end.
func (s series) integral(rate, span float64) series {
	weight := make([]float64, len(s.rest))
	for k, rest := range s.rest {
		weight[k] = rest / (rate * span)
	}
	return newSeries(weight, 0, 0)
}

// A stage is a part of a delay: the chance that it ends at each step, and the time that it spends there.
type stage struct{ end, stay series }

func fixedStage(rate, time float64) stage {
	end := poisson(rate * time)
	return stage{end, end.integral(rate, 1)}
}

func uniformStage(rate, width float64) stage {
	end := poisson(rate*width).integral(rate, width)
	return stage{end, end.integral(rate, 1)}
}

// poissonSpan returns the least and the most steps whose weights do not underflow, for a mean number.
func poissonSpan(steps float64) (least, most float64) {
	const deviations, skew = 40, 500
	return steps - deviations*math.Sqrt(steps), steps + deviations*math.Sqrt(steps) + skew
}

// mixture lays the weights of a stage out in one slice: for ending and then for staying, those of each step, a rest and a reach.
type mixture []float64

func mixtureSize(steps int) int { return 2 * (steps + 2) }

func (m mixture) halves() (end, stay []float64) { return m[:len(m)/2], m[len(m)/2:] }

// add adds the weights of one node, for a walk of the given rate.
func (m mixture) add(n node, rate float64) {
	end, stay := m.halves()
	steps, mean := len(end)-2, rate*n.time
	beyond := 1.0
	if least, _ := poissonSpan(mean); least < float64(steps) {
		first, weights := chain.PoissonWeights(mean)
		within := max(0, min(len(weights), steps-first))
		for i, w := range weights[:within] {
			end[first+i] += n.end * w
			stay[first+i] += n.stay * w
		}
		beyond = chain.Total(weights[within:])
	}
	end[steps] += n.end * beyond
	stay[steps] += n.stay * beyond
	// The mean distance of the steps beyond is less than this.
	end[steps+1] += n.end * beyond * (mean + 1)
	stay[steps+1] += n.stay * beyond * (mean + 1)
}

func (m mixture) stage() stage {
	end, stay := m.halves()
	steps := len(end) - 2
	return stage{newSeries(end[:steps], end[steps], end[steps+1]), newSeries(stay[:steps], stay[steps], stay[steps+1])}
}

// stagesOf returns the stages of a delay, with the weights of at most so many steps of a walk.
// It returns errShortSeries if a delay that is not smooth needs more.
func stagesOf(d petri.Delay, rate float64, steps int, cancelled func() error) ([]stage, error) {
	if isSmooth(d) {
		// The Poisson weight of step k is a peak of width 1/sqrt(k) in the logarithm of time.
		sums, err := newSmoothLaw(d).integrate(mixtureSize(steps), 1/math.Sqrt(float64(steps)), rate, func(nodes []node, sums []float64) error {
			for _, n := range nodes {
				mixture(sums).add(n, rate)
			}
			return cancelled()
		})
		if err != nil {
			return nil, err
		}
		return []stage{mixture(sums).stage()}, nil
	}
	var stages []stage
	fixed, width := parts(d)
	if _, most := poissonSpan(rate * max(fixed, width)); most > float64(steps) {
		return nil, errShortSeries
	}
	if fixed > 0 {
		stages = append(stages, fixedStage(rate, fixed))
	}
	if width > 0 {
		stages = append(stages, uniformStage(rate, width))
	}
	return stages, nil
}
