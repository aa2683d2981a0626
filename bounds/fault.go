package bounds

// Detection says when a step is checked for errors.
type Detection string

// The kinds of detection.
const (
	Concurrent Detection = "concurrent" // while the step runs
	Preemptive Detection = "preemptive" // once it has run
)

// ErrorHandling says where a job goes after an error.
type ErrorHandling string

// The kinds of error handling.
const (
	Rollback    ErrorHandling = "rollback"    // back, to run the step again
	Rollforward ErrorHandling = "rollforward" // on, as if the step had worked
)

// FaultHandling says what is done about the cause of an error.
type FaultHandling string

// The kinds of fault handling. With the first two, every error holds the job
// and its resources during recovery. With the last two only a solid fault needs
// recovery, which holds the faulty resource while the job starts again.
const (
	Diagnosis        FaultHandling = "diagnosis"
	Reinitialisation FaultHandling = "reinitialisation"
	Isolation        FaultHandling = "isolation"
	Reconfiguration  FaultHandling = "reconfiguration"
)

// A Fault describes how a timed transition fails, and how the error is detected
// and recovered from. Places and transitions are given by name.
type Fault struct {
	// Name starts the name of every place and transition that is added.
	Name string
	// Transition is the step that may fail, and Probability the chance, from 0
	// to 1, that one run of it does.
	Transition  string
	Probability float64

	Detection     Detection     // "" means Concurrent
	ErrorHandling ErrorHandling // "" means Rollback
	FaultHandling FaultHandling // required

	// The mean times of the phases. Detection or recovery of length 0 is
	// immediate, and compensation of length 0 is left out.
	DetectTime, CompensateTime, RecoverTime float64

	// ReturnTo is where the job goes after an error. The default is the step's
	// input places for Rollback and its output places for Rollforward.
	ReturnTo string

	// The rest is for Isolation and Reconfiguration only. Solid is the share of
	// errors, from 0 to 1, that take Resource out for repair and send the job
	// to RestartAt. The defaults are the resource acquired last, and the place
	// where the job waits for it.
	Solid               float64
	Resource, RestartAt string
}

// repairsResource reports whether the fault handling tells solid faults from
// intermittent ones.
func (f *Fault) repairsResource() bool {
	return f.FaultHandling == Isolation || f.FaultHandling == Reconfiguration
}
