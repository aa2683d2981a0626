package input

import (
	"github.com/quorate/quorate/optimize"
	"github.com/quorate/quorate/petri"
)

// leastRegions is the fewest between which traffic can move.
const leastRegions = 2

func (r *planReader) regions(s section) {
	if s.self == nil {
		return
	}
	// A count that is missing or unsound must not make every spread a mistake as well.
	count := max(r.whole(r.require(s, "count", "the number of regions"), leastRegions), leastRegions)
	regions := optimize.Regions{
		Count:    count,
		Needed:   r.whole(s.get("needed"), 1),
		Failover: r.amount(r.require(s, "failover", "the time that it takes to move the traffic to another region"), petri.Time),
	}
	switch {
	case s.has("availability"):
		r.fail(s.get("availability"), "it must be known how often a region fails, since the traffic moves each time: write mttf and mttr in its place")
	case !s.has("mttf") && !s.has("mttr"):
		r.lacks(s, "mttf and mttr are missing: give the mean times to failure and to repair of one whole region")
	default:
		failures := r.failures(s)
		regions.MTTF, regions.MTTR = failures.MTTF, failures.MTTR
	}
	r.problem.Regions = regions
}
