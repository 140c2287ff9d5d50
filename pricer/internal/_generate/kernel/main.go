// Command kernel writes the AVX2 twins of package kernel's loops.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	cell   = 8        // Bytes.
	vector = 4 * cell // Bytes.
)

func main() {
	ConstraintExpr("amd64,!noasm")
	mix()
	diffuse()
	pad()
	raise()
	Generate()
}

// kernel declares a function whose first arguments describe rows, in cells.
func kernel(name, arguments string) {
	TEXT(name, NOSPLIT, "func(dst *float64, count, width, stride int, "+arguments)
	Pragma("noescape")
}

func load(name string) reg.Register { return Load(Param(name), GP64()) }

func loadBytes(name string) reg.Register {
	r := load(name)
	SHLQ(U8(3), r)
	return r
}

func address(c gotypes.Component) Mem {
	basic, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

func broadcast(m Mem) reg.VecVirtual {
	y := YMM()
	VBROADCASTSD(m, y)
	return y
}

func at(base reg.Register, bytes int) Mem { return Mem{Base: base, Disp: bytes} }

func indexed(base, index reg.Register, bytes int) Mem {
	return Mem{Base: base, Index: index, Scale: 1, Disp: bytes}
}

func label(name string, n int) string { return fmt.Sprintf("%s%d", name, n) }

// eachRow runs body for each row, with dst at its first cell and the width in bytes.
func eachRow(body func(dst, width reg.Register)) {
	dst, count, width, stride := load("dst"), load("count"), loadBytes("width"), loadBytes("stride")
	Label("row")
	body(dst, width)
	ADDQ(stride, dst)
	DECQ(count)
	JNZ(LabelRef("row"))
	VZEROUPPER()
}
