//go:build cgo

package main

// The flag library imports net, which links the C library where there is one.
// glibc then reserves 64 MiB of address space for each thread's allocations,
// which under ulimit -v leaves next to nothing for the heap. One arena is enough.

/*
#include <stdlib.h>
#ifdef __GLIBC__
#include <malloc.h>
__attribute__((constructor)) static void use_one_arena(void) { mallopt(M_ARENA_MAX, 1); }
#endif
*/
import "C"
