package costmodels

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A Curve prices a server by how available it is.
type Curve interface {
	// Price returns the price of a server that is down with chance q. It falls
	// as q grows, and may be +Inf for a server that cannot be had.
	Price(q float64) float64
}

// Exponential is the curve C(p) = K exp(B p - D) of Kumar and Malik, with
// availability p. K and B are positive.
type Exponential struct{ K, B, D float64 }

// Price implements Curve.
func (c Exponential) Price(q float64) float64 { return c.K * math.Exp(c.B-c.D-c.B*q) }

// Odds is the curve C(p) = K (p / (1-p))^A of Chang and Yuan, with availability
// p. K and A are positive.
type Odds struct{ K, A float64 }

// Price implements Curve.
func (c Odds) Price(q float64) float64 { return c.K * math.Pow((1-q)/q, c.A) }

// Formula is any increasing function of the availability p. Where it has no
// value at p = 1, a perfect server cannot be had.
type Formula func(p float64) float64

// Price implements Curve.
func (c Formula) Price(q float64) float64 {
	price := c(1 - q)
	if 1-q == 1 && math.IsNaN(price) {
		return math.Inf(1)
	}
	return price
}

const (
	// samples is the number of points that Check takes on each of its two scales.
	samples = 4096
	// rounding is the relative fall in price that is put down to floating point.
	rounding = 1e-12
)

// Check returns an error unless c's price is a number, not negative, and
// rising as the unavailability goes from worst down to best. Level stretches
// are allowed. It samples the range evenly and on a scale of nines, so a very
// narrow dip can escape it.
func Check(c Curve, best, worst float64) error {
	if err := checkParameters(c); err != nil {
		return err
	}
	points := []float64{best, worst}
	for i := 1; i < samples; i++ {
		share := float64(i) / samples
		points = append(points, best+share*(worst-best), max(best, worst*math.Pow(1e-16, share)))
	}
	slices.Sort(points)
	first := c.Price(worst)
	last, lastAt := first, worst
	for _, q := range slices.Backward(points) {
		price := c.Price(q)
		if !(price >= 0) || math.IsInf(first, 0) {
			return fmt.Errorf("the price is %v at availability %.6g: it must be a number, 0 or more", price, 1-q)
		}
		if price < last*(1-rounding) {
			return fmt.Errorf("the price is not increasing in p: it falls from %.8g at %.8g to %.8g at %.8g", last, 1-lastAt, price, 1-q)
		}
		if price > last {
			last, lastAt = price, q
		}
	}
	if last == first && best < worst {
		return fmt.Errorf("the price is not increasing in p: it stays at %.8g", first)
	}
	return nil
}

func checkParameters(c Curve) error {
	switch c := c.(type) {
	case Exponential:
		if !(c.K > 0 && c.B > 0) {
			return errors.New("the price is not increasing in p: k and b must be above 0")
		}
	case Odds:
		if !(c.K > 0 && c.A > 0) {
			return errors.New("the price is not increasing in p: k and a must be above 0")
		}
	case Formula:
		if c == nil {
			return errors.New("the formula is missing")
		}
	}
	return nil
}
