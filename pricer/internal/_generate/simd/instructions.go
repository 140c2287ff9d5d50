package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

var binary = map[operation]func(...Op){
	opAdd: VADDPD, opSub: VSUBPD, opMul: VMULPD, opDiv: VDIVPD, opMax: VMAXPD, opMin: VMINPD,
	opAnd: VANDPD, opOr: VORPD, opXor: VXORPD, opPlus: VPADDQ,
}

func (a *assembler) compute(v *value, n int, args []Op, r reg.VecVirtual) {
	switch v.op {
	case opLoad:
		a.load(v, n, r)
	case opGather:
		a.gather(Mem{Base: a.pointer(v.field), Index: args[0].(reg.Register), Scale: 8, Disp: 8 * v.at}, r)
	case opFMA:
		VMOVAPD(args[2], r)
		VFMADD231PD(args[0], args[1], r)
	case opSqrt:
		VSQRTPD(args[0], r)
	case opLeft:
		VPSLLQ(U8(v.at), args[0], r)
	case opRight:
		VPSRLQ(U8(v.at), args[0], r)
	case opLess:
		a.ifLess(args, r)
	default:
		binary[v.op](args[1], args[0], r)
	}
}

func (a *assembler) load(v *value, n int, r reg.VecVirtual) {
	switch v.field.kind {
	case short:
		VCVTPS2PD(a.cell(v, n), r)
	case words:
		VPMOVZXDQ(a.cell(v, n), r)
		VORPD(a.value(wordBase)[0], r, r)
	default:
		VMOVUPD(a.cell(v, n), r)
	}
}

func (a *assembler) gather(from Mem, r reg.VecVirtual) {
	VXORPD(r, r, r) // A gather merges into its target, and would wait for it.
	if a.width == avx2.width {
		all := a.value(integer(1<<64 - 1))[0]
		VGATHERQPD(all, from, r)
		return
	}
	all := K()
	KXNORB(reg.K0, reg.K0, all)
	VGATHERQPD(from, all, r)
}

func (a *assembler) ifLess(args []Op, r reg.VecVirtual) {
	if a.width == avx2.width {
		mask := YMM()
		VCMPPD(less, args[1], args[0], mask)
		VBLENDVPD(mask, args[2], args[3], r)
		return
	}
	mask := K()
	VCMPPD(less, args[1], args[0], mask)
	VBLENDMPD(args[2], args[3], mask, r)
}

const less = U8(0x11) // VCMPPD's predicate.

// testLess sets the zero flag unless x < y on some path.
func (a *assembler) testLess(x, y Op) {
	if a.width == avx2.width {
		mask := YMM()
		VCMPPD(less, y, x, mask)
		VTESTPD(mask, mask)
		return
	}
	mask := K()
	VCMPPD(less, y, x, mask)
	KORTESTB(mask, mask)
}
