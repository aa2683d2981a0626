package main

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

// settings are the choices that shape the results.
type settings struct {
	Members    []int
	MTTF, MTTR time.Duration
	Duration   time.Duration // of the random run
	Drills     int           // rounds of the failover run, and of the quorum run
	Rate       int           // writes a second
	Deadline   time.Duration
	Seed       uint64
}

// These limits keep the processes, the connections and the record of a modest size.
const (
	mostMembers  = 9
	mostRate     = 200
	mostDrills   = 1000
	mostDuration = 12 * time.Hour
	// leastMean is about the time that etcd takes to start.
	leastMean = 100 * time.Millisecond
)

func (s settings) validate() error {
	var mistakes []error
	need := func(ok bool, format string, args ...any) {
		if !ok {
			mistakes = append(mistakes, fmt.Errorf(format, args...))
		}
	}
	for i, n := range s.Members {
		need(n >= 3 && n <= mostMembers, "-members must be from 3 to %d, not %d", mostMembers, n)
		need(slices.Index(s.Members, n) == i, "-members has %d twice", n)
	}
	need(s.MTTF >= leastMean && s.MTTF <= mostDuration, "-mttf must be from %v to %v", leastMean, mostDuration)
	need(s.MTTR >= leastMean && s.MTTR <= mostDuration, "-mttr must be from %v to %v", leastMean, mostDuration)
	need(s.Duration >= time.Second && s.Duration <= mostDuration, "-duration must be from 1s to %v", mostDuration)
	need(s.Drills >= 2 && s.Drills <= mostDrills, "-drills must be from 2 to %d", mostDrills)
	need(s.Rate >= 1 && s.Rate <= mostRate, "-rate must be from 1 to %d", mostRate)
	need(s.Deadline > 0 && s.Deadline < settleTime, "-deadline must be above 0 and below %v", settleTime)
	return errors.Join(mistakes...)
}

// period is the time from one write to the next, and so the time that a write stands for.
func (s settings) period() time.Duration {
	return time.Second / time.Duration(s.Rate)
}

func majority(members int) int {
	return members/2 + 1
}
