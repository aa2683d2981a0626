package availability

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"
)

func TestQuorumsAreConsistent(t *testing.T) {
	for n := 1; n <= 40; n++ {
		quorums := Quorums(n)
		if len(quorums) != (n+1)/2 {
			t.Errorf("%d votes have %d quorums", n, len(quorums))
		}
		for _, q := range append(quorums, Majority(n)) {
			if q.Read+q.Write <= n || 2*q.Write <= n || q.Write > n {
				t.Errorf("%+v is not consistent for %d votes", q, n)
			}
		}
	}
}

// everySubset returns the chance of fewer votes than needed, and the fewest failures that cause it, less one.
func everySubset(voters []Voter, needed int) (short float64, tolerates int) {
	tolerates = len(voters)
	for failed := range uint(1) << len(voters) {
		votes, chance := 0, 1.0
		for i, v := range voters {
			if failed>>i&1 == 1 {
				chance *= v.Unavailability
			} else {
				chance, votes = chance*(1-v.Unavailability), votes+v.Votes
			}
		}
		if votes < needed {
			short, tolerates = short+chance, min(tolerates, bits.OnesCount(failed)-1)
		}
	}
	return short, tolerates
}

func TestRateMatchesEnumeration(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		voters, reads := []Voter{{math.Pow(r.Float64(), 9), 1}}, r.Float64()
		for uniform := r.IntN(3) == 0; len(voters) < 7 && r.IntN(6) > 0; {
			if voters = append(voters, voters[0]); !uniform {
				voters[len(voters)-1] = Voter{math.Pow(r.Float64(), 9), r.IntN(4)}
			}
		}
		ratings, err := Rate(voters, reads)
		if err != nil {
			t.Fatal(err)
		}
		least, best, majorities := 1.0, 0.0, 0
		for _, got := range ratings {
			read, readTolerates := everySubset(voters, got.Read)
			write, writeTolerates := everySubset(voters, got.Write)
			want := reads*read + (1-reads)*write
			if math.Abs(got.Unavailability-want) > 1e-12*want || math.Abs(got.WriteUnavailability-write) > 1e-12*write ||
				got.ReadTolerates != readTolerates || got.WriteTolerates != writeTolerates {
				t.Fatalf("%v: got %+v, want %v, tolerating %d and %d", voters, got, want, readTolerates, writeTolerates)
			}
			if least = min(least, got.Unavailability); got.Best {
				best += got.Unavailability
			}
			if got.Majority {
				majorities++
			}
		}
		if best != least || majorities != 1 {
			t.Fatalf("%v: wrong marks in %+v", voters, ratings)
		}
	}
}

func TestRateRefuses(t *testing.T) {
	for _, voters := range [][]Voter{nil, {{0.1, 0}}, {{0.1, -1}}, {{2, 1}}, {{0.1, MaxServers}, {0.1, 1}}} {
		if _, err := Rate(voters, 0.5); err == nil {
			t.Errorf("%v is accepted", voters)
		}
	}
	if _, err := Rate([]Voter{{0.1, 1}}, 90); err == nil {
		t.Error("a read share of 90 is accepted")
	}
}
