package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of kernel.Diffusion, in bytes.
const (
	centreAt = 0
	carryAt  = cell
	sidesAt  = 2 * cell
	headsAt  = 6 * cell
)

// headCells are the cells, from an end, that start a recurrence.
var headCells = [4]int{0, 1, 2, 4}

func diffuse() {
	kernel("diffuseAVX2", "src *float64, srcStride int, d *float64)")
	src, srcStride, d := load("src"), loadBytes("srcStride"), load("d")
	centre, carry := broadcast(at(d, centreAt)), broadcast(at(d, carryAt))
	var sides [4]reg.VecVirtual
	for k := range sides {
		sides[k] = broadcast(at(d, sidesAt+k*cell))
	}
	eachRow(func(dst, width reg.Register) {
		in, out, stop := GP64(), GP64(), GP64()
		// pass runs one recurrence along the row, from the given end.
		pass := func(end int, store func(sum reg.VecVirtual)) {
			direction, edge := 1-2*end, end*3*cell
			sum := YMM()
			for k, offset := range headCells {
				weights, value := at(d, headsAt+(4*end+k)*vector), broadcast(at(in, edge+direction*offset*cell))
				if k == 0 {
					VMULPD(weights, value, sum)
				} else {
					VFMADD231PD(weights, value, sum)
				}
			}
			store(sum)
			Label(label("pass", end))
			ADDQ(I8(direction*vector), in)
			ADDQ(I8(direction*vector), out)
			near := YMM()
			VMULPD(at(in, -direction*cell), sides[0], near)
			for k := 1; k < len(sides); k++ {
				VFMADD231PD(at(in, -direction*(k+1)*cell), sides[k], near)
			}
			VFMADD213PD(near, carry, sum)
			store(sum)
			CMPQ(in, stop)
			JNE(LabelRef(label("pass", end)))
		}
		MOVQ(src, in)
		MOVQ(dst, out)
		LEAQ(indexed(src, width, -vector), stop)
		pass(0, func(sum reg.VecVirtual) {
			result := YMM()
			VMOVUPD(at(in, 0), result)
			VFMADD213PD(sum, centre, result)
			VMOVUPD(result, at(out, 0))
		})
		MOVQ(src, stop)
		pass(1, func(sum reg.VecVirtual) {
			result := YMM()
			VADDPD(at(out, 0), sum, result)
			VMOVUPD(result, at(out, 0))
		})
		ADDQ(srcStride, src)
	})
	RET()
}
