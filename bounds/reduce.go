package bounds

import (
	"context"
	"math/bits"
	"slices"
)

// stepsPerCheck is the number of cheap steps between looks at the context.
const stepsPerCheck = 256

// A ray is an open node while the cone is being built.
type ray struct {
	openNode
	marked  bool   // it holds a marked place
	hash    uint64 // linear in the residual
	largest int64  // no entry of the residual is larger in size
}

// A column lists the rays whose residual is positive in it, then the negative ones.
type column [2][]*ray

func side(value int64) int {
	if value < 0 {
		return 1
	}
	return 0
}

// A reducer builds a cone by those steps of Farkas's algorithm that lower the
// number of vectors: it eliminates a column only if at most one ray has one of
// the signs. Such a step maps the cone one to one, so it keeps minimal semiflows
// minimal and needs no test for that.
type reducer struct {
	cone    *cone
	rays    []ray
	columns []column
	twins   map[uint64]*ray // unmarked rays by hash

	// The columns to look at, by the bit length of the work they would take.
	buckets [bits.UintSize + 1][]int
	queued  []bool
}

// newCone reduces the semiflows of c. It merges parallel branches only where
// they have no marked place, so only marked places may be given tokens later.
func newCone(ctx context.Context, c *incidence, marked []bool) (*cone, error) {
	r := &reducer{
		cone: &cone{places: len(c.rows)}, rays: make([]ray, len(c.rows)),
		columns: make([]column, len(c.owner)), queued: make([]bool, len(c.owner)), twins: map[uint64]*ray{},
	}
	for p, row := range c.rows {
		y := &r.rays[p]
		y.node, y.residual, y.marked = p, slices.Clone(row), marked[p]
		for _, t := range row {
			y.hash += uint64(t.value) * scatter(t.index)
			y.largest = max(y.largest, t.value, -t.value)
			r.link(y, t)
		}
	}
	for p := range r.rays {
		r.settle(&r.rays[p])
	}
	for step := 0; ; step++ {
		if step%stepsPerCheck == 0 && ctx.Err() != nil {
			return nil, interrupted(ctx)
		}
		index, ok := r.next()
		if !ok {
			break
		}
		r.eliminate(index)
	}
	for _, y := range r.rays {
		if len(y.residual) > 0 {
			r.cone.open = append(r.cone.open, y.openNode)
		}
	}
	return r.cone, nil
}

// scatter maps a number to one that looks unrelated to it.
func scatter(i int) uint64 {
	const golden = 0x9e3779b97f4a7c15 // 2⁶⁴ divided by the golden ratio
	x := uint64(i+1) * golden
	x = (x ^ x>>32) * golden
	return x ^ x>>29
}

func (r *reducer) link(y *ray, t term) {
	list := &r.columns[t.index][side(t.value)]
	*list = append(*list, y)
	r.enqueue(t.index, 0)
}

func (r *reducer) unlink(y *ray, t term) {
	list := r.columns[t.index][side(t.value)]
	list[slices.Index(list, y)] = list[len(list)-1]
	r.columns[t.index][side(t.value)] = list[:len(list)-1]
	r.enqueue(t.index, 0)
}

func (r *reducer) enqueue(index, bucket int) {
	if !r.queued[index] {
		r.queued[index] = true
		r.buckets[bucket] = append(r.buckets[bucket], index)
	}
}

// next returns a column that can be eliminated with about the least work.
func (r *reducer) next() (index int, ok bool) {
	for b := range r.buckets {
		for len(r.buckets[b]) > 0 {
			index, r.buckets[b] = r.buckets[b][0], r.buckets[b][1:]
			r.queued[index] = false
			single, others := r.columns[index].split()
			if len(single) > 1 || len(others) == 0 {
				continue
			}
			work := 0
			if len(single) == 1 {
				work = len(single[0].residual) * len(others)
			}
			if bits.Len(uint(work)) <= b {
				return index, true
			}
			r.enqueue(index, bits.Len(uint(work)))
		}
	}
	return 0, false
}

// split returns the shorter list of the column first. Of two single rays it
// puts the one with the shorter residual first.
func (c *column) split() (few, many []*ray) {
	if len(c[1]) < len(c[0]) || len(c[0]) == 1 && len(c[1]) == 1 && len(c[1][0].residual) < len(c[0][0].residual) {
		return c[1], c[0]
	}
	return c[0], c[1]
}

// eliminate adds the single ray of one sign to all those of the other. If there
// is no such ray, they can be part of no semiflow. A step that could overflow
// is left undone.
func (r *reducer) eliminate(index int) {
	single, others := r.columns[index].split()
	others = slices.Clone(others)
	if len(single) == 0 {
		for _, y := range others {
			r.remove(y)
		}
		return
	}
	pivot := single[0]
	for _, y := range others {
		a, b := cancelling(y.at(index), pivot.at(index))
		if _, ok := mulAdd(a, y.largest, b, pivot.largest); !ok {
			return
		}
	}
	for _, y := range others {
		a, b := cancelling(y.at(index), pivot.at(index))
		r.addTo(y, a, b, pivot)
	}
	r.remove(pivot)
	for _, y := range others {
		r.settle(y)
	}
}

func (y *ray) at(index int) int64 {
	k, _ := findTerm(y.residual, index)
	return y.residual[k].value
}

// addTo replaces y by a·y + b·pivot. It works in place, since the ray of a
// much-used resource is long and changes often.
func (r *reducer) addTo(y *ray, a, b int64, pivot *ray) {
	r.forget(y)
	y.node = r.cone.addNode(node{y.node, pivot.node, a, b})
	y.marked = y.marked || pivot.marked
	y.hash = uint64(a)*y.hash + uint64(b)*pivot.hash
	if a > 1 {
		y.largest = 0
		for k := range y.residual {
			y.residual[k].value *= a
			y.largest = max(y.largest, y.residual[k].value, -y.residual[k].value)
		}
	}
	for _, t := range pivot.residual {
		t.value *= b
		k, found := findTerm(y.residual, t.index)
		if found {
			r.unlink(y, y.residual[k])
			t.value += y.residual[k].value
		}
		switch {
		case t.value == 0:
			y.residual = slices.Delete(y.residual, k, k+1)
			continue
		case found:
			y.residual[k] = t
		default:
			y.residual = slices.Insert(y.residual, k, t)
		}
		y.largest = max(y.largest, t.value, -t.value)
		r.link(y, t)
	}
}

// settle closes a ray with no residual, and merges an unmarked one with another
// that has the same residual.
func (r *reducer) settle(y *ray) {
	switch twin := r.twins[y.hash]; {
	case len(y.residual) == 0:
		r.cone.closed = append(r.cone.closed, y.node)
	case y.marked:
	case twin != nil && slices.Equal(twin.residual, y.residual):
		twin.node = r.cone.addNode(node{left: twin.node, right: y.node})
		r.remove(y)
	default:
		r.twins[y.hash] = y
	}
}

func (r *reducer) forget(y *ray) {
	if r.twins[y.hash] == y {
		delete(r.twins, y.hash)
	}
}

func (r *reducer) remove(y *ray) {
	r.forget(y)
	for _, t := range y.residual {
		r.unlink(y, t)
	}
	y.residual = nil
}
