package chain

import "math"

// A wide is the number mantissa × 2^(wideBits × exponent), with the mantissa 0 or from 1 to
// 2^wideBits. Probabilities relative to one state can span any range, and a
// likely state may be reached only through some that underflow.
type wide struct {
	mantissa float64
	exponent int
}

const (
	wideBits = 256
	wideUnit = 0x1p256
)

func newWide(v float64, exponent int) wide {
	for v >= wideUnit && v <= math.MaxFloat64 {
		v, exponent = v/wideUnit, exponent+1
	}
	for v < 1 && v > 0 {
		v, exponent = v*wideUnit, exponent-1
	}
	return wide{v, exponent}
}

// at returns w as a multiple of 2^(wideBits × exponent).
func (w wide) at(exponent int) float64 {
	const beyondRange = 8
	if w.exponent == exponent {
		return w.mantissa
	}
	return math.Ldexp(w.mantissa, wideBits*max(-beyondRange, w.exponent-exponent))
}

func (w wide) plus(v wide) wide {
	if w.mantissa == 0 || v.mantissa != 0 && v.exponent > w.exponent {
		w, v = v, w
	}
	return newWide(w.mantissa+v.at(w.exponent), w.exponent)
}

// wideDot returns the sum of x[i] × (rates[i] + slack).
func wideDot(x []wide, rates []float64, slack float64) wide {
	var sum wide
	for i := 0; i < len(x); {
		run, first, exponent := 0.0, i, x[i].exponent
		for ; i < len(x) && x[i].exponent == exponent; i++ {
			run += x[i].mantissa * (rates[i] + slack)
		}
		if run > math.MaxFloat64 {
			run, exponent = 0, exponent+1
			for j := first; j < i; j++ {
				run += x[j].mantissa / wideUnit * rates[j]
			}
		}
		sum = sum.plus(newWide(run, exponent))
	}
	return sum
}

// substitute returns the stationary distribution, with slack added to every rate of the factors.
func (f *factors) substitute(slack float64) []float64 {
	x, local := make([]wide, f.states), make([]wide, f.widest)
	x[f.root] = wide{1, 0}
	top := 0
	for i := len(f.fronts) - 1; i >= 0; i-- {
		front := &f.fronts[i]
		n, columns := len(front.states), front.columns
		for j := front.pivots; j < n; j++ {
			local[j] = x[front.states[j]]
		}
		for k := front.pivots - 1; k >= 0; k-- {
			column := columns[len(columns)-(n-k):]
			columns = columns[:len(columns)-(n-k)]
			inflow, pivot := wideDot(local[k+1:n], column[1:], slack), newWide(column[0], 0)
			local[k] = newWide(inflow.mantissa/pivot.mantissa, inflow.exponent-pivot.exponent)
			if x[front.states[k]] = local[k]; inflow.mantissa > 0 {
				top = max(top, local[k].exponent)
			}
		}
	}
	p := make([]float64, f.states)
	for i := range x {
		p[i] = x[i].at(top)
	}
	normalise(p)
	return p
}

// lostToUnderflow is the most that a rate of the factors is taken to have lost.
// It is the least normal number, since arithmetic below it is slow.
const lostToUnderflow = 0x1p-1022

// stationary returns the stationary distribution and its accuracy.
func (f *factors) stationary(p *plan) ([]float64, Accuracy) {
	x := f.substitute(0)
	// Without subtraction, rounding errors only add up: at random among the
	// states, and at worst all one way along a chain of eliminations.
	const fewOperations = 8
	n := float64(f.states)
	accuracy := Accuracy{
		Relative: Roundoff * (fewOperations + math.Sqrt(n) + float64(p.depth)/2),
		Floor:    n * math.SmallestNonzeroFloat64,
	}
	if f.risky {
		for i, moved := range f.substitute(lostToUnderflow) {
			accuracy.Floor += max(0, math.Abs(moved-x[i])-accuracy.Relative*x[i])
		}
	}
	return x, accuracy
}

// solve replaces the arrivals x at each state by the mean time spent there before leaking.
func (f *factors) solve(x []float64) {
	if f.scratch == nil {
		f.scratch = make([]float64, f.widest)
	}
	for i := range f.fronts {
		front := &f.fronts[i]
		local, rows := gather(f.scratch, x, front.states), front.rows
		for k := range front.pivots {
			later := local[k+1:]
			addScaled(later, local[k], rows[:len(later)])
			rows = rows[len(later):]
		}
		for j, state := range front.states {
			x[state] = local[j]
		}
	}
	for i := len(f.fronts) - 1; i >= 0; i-- {
		front := &f.fronts[i]
		local, columns := gather(f.scratch, x, front.states), front.columns
		for k := front.pivots - 1; k >= 0; k-- {
			at := len(columns) - len(local[k:])
			local[k] = flush((local[k] + dot(local[k+1:], columns[at+1:])) / columns[at])
			x[front.states[k]], columns = local[k], columns[:at]
		}
	}
}

// flush returns 0 for a number so small that arithmetic on it would be slow.
func flush(v float64) float64 {
	if math.Abs(v) < lostToUnderflow {
		return 0
	}
	return v
}

func gather(room, x []float64, states []int32) []float64 {
	room = room[:len(states)]
	for j, state := range states {
		room[j] = x[state]
	}
	return room
}

// shortVector is the length below which a call costs more than it saves.
const shortVector = 12

func addScaled(sum []float64, factor float64, x []float64) {
	if len(x) >= shortVector {
		addRows(sum, x, []int{0}, []float64{factor})
		return
	}
	for j, v := range x {
		sum[j] += factor * v
	}
}
