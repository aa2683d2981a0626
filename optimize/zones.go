package optimize

import "math/bits"

// maxZones keeps the 2^zones states, which are summed one by one, affordable.
const maxZones = 10

// zoneStates lists the sets of zones that can be down together. Without zones,
// or with zones that never fail, the one state is "none".
type zoneStates struct {
	zones  int
	down   []uint // by state: a bit for each zone that is down; the state's index is the same number
	chance []float64
}

func newZoneStates(z Zones) zoneStates {
	s := zoneStates{zones: z.Count, down: []uint{0}, chance: []float64{1}}
	q := z.down()
	for zone := 0; zone < z.Count && q > 0; zone++ {
		for i := range len(s.down) {
			s.down = append(s.down, s.down[i]|1<<zone)
			s.chance = append(s.chance, s.chance[i]*q)
			s.chance[i] *= 1 - q
		}
	}
	return s
}

func (s *zoneStates) len() int { return len(s.down) }

// dealtTo returns how many of n members, dealt round the zones from the first,
// land in the given set of zones.
func (s *zoneStates) dealtTo(set uint, n int) int {
	if set == 0 {
		return 0
	}
	return bits.OnesCount(set)*(n/s.zones) + bits.OnesCount(set&(1<<(n%s.zones)-1))
}

// live returns c's servers and arbiters outside a set of zones. The arbiters
// are dealt after the servers.
func (s *zoneStates) live(down uint, c *choice) (servers, arbiters int) {
	servers = c.count - s.dealtTo(down, c.count)
	members := c.count + c.arbiters
	return servers, members - s.dealtTo(down, members) - servers
}

// spare returns the fewest of n members that remain after the given number of
// failures, and after the loss of the given number of zones.
func (s *zoneStates) spare(n, failures, zones int) int {
	return n - max(failures, s.dealtTo(1<<zones-1, n))
}
