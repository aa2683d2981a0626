//go:build !purego

#include "textflag.h"

// func addRowsAVX2(sum, cells []float64, offsets []int, factors []float64)
//
// A strip of sum (32, 8, 4 or 1 numbers) stays in registers while every row is added to it.
TEXT ·addRowsAVX2(SB), NOSPLIT, $0-96
	MOVQ sum_base+0(FP), DI
	MOVQ sum_len+8(FP), CX
	MOVQ cells_base+24(FP), SI
	MOVQ offsets_base+48(FP), R8
	MOVQ factors_base+72(FP), R9
	MOVQ factors_len+80(FP), DX

wide:
	CMPQ CX, $32
	JLT  double
	VMOVUPD 0(DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD 64(DI), Y2
	VMOVUPD 96(DI), Y3
	VMOVUPD 128(DI), Y4
	VMOVUPD 160(DI), Y5
	VMOVUPD 192(DI), Y6
	VMOVUPD 224(DI), Y7
	XORQ AX, AX

wideRow:
	MOVQ (R8)(AX*8), BX
	LEAQ (SI)(BX*8), BX
	VBROADCASTSD (R9)(AX*8), Y8
	VFMADD231PD 0(BX), Y8, Y0
	VFMADD231PD 32(BX), Y8, Y1
	VFMADD231PD 64(BX), Y8, Y2
	VFMADD231PD 96(BX), Y8, Y3
	VFMADD231PD 128(BX), Y8, Y4
	VFMADD231PD 160(BX), Y8, Y5
	VFMADD231PD 192(BX), Y8, Y6
	VFMADD231PD 224(BX), Y8, Y7
	INCQ AX
	CMPQ AX, DX
	JLT  wideRow
	VMOVUPD Y0, 0(DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	VMOVUPD Y4, 128(DI)
	VMOVUPD Y5, 160(DI)
	VMOVUPD Y6, 192(DI)
	VMOVUPD Y7, 224(DI)
	ADDQ $256, DI
	ADDQ $256, SI
	SUBQ $32, CX
	JMP  wide

double:
	CMPQ CX, $8
	JLT  single
	VMOVUPD 0(DI), Y0
	VMOVUPD 32(DI), Y1
	XORQ AX, AX

doubleRow:
	MOVQ (R8)(AX*8), BX
	LEAQ (SI)(BX*8), BX
	VBROADCASTSD (R9)(AX*8), Y8
	VFMADD231PD 0(BX), Y8, Y0
	VFMADD231PD 32(BX), Y8, Y1
	INCQ AX
	CMPQ AX, DX
	JLT  doubleRow
	VMOVUPD Y0, 0(DI)
	VMOVUPD Y1, 32(DI)
	ADDQ $64, DI
	ADDQ $64, SI
	SUBQ $8, CX
	JMP  double

single:
	CMPQ CX, $4
	JLT  scalar
	VMOVUPD 0(DI), Y0
	XORQ AX, AX

singleRow:
	MOVQ (R8)(AX*8), BX
	LEAQ (SI)(BX*8), BX
	VBROADCASTSD (R9)(AX*8), Y8
	VFMADD231PD 0(BX), Y8, Y0
	INCQ AX
	CMPQ AX, DX
	JLT  singleRow
	VMOVUPD Y0, 0(DI)
	ADDQ $32, DI
	ADDQ $32, SI
	SUBQ $4, CX
	JMP  single

scalar:
	CMPQ CX, $1
	JLT  done
	VMOVSD 0(DI), X0
	XORQ AX, AX

scalarRow:
	MOVQ (R8)(AX*8), BX
	LEAQ (SI)(BX*8), BX
	VMOVSD (R9)(AX*8), X8
	VFMADD231SD 0(BX), X8, X0
	INCQ AX
	CMPQ AX, DX
	JLT  scalarRow
	VMOVSD X0, 0(DI)
	ADDQ $8, DI
	ADDQ $8, SI
	SUBQ $1, CX
	JMP  scalar

done:
	VZEROUPPER
	RET
