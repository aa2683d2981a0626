package explore

import (
	"math/bits"

	"github.com/quorate/quorate/petri"
)

// A key is a marking packed into a few words.
type key = []uint64

const (
	// wordBits leaves each word's top bit free for a carry out of its last field.
	wordBits = 63
	// targetBit, in the first word, marks the one state that stands for all target markings.
	targetBit = 1 << wordBits
	// maxFieldBits holds petri.MaxTokens.
	maxFieldBits = 31
)

// appendKey is append, without a call for the usual key of one word.
func appendKey(keys []uint64, k key) []uint64 {
	if len(k) == 1 {
		return append(keys, k[0])
	}
	return append(keys, k...)
}

// A field is the part of a key that holds one place.
type field struct {
	word  int
	shift uint
	mask  uint64 // also the most tokens that fit
}

func (f field) get(k key) int { return int(k[f.word] >> (f.shift & 63) & f.mask) }

// A layout packs markings. Its widths are guesses: a field that overflows is widened.
type layout struct {
	fields  []field
	widths  []int
	order   []int // the places, from the lowest bits of the first word on
	words   int
	carries key // the bit above each field
}

// wideBits is the width from which a place can take enough values to fill a few bands of the chain.
const wideBits = 5

// newLayout keeps the order of the places, in which related ones are likely to be neighbours, but puts the
// wide ones lowest. Those then vary fastest among sorted keys, so that arcs run side by side for long.
func newLayout(widths []int) *layout {
	l := &layout{fields: make([]field, len(widths)), widths: widths, words: 1, carries: key{0}}
	var narrow []int
	for p, width := range widths {
		if width >= wideBits {
			l.order = append(l.order, p)
		} else {
			narrow = append(narrow, p)
		}
	}
	l.order = append(l.order, narrow...)
	used := 0
	for _, p := range l.order {
		width := widths[p]
		if used+width > wordBits {
			l.words, l.carries, used = l.words+1, append(l.carries, 0), 0
		}
		l.fields[p] = field{word: l.words - 1, shift: uint(used), mask: 1<<width - 1}
		used += width
		l.carries[l.words-1] |= 1 << used
	}
	return l
}

// guessWidths supposes that a transition can pass on no more tokens than the
// poorest of its input places ever holds.
func guessWidths(net *petri.Net) []int {
	const rounds = 16
	bound := net.Initial()
	for round, changed := 0, true; round < rounds && changed; round++ {
		changed = false
		for _, t := range net.Transitions {
			tokens := 1
			for i, a := range t.In {
				if i == 0 || bound[a.Place] < tokens {
					tokens = bound[a.Place]
				}
			}
			for _, a := range t.Out {
				if most := max(tokens, constantCount(a)); most > bound[a.Place] {
					bound[a.Place], changed = most, true
				}
			}
		}
	}
	widths := make([]int, len(bound))
	for p, tokens := range bound {
		widths[p] = max(1, bits.Len(uint(tokens)))
	}
	return widths
}

// constantCount returns an arc's multiplicity, or -1 if that depends on the marking.
func constantCount(a petri.Arc) int {
	if a.Count.IsZero() {
		return 1
	}
	if v, ok := a.Count.Constant(); ok {
		return int(v)
	}
	return -1
}

// widened returns a layout with room for so many tokens in one place, and a
// bit more in every place if all is set.
func (l *layout) widened(place, tokens int, all bool) *layout {
	widths := make([]int, len(l.widths))
	for p, width := range l.widths {
		if p == place {
			width = max(width, bits.Len(uint(tokens)))
		} else if all {
			width++
		}
		widths[p] = min(width, maxFieldBits)
	}
	return newLayout(widths)
}

// A move takes some adjacent fields from one layout to another.
type move struct{ from, to field }

// extendsTo reports whether the next field moves as far as those of m.
func (m move) extendsTo(from, to field) bool {
	return from.word == m.from.word && to.word == m.to.word && from.shift-m.from.shift == to.shift-m.to.shift
}

// movesTo returns the few moves that turn a key of l into one of a wider layout.
func (l *layout) movesTo(wider *layout) (moves []move) {
	for _, p := range l.order {
		from, to := l.fields[p], wider.fields[p]
		if n := len(moves); n > 0 && moves[n-1].extendsTo(from, to) {
			moves[n-1].from.mask |= from.mask << (from.shift - moves[n-1].from.shift)
		} else {
			moves = append(moves, move{from, to})
		}
	}
	return moves
}

func (l *layout) pack(m petri.Marking, k key) {
	clear(k)
	for p, f := range l.fields {
		k[f.word] |= uint64(m[p]) << f.shift
	}
}

func (l *layout) unpack(k key, m petri.Marking) {
	for p, f := range l.fields {
		m[p] = f.get(k)
	}
}

func (l *layout) marking(k key) petri.Marking {
	m := make(petri.Marking, len(l.fields))
	l.unpack(k, m)
	return m
}

// A reader unpacks only some places.
type reader []placedField

type placedField struct {
	field
	place int
}

func (l *layout) reader(places []int) reader {
	r := make(reader, len(places))
	for i, p := range places {
		r[i] = placedField{l.fields[p], p}
	}
	return r
}

func (r reader) read(k key, m petri.Marking) {
	for i := range r {
		m[r[i].place] = r[i].get(k)
	}
}
