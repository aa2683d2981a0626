package bounds

import (
	"context"
	"math/big"
	"math/bits"
	"slices"
)

const (
	// precision is the number of bits with which the flow equations are solved.
	// They are redundant, so the solver must tell a true zero from a small
	// number, such as the 1e-12 that leaves a retry loop. Exact fractions would
	// grow by some fifty bits with each choice along a path.
	precision = 512

	// cancelledBits is how many leading bits a sum must lose to count as zero.
	cancelledBits = precision / 2

	// maxSolutionTerms limits the work on equations with very many free unknowns.
	maxSolutionTerms = 500_000
)

// A coefficient is one nonzero of a form. Its value is never changed in place.
type coefficient struct {
	unknown int
	value   *big.Float
}

// A form is a linear form, in rising order of its unknowns.
type form []coefficient

func newReal() *big.Float { return new(big.Float).SetPrec(precision) }

func product(a, b *big.Float) *big.Float { return newReal().Mul(a, b) }

func (f form) find(unknown int) (position int, found bool) {
	return slices.BinarySearchFunc(f, unknown, func(c coefficient, unknown int) int { return c.unknown - unknown })
}

// add adds value times an unknown to f, in place.
func (f form) add(unknown int, value *big.Float) form {
	k, found := f.find(unknown)
	if !found {
		return slices.Insert(f, k, coefficient{unknown, value})
	}
	sum := newReal().Add(f[k].value, value)
	if sum.Sign() == 0 || sum.MantExp(nil) < value.MantExp(nil)-cancelledBits {
		return slices.Delete(f, k, k+1)
	}
	f[k].value = sum
	return f
}

func (f form) hasSign(sign int) bool {
	return slices.ContainsFunc(f, func(c coefficient) bool { return c.value.Sign() == sign })
}

// A system is a set of equations, form = 0, in unknowns that cannot be negative.
// It is solved by sparse Gaussian elimination, the shortest equation first.
type system struct {
	equations []form
	uses      [][]int // by unknown, the equations that have or once had it
	keep      int     // the unknown to leave free if at all possible

	// The equations to look at, by the bit length of their length.
	buckets [bits.UintSize + 1][]int
	bucket  []int // by equation; -1 if it is in none

	order      []int  // the unknowns in the order of their elimination
	definition []form // each in terms of those eliminated later
	eliminated []bool

	// zeroedBy is the equation that forces the unknown keep to zero, or -1.
	zeroedBy int
}

func newSystem(equations []form, unknowns, keep int) *system {
	s := &system{
		equations: equations, uses: make([][]int, unknowns), keep: keep, bucket: make([]int, len(equations)),
		definition: make([]form, unknowns), eliminated: make([]bool, unknowns), zeroedBy: -1,
	}
	for i, f := range equations {
		for _, c := range f {
			s.uses[c.unknown] = append(s.uses[c.unknown], i)
		}
		s.bucket[i] = -1
		s.enqueue(i)
	}
	return s
}

func (s *system) enqueue(i int) {
	if b := bits.Len(uint(len(s.equations[i]))); b != s.bucket[i] {
		s.bucket[i], s.buckets[b] = b, append(s.buckets[b], i)
	}
}

// next returns one of the shortest equations left, or -1.
func (s *system) next() int {
	for b := 1; b < len(s.buckets); b++ {
		for len(s.buckets[b]) > 0 {
			i := s.buckets[b][0]
			if s.buckets[b] = s.buckets[b][1:]; s.bucket[i] == b {
				s.bucket[i] = -1
				return i
			}
		}
	}
	return -1
}

func (s *system) eliminate(ctx context.Context) error {
	for i := s.next(); i >= 0 && s.zeroedBy < 0; i = s.next() {
		if ctx.Err() != nil {
			return interrupted(ctx)
		}
		f := s.equations[i]
		s.equations[i] = nil
		if f.hasSign(1) && f.hasSign(-1) {
			s.pivot(f)
			continue
		}
		for _, c := range f { // terms of one sign can only add up to zero if each is zero
			if s.substitute(c.unknown, nil); c.unknown == s.keep {
				s.zeroedBy = i
			}
		}
	}
	return nil
}

// pivot solves an equation for its least used unknown.
func (s *system) pivot(f form) {
	best := -1
	for k, c := range f {
		if c.unknown != s.keep && (best < 0 || len(s.uses[c.unknown]) < len(s.uses[f[best].unknown])) {
			best = k
		}
	}
	pivot := f[best]
	f = slices.Delete(f, best, best+1)
	for k := range f {
		quotient := newReal().Quo(f[k].value, pivot.value)
		f[k].value = quotient.Neg(quotient)
	}
	s.substitute(pivot.unknown, f)
}

// substitute replaces an unknown by its definition in every equation.
func (s *system) substitute(unknown int, definition form) {
	s.order, s.definition[unknown], s.eliminated[unknown] = append(s.order, unknown), definition, true
	for _, i := range s.uses[unknown] {
		f := s.equations[i]
		k, found := f.find(unknown)
		if !found {
			continue
		}
		times := f[k].value
		f = slices.Delete(f, k, k+1)
		for _, c := range definition {
			before := len(f)
			if f = f.add(c.unknown, product(times, c.value)); len(f) > before {
				s.uses[c.unknown] = append(s.uses[c.unknown], i)
			}
		}
		s.equations[i] = f
		s.enqueue(i)
	}
}

// solution returns every unknown in terms of the free ones. Beyond
// maxSolutionTerms an unknown that depends on several is itself taken as free,
// which only forgets equations.
func (s *system) solution() []form {
	one := big.NewFloat(1)
	solution := make([]form, len(s.definition))
	for unknown, eliminated := range s.eliminated {
		if !eliminated {
			solution[unknown] = form{{unknown, one}}
		}
	}
	terms := 0
	for _, unknown := range slices.Backward(s.order) {
		var sum form
		for _, c := range s.definition[unknown] {
			if terms > maxSolutionTerms && len(solution[c.unknown]) > 1 {
				sum = form{{unknown, one}}
				break
			}
			for _, d := range solution[c.unknown] {
				sum = sum.add(d.unknown, product(c.value, d.value))
			}
			terms += max(len(solution[c.unknown])-1, 0)
		}
		solution[unknown] = sum
	}
	return solution
}
