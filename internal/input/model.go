package input

import (
	"time"

	"github.com/quorate/quorate/internal/quorums"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/optimize"
	"github.com/quorate/quorate/petri"
)

// Options are what the command line adds to a file.
type Options struct {
	// Set holds name=value pairs that replace params, or keys by their path. Of two for one name, the later wins.
	Set []string
	// Swept is like Set, for one point of a sweep.
	Swept []string
	// AnyServer says that a tier may be given any of the file's servers, so that none is idle.
	AnyServer bool
	// Measures holds name=expression pairs, or expressions that are their own
	// names. They are added to the file's, and replace those of the same name.
	Measures []string
	// OfNodes says that quorum systems are asked for, which settles what a file with both [nodes] and [tiers] is.
	OfNodes bool
	// Net picks one net of another tool's file.
	Net string
	// Reference replaces workload.reference.
	Reference string
}

// A Model is a file with every value worked out and checked.
// Times and rates are plain numbers in TimeUnit.
type Model struct {
	Title    string
	TimeUnit time.Duration
	Params   []Param // in the file's order
	// Currency is that of every price, as typed.Notation has it, or "" if no price names one.
	Currency string
	// CostPer is the period of every price in Problem, such as "month" or "3 years".
	// It is "" if the file gives neither cost_per nor a price with a period.
	CostPer string
	// Amounts says what each name under has, uses and each measures: petri.Bytes,
	// petri.Bandwidth, petri.Rate, or petri.Plain for a count.
	Amounts map[string]petri.Dimension

	// Net has the faults composed. It is nil if the file has no net.
	Net *petri.Net
	// FaultFree is the net as written, or nil if the file has no faults. Its
	// places and transitions have the same indices in Net.
	FaultFree *petri.Net
	// Reference is the index of the transition whose firings are the throughput, or -1.
	Reference int
	// Measures are those given, or else the mean tokens of every place and the
	// throughput of every transition, and then DefaultMeasures is set.
	Measures        []petri.Measure
	DefaultMeasures bool

	// Problem is nil if the file has nothing to plan.
	Problem *optimize.Problem
	// Servers are all the kinds that the file names, whether or not a tier takes them. They are read only for Options.AnyServer.
	Servers []optimize.Server
	// Quorums is nil unless the file is one of [nodes]. It then has no net and no Problem.
	Quorums *quorums.Problem
	// Warnings name what the file says to no effect, each with its file and line.
	Warnings warning.List

	// These are for Locate.
	file string
	tree tree
}

// A Param is a named constant of a file.
type Param struct {
	Name      string
	Value     float64
	Dimension petri.Dimension // petri.Plain if it is written without a unit
}
