//go:build !noasm

package kernel

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

//go:generate go run -C ../_generate ./kernel -out ../kernel/avx2_amd64.s -stubs ../kernel/avx2_amd64.go -pkg kernel

// Vectorised reports whether this processor runs the AVX2 kernels.
func Vectorised() bool { return cpu.X86.HasAVX2 && cpu.X86.HasFMA }

func mixVector(dst *Rows, src []float64, terms []Term) {
	mixAVX2(dst.first(), dst.Count, dst.Width, dst.Stride, &src[0], (*byte)(unsafe.Pointer(&terms[0])), len(terms)/dst.Count)
}

func diffuseVector(dst, src *Rows, d *Diffusion) {
	diffuseAVX2(dst.first(), dst.Count, dst.Width, dst.Stride, src.first(), src.Stride, &d.centre)
}

func padVector(rows *Rows, p *Padding) {
	cells := Rows{Data: rows.Data, Start: rows.Start + p.At, Count: rows.Count, Width: len(p.Growth), Stride: rows.Stride}
	padAVX2(cells.first(), cells.Count, cells.Width, cells.Stride, p.End-p.At, p.Base-p.At, p.Scale, &p.Growth[0])
}

func raiseVector(rows *Rows, spots []float64, lines []Line, gains []float64, signs []uint8) {
	raiseAVX2(rows.first(), rows.Count, rows.Width, rows.Stride, &spots[0], &lines[0].Constant, &gains[0], &signs[0])
}

// first returns the first cell, having checked that the last one exists.
func (r *Rows) first() *float64 {
	_ = r.Data[r.Start+(r.Count-1)*r.Stride+r.Width-1]
	return &r.Data[r.Start]
}
