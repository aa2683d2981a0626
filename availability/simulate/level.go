package simulate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// A level holds the enabled transitions of one precedence, and draws one in
// proportion to its rate in a time that does not depend on their number.
//
// Rates are binned by their binary exponent. A draw picks a bin by its sum, then
// tries members at random, accepting each with a chance of at least a half
// (composition and rejection). A bin's sum is an integer, so no rounding error
// builds up, however stiff the net.
type level struct {
	immediate bool
	enabled   int
	bins      []*bin   // by falling exponent
	recent    [64]*bin // by the low bits of the exponent
	// unnoticed lists transitions that were enabled here, perhaps only while a
	// higher level was too, and are not yet known to have had a chance to fire.
	unnoticed []int32
}

type bin struct {
	total    float64 // sum * unit
	sum      int64
	unit     float64
	exponent int
	members  []member
}

type member struct {
	transition int32
	mantissa   uint32
}

// The layout of a float64. A member keeps 32 bits of its rate: an error of 5e-10.
const (
	fractionBits     = 52
	exponentBias     = 1023
	infiniteExponent = 2047
	mantissaBits     = 32
)

func splitRate(rate float64) (exponent int, mantissa uint32) {
	bits := math.Float64bits(rate)
	return int(bits >> fractionBits), uint32(bits>>(fractionBits+1-mantissaBits)) | 1<<(mantissaBits-1)
}

func (l *level) bin(exponent int) *bin {
	if b := l.recent[exponent&(len(l.recent)-1)]; b != nil && b.exponent == exponent {
		return b
	}
	return l.findBin(exponent)
}

func (l *level) findBin(exponent int) *bin {
	i, found := slices.BinarySearchFunc(l.bins, exponent, func(b *bin, e int) int { return cmp.Compare(e, b.exponent) })
	if !found {
		b := &bin{exponent: exponent, unit: math.Ldexp(1, exponent-exponentBias-(mantissaBits-1))}
		if exponent == infiniteExponent {
			b.unit = math.MaxFloat64 // the total is then infinite unless the bin is empty
		}
		l.bins = slices.Insert(l.bins, i, b)
	}
	l.recent[exponent&(len(l.recent)-1)] = l.bins[i]
	return l.bins[i]
}

func (b *bin) add(mantissa int64) {
	b.sum += mantissa
	b.total = float64(b.sum) * b.unit
}

func (l *level) total() (sum float64) {
	for _, b := range l.bins {
		sum += b.total
	}
	return sum
}

// uniform returns a number in [0, 1), without rand.Rand's call through an interface.
func uniform(random *rand.PCG) float64 { return float64(int64(random.Uint64()>>11)) * 0x1p-53 }

// draw picks an enabled transition, given their total rate.
func (l *level) draw(total float64, random *rand.PCG) int32 {
	var b *bin
	for b == nil { // again only if rounding leaves the point past the last bin
		point := uniform(random) * total
		for _, candidate := range l.bins {
			if point -= candidate.total; point < 0 {
				b = candidate
				break
			}
		}
	}
	if len(b.members) == 1 {
		return b.members[0].transition
	}
	for {
		bits := random.Uint64()
		if m := b.members[(bits>>32)*uint64(len(b.members))>>32]; uint32(bits) < m.mantissa {
			return m.transition
		}
	}
}

func (l *level) clear() {
	l.enabled, l.unnoticed = 0, l.unnoticed[:0]
	for _, b := range l.bins {
		b.members, b.sum, b.total = b.members[:0], 0, 0
	}
}
