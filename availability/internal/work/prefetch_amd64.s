//go:build !purego

#include "textflag.h"

// func Prefetch(table, indices []uint32) uint32
TEXT ·Prefetch(SB), NOSPLIT, $0-52
	MOVQ table_base+0(FP), SI
	MOVQ table_len+8(FP), DX
	MOVQ indices_base+24(FP), DI
	MOVQ indices_len+32(FP), CX
	DECQ DX
	XORQ AX, AX
	JMP  next

loop:
	MOVL       (DI)(AX*4), BX
	ANDQ       DX, BX
	PREFETCHT0 (SI)(BX*4)
	INCQ       AX

next:
	CMPQ AX, CX
	JLT  loop
	MOVL $0, ret+48(FP)
	RET
