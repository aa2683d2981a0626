// Package work has what the solver's long loops share: a parallel loop, a
// progress report, and large arrays.
package work

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// Each calls do(0) to do(n-1), starting them in that order on all cores, and
// returns when all have ended.
func Each(n int, do func(i int)) {
	var next atomic.Int64
	loop := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			do(i)
		}
	}
	var helpers sync.WaitGroup
	if n > 1 {
		for range min(n, runtime.GOMAXPROCS(0)) - 1 {
			helpers.Go(loop)
		}
	}
	loop()
	helpers.Wait()
}

// Parts returns the number of ranges of the given size that cover n items.
func Parts(n, size int) int { return (n + size - 1) / size }

// Ranges cuts the n items into ranges of the given size and runs do on each, on
// all cores. The cuts do not depend on the number of cores, so sums that are
// kept by part and added in order are always the same.
func Ranges(n, size int, do func(part, lo, hi int)) {
	Each(Parts(n, size), func(part int) { do(part, part*size, min(n, (part+1)*size)) })
}

// reportInterval is the least time between two progress reports.
const reportInterval = 100 * time.Millisecond

// A Monitor joins a computation to its caller. It belongs to one goroutine.
type Monitor struct {
	ctx      context.Context
	progress func(string)
	last     time.Time
}

// NewMonitor returns a monitor that reports to progress, which may be nil.
func NewMonitor(ctx context.Context, progress func(string)) *Monitor {
	return &Monitor{ctx: ctx, progress: progress, last: time.Now()}
}

// Err returns an error if the caller has given up. Any goroutine may call it.
func (m *Monitor) Err() error {
	if err := m.ctx.Err(); err != nil {
		return fmt.Errorf("solving the net: %w", err)
	}
	return nil
}

// Tick reports a status if one is due, and returns Err.
func (m *Monitor) Tick(format string, args ...any) error {
	if m.progress != nil && time.Since(m.last) >= reportInterval {
		m.last = time.Now()
		m.progress(fmt.Sprintf(format, args...))
	}
	return m.Err()
}

// Quiet returns a monitor that reports nothing, for another goroutine.
func (m *Monitor) Quiet() *Monitor { return &Monitor{ctx: m.ctx} }
