// Package voting builds the net of a file that is replicated by voting with
// witnesses, after Dugan and Ciardo, "Stochastic Petri net analysis of a
// replicated file system".
//
// A copy holds the data and a version; a witness holds the version alone. A
// write needs a majority of them that includes a current copy, and leaves the
// others outdated. A write that finds no such quorum starts a manual
// reconstruction, and the time spent in it is the unavailability.
//
// The model leaves out the wait until a request finds the file down, assumes
// for adaptive voting that the network never partitions, and lets witnesses
// acknowledge writes, which an arbiter does not.
package voting

import (
	"errors"
	"fmt"
	"math"

	"github.com/quorate/quorate/petri"
)

// A Preference is the order in which members join a quorum, after the one
// current copy that every quorum has.
type Preference string

const (
	// PreferCopies takes current copies, outdated copies, current witnesses,
	// then outdated witnesses.
	PreferCopies Preference = "copies"
	// PreferWitnesses takes current witnesses, outdated witnesses, current
	// copies, then outdated copies. It gives the paper's Table 2.
	PreferWitnesses Preference = "witnesses"
	// PreferCurrent takes current witnesses, current copies, outdated
	// witnesses, then outdated copies.
	PreferCurrent Preference = "current"
)

// Timing holds the mean times of the protocol. Each is positive and finite.
type Timing struct {
	RequestInterval float64 // from the end of one write to the next request
	Message         float64 // to poll the members
	UpdateCopy      float64 // to write one copy
	UpdateWitness   float64 // to write one witness
	Rebuild         float64 // to rebuild one member by hand
}

// PaperTiming returns the times of the paper's Table 1, in a unit that lasts
// secondsPerUnit seconds: a request an hour, 1 s for messages, 500 ms to write
// a copy, 50 ms to write a witness, and an hour to rebuild either.
func PaperTiming(secondsPerUnit float64) Timing {
	return Timing{
		RequestInterval: 3600 / secondsPerUnit,
		Message:         1 / secondsPerUnit,
		UpdateCopy:      0.5 / secondsPerUnit,
		UpdateWitness:   0.05 / secondsPerUnit,
		Rebuild:         3600 / secondsPerUnit,
	}
}

// A Config describes one replicated file. All its times are in one unit.
type Config struct {
	Copies    int // 1 or more
	Witnesses int // 0 or more
	// Adaptive asks for a majority of the members that are up, not of all.
	Adaptive bool
	Prefer   Preference // "" means PreferCopies
	// MTTF and MTTR are a host's mean times to failure and to repair. MTTF is
	// +Inf for hosts that never fail. One crew repairs the hosts of copies and
	// another those of witnesses.
	MTTF, MTTR float64
	Timing     Timing
}

// Net returns the net of c and two measures: "unavailability", the share of
// time spent in reconstruction, and "updating", the share spent on writes.
func Net(c Config) (*petri.Net, []petri.Measure, error) {
	if c.Prefer == "" {
		c.Prefer = PreferCopies
	}
	if err := c.validate(); err != nil {
		return nil, nil, err
	}
	return build(c), []petri.Measure{
		{Name: "unavailability", Expr: petri.Apply(petri.OpP, marked(inRec))},
		{Name: "updating", Expr: petri.Apply(petri.OpP, marked(inQ1))},
	}, nil
}

func (c Config) validate() error {
	var errs []error
	check := func(ok bool, value any, want string, path ...string) {
		if !ok {
			errs = append(errs, &petri.FieldError{Path: path, Message: fmt.Sprintf("%v is not allowed: write %s", value, want)})
		}
	}
	checkTime := func(mean float64, path ...string) {
		check(mean > 0 && !math.IsInf(mean, 0) && !math.IsInf(1/mean, 0), mean, "a positive, finite time", path...)
	}
	check(c.Copies >= 1 && c.Copies <= petri.MaxTokens, c.Copies, "1 or more copies", "count")
	check(c.Witnesses >= 0 && c.Witnesses <= petri.MaxTokens, c.Witnesses, "0 or more witnesses", "witnesses")
	_, known := joinPriorities[c.Prefer]
	check(known, c.Prefer, "copies, witnesses or current", "prefer")
	if !math.IsInf(c.MTTF, 1) {
		checkTime(c.MTTF, "mttf")
	}
	checkTime(c.MTTR, "mttr")
	checkTime(c.Timing.RequestInterval, "timing", "request_interval")
	checkTime(c.Timing.Message, "timing", "message")
	checkTime(c.Timing.UpdateCopy, "timing", "update_copy")
	checkTime(c.Timing.UpdateWitness, "timing", "update_witness")
	checkTime(c.Timing.Rebuild, "timing", "rebuild")
	return errors.Join(errs...)
}
