package explore

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/quorate/quorate/availability/internal/work"
)

// A crew is the goroutines that help a search. They start when the first full batch is issued.
type crew struct {
	search    *search
	jobs      chan func(*machine)
	spare     chan *batch
	helpers   sync.WaitGroup
	used      []*machine
	dismissed atomic.Bool
}

// batch returns a batch of states, and has it expanded if it is full.
func (c *crew) batch(first, count int) *batch {
	s := c.search
	if c.spare == nil {
		c.spare = make(chan *batch, 2*batchesInFlight)
	}
	var b *batch
	select {
	case b = <-c.spare:
	default:
		b = &work.Private[batch](1)[0]
	}
	b.first, b.count, b.err, b.done = first, count, nil, nil
	b.sources = s.table.keys[first*s.words : (first+count)*s.words]
	if count == s.batchSize {
		b.done = make(chan struct{})
		c.submit(func(m *machine) {
			m.expand(b, s.mode)
			close(b.done)
		})
	}
	return b
}

func (c *crew) submit(job func(*machine)) {
	if c.jobs == nil {
		c.jobs = make(chan func(*machine), 2*batchesInFlight)
		for range min(runtime.GOMAXPROCS(0), batchesInFlight) - 1 {
			c.used = append(c.used, c.search.newMachine())
			m := c.used[len(c.used)-1]
			c.helpers.Go(func() { c.serve(m) })
		}
	}
	select {
	case c.jobs <- job:
	default:
		job(c.search.machine)
	}
}

func (c *crew) serve(m *machine) {
	for {
		work.Spin(func() bool { return len(c.jobs) > 0 || c.dismissed.Load() })
		job, ok := <-c.jobs
		if !ok {
			return
		}
		job(m)
	}
}

// await returns when b is expanded, and takes jobs itself meanwhile.
func (c *crew) await(b *batch) {
	if b.done == nil {
		c.search.machine.expand(b, c.search.mode)
		return
	}
	expanded := func() bool {
		select {
		case <-b.done:
			return true
		default:
			return false
		}
	}
	for !expanded() {
		work.Spin(func() bool { return len(c.jobs) > 0 || expanded() })
		select {
		case <-b.done:
		case job := <-c.jobs:
			job(c.search.machine)
		}
	}
}

// finish recycles b, after the job that still needs it, if any.
func (c *crew) finish(b *batch, job func()) {
	recycle := func() {
		select {
		case c.spare <- b:
		default:
		}
	}
	if job == nil {
		recycle()
		return
	}
	c.submit(func(*machine) {
		job()
		recycle()
	})
}

// dismiss waits for all jobs.
func (c *crew) dismiss() {
	if c.jobs != nil {
		c.dismissed.Store(true)
		close(c.jobs)
		c.serve(c.search.machine)
		c.helpers.Wait()
	}
	for _, m := range c.used {
		c.search.retire(m)
	}
}
