package human

import (
	"math"
	"time"
)

const year = 365 * 24 * 3600

type unit struct {
	name    string
	seconds float64
	// from is the least amount that is written in this unit: 90 min reads better than 1.5 h.
	from float64
}

var units = []unit{
	{"ns", 1e-9, 0}, {"us", 1e-6, 1}, {"ms", 1e-3, 1}, {"s", 1, 1},
	{"min", 60, 2}, {"h", 3600, 2}, {"d", 86400, 3}, {"y", year, 1},
}

// A Clock is the unit of time that a file's bare numbers are in.
type Clock time.Duration

func (c Clock) seconds() float64 {
	if c == 0 {
		return 1
	}
	return time.Duration(c).Seconds()
}

// String returns the unit's name, such as "ms".
func (c Clock) String() string {
	for _, u := range units {
		if u.seconds == c.seconds() {
			return u.name
		}
	}
	if c.seconds() == 7*86400 {
		return "week"
	}
	return time.Duration(c).String()
}

// Time writes a time in the unit that suits it.
func (c Clock) Time(t float64, digits int) string { return seconds(t*c.seconds(), digits) }

// Rate writes a rate in the unit that suits it.
func (c Clock) Rate(r float64, digits int) string {
	if math.IsInf(r, 1) {
		return "unlimited"
	}
	name, factor := c.RateUnit(r)
	return Number(r*factor, digits) + name
}

// PerYear converts a rate into a number of events a year.
func (c Clock) PerYear(r float64) float64 { return r * year / c.seconds() }

// TimeUnit returns the unit that suits time t, and what to multiply t by.
func (c Clock) TimeUnit(t float64) (name string, factor float64) {
	u := timeUnit(t * c.seconds())
	return u.name, c.seconds() / u.seconds
}

// RateUnit returns the unit that suits rate r, such as "/s", and what to
// multiply r by. It is never shorter than a second or than the clock's own.
func (c Clock) RateUnit(r float64) (name string, factor float64) {
	const smallest = 0.01
	for _, u := range units {
		if u.seconds < max(1, c.seconds()) {
			continue
		}
		name, factor = "/"+u.name, u.seconds/c.seconds()
		if r == 0 || math.Abs(r)*factor >= smallest {
			break
		}
	}
	return name, factor
}

func seconds(s float64, digits int) string {
	if s == 0 || math.IsInf(s, 0) || math.IsNaN(s) {
		return Number(s, digits)
	}
	u := timeUnit(s)
	return Significant(s/u.seconds, digits) + " " + u.name
}

// timeUnit picks the unit by size, unless a neighbour gives a round number, as
// it does for times that people write: 1 h and 200 h, not 60 min and 8.33 d.
func timeUnit(s float64) unit {
	amount := func(u unit) float64 { return round(math.Abs(s)/u.seconds, trustedDigits) }
	best := 0
	for i, u := range units {
		if amount(u) >= u.from {
			best = i
		}
	}
	for i := min(best+1, len(units)-1); i >= max(best-1, 0); i-- {
		if a := amount(units[i]); a >= 1 && a <= 500 && a == math.Trunc(a) {
			return units[i]
		}
	}
	return units[best]
}
