package simulate

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/quorate/quorate/petri"
)

const (
	// missRate is the share of intervals that may miss the true value.
	missRate = 0.05
	// leastVaried is the number of groups that must differ from the commonest value
	// for Student's interval to hold. It takes some 50 to 100 events.
	leastVaried = groups * 3 / 4
	// roundoff is the relative error of a time average, and so the least half-width.
	roundoff = 1e-12
)

var studentQuantile = student(groups-1, missRate)

// student returns the size that Student's t exceeds with the given chance.
func student(freedom int, chance float64) float64 {
	return -distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile(chance / 2)
}

// poissonBounds returns the interval for the mean of a count that came out as k.
func poissonBounds(k int64) (low, high float64) {
	if k > 0 {
		low = mathext.GammaIncRegInv(float64(k), missRate/2)
	}
	return low, mathext.GammaIncRegInv(float64(k+1), 1-missRate/2)
}

// chanceBound bounds the chance of an event that was seen k times in n trials.
func chanceBound(k int64, n int) float64 {
	_, high := poissonBounds(k)
	return min(high/float64(n), 1)
}

func (x *sample) mean() float64          { return stat.Mean(x[:], nil) }
func (x *sample) standardError() float64 { return stat.StdDev(x[:], nil) / math.Sqrt(groups) }

// score returns the mean in standard errors.
func (x *sample) score() float64 {
	if mean := x.mean(); mean != 0 && !math.IsNaN(mean) {
		return mean / x.standardError()
	}
	return 0
}

// mode returns the commonest value and the number of groups with another.
func (x *sample) mode() (value float64, others int) {
	others = groups
	for _, candidate := range x {
		n := 0
		for _, v := range x {
			if v != candidate {
				n++
			}
		}
		if n < others {
			value, others = candidate, n
		}
	}
	return value, others
}

// estimate sets t's interval from the group means x of a round whose replications
// lasted the given time together.
//
// Student's interval needs a sample that varies. If only k groups differ from the
// commonest value, the deviation from it is a sum of about k events of unknown
// size: it is scaled both ways by the ratio of the bounds on a count of k. If none
// differs, up to 3.7 replications in all might have.
func (t *term) estimate(x sample, time float64) {
	if kept := t.experiment.kept; kept > 0 {
		for g := range x {
			x[g] += kept * (t.sample[g] - x[g])
		}
	}
	replications := groups * t.experiment.replications
	usual, varied := x.mode()
	t.sample, t.mean, t.doubt, t.remedy = x, x.mean(), "", longer
	t.widened, t.missed = false, false
	t.rare, t.unseen = varied < leastVaried, varied == 0
	half := max(studentQuantile*x.standardError(), roundoff*math.Abs(t.mean))
	t.low, t.high = t.mean-half, t.mean+half
	fewest, most := poissonBounds(int64(varied))
	switch {
	case t.unseen && t.Op == petri.OpX:
		t.mean, t.low, t.high = usual, 0, usual+most/time
	case t.unseen:
		half = most / float64(replications) * max(math.Abs(usual), t.span())
		t.mean, t.low, t.high = usual, usual-half, usual+half
	case t.rare:
		near, far := usual+(t.mean-usual)*fewest/most, usual+(t.mean-usual)*most/fewest
		t.low, t.high = min(t.low, near, far), max(t.high, near, far)
	}
	least, greatest := t.bounds()
	t.low, t.high = max(t.low, least), min(t.high, greatest)
}

// combine estimates a measure from its terms. The jackknife over the groups gives
// the interval, correlations included. Terms whose intervals are wider than their
// samples suggest then stretch it by what they do at their ends.
func combine(measure petri.Expr, terms []*term) Estimate {
	values := make([]float64, len(terms))
	at := func(value func(*term) float64) float64 {
		for i, t := range terms {
			values[i] = value(t)
		}
		return measure.Combine(values)
	}
	e := Estimate{Value: at(func(t *term) float64 { return t.mean })}
	certain := true
	for _, t := range terms {
		e.Split = e.Split || t.experiment != nil && t.experiment.aim != nil
		e.Rare, certain = e.Rare || t.rare, certain && t.experiment == nil
	}
	switch {
	case certain:
		e.Low, e.High = e.Value, e.Value
		return e
	case measure.Op() >= petri.OpP:
		e.Low, e.High = terms[0].low, terms[0].high
		return e
	}
	if math.IsNaN(e.Value) && len(terms) == 1 {
		a, b := measure.Combine([]float64{terms[0].low}), measure.Combine([]float64{terms[0].high})
		if e.Low, e.High = min(a, b), max(a, b); e.Low < e.High {
			return e
		}
	}
	var without sample
	for g := range without {
		without[g] = at(func(t *term) float64 {
			if t.experiment == nil {
				return t.mean
			}
			return t.mean + (t.mean-t.sample[g])/(groups-1)
		})
	}
	_, varied := without.mode()
	half := 0.0
	if varied > 0 {
		half = max(studentQuantile*(groups-1)*without.standardError(), roundoff*math.Abs(e.Value))
	}
	e.Low, e.High = e.Value-half, e.Value+half
	for _, moved := range terms {
		ends := []float64{moved.low, moved.high}
		if !moved.rare && moved.doubt == "" && varied > 0 {
			if !moved.widened {
				continue
			}
			own := studentQuantile * moved.sample.standardError()
			ends = []float64{min(moved.low+own, moved.mean), max(moved.high-own, moved.mean)}
		}
		down, up := 0.0, 0.0
		for _, end := range ends {
			value := at(func(t *term) float64 {
				if t == moved {
					return end
				}
				return t.mean
			})
			if value != e.Value {
				down, up = min(down, value-e.Value), max(up, value-e.Value)
			}
		}
		e.Low, e.High = e.Low+down, e.High+up
	}
	if math.IsNaN(e.Low) || math.IsNaN(e.High) {
		e.Low, e.High = math.Inf(-1), math.Inf(1)
	}
	return e
}

// relativeWidth returns the longer side of the interval as a share of the value.
func (e Estimate) relativeWidth() float64 {
	if e.Low == e.High {
		return 0
	}
	if width := max(e.High-e.Value, e.Value-e.Low) / math.Abs(e.Value); width >= 0 {
		return width
	}
	return math.Inf(1)
}
