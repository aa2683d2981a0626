package chain

import (
	"math"
	"slices"
)

// An implicit Euler step of length h, x ← x (I - hQ)⁻¹, is stable however stiff
// Q is, and elimination takes it without subtraction. k such steps give the
// distribution at an Erlang time of mean kh. A leap takes a fixed combination
// of these, for k around leapSteps, that undoes the spread of the Erlang time:
// it is exact for any probability that is a polynomial in time of degree 2 × leapReach.
const (
	leapSpacing = 12 // between the steps that are combined: 3/4 of a standard deviation
	leapSteps   = 21 * leapSpacing
	leapReach   = 10 // steps combined on either side
	leapNodes   = 2*leapReach + 1
	leapSolves  = leapSteps + leapReach*leapSpacing
	// stageRatio is the growth of the leap from stage to stage. An oscillation
	// too fast to be seen in one stage was plain to see in the one before.
	stageRatio = 8
	// leapNoise is the rounding error of a leap: that of its steps, and the sum of its weights.
	leapNoise = 4 * leapSolves * Roundoff
	// leapTolerance is the error allowed to one leap, some way above its rounding noise.
	leapTolerance = 2e-12
)

// leapWeights has the weight of each combined step in the result, and in the
// two terms of highest order, which estimate the error.
var leapWeights = newLeapWeights()

// newLeapWeights interpolates in u = (k - N)/leapSpacing, N = leapSteps, by Newton's formula on the nodes 0, 1, -1, 2, ….
// An eigenvalue -λ of Q gives (1 + λh)^-k, and the leap should give exp(-λhN).
// That is the mean over a formal variable k with cumulants N, -N, N, ….
func newLeapWeights() (w [3][leapNodes]float64) {
	moments := [leapNodes]float64{1}
	for m := 1; m < leapNodes; m++ {
		choose := 1.0 // m-1 over r-1
		for r := 2; r <= m; r++ {
			choose *= float64(m-r+1) / float64(r-1)
			moments[m] -= choose * leapSteps * math.Pow(-1.0/leapSpacing, float64(r)) * moments[m-r]
		}
	}
	var nodes []int
	basis := [leapNodes + 1]float64{1} // the product of u - node over the nodes so far
	for order := range leapNodes {
		node := (order + 1) / 2 * (order%2*2 - 1)
		nodes = append(nodes, node)
		mean := 0.0
		for m, moment := range moments {
			mean += basis[m] * moment
		}
		for _, a := range nodes {
			weight := mean
			for _, b := range nodes {
				if b != a {
					weight /= float64(a - b)
				}
			}
			w[0][a+leapReach] += weight
			if last := leapNodes - order; last < len(w) {
				w[last][a+leapReach] = weight
			}
		}
		for m := order + 1; m > 0; m-- {
			basis[m] = basis[m-1] - float64(node)*basis[m]
		}
		basis[0] *= -float64(node)
	}
	return w
}

// stages returns how many stages a chain of n states needs. Its eigenvalues lie
// in a sector of slope n/π, so an oscillation that lasts until time t turns
// through at most some 8n radians by then. The first stage must be able to see it.
func stages(n int) int {
	const turnsPerState, visible = 8, 64 // radians
	return 1 + int(math.Ceil(math.Log(max(1, turnsPerState*float64(n)/visible))/math.Log(stageRatio)))
}

// solveCost is the cost of one solve with the factors of a plan.
func solveCost(p *plan) float64 { return p.cost.numbers + 30*float64(len(p.states)) }

func implicitCost(p *plan) float64 {
	const productsPerCost = 10
	return float64(stages(len(p.states))) * (p.cost.products/productsPerCost + leapSolves*solveCost(p))
}

// A leaper carries a distribution forward in time.
type leaper struct {
	*Solver
	chain    *Chain
	plan     *plan
	readings []Reading
	span     float64 // the whole time
	solves   float64 // so far, in all attempts
}

// A progress is what a leaper carries.
type progress struct {
	x []float64
	// gathered has, for each averaged reading, its integral so far over the whole span.
	gathered []float64
}

func (p progress) clone() progress { return progress{slices.Clone(p.x), slices.Clone(p.gathered)} }

// read returns reading i as far as p has come.
func (p progress) read(readings []Reading, i int) float64 {
	if readings[i].Averaged {
		return p.gathered[i]
	}
	return readings[i].of(p.x)
}

// A leapError estimates the error of one leap.
type leapError struct {
	overall  float64 // of the distribution, and of any reading that swings up and down
	relative float64 // the largest of any reading
}

// implicit is Transient at a cost that does not depend on the rates.
//
// All leaps commute, so each harms the result as it would if it came last.
// The error of the last and longest one therefore bounds that of every other.
func (s *Solver) implicit(c *Chain, p *plan, start []Mass, t float64, readings []Reading) ([]float64, Accuracy, error) {
	const shortening = 3
	l := &leaper{Solver: s, chain: c, plan: p, readings: readings, span: t}
	for longest := t; ; longest /= shortening {
		x, leaps, last, err := l.march(progress{dense(c.Len(), start), make([]float64, len(readings))}, longest)
		if err != nil {
			return nil, Accuracy{}, err
		}
		if last.relative <= leapTolerance {
			s.Used(methodImplicit)
			totals := make([]float64, len(readings))
			for i := range totals {
				totals[i] = max(x.read(readings, i), 0)
			}
			return totals, Accuracy{float64(leaps) * (last.relative + leapNoise), transientFloor}, nil
		}
	}
}

// march carries x to the end t of the span, in stages that end at t, t/8, t/64 and so on.
func (l *leaper) march(x progress, longest float64) (_ progress, leaps int, last leapError, err error) {
	now, count := 0.0, 1
	for stage := stages(len(x.x)) - 1; stage >= 0; stage-- {
		end := l.span * math.Pow(stageRatio, -float64(stage))
		count = max(count, int(math.Ceil((end-now)/longest)))
		for ; ; count *= 2 {
			next := x.clone()
			if last, err = l.stage(next, (end-now)/float64(count), count); err != nil {
				return progress{}, 0, last, err
			}
			if last.overall <= leapTolerance {
				x = next
				break
			}
		}
		now, leaps = end, leaps+count
	}
	return x, leaps, last, nil
}

// stage takes count leaps of one length, or stops at the first that is too rough.
func (l *leaper) stage(x progress, length float64, count int) (last leapError, err error) {
	rate := leapSteps / length
	if rate < lostToUnderflow || math.IsInf(rate, 0) {
		return last, errTooManySteps
	}
	f, err := l.factor(l.chain, l.plan, rate)
	for i := 0; i < count && err == nil && last.overall <= leapTolerance; i++ {
		if l.solves += leapSolves; l.solves > mostSteps || l.solves*solveCost(l.plan) > 2*mostTransient {
			return last, errTooManySteps
		}
		last, err = l.leap(f, rate, x)
	}
	return last, err
}

// leap moves p on. An integral takes the same implicit steps as the distribution, and so gains the same order.
func (l *leaper) leap(f *factors, rate float64, p progress) (leapError, error) {
	y := p.clone()
	clear(p.x)
	clear(p.gathered)
	sums := [len(leapWeights)]progress{p, p.clone(), p.clone()}
	series := make([][leapNodes]float64, len(l.readings))
	for k := 1; k <= leapSolves; k++ {
		for j := range y.x {
			y.x[j] *= rate
		}
		f.solve(y.x)
		for i, r := range l.readings {
			if r.Averaged {
				y.gathered[i] += r.of(y.x) / (rate * l.span)
			}
		}
		if node := (k-leapSteps)/leapSpacing + leapReach; k%leapSpacing == 0 && node >= 0 {
			for i, sum := range sums {
				addScaled(sum.x, leapWeights[i][node], y.x)
				addScaled(sum.gathered, leapWeights[i][node], y.gathered)
			}
			for i, r := range l.readings {
				series[i][node] = r.of(y.x)
			}
		}
		if k%leapSpacing == 0 || len(y.x) > statesPerTask {
			if err := l.Monitor.Tick("implicit steps: %.0f", l.solves-leapSolves+float64(k)); err != nil {
				return leapError{}, err
			}
		}
	}
	var e leapError
	for j := range p.x {
		e.overall += math.Abs(sums[1].x[j]) + math.Abs(sums[2].x[j])
	}
	for i, r := range l.readings {
		off := math.Abs(sums[1].read(l.readings, i)) + math.Abs(sums[2].read(l.readings, i))
		e.relative = max(e.relative, relativeTo(off, p.read(l.readings, i)))
		if a := series[i][:]; swings(a) {
			off = math.Abs(r.of(sums[1].x)) + math.Abs(r.of(sums[2].x))
			e.overall = max(e.overall, relativeTo(off, slices.Max(a)))
		}
	}
	return e, nil
}

// swings reports whether a series turns round more than once.
func swings(a []float64) bool {
	turns := 0
	for i := 2; i < len(a); i++ {
		if (a[i] > a[i-1]) != (a[i-1] > a[i-2]) {
			turns++
		}
	}
	return turns > 1
}
