package simulate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/quorate/quorate/petri"
)

// A law is a delay that is ready to be drawn.
type law struct {
	petri.Delay
	transition int32
	// scale multiplies a standard draw: a gamma, a power of an exponential, or e to a normal.
	scale float64
}

func newLaw(d petri.Delay, transition int) law {
	l := law{Delay: d, transition: int32(transition)}
	switch d.Law {
	case petri.Uniform:
		if d.Min == d.Max {
			l.Delay = petri.Delay{Law: petri.Fixed, Time: d.Min}
		}
	case petri.Erlang:
		l.scale = d.Time / d.Shape
	case petri.Weibull:
		l.scale = d.Time / math.Gamma(1+1/d.Shape)
	case petri.Lognormal:
		l.scale = d.Time * math.Exp(-d.Shape*d.Shape/2)
	}
	return l
}

// open reports whether the delay can take any time at all.
func (l *law) open() bool { return l.Law > petri.Uniform }

// heavy reports whether long draws are likelier than an exponential's.
func (l *law) heavy() bool {
	return l.Law == petri.Lognormal || l.Law == petri.Weibull && l.Shape < 1
}

func (l *law) draw(r *rand.Rand) float64 {
	switch l.Law {
	case petri.Uniform:
		return l.Min + (l.Max-l.Min)*r.Float64()
	case petri.Erlang:
		return l.scale * distuv.Gamma{Alpha: l.Shape, Beta: 1, Src: r}.Rand()
	case petri.Weibull:
		return l.scale * math.Pow(r.ExpFloat64(), 1/l.Shape)
	case petri.Lognormal:
		return l.scale * math.Exp(l.Shape*r.NormFloat64())
	}
	return l.Time
}

// tailShare returns the share of a heavy law's mean that lies in the given share of its longest draws.
func (l *law) tailShare(draws float64) float64 {
	if l.Law == petri.Weibull {
		return mathext.GammaIncRegComp(1+1/l.Shape, -math.Log(draws))
	}
	return distuv.UnitNormal.CDF(l.Shape + distuv.UnitNormal.Quantile(draws))
}

// hazard returns minus the logarithm of the chance that a drawn delay outlasts an age.
// It grows by the mean number of times that the delay would end, if it went on each time.
func (l *law) hazard(age float64) float64 {
	var ended, outlasts float64
	switch l.Law {
	case petri.Uniform:
		ended, outlasts = max(age-l.Min, 0)/(l.Max-l.Min), (l.Max-age)/(l.Max-l.Min)
	case petri.Erlang:
		ended = mathext.GammaIncReg(l.Shape, age/l.scale)
		if ended >= 0.5 {
			outlasts = mathext.GammaIncRegComp(l.Shape, age/l.scale)
		}
	case petri.Weibull:
		return math.Pow(age/l.scale, l.Shape)
	case petri.Lognormal:
		z := math.Log(age/l.scale) / l.Shape
		ended, outlasts = distuv.UnitNormal.CDF(z), distuv.UnitNormal.CDF(-z)
	}
	if ended < 0.5 {
		return -math.Log1p(-ended)
	}
	return -math.Log(max(outlasts, leastOutlasting))
}

const (
	// leastOutlasting is below the chance of any age that a draw reaches.
	leastOutlasting = 1e-30
	// briefShare is the share of an age below which a time is too brief to subtract hazards over.
	briefShare = 1e-7
	// endingHalvings place the end of a delay within a millionth of the time in question.
	endingHalvings = 20
)

// endings returns the growth of the hazard over a time, from an age.
func (l *law) endings(age, time float64) float64 {
	if brief := briefShare * age; time < brief {
		return (l.hazard(age) - l.hazard(age-brief)) * time / brief
	}
	return l.hazard(age+time) - l.hazard(age)
}

// ending returns when, within that time, the hazard has grown by a share of the whole.
func (l *law) ending(age, time, share float64) float64 {
	if time < briefShare*age {
		return share * time
	}
	start := l.hazard(age)
	wanted := start + share*(l.hazard(age+time)-start)
	if l.Law == petri.Weibull {
		return min(max(l.scale*math.Pow(wanted, 1/l.Shape)-age, 0), time)
	}
	low, high := 0.0, time
	for range endingHalvings {
		if middle := (low + high) / 2; l.hazard(age+middle) < wanted {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}
