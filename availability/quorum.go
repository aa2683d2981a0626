package availability

import "github.com/quorate/quorate/petri"

// A Quorum is the number of votes that a read needs, and that a write needs.
// With one vote a server, these are numbers of servers.
type Quorum struct{ Read, Write int }

// Majority returns the quorum in which both operations need more than half of n votes.
func Majority(n int) Quorum { return Quorum{n/2 + 1, n/2 + 1} }

// Quorums returns the smallest consistent quorums of n votes, from
// read-one/write-all up: those with r + w = n + 1, so that a read meets the
// last write, and 2w > n, so that two writes cannot run at once.
func Quorums(n int) []Quorum {
	quorums := make([]Quorum, 0, max(n+1, 0)/2)
	for r := 1; r <= n && 2*(n+1-r) > n; r++ {
		quorums = append(quorums, Quorum{r, n + 1 - r})
	}
	return quorums
}

// complement returns 1 - x for the decimal that x stands for, so that the
// writes among 99.9999999% reads keep their digits.
func complement(x float64) float64 {
	c, _ := petri.Const(x).Complement().Constant()
	return c
}
