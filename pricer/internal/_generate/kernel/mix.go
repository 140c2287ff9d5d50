package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	termSize = 16
	// mostVectors, with two sums each, fill the registers and hide the latency of the FMA.
	mostVectors = 6
)

func mix() {
	kernel("mixAVX2", "src *float64, terms *byte, share int)")
	terms, share := load("terms"), load("share")
	SHLQ(U8(4), share)
	eachRow(func(dst, width reg.Register) {
		src, out, left, end := load("src"), GP64(), GP64(), GP64()
		MOVQ(dst, out)
		MOVQ(width, left)
		LEAQ(indexed(terms, share, 0), end)

		Label("chunk")
		CMPQ(left, U32((mostVectors+3)*vector))
		JGE(LabelRef(label("vectors", mostVectors)))
		CMPQ(left, U32(mostVectors*vector))
		JG(LabelRef(label("vectors", 4))) // Leaves a rest that is not too short.
		for n := mostVectors; n > 1; n-- {
			CMPQ(left, U32(n*vector))
			JE(LabelRef(label("vectors", n)))
		}
		for n := 1; n <= mostVectors; n++ {
			Label(label("vectors", n))
			mixChunk(n, out, src, terms, end)
			ADDQ(U32(n*vector), out)
			ADDQ(U32(n*vector), src)
			SUBQ(U32(n*vector), left)
			JNZ(LabelRef("chunk"))
			JMP(LabelRef("done"))
		}
		Label("done")
		MOVQ(end, terms)
	})
	RET()
}

// mixChunk sums all terms into n vectors, the even and odd taps apart.
func mixChunk(n int, out, src, terms, end reg.Register) {
	sums := make([][2]reg.VecVirtual, n)
	for i := range sums {
		for parity := range sums[i] {
			sums[i][parity] = YMM()
			VXORPD(sums[i][parity], sums[i][parity], sums[i][parity])
		}
	}
	term, in, weights := GP64(), GP64(), GP64()
	MOVQ(terms, term)
	Label(label("term", n))
	MOVQ(at(term, 0), in)
	LEAQ(Mem{Base: src, Index: in, Scale: cell}, in)
	MOVQ(at(term, 8), weights)
	// Taps four apart read the same cells for neighbouring vectors.
	for tap := range 2 {
		near, far := broadcast(at(weights, tap*cell)), broadcast(at(weights, (tap+4)*cell))
		VFMADD231PD(at(in, tap*cell), near, sums[0][tap])
		for i := 1; i < n; i++ {
			cells := YMM()
			VMOVUPD(at(in, i*vector+tap*cell), cells)
			VFMADD231PD(cells, near, sums[i][tap])
			VFMADD231PD(cells, far, sums[i-1][tap])
		}
		VFMADD231PD(at(in, n*vector+tap*cell), far, sums[n-1][tap])
	}
	for tap := 2; tap < 4; tap++ {
		weight := broadcast(at(weights, tap*cell))
		for i := range sums {
			VFMADD231PD(at(in, i*vector+tap*cell), weight, sums[i][tap%2])
		}
	}
	ADDQ(U8(termSize), term)
	CMPQ(term, end)
	JNE(LabelRef(label("term", n)))
	for i := range sums {
		VADDPD(sums[i][0], sums[i][1], sums[i][0])
		VMOVUPD(sums[i][0], at(out, i*vector))
	}
}
