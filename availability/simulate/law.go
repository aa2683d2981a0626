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
