package optimize

import (
	"maps"
	"math"
)

const (
	// rowCapacity is the right side of an availability row, whose weights are
	// scaled by the budget. The excess over 1 keeps rounding from cutting off a
	// design that meets the target.
	rowCapacity = 1 + 1e-9
	// deadLoss caps a tier's loss in a zone state that a design may give up,
	// where it can be infinite.
	deadLoss = 3
)

// A loss is -log(availability). In one zone state, the losses of the tiers add up.
func loss(unavailability float64) float64 { return -math.Log1p(-unavailability) }

func unavailabilityOf(loss float64) float64 { return -math.Expm1(-loss) }

// A box limits the total loss of a design in some entries of its risk.
type box map[int]struct{ low, high float64 }

// halves returns the two boxes in which one entry's loss is below and above a point.
func (b box) halves(entry int, at float64) (below, above box) {
	below, above = box{}, box{}
	maps.Copy(below, b)
	maps.Copy(above, b)
	whole, ok := b[entry]
	if !ok {
		whole.high = math.Inf(1)
	}
	lower, upper := whole, whole
	lower.high, upper.low = at, at
	below[entry], above[entry] = lower, upper
	return below, above
}

// A chord stands in for one zone state's part of the unavailability.
type chord struct {
	entry     int
	stake     float64 // the share of the slack that the state takes if it is given up
	floor     float64 // the loss of the groups' floors
	low, high float64 // the range of a design's loss above that
	// The chord is furthest below the curve at a total loss of middle, by gap of the slack.
	middle, gap float64
}

// weigh sets the columns' weights in the availability rows, and reports whether
// any design may lie in the goal's box.
//
// In zone state s, let L be a design's loss above that of the groups' floors.
// The state adds chance·survival·(1 - exp(-L)) to the floors' unavailability.
// That is concave in L, so the chord over the range that L can take lies below
// it. The chords make one linear row that every design in the box and within the
// budget satisfies. Without zones the chord ends at the budget itself, and the
// row is exact: it is the sum of -log A.
func (r *reduction) weigh() bool {
	floor := r.floorsFrom(r.groups)[0]
	losses := make([]float64, 0, r.size())
	r.loosest, r.gaps = chord{}, 0
	r.eachColumn(func(c *column) { c.weight = [kinds]float64{} })
	for kind := range r.kinds {
		chords, room := r.chords(floor, kind)
		if room <= 0 {
			return false
		}
		capacity := 1.0
		for _, c := range chords {
			most := float64(deadLoss)
			if c.high = min(c.high, loss(min(unavailabilityOf(c.low)+room/c.stake, 1))); !math.IsInf(c.high, 1) {
				most = c.high
			}
			var reach float64
			losses, reach = r.losses(losses[:0], c.entry, most)
			slope := c.fit(min(c.high, reach))
			capacity -= c.stake * (unavailabilityOf(c.low) - slope*c.low)
			next := 0
			r.eachColumn(func(column *column) {
				column.weight[kind] += c.stake * slope * losses[next]
				next++
			})
			if r.gaps += c.gap; c.gap > r.loosest.gap {
				r.loosest = c
			}
		}
		r.eachColumn(func(c *column) { c.weight[kind] /= capacity })
	}
	return true
}

// chords returns the zone states that matter to one budget, and the share of
// its slack that is left when each has the least loss that the box allows.
func (r *reduction) chords(floor risk, kind int) (chords []chord, room float64) {
	slack, room := r.goal.budget[kind]*(1+2*budgetTolerance)-r.zones.totals(floor)[kind], 1.0
	for state, u := range r.zones.of(floor, kind) {
		c := chord{entry: kind*r.zones.len() + state, stake: r.zones.chance[state] * (1 - u) / slack, floor: loss(u), high: math.Inf(1)}
		if !(c.stake > 0) || math.IsInf(c.stake, 0) {
			continue
		}
		if limits, ok := r.goal.box[c.entry]; ok {
			if c.low, c.high = max(limits.low-c.floor, 0), limits.high-c.floor; c.high < 0 {
				return nil, 0
			}
		}
		chords, room = append(chords, c), room-c.stake*unavailabilityOf(c.low)
	}
	return chords, room
}

// fit returns the slope of the chord from c.low to end, and sets where it is loosest.
func (c *chord) fit(end float64) (slope float64) {
	width, height := end-c.low, math.Exp(-c.low)
	if width <= 0 {
		return 0
	}
	slope = height * unavailabilityOf(width) / width
	// A split further out than 1 would leave the lower half as loose as the whole.
	if step := min(-math.Log(slope/height), 1); c.low+step < deadLoss {
		c.middle, c.gap = c.floor+c.low+step, c.stake*(height*unavailabilityOf(step)-slope*step)
	}
	return slope
}

// losses appends each column's loss above its group's floor, in one entry of
// its risk and up to most. It also returns the largest possible sum.
func (r *reduction) losses(losses []float64, entry int, most float64) ([]float64, float64) {
	reach := 0.0
	for _, g := range r.groups {
		largest := 0.0
		for _, c := range g.columns {
			above := min(math.Log1p((c.risk[entry]-g.floor[entry])/(1-c.risk[entry])), most)
			losses, largest = append(losses, above), max(largest, above)
		}
		reach += largest
	}
	return losses, reach
}

func (r *reduction) eachColumn(visit func(*column)) {
	for _, g := range r.groups {
		for _, c := range g.columns {
			visit(c)
		}
	}
}
