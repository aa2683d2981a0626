package explore

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/quorate/quorate/availability/internal/work"
)

// A crew is the goroutines that help a search. They start when the first job is submitted.
type crew struct {
	search    *search
	jobs      chan func(*machine)
	spare     []*batch
	chores    chan func()    // work that the search does not wait for
	undone    sync.WaitGroup // counts the chores
	helpers   sync.WaitGroup
	used      []*machine
	dismissed atomic.Bool
}

// batch returns a batch of states of the current level. If it is shared, its expansion starts at once.
func (c *crew) batch(first, count int, shared bool) *batch {
	s := c.search
	if len(c.spare) == 0 {
		c.spare = append(c.spare, &work.Private[batch](1)[0])
	}
	b := c.spare[len(c.spare)-1]
	c.spare = c.spare[:len(c.spare)-1]
	b.first, b.count, b.sorted, b.err, b.done = first, count, s.level.sorted, nil, nil
	// A copy lets the table's array be freed as soon as it is outgrown.
	b.sources = append(b.sources[:0], s.table.keys[first*s.words:(first+count)*s.words]...)
	if shared {
		b.done = make(chan struct{})
		c.submit(func(m *machine) {
			m.expand(b, s.mode)
			close(b.done)
		})
	}
	return b
}

// submit has a job done soon.
func (c *crew) submit(job func(*machine)) {
	c.hire()
	select {
	case c.jobs <- job:
	default:
		job(c.search.machine)
	}
}

// postpone has a chore done when there is no job, and at the latest by the next call of rest.
func (c *crew) postpone(chore func()) {
	c.hire()
	c.undone.Add(1)
	select {
	case c.chores <- chore:
	default:
		c.do(chore)
	}
}

func (c *crew) do(chore func()) {
	chore()
	c.undone.Done()
}

// hire starts the helpers, unless that is done.
func (c *crew) hire() {
	if c.jobs != nil {
		return
	}
	c.jobs, c.chores = make(chan func(*machine), batchesInFlight), make(chan func(), mostSheets)
	for range min(runtime.GOMAXPROCS(0), batchesInFlight) - 1 {
		m := c.search.newMachine()
		c.used = append(c.used, m)
		c.helpers.Go(func() { c.serve(m) })
	}
}

func (c *crew) serve(m *machine) {
	for {
		work.Spin(func() bool { return len(c.jobs)+len(c.chores) > 0 || c.dismissed.Load() })
		chores := c.chores
		if len(c.jobs) > 0 {
			chores = nil
		}
		select {
		case job, ok := <-c.jobs:
			if !ok {
				return
			}
			job(m)
		case chore := <-chores:
			c.do(chore)
		}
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

// rest returns when all chores are done, and takes some itself meanwhile.
func (c *crew) rest() {
	for len(c.chores) > 0 {
		select {
		case chore := <-c.chores:
			c.do(chore)
		default:
		}
	}
	c.undone.Wait()
}

// dismiss waits for all jobs and chores.
func (c *crew) dismiss() {
	if c.jobs != nil {
		c.rest()
		c.dismissed.Store(true)
		close(c.jobs)
		c.serve(c.search.machine)
		c.helpers.Wait()
	}
	for _, m := range c.used {
		c.search.retire(m)
	}
}
