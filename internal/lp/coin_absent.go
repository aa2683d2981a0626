//go:build !(clp && cgo && unix)

package lp

import "context"

const haveCoin = false

// Resolve never selects COIN-OR in this build, so these only complete Solve.
var (
	solveClp func(context.Context, *Problem) (Solution, error)
	cbcRound round
)
