package optimize

import "github.com/quorate/quorate/availability"

// The kinds of unavailability that a target can limit. They also index what
// reads and writes need.
const (
	overall = iota
	writing
	kinds
)

const (
	// budgetTolerance is the relative excess of an unavailability over its budget
	// that is put down to rounding: 0.1 * 0.1 must meet a budget of 0.01.
	budgetTolerance = 1e-12
	// leastRisk stands for a chance too small for a float, which must not pass for "never".
	leastRisk = 1e-305
	// leastBudget is the smallest unavailability that keeps its digits.
	leastBudget = 1e-300
)

// A risk holds, for each kind and then each zone state, the chance that one
// or more tiers are down. Given the zone state, tiers are independent.
type risk []float64

// either returns the chance of one or both of two independent events, without cancellation.
func either(a, b float64) float64 { return a + b*(1-a) }

// join sets r to the risk that a or b is down, and returns it.
func (r risk) join(a, b risk) risk {
	for i := range r {
		r[i] = either(a[i], b[i])
	}
	return r
}

// of returns the part of r for one kind.
func (s *zoneStates) of(r risk, kind int) risk { return r[kind*s.len() : (kind+1)*s.len()] }

// totals returns the unavailabilities of r over all zone states; 0 for a kind that r lacks.
func (s *zoneStates) totals(r risk) (totals [kinds]float64) {
	for kind := range len(r) / s.len() {
		for i, u := range s.of(r, kind) {
			totals[kind] += s.chance[i] * u
		}
	}
	return totals
}

func within(totals, budget [kinds]float64) bool {
	return totals[overall] <= budget[overall]*(1+budgetTolerance) && totals[writing] <= budget[writing]*(1+budgetTolerance)
}

// A tails gives the chances that too few servers are up. It keeps whole tables
// where many quorums of one size are rated.
type tails struct {
	q      float64
	tables map[int][]float64 // nil: compute each chance alone
}

func (t *tails) fewer(k, n int) float64 {
	if t.tables == nil || k <= 0 || k > n {
		return availability.Unavailability(k, n, t.q)
	}
	table := t.tables[n]
	if table == nil {
		table = availability.Unavailabilities(n, t.q)
		t.tables[n] = table
	}
	return table[k]
}

// shortfall returns the chance that the given servers and arbiters cannot meet a need.
func (t *tails) shortfall(n need, servers, arbiters int) float64 {
	if arbiters > 0 {
		// Condition on the arbiters one at a time: short[i] is the chance with i of them known to be up.
		short := make([]float64, arbiters+1)
		for up := range short {
			short[up] = t.fewer(max(n.servers, n.votes-up), servers)
		}
		for ; len(short) > 1; short = short[:len(short)-1] {
			for up := range len(short) - 1 {
				short[up] = t.q*short[up] + (1-t.q)*short[up+1]
			}
		}
		return short[0]
	}
	return t.fewer(max(n.servers, n.votes), servers)
}

// riskGiven returns the unavailabilities of c while a set of zones is down.
func (t *tier) riskGiven(c *choice, odds *tails, servers, arbiters int) (u [kinds]float64) {
	needs := c.needs()
	u[writing] = odds.shortfall(needs[writing], servers, arbiters)
	u[overall] = u[writing]
	if needs[overall] != needs[writing] {
		u[overall] = t.mix(odds.shortfall(needs[overall], servers, arbiters), u[writing])
	}
	if c.q > 0 {
		return [kinds]float64{max(u[overall], leastRisk), max(u[writing], leastRisk)}
	}
	return u
}

// fillRisk sets r to the risk of c, which is not modelled by a net.
func (t *tier) fillRisk(r risk, c *choice, odds *tails, zones *zoneStates) {
	type known struct {
		servers, arbiters int
		u                 [kinds]float64
	}
	seen := make([]known, 0, 32) // many states leave the same members
	for state, down := range zones.down {
		servers, arbiters := zones.live(down, c)
		i := 0
		for i < len(seen) && (seen[i].servers != servers || seen[i].arbiters != arbiters) {
			i++
		}
		if i == len(seen) {
			seen = append(seen, known{servers, arbiters, t.riskGiven(c, odds, servers, arbiters)})
		}
		for kind := range len(r) / zones.len() {
			r[kind*zones.len()+state] = seen[i].u[kind]
		}
	}
}
