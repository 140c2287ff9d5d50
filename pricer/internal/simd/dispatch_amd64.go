//go:build !noasm

package simd

import "golang.org/x/sys/cpu"

// level is the instruction set in use.
var level = func() int {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA:
		return portable
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL:
		return avx512
	}
	return avx2
}()

//go:noescape
func fillAVX2(state *Generator, w *Words)

//go:noescape
func fillAVX512(state *Generator, w *Words)

// Fill draws words that stand for u and, mirrored, 1 - u.
func (g *Generator) Fill(w *Words) {
	switch level {
	case avx512:
		fillAVX512(g, w)
	case avx2:
		fillAVX2(g, w)
	default:
		g.twin(w)
	}
}
