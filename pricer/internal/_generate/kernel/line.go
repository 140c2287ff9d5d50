package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// pad's rows are the padding itself; end and base count from its first cell.
func pad() {
	kernel("padAVX2", "end, base int, scale float64, growth *float64)")
	end, base, growth := loadBytes("end"), loadBytes("base"), load("growth")
	scale := broadcast(address(Param("scale")))
	eachRow(func(dst, width reg.Register) {
		edge, slope, i := broadcast(indexed(dst, end, 0)), broadcast(indexed(dst, base, 0)), GP64()
		VSUBPD(slope, edge, slope)
		VMULPD(scale, slope, slope)
		XORQ(i, i)
		Label("cells")
		value := YMM()
		VMOVUPD(indexed(growth, i, 0), value)
		VFMADD213PD(edge, slope, value)
		VMOVUPD(value, indexed(dst, i, 0))
		ADDQ(U8(vector), i)
		CMPQ(i, width)
		JNE(LabelRef("cells"))
	})
	RET()
}

func raise() {
	const greater = 0x1e
	kernel("raiseAVX2", "spots, lines, gains *float64, signs *uint8)")
	spots, lines, gains, signs := load("spots"), load("lines"), load("gains"), load("signs")
	eachRow(func(dst, width reg.Register) {
		constant, slope, i := broadcast(at(lines, 0)), broadcast(at(lines, cell)), GP64()
		XORQ(i, i)
		Label("cells")
		floor, value, gain, above, mask := YMM(), YMM(), YMM(), YMM(), GP32()
		VMOVUPD(indexed(spots, i, 0), floor)
		VFMADD213PD(constant, slope, floor)
		VMOVUPD(indexed(dst, i, 0), value)
		VSUBPD(value, floor, gain)
		VMOVUPD(gain, indexed(gains, i, 0))
		VCMPPD(U8(greater), value, floor, above)
		VMAXPD(value, floor, value)
		VMOVUPD(value, indexed(dst, i, 0))
		VMOVMSKPD(above, mask)
		MOVB(mask.As8(), at(signs, 0))
		INCQ(signs)
		ADDQ(U8(vector), i)
		CMPQ(i, width)
		JNE(LabelRef("cells"))
		ADDQ(width, gains)
		ADDQ(U8(2*cell), lines)
	})
	RET()
}
