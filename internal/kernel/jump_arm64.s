//go:build !purego

#include "textflag.h"

// func jump(code uintptr, operands unsafe.Pointer)
TEXT ·jump(SB), NOSPLIT|NOFRAME, $0-16
	MOVD code+0(FP), R1
	MOVD operands+8(FP), R0
	JMP  (R1)
