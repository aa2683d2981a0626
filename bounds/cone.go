package bounds

import "slices"

// A cone describes all p-semiflows of a net, {y ≥ 0 : y·C = 0}, in a size that
// grows with the net and not with their number.
//
// Its nodes are vectors over the places, each made from two earlier ones. The
// semiflows are the sums of closed nodes and of those sums of open nodes whose
// residuals cancel. In a process net no node stays open.
type cone struct {
	places int    // the first nodes, which are the unit vectors
	nodes  []node // the rest
	closed []int
	open   []openNode
}

// A node is a·left + b·right, or, if a is 0, either one of left and right: two
// parallel branches that hold no marked place.
type node struct {
	left, right int
	a, b        int64
}

func (n node) isChoice() bool { return n.a == 0 }

// An openNode is a node y with its residual y·C, which is not zero.
type openNode struct {
	node     int
	residual []term
}

func (c *cone) size() int { return c.places + len(c.nodes) }

func (c *cone) addNode(n node) int {
	c.nodes = append(c.nodes, n)
	return c.size() - 1
}

// evaluate returns gain·y and tokens·y for every node y, and for every choice
// whether the right branch has the greater gain.
func (c *cone) evaluate(placeGain, placeTokens []float64) (gain, tokens []float64, right []bool) {
	gain = append(make([]float64, 0, c.size()), placeGain...)
	tokens = append(make([]float64, 0, c.size()), placeTokens...)
	right = make([]bool, c.size())
	for _, n := range c.nodes {
		a, b := float64(n.a), float64(n.b)
		if n.isChoice() {
			if a = 1; gain[n.right] > gain[n.left] {
				a, b, right[len(gain)] = 0, 1, true
			}
		}
		gain = append(gain, a*gain[n.left]+b*gain[n.right])
		tokens = append(tokens, a*tokens[n.left]+b*tokens[n.right])
	}
	return gain, tokens, right
}

// expand returns the semiflow that a sum of nodes stands for, taking the right
// branch of the choices so marked. It also lists the choices that it met, in
// falling order. The scratch space has an entry for each node, and is zero
// before and after.
func (c *cone) expand(sum []term, right []bool, scratch []int64) (y Semiflow, choices []int, err error) {
	ok, last := true, 0
	add := func(index int, times, weight int64) {
		total, fits := mulAdd(1, scratch[index], times, weight)
		scratch[index], ok = total, ok && fits
	}
	for _, t := range sum {
		add(t.index, 1, t.value)
		last = max(last, t.index)
	}
	var common int64
	for index := last; index >= 0; index-- {
		weight := scratch[index]
		if weight == 0 {
			continue
		}
		scratch[index] = 0
		if index < c.places {
			y.Places, y.Weights, common = append(y.Places, index), append(y.Weights, weight), gcd(common, weight)
			continue
		}
		switch n := c.nodes[index-c.places]; {
		case !n.isChoice():
			add(n.left, n.a, weight)
			add(n.right, n.b, weight)
		case right[index]:
			add(n.right, 1, weight)
			choices = append(choices, index)
		default:
			add(n.left, 1, weight)
			choices = append(choices, index)
		}
	}
	if !ok {
		return Semiflow{}, nil, errOverflow()
	}
	for i := range y.Weights {
		y.Weights[i] /= common
	}
	slices.Reverse(y.Places)
	slices.Reverse(y.Weights)
	return y, choices, nil
}

// placesUnder reports for each place whether one of the given nodes can hold it.
func (c *cone) placesUnder(roots []int) []bool {
	reached := make([]bool, c.size())
	for _, index := range roots {
		reached[index] = true
	}
	for k, n := range slices.Backward(c.nodes) {
		if reached[c.places+k] {
			reached[n.left], reached[n.right] = true, true
		}
	}
	return reached[:c.places]
}
