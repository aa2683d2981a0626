package simulate

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// groups is the number of independent samples behind every interval. It is fixed,
// so that the result does not depend on the number of cores.
const groups = 32

// progressEvery is the time between two reports of progress.
const progressEvery = 200 * time.Millisecond

// A sample is the value of one quantity in each group of replications.
type sample [groups]float64

// inGroups calls work once for each group, on all cores, with a machine that
// integrates terms and may fire limit times. If some groups fail, the outcome is
// as if all had run in order up to the first that does.
func (s *simulation) inGroups(terms []*term, limit int64, work func(m *machine, group int)) (firings int64, err error) {
	var (
		next, firstFailed atomic.Int64
		spent             [groups]int64
		errs              [groups]error
		workers           sync.WaitGroup
	)
	firstFailed.Store(groups)
	for range min(runtime.GOMAXPROCS(0), groups) {
		workers.Go(func() {
			m := newMachine(s.ctx, s.program)
			m.watch(terms)
			for g := next.Add(1) - 1; g < firstFailed.Load(); g = next.Add(1) - 1 {
				m.firings, m.nextCheck, m.limit, m.err = 0, 0, limit, nil
				for i := range m.timers {
					m.timers[i].use = usage{}
				}
				m.abandoned = func() bool { return g > firstFailed.Load() }
				work(m, int(g))
				spent[g], errs[g] = m.firings, m.err
				s.fired.Add(m.firings)
				for failed := firstFailed.Load(); m.err != nil && g < failed; failed = firstFailed.Load() {
					firstFailed.CompareAndSwap(failed, g)
				}
			}
		})
	}
	s.await(&workers)
	for g := 0; g < groups && err == nil; g++ {
		firings, err = firings+spent[g], errs[g]
	}
	return firings, err
}

// await waits for the workers, and reports progress meanwhile.
func (s *simulation) await(workers *sync.WaitGroup) {
	done := make(chan struct{})
	go func() {
		workers.Wait()
		close(done)
	}()
	for {
		select {
		case <-done:
			return
		case <-s.ticks:
			s.Progress(s.status())
		}
	}
}

// A tally is what the replications of one group have seen of one transition.
type tally struct {
	fired   int64 // at any time
	witness int   // 1 + the first replication in which it could fire; 0 for none
	// Of the long run only, after the warm-up:
	firedLate int64
	couldLate int64 // replications in which it could fire
}

// tallyChances adds to tallies what a replication has seen since it began.
func (m *machine) tallyChances(tallies []tally, replication int) {
	for t := range m.slots {
		if m.slots[t].could && tallies[t].witness == 0 {
			tallies[t].witness = 1 + replication
		}
		tallies[t].fired += m.slots[t].fired
		m.slots[t].fired = 0
	}
}
