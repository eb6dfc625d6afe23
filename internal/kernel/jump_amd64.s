//go:build !purego

#include "textflag.h"

// func jump(code uintptr, operands unsafe.Pointer)
TEXT ·jump(SB), NOSPLIT|NOFRAME, $0-16
	MOVQ code+0(FP), BX
	MOVQ operands+8(FP), AX
	JMP  BX
