package availability

import (
	"errors"
	"fmt"
	"slices"
)

// maxUnequalWork caps servers times votes in a group that is not uniform, whose
// distribution takes that many steps.
const maxUnequalWork = 200_000_000

// A Voter is a server with a number of votes.
type Voter struct {
	Unavailability float64
	Votes          int // 0 or more
}

// A Rating is what one quorum gives on a group of voters.
type Rating struct {
	Quorum
	ReadUnavailability, WriteUnavailability float64
	// Unavailability weights the two by the share of reads.
	Unavailability float64
	// ReadTolerates and WriteTolerates count the servers that may fail, whichever they are.
	ReadTolerates, WriteTolerates int
	// Best marks the one most available rating; of equals, that with the smallest write quorum.
	Best     bool
	Majority bool
}

// Rate rates each of Quorums(total votes), and the majority if the total is
// even and it is therefore not among them. reads is the share of requests that
// read, from 0 to 1.
func Rate(voters []Voter, reads float64) ([]Rating, error) {
	if !(reads >= 0 && reads <= 1) {
		return nil, fmt.Errorf("the share of reads is %v: it must be from 0 to 1", reads)
	}
	short, err := voteShortfalls(voters)
	if err != nil {
		return nil, err
	}
	total, writes := len(short)-1, complement(reads)
	quorums := Quorums(total)
	if total%2 == 0 {
		quorums = append(quorums, Majority(total))
	}
	tolerates := tolerance(voters, total)
	ratings, best := make([]Rating, len(quorums)), 0
	for i, q := range quorums {
		ratings[i] = Rating{
			Quorum:             q,
			ReadUnavailability: short[q.Read], WriteUnavailability: short[q.Write],
			Unavailability: reads*short[q.Read] + writes*short[q.Write],
			ReadTolerates:  tolerates(q.Read), WriteTolerates: tolerates(q.Write),
			Majority: q == Majority(total),
		}
		if ratings[i].Unavailability <= ratings[best].Unavailability && q.Write < ratings[best].Write {
			best = i
		}
	}
	ratings[best].Best = true
	return ratings, nil
}

// voteShortfalls returns, for each number of votes up to the total, the chance
// that fewer are up. It only adds and multiplies, so small chances keep their digits.
func voteShortfalls(voters []Voter) ([]float64, error) {
	total, uniform := 0, true
	for i, v := range voters {
		switch {
		case !legal(1, v.Unavailability):
			return nil, fmt.Errorf("server %d has unavailability %v: it must be from 0 to 1", i+1, v.Unavailability)
		case v.Votes < 0:
			return nil, fmt.Errorf("server %d has %d votes: write 0 or more", i+1, v.Votes)
		case v.Votes > MaxServers-total:
			return nil, fmt.Errorf("the votes add up to more than the limit of %d", MaxServers)
		}
		total += v.Votes
		uniform = uniform && v == Voter{voters[0].Unavailability, 1}
	}
	switch {
	case total == 0:
		return nil, errors.New("there are no votes: at least one server needs one")
	case uniform:
		return Unavailabilities(total, voters[0].Unavailability), nil
	case len(voters) > maxUnequalWork/total:
		return nil, fmt.Errorf("%d unequal servers with %d votes are too many: the product of the two is limited to %d", len(voters), total, maxUnequalWork)
	}
	up, counted := make([]float64, total+1), 0
	up[0] = 1
	for _, v := range voters {
		if v.Votes == 0 {
			continue
		}
		for j := counted; j >= 0; j-- {
			up[j+v.Votes] += up[j] * (1 - v.Unavailability)
			up[j] *= v.Unavailability
		}
		counted += v.Votes
	}
	return fewerThan(up), nil
}

// tolerance returns a function that counts how many of the heaviest voters may
// fail and leave a given number of votes.
func tolerance(voters []Voter, total int) func(needed int) int {
	lost := make([]int, len(voters))
	for i, v := range voters {
		lost[i] = v.Votes
	}
	slices.Sort(lost)
	slices.Reverse(lost)
	for i := 1; i < len(lost); i++ {
		lost[i] += lost[i-1]
	}
	return func(needed int) int {
		count, _ := slices.BinarySearch(lost, total-needed+1)
		return count
	}
}
