package chain

import "math/bits"

// allFollowEarlier reports whether every state but the first is entered from an earlier one.
func (b *bands) allFollowEarlier() bool {
	for band := range b.len() {
		first := band * bandSize
		var entered uint8
		if band == 0 {
			entered = 1
		}
		for _, d := range b.into(band) {
			earlier := uint8((int(d.source) - first) >> (bits.UintSize - 1)) // all bits or none
			entered |= b.lanesOf(d.rates) & earlier
		}
		if bits.OnesCount8(entered) < min(bandSize, b.states-first) {
			return false
		}
	}
	return true
}

// allLeadToFirst is Chain.allLeadToFirst, a band at a time.
func (b *bands) allLeadToFirst() bool {
	const scans = 32
	s := &bandSearch{bands: b, found: make([]uint8, b.len()+2), followed: make([]uint8, b.len()+2), left: b.states}
	s.found[1] = 1
	for scan := 0; scan < scans && s.left > 0; scan++ {
		s.scan(scan%2 == 1)
	}
	s.finish()
	return s.left == 0
}

// A bandSearch follows arcs backwards.
type bandSearch struct {
	*bands
	// found and followed have a bit for each state. Band k is at k+1, with a spare one at either end.
	found, followed []uint8
	left            int // the states that have not been followed
}

// take marks the found states of a band as followed, and returns those that were not.
func (s *bandSearch) take(at int) uint8 {
	fresh := s.found[at] &^ s.followed[at]
	s.followed[at] = s.found[at]
	s.left -= bits.OnesCount8(fresh)
	return fresh
}

// sources returns the states from which d enters the given ones. They lie in two bands, of which the first is at.
func (s *bandSearch) sources(d diagonal, states uint8) (at uint32, low, high uint8) {
	source := uint32(d.source + bandSize)
	both := uint(s.lanesOf(d.rates)&states) << (source % bandSize)
	return source / bandSize, uint8(both), uint8(both >> bandSize)
}

func (s *bandSearch) scan(downwards bool) {
	found, followed := s.found, s.followed
	at, direction := 0, 1
	if downwards {
		at, direction = len(found)-1, -1
	}
	for ; uint(at) < uint(len(found)); at += direction {
		if found[at] == followed[at] {
			continue
		}
		fresh := s.take(at)
		for _, d := range s.into(at - 1) {
			from, low, high := s.sources(d, fresh)
			found[from] |= low
			found[from+1] |= high
		}
	}
}

// finish follows what is left with a queue, in which a band waits while it has states to follow.
func (s *bandSearch) finish() {
	found, followed := s.found, s.followed
	var queue, next []uint32
	for at := range found {
		if found[at] != followed[at] {
			queue = append(queue, uint32(at))
		}
	}
	reach := func(at uint32, states uint8) {
		if states&^found[at] != 0 && found[at] == followed[at] {
			next = append(next, at)
		}
		found[at] |= states
	}
	for ; len(queue) > 0; queue, next = next, queue[:0] {
		for _, at := range queue {
			fresh := s.take(int(at))
			for _, d := range s.into(int(at) - 1) {
				from, low, high := s.sources(d, fresh)
				reach(from, low)
				reach(from+1, high)
			}
		}
	}
}
