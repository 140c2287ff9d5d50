package main

import (
	"fmt"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type instructionSet struct {
	name     string
	width    int // In paths.
	register func() reg.VecVirtual
}

var avx2, avx512 = instructionSet{"AVX2", 4, YMM}, instructionSet{"AVX512", 8, ZMM}

// heldPointers is how many of a kernel's pointers stay in registers.
const heldPointers = 10

// An assembler writes one kernel for one instruction set.
type assembler struct {
	instructionSet
	base, path reg.Register
	pointers   map[*field]reg.Register
	registers  map[*value]reg.VecVirtual
	sums       []reg.VecVirtual
}

func (k *kernel) assemble(set instructionSet) {
	TEXT("run"+k.name+set.name, NOSPLIT, "func(k *byte)")
	a := assembler{instructionSet: set, base: Load(Param("k"), GP64()), path: GP64(), pointers: map[*field]reg.Register{}}
	for _, f := range k.fields {
		if f.kind != scalar && len(a.pointers) < heldPointers {
			a.pointers[f] = a.pointer(f)
		}
	}
	stride := set.width
	if k.sums > 0 { // Every instruction set keeps the same partial sums.
		stride = lanes
	}
	for first := 0; first < stride; first += set.width {
		a.loop(k, first, stride)
	}
	VZEROUPPER()
	RET()
}

func (a *assembler) loop(k *kernel, first, stride int) {
	sum := func(s int) Mem { return Mem{Base: a.pointer(k.field("Sums", sums)), Disp: 8 * (s*lanes + first)} }
	a.registers, a.sums = map[*value]reg.VecVirtual{}, nil
	for s := range k.sums {
		a.sums = append(a.sums, a.register())
		VMOVUPD(sum(s), a.sums[s])
	}
	label := fmt.Sprint("from", first)
	MOVQ(U32(first), a.path)
	Label(label)
	// Columns lie 4,096 bytes apart, so a load would wait for an earlier store to another.
	for _, effect := range k.effects {
		if effect.op == opStore {
			a.value(effect.args[0])
		}
	}
	for _, effect := range k.effects {
		a.perform(effect)
	}
	ADDQ(U8(stride), a.path)
	CMPQ(a.path, U32(k.count))
	JL(LabelRef(label))
	for s, r := range a.sums {
		VMOVUPD(r, sum(s))
	}
}

func (a *assembler) pointer(f *field) reg.Register {
	if r, held := a.pointers[f]; held {
		return r
	}
	r := GP64()
	MOVQ(Mem{Base: a.base, Disp: f.offset}, r)
	return r
}

func (a *assembler) cell(v *value) Mem {
	size := 8
	if v.field.kind == short || v.field.kind == words {
		size = 4
	}
	return Mem{Base: a.pointer(v.field), Index: a.path, Scale: uint8(size), Disp: size * v.at}
}

func (a *assembler) perform(v *value) {
	switch {
	case v.op == opSkip:
	case v.op == opSum:
		VFMADD231PD(a.value(v.args[0]), a.value(v.args[1]), a.sums[v.at])
	case v.op == opLargest:
		VMAXPD(a.sums[v.at], a.value(v.args[0]), a.sums[v.at])
	case v.field.kind != short:
		VMOVUPD(a.value(v.args[0]), a.cell(v))
	case a.width == avx2.width:
		narrow := XMM()
		VCVTPD2PSY(a.value(v.args[0]), narrow)
		VMOVUPS(narrow, a.cell(v))
	default:
		narrow := YMM()
		VCVTPD2PS(a.value(v.args[0]), narrow)
		VMOVUPS(narrow, a.cell(v))
	}
}

// pool lists the constants that the kernels use.
var pool []uint64

func writePool() {
	GLOBL("pool", RODATA|NOPTR)
	for i, bits := range pool {
		DATA(8*i, U64(bits))
	}
}

// shared returns where a value that is the same for all paths lies, or false.
func (a *assembler) shared(v *value) (Mem, bool) {
	switch {
	case v.op == opConstant:
		if !slices.Contains(pool, v.bits) {
			pool = append(pool, v.bits)
		}
		return NewDataAddr(NewStaticSymbol("pool"), 8*slices.Index(pool, v.bits)), true
	case v.op == opLoad && v.field.kind == scalar:
		return Mem{Base: a.base, Disp: v.field.offset}, true
	case v.op == opLoad && v.field.kind == vector:
		return Mem{Base: a.pointer(v.field), Disp: 8 * v.at}, true
	}
	return Mem{}, false
}

// value returns v's register. A shared value is loaded at each use, which costs
// little and leaves the registers free.
func (a *assembler) value(v *value) reg.VecVirtual {
	if r, known := a.registers[v]; known {
		return r
	}
	r := a.register()
	if at, ok := a.shared(v); ok {
		VBROADCASTSD(at, r)
		return r
	}
	for _, arg := range v.args { // The long computations first, so that no shared value waits in a register.
		if arg.op != opConstant && arg.op != opLoad {
			a.value(arg)
		}
	}
	var args []Op
	for _, arg := range v.args {
		args = append(args, a.value(arg))
	}
	a.compute(v, args, r)
	a.registers[v] = r
	return r
}

var binary = map[operation]func(...Op){
	opAdd: VADDPD, opSub: VSUBPD, opMul: VMULPD, opDiv: VDIVPD, opMax: VMAXPD, opMin: VMINPD,
	opAnd: VANDPD, opOr: VORPD, opXor: VXORPD, opPlus: VPADDQ,
}

func (a *assembler) compute(v *value, args []Op, r reg.VecVirtual) {
	switch v.op {
	case opLoad:
		a.load(v, r)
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

func (a *assembler) load(v *value, r reg.VecVirtual) {
	switch v.field.kind {
	case short:
		VCVTPS2PD(a.cell(v), r)
	case words:
		VPMOVZXDQ(a.cell(v), r)
		VORPD(a.value(wordBase), r, r)
	default:
		VMOVUPD(a.cell(v), r)
	}
}

func (a *assembler) gather(from Mem, r reg.VecVirtual) {
	VXORPD(r, r, r) // A gather merges into its target, and would wait for it.
	if a.width == avx2.width {
		all := a.value(integer(1<<64 - 1))
		VGATHERQPD(all, from, r)
		return
	}
	all := K()
	KXNORB(reg.K0, reg.K0, all)
	VGATHERQPD(from, all, r)
}

func (a *assembler) ifLess(args []Op, r reg.VecVirtual) {
	const less = U8(0x11)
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
