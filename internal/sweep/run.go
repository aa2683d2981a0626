package sweep

import (
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/quorate/quorate/petri"
)

// An Outcome is what one point gave.
type Outcome[T any] struct {
	Value T
	Err   error
}

// Run calls work for each point on all cores, and returns the outcomes in the
// order of the points. One that fails or panics does not stop the others. Once
// ctx has ended, the points that have not started get its error. progress is
// told how many are done, from several goroutines.
func Run[T any](ctx context.Context, points []int, work func(point int) (T, error), progress func(done int)) []Outcome[T] {
	outcomes := make([]Outcome[T], len(points))
	var done atomic.Int64
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, point := range points {
		out := &outcomes[i]
		group.Go(func() error {
			defer func() {
				if r := recover(); r != nil {
					out.Err = petri.Limitf("internal error: %v", r)
				}
			}()
			if out.Err = ctx.Err(); out.Err == nil {
				out.Value, out.Err = work(point)
				progress(int(done.Add(1)))
			}
			return nil
		})
	}
	group.Wait() // the errors are in the outcomes
	return outcomes
}
