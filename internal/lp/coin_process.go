//go:build clp && cgo && unix

package lp

/*
#cgo pkg-config: cbc clp
#include "coin.h"
*/
import "C"

import (
	"context"
	"math"
	"os"
	"runtime"
	"slices"
	"syscall"
	"unsafe"
)

// A coinStatus is the way in which a run of Clp or Cbc ended.
type coinStatus int

const (
	coinFailed     coinStatus = C.COIN_FAILED // it gave up, died, was killed or could not start
	coinOptimal    coinStatus = C.COIN_OPTIMAL
	coinInfeasible coinStatus = C.COIN_INFEASIBLE
	coinUnbounded  coinStatus = C.COIN_UNBOUNDED
	coinNodeLimit  coinStatus = C.COIN_NODE_LIMIT
)

// A coinJob is a model for Clp, or for Cbc if integer is set. Like the answer,
// it is in the model's units.
type coinJob struct {
	model   *model
	integer []bool
	// Cbc looks for solutions that cost less than cutoff, and then for ones that
	// are cheaper by at least increment, in at most maxNodes nodes.
	cutoff, increment float64
	maxNodes          int
}

type coinAnswer struct {
	status coinStatus
	x, y   []float64 // nil if there is no solution
	bound  float64
}

// run solves the job in a child process, which it kills when ctx ends.
func (job coinJob) run(ctx context.Context) coinAnswer {
	n, m := job.model.n, job.model.m
	count := C.COIN_HEADER + n + m
	shared, err := syscall.Mmap(-1, 0, count*C.sizeof_double, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED|syscall.MAP_ANON)
	if err != nil {
		return coinAnswer{status: coinFailed}
	}
	defer syscall.Munmap(shared)
	answer := unsafe.Slice((*float64)(unsafe.Pointer(&shared[0])), count)

	// The child is killed when the thread that forked it ends.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var pinner runtime.Pinner
	pid := C.coin_start(job.problem(&pinner), (*C.double)(&answer[0]))
	pinner.Unpin()
	if pid < 0 || !wait(ctx, int(pid)) {
		return coinAnswer{status: coinFailed}
	}
	a := coinAnswer{status: coinStatus(answer[C.COIN_STATUS]), bound: answer[C.COIN_BOUND]}
	if answer[C.COIN_HAS_POINT] != 0 {
		values := slices.Clone(answer[C.COIN_HEADER:])
		a.x, a.y = values[:n], values[n:]
	}
	return a
}

// wait reports whether the child ended by itself and without an error.
func wait(ctx context.Context, pid int) bool {
	child, err := os.FindProcess(pid)
	if err != nil {
		return false
	}
	defer context.AfterFunc(ctx, func() { child.Kill() })()
	state, err := child.Wait()
	return err == nil && state.Success()
}

func (job coinJob) problem(pinner *runtime.Pinner) *C.coin_problem {
	m := job.model
	starts, indices, values := []C.int{0}, []C.int(nil), []float64(nil)
	for j := range m.n {
		for _, e := range m.cols.at(j) {
			indices, values = append(indices, C.int(e.index)), append(values, e.value)
		}
		starts = append(starts, C.int(len(values)))
	}
	doubles := func(v []float64) *C.double {
		converted := make([]C.double, len(v))
		for i, x := range v {
			converted[i] = double(x)
		}
		return pinned(pinner, converted)
	}
	p := &C.coin_problem{
		columns: C.int(m.n), rows: C.int(m.m), starts: pinned(pinner, starts), indices: pinned(pinner, indices),
		values: doubles(values), cost: doubles(m.cost), lower: doubles(m.lower), upper: doubles(m.upper),
		cutoff: double(job.cutoff), increment: double(job.increment), tolerance: primalTolerance, max_nodes: C.int(job.maxNodes),
	}
	if job.integer != nil {
		flags := make([]C.char, m.n)
		for j, integer := range job.integer {
			if integer {
				flags[j] = 1
			}
		}
		p.integer = pinned(pinner, flags)
	}
	return p
}

// double converts a number, writing an infinity as COIN-OR does.
func double(x float64) C.double { return C.double(min(max(x, -math.MaxFloat64), math.MaxFloat64)) }

// pinned returns an array that C may keep a pointer to. It is never NULL.
func pinned[T any](pinner *runtime.Pinner, v []T) *T {
	if len(v) == 0 {
		v = make([]T, 1)
	}
	pinner.Pin(&v[0])
	return &v[0]
}
