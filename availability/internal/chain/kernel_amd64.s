//go:build !purego

#include "go_asm.h"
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

// func dotAVX2(x, y []float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   y_base+24(FP), DI
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

wide:
	CMPQ        CX, $16
	JLT         single
	VMOVUPD     0(SI), Y4
	VMOVUPD     32(SI), Y5
	VMOVUPD     64(SI), Y6
	VMOVUPD     96(SI), Y7
	VFMADD231PD 0(DI), Y4, Y0
	VFMADD231PD 32(DI), Y5, Y1
	VFMADD231PD 64(DI), Y6, Y2
	VFMADD231PD 96(DI), Y7, Y3
	ADDQ        $128, SI
	ADDQ        $128, DI
	SUBQ        $16, CX
	JMP         wide

single:
	CMPQ        CX, $4
	JLT         fold
	VMOVUPD     (SI), Y4
	VFMADD231PD (DI), Y4, Y0
	ADDQ        $32, SI
	ADDQ        $32, DI
	SUBQ        $4, CX
	JMP         single

fold:
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0

scalar:
	DECQ        CX
	JLT         done
	VMOVSD      (SI)(CX*8), X4
	VFMADD231SD (DI)(CX*8), X4, X0
	JMP         scalar

done:
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

// func widenAVX2(to []float64, from []float32)
TEXT ·widenAVX2(SB), NOSPLIT, $0-48
	MOVQ to_base+0(FP), DI
	MOVQ from_base+24(FP), SI
	MOVQ from_len+32(FP), CX
	XORQ AX, AX

loop:
	CMPQ       AX, CX
	JGE        done
	PREFETCHT0 1024(SI)(AX*4)
	VCVTPS2PD  (SI)(AX*4), Y0
	VCVTPS2PD  16(SI)(AX*4), Y1
	VMOVUPD    Y0, (DI)(AX*8)
	VMOVUPD    Y1, 32(DI)(AX*8)
	ADDQ       $8, AX
	JMP        loop

done:
	VZEROUPPER
	RET

// func growAVX2(x, changes []float64, longest, two float64) float64
TEXT ·growAVX2(SB), NOSPLIT, $0-72
	MOVQ         x_base+0(FP), DI
	MOVQ         x_len+8(FP), CX
	MOVQ         changes_base+24(FP), SI
	VBROADCASTSD longest+48(FP), Y4
	VBROADCASTSD two+56(FP), Y6
	VXORPD       Y0, Y0, Y0
	VSUBPD       Y4, Y0, Y5
	XORQ         AX, AX

loop:
	CMPQ    AX, CX
	JGE     done
	VMINPD  (SI)(AX*8), Y4, Y1 // a NaN passes through both
	VMAXPD  Y1, Y5, Y1
	VADDPD  Y1, Y6, Y2
	VSUBPD  Y1, Y6, Y3
	VDIVPD  Y3, Y2, Y2
	VMULPD  (DI)(AX*8), Y2, Y2
	VMOVUPD Y2, (DI)(AX*8)
	VADDPD  Y2, Y0, Y0
	ADDQ    $4, AX
	JMP     loop

done:
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VMOVSD       X0, ret+64(FP)
	VZEROUPPER
	RET

// func largestAVX2(v []float64) float64
TEXT ·largestAVX2(SB), NOSPLIT, $0-32
	MOVQ     v_base+0(FP), SI
	MOVQ     v_len+8(FP), CX
	VPCMPEQQ Y4, Y4, Y4
	VPSRLQ   $1, Y4, Y4 // all but the sign
	VXORPD   Y0, Y0, Y0
	VXORPD   Y1, Y1, Y1
	XORQ     AX, AX

loop:
	CMPQ   AX, CX
	JGE    done
	VANDPD (SI)(AX*8), Y4, Y2
	VANDPD 32(SI)(AX*8), Y4, Y3
	VMAXPD Y2, Y0, Y0
	VMAXPD Y3, Y1, Y1
	ADDQ   $8, AX
	JMP    loop

done:
	VMAXPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VMAXPD       X1, X0, X0
	VUNPCKHPD    X0, X0, X1
	VMAXSD       X1, X0, X0
	VMOVSD       X0, ret+24(FP)
	VZEROUPPER
	RET

// ROW sets X0 to the product of x (SI) and row R12 of a matrix: start in R8,
// entries in R9, rates in R10, shift in CX. Gathers were slower than this loop.
#define ROW \
	MOVL        (R8)(R12*4), AX     \
	MOVL        4(R8)(R12*4), DX    \
	VXORPD      X0, X0, X0          \
	PREFETCHT0  1024(R9)(AX*4)      \
	CMPL        AX, DX              \
	JEQ         summed              \
	TESTQ       CX, CX              \
	JEQ         wideEntry           \
	PCALIGN     $32                 \
packedEntry:                        \
	MOVL        (R9)(AX*4), BX      \
	SHRXL       CX, BX, R11         \
	BZHIL       CX, BX, BX          \
	VMOVSD      (SI)(R11*8), X1     \
	VFMADD231SD (R10)(BX*8), X1, X0 \
	INCL        AX                  \
	CMPL        AX, DX              \
	JNE         packedEntry         \
	JMP         summed              \
wideEntry:                          \
	MOVL        (R9)(AX*4), BX      \
	VMOVSD      (SI)(BX*8), X1      \
	VFMADD231SD (R10)(AX*8), X1, X0 \
	INCL        AX                  \
	CMPL        AX, DX              \
	JNE         wideEntry           \
summed:

// func multiplyFMA(y, x []float64, start, entries []uint32, rates []float64, shift uint64)
TEXT ·multiplyFMA(SB), NOSPLIT, $0-128
	MOVQ y_base+0(FP), DI
	MOVQ x_base+24(FP), SI
	MOVQ start_base+48(FP), R8
	MOVQ entries_base+72(FP), R9
	MOVQ rates_base+96(FP), R10
	MOVQ shift+120(FP), CX
	XORQ R12, R12
	JMP  next

row:
	ROW
	VMOVSD X0, (DI)(R12*8)
	INCQ   R12

next:
	CMPQ R12, y_len+8(FP)
	JLT  row
	RET

// func relaxFMA(y, x []float64, start, entries []uint32, rates []float64, shift uint64, exit []float64, change []float32, least, floor float64)
//
// y is the part of x that is relaxed.
TEXT ·relaxFMA(SB), NOSPLIT, $0-192
	MOVQ   y_base+0(FP), DI
	MOVQ   x_base+24(FP), SI
	MOVQ   start_base+48(FP), R8
	MOVQ   entries_base+72(FP), R9
	MOVQ   rates_base+96(FP), R10
	MOVQ   shift+120(FP), CX
	MOVQ   exit_base+128(FP), R13
	VMOVSD least+176(FP), X6
	VMOVSD floor+184(FP), X7
	XORQ   R12, R12
	JMP    next

row:
	ROW
	VDIVSD    (R13)(R12*8), X0, X0
	VADDSD    X6, X0, X0
	VMOVSD    (DI)(R12*8), X1
	VMOVSD    X0, (DI)(R12*8)
	VSUBSD    X1, X0, X2           // relativeChange
	VADDSD    X7, X1, X1
	VADDSD    X1, X0, X1
	VADDSD    X2, X2, X2
	VDIVSD    X1, X2, X2
	VCVTSD2SS X2, X2, X2
	MOVQ      change_base+152(FP), AX
	VMOVSS    X2, (AX)(R12*4)
	INCQ      R12

next:
	CMPQ R12, y_len+8(FP)
	JLT  row
	RET

// DIAGONAL adds the flow along the diagonal at AX to low and high, and steps on. x is in SI, and the quads in R10.
// It asks for the sources of a later diagonal, and for those that are likely to follow them.
#define DIAGONAL(low, high) \
	MOVLQSX     (AX), BX                  \
	MOVWLZX     4(AX), R11                \
	MOVWLZX     6(AX), R14                \
	SHLL        $5, R11                   \
	SHLL        $5, R14                   \
	MOVLQSX     (8*const_lookahead)(AX), R15 \
	PREFETCHT0  120(SI)(R15*8)            \
	VMOVUPD     (SI)(BX*8), Y4            \
	VMOVUPD     32(SI)(BX*8), Y5          \
	VFMADD231PD (R10)(R11*1), Y4, low     \
	VFMADD231PD (R10)(R14*1), Y5, high    \
	ADDQ        $8, AX

// BALANCE sets four states by their inflow, and leaves their relative changes in single precision.
#define BALANCE(at, inflow, changes) \
	VDIVPD     at(R13)(R12*8), inflow, inflow \
	VADDPD     Y6, inflow, inflow             \
	VMOVUPD    at(DI)(R12*8), Y4              \
	VMOVUPD    inflow, at(DI)(R12*8)          \
	VSUBPD     Y4, inflow, Y5                 \
	VADDPD     Y7, Y4, Y4                     \
	VADDPD     Y4, inflow, Y4                 \
	VADDPD     Y5, Y5, Y5                     \
	VDIVPD     Y4, Y5, Y5                     \
	VCVTPD2PSY Y5, changes

// func relaxBandsAVX2(y, x []float64, start []uint32, diagonals []diagonal, quads []quad, exit []float64, change []float32, least, floor float64) float32
//
// y is the part of x that is relaxed. Diagonals go to two sums in turn, so that one need not wait for the last.
TEXT ·relaxBandsAVX2(SB), NOSPLIT, $0-188
	MOVQ         y_base+0(FP), DI
	MOVQ         x_base+24(FP), SI
	MOVQ         start_base+48(FP), R8
	MOVQ         diagonals_base+72(FP), R9
	MOVQ         quads_base+96(FP), R10
	MOVQ         exit_base+120(FP), R13
	MOVQ         change_base+144(FP), CX
	VBROADCASTSD least+168(FP), Y6
	VBROADCASTSD floor+176(FP), Y7
	VPCMPEQD     X8, X8, X8
	VPSRLD       $1, X8, X8           // all but the sign
	VXORPS       X9, X9, X9           // the largest changes
	MOVL         (R8), AX
	LEAQ         (R9)(AX*8), AX
	XORQ         R12, R12
	JMP          next

band:
	ADDQ       $4, R8
	MOVL       (R8), DX
	LEAQ       (R9)(DX*8), DX
	VXORPD     Y0, Y0, Y0
	VXORPD     Y1, Y1, Y1
	VXORPD     Y2, Y2, Y2
	VXORPD     Y3, Y3, Y3
	PREFETCHT0 1024(AX)
	PREFETCHT0 1088(AX)
	PREFETCHT0 512(R13)(R12*8)
	CMPQ       AX, DX
	JEQ        summed
	PCALIGN    $32

pair:
	DIAGONAL(Y0, Y1)
	CMPQ AX, DX
	JEQ  summed
	DIAGONAL(Y2, Y3)
	CMPQ AX, DX
	JNE  pair

summed:
	VADDPD  Y2, Y0, Y0
	VADDPD  Y3, Y1, Y1
	BALANCE(0, Y0, X2)
	BALANCE(32, Y1, X3)
	TESTQ   CX, CX
	JEQ     noted
	VMOVUPS X2, (CX)(R12*4)
	VMOVUPS X3, 16(CX)(R12*4)

noted:
	VANDPS X8, X2, X2
	VANDPS X8, X3, X3
	VMAXPS X3, X2, X2
	VMAXPS X2, X9, X9
	ADDQ   $8, R12

next:
	CMPQ      R12, y_len+8(FP)
	JLT       band
	VPERMILPS $0x4e, X9, X2
	VMAXPS    X2, X9, X9
	VPERMILPS $0xb1, X9, X2
	VMAXPS    X2, X9, X9
	VMOVSS    X9, ret+184(FP)
	VZEROUPPER
	RET
