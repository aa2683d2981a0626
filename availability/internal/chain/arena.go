package chain

import "github.com/quorate/quorate/availability/internal/work"

// An arena cuts many small slices from few large ones, which grow as it is used.
type arena[T any] struct {
	free []T
	size int
}

func (a *arena[T]) take(n int) []T {
	const least, most = 1 << 8, 1 << 21
	if n > len(a.free) {
		a.size = min(max(2*a.size, least), most)
		if n > a.size/4 {
			return work.Array[T](n)
		}
		a.free = work.Array[T](a.size)
	}
	taken := a.free[:n:n]
	a.free = a.free[n:]
	return taken
}

func (a *arena[T]) clone(v []T) []T {
	room := a.take(len(v))
	copy(room, v)
	return room
}
