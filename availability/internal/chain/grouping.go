package chain

import "slices"

// A grouping is a partition of the states, numbered in the order of their first members.
type grouping struct {
	group       []int32 // by state
	members     []int32 // by group
	firstMember []int32
}

func (g *grouping) membersOf(group int) []int32 {
	return g.members[g.firstMember[group]:g.firstMember[group+1]]
}

const (
	// strongShare is the share of a state's largest inflow from which another is strong too.
	strongShare = 0.25
	// A group of idealGroup states is joined only for want of a better one, and
	// one of fullGroup only through its leader, so that groups stay compact.
	idealGroup, fullGroup = 3, 6
)

// groupStates ties each state to one of its strong sources under x, unless it
// is already such a source for another. A sweep sets a state by its strong
// sources, so it settles the shares within a group quickly; and a part of the
// chain that is nearly cut off joins no other until it has become a single state.
func (c *Chain) groupStates(x []float64) grouping {
	leader, size := slices.Repeat([]int32{none}, c.Len()), make([]int32, c.Len())
	for j := range int32(c.Len()) {
		if leader[j] != none {
			continue
		}
		source := c.bestSource(j, x, leader, size)
		if leader[source] == none {
			leader[source], size[source] = source, 1
		}
		if source != j {
			leader[j] = leader[source]
			size[leader[j]]++
		}
	}
	return numberGroups(leader, size)
}

// bestSource returns the state whose group j should join, or j if there is none.
func (c *Chain) bestSource(j int32, x []float64, leader, size []int32) int32 {
	const reluctance = 16
	most := 0.0
	for k := c.in.start[j]; k < c.in.start[j+1]; k++ {
		most = max(most, x[c.in.column(k)]*c.in.rate(k))
	}
	best, bestScore := j, 0.0
	for k := c.in.start[j]; k < c.in.start[j+1]; k++ {
		i := int32(c.in.column(k))
		score := x[i] * c.in.rate(k) / most
		switch {
		case score < strongShare:
			continue
		case leader[i] == none || size[leader[i]] < idealGroup:
		case leader[i] == i:
			score /= reluctance * float64(size[i])
		case size[leader[i]] < fullGroup:
			score /= 2 * reluctance * float64(size[leader[i]])
		default:
			continue
		}
		if score > bestScore {
			best, bestScore = i, score
		}
	}
	return best
}

// numberGroups takes the leader of each state, and the size of each leader's group.
func numberGroups(leader, size []int32) grouping {
	g := grouping{group: leader, members: make([]int32, len(leader)), firstMember: []int32{0}}
	number := slices.Repeat([]int32{none}, len(leader))
	for j, l := range leader {
		if number[l] == none {
			number[l] = int32(len(g.firstMember) - 1)
			g.firstMember = append(g.firstMember, g.firstMember[number[l]]+size[l])
		}
		g.group[j] = number[l]
		g.members[g.firstMember[number[l]+1]-size[l]] = int32(j)
		size[l]--
	}
	return g
}
