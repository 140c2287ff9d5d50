package main

import (
	"math"
	"slices"
)

// These match package simd.
const (
	paths = 512
	pairs = paths / 2
	lanes = 8
)

// The types of a kernel's fields.
const (
	scalar = "float64"
	column = "*Column"
	short  = "*Short"
	words  = "*Words"
	nodes  = "*Nodes"
	table  = "[]uint64"
	vector = "[]float64"
	sums   = "[]Sum"
)

type field struct {
	name, kind string
	offset     int // In the kernel's struct.
}

// An operation is what a value does. Its text is the Go for it, where that is an expression.
type operation string

const (
	opAdd   operation = "%s + %s"
	opSub   operation = "%s - %s"
	opMul   operation = "float64(%s * %s)" // The conversion forbids fusing.
	opDiv   operation = "%s / %s"
	opFMA   operation = "math.FMA(%s, %s, %s)"
	opSqrt  operation = "math.Sqrt(%s)"
	opMax   operation = "ifLess(%[2]s, %[1]s, %[1]s, %[2]s)"
	opMin   operation = "ifLess(%[1]s, %[2]s, %[1]s, %[2]s)"
	opLess  operation = "ifLess(%s, %s, %s, %s)"
	opAnd   operation = "float(raw(%s) & raw(%s))"
	opOr    operation = "float(raw(%s) | raw(%s))"
	opXor   operation = "float(raw(%s) ^ raw(%s))"
	opPlus  operation = "float(raw(%s) + raw(%s))"
	opLeft  operation = "float(raw(%s) << %s)"
	opRight operation = "float(raw(%s) >> %s)"

	opConstant operation = "constant"
	opLoad     operation = "load"
	opStore    operation = "store"
	opGather   operation = "gather"
	opSum      operation = "sum"
	opLargest  operation = "largest"
	opSkip     operation = "skip"
)

// A value is 64 bits for each path, and the operation that makes them.
type value struct {
	op    operation
	args  []*value
	field *field
	at    int    // An offset in the field, or a shift's count.
	bits  uint64 // A constant's.
}

// A kernel is a loop over count paths. Its effects happen in order, and any
// other value is computed when an effect first needs it.
type kernel struct {
	name, doc string
	count     int
	fields    []*field
	size      int
	effects   []*value
	sums      int
}

func newKernel(name, doc string) *kernel { return &kernel{name: name, doc: doc, count: paths} }

func (k *kernel) field(name, kind string) *field {
	if i := slices.IndexFunc(k.fields, func(f *field) bool { return f.name == name }); i >= 0 {
		return k.fields[i]
	}
	f := &field{name, kind, k.size}
	k.fields, k.size = append(k.fields, f), k.size+8
	if kind[0] == '[' {
		k.size += 16 // A slice's length and capacity.
	}
	return f
}

// load reads the path that is at places on, or a vector's entry. A word w reads as 2⁵² + w.
func (k *kernel) load(name, kind string, at int) *value {
	return &value{op: opLoad, field: k.field(name, kind), at: at}
}

func (k *kernel) scalar(name string) *value { return k.load(name, scalar, 0) }
func (k *kernel) in(name string) *value     { return k.load(name, column, 0) }

func (k *kernel) effect(op operation, f *field, at int, args ...*value) {
	k.effects = append(k.effects, &value{op: op, field: f, at: at, args: args})
}

func (k *kernel) store(name, kind string, at int, x *value) {
	k.effect(opStore, k.field(name, kind), at, x)
}

func (k *kernel) out(name string, x *value) { k.store(name, column, 0, x) }

// gather reads a table at an integer index, plus at.
func (k *kernel) gather(name string, index *value, at int) *value {
	return &value{op: opGather, field: k.field(name, table), args: []*value{index}, at: at}
}

// reduce adds a product to the next of Sums, or raises it to a value.
func (k *kernel) reduce(op operation, args ...*value) {
	k.effect(op, k.field("Sums", sums), k.sums, args...)
	k.sums++
}

// onlyIfLess promises that later effects change nothing unless a < b, so that the twin can skip them.
func (k *kernel) onlyIfLess(a, b *value) { k.effect(opSkip, nil, 0, a, b) }

func apply(op operation, args ...*value) *value { return &value{op: op, args: args} }

func integer(bits uint64) *value { return &value{op: opConstant, bits: bits} }
func number(x float64) *value    { return integer(math.Float64bits(x)) }

func add(a, b *value) *value    { return apply(opAdd, a, b) }
func sub(a, b *value) *value    { return apply(opSub, a, b) }
func mul(a, b *value) *value    { return apply(opMul, a, b) }
func div(a, b *value) *value    { return apply(opDiv, a, b) }
func fma(a, b, c *value) *value { return apply(opFMA, a, b, c) }
func sqrt(a *value) *value      { return apply(opSqrt, a) }
func and(a, b *value) *value    { return apply(opAnd, a, b) }
func or(a, b *value) *value     { return apply(opOr, a, b) }
func xor(a, b *value) *value    { return apply(opXor, a, b) }

// larger and smaller return b if a is NaN.
func larger(a, b *value) *value  { return apply(opMax, a, b) }
func smaller(a, b *value) *value { return apply(opMin, a, b) }

func ifLess(a, b, then, otherwise *value) *value { return apply(opLess, a, b, then, otherwise) }

func left(a *value, count int) *value  { return &value{op: opLeft, args: []*value{a}, at: count} }
func right(a *value, count int) *value { return &value{op: opRight, args: []*value{a}, at: count} }

var zero, half, one, signBit, wordBase = number(0), number(0.5), number(1), integer(1 << 63), number(0x1p52)

func positive(a *value) *value { return larger(a, zero) }

// toFloat converts an integer below 2⁵².
func toFloat(a *value) *value { return sub(or(a, wordBase), wordBase) }

// polynomial returns c₀ + c₁x + c₂x² + …
func polynomial(x *value, c ...*value) *value {
	if len(c) == 1 {
		return c[0]
	}
	return fma(polynomial(x, c[1:]...), x, c[0])
}

// exp returns eˣ = 2ⁿeʳ for x held within ±limit, with eʳ from its series to the given degree.
func exp(x *value, limit float64, degree int) *value {
	const ln2High = 0x1.62e42feep-1 // Its product with n is exact.
	x = smaller(larger(x, number(-limit)), number(limit))
	rounder := number(0x1.8p52)
	rounded := fma(x, number(math.Log2E), rounder) // Its low bits hold n.
	n := sub(rounded, rounder)
	r := fma(n, number(ln2High-math.Ln2), fma(n, number(-ln2High), x))
	series, factorial := []*value{one}, 1.0
	for power := 1; power <= degree; power++ {
		factorial *= float64(power)
		series = append(series, number(1/factorial))
	}
	return apply(opPlus, polynomial(r, series...), left(rounded, 52))
}

// fullExp is good to a float64's last bits.
func fullExp(x *value) *value { return exp(x, 700, 13) }
