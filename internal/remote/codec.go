package remote

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"reflect"
)

// A message is the wire version, a value's fields in order, and a CRC-32.
// Neither JSON nor gob would do: one has no NaN, the other drops the sign of
// zero, and both repeat a model or a curve for every request that shares it.
//
// A pointer or slice starts with a count n: 2n for n elements that follow, or
// 2n+1 for the nth shared value so far.

// leastShared is the length from which a slice is worth looking up.
const leastShared = 8

var errMalformed = errors.New("the message is malformed")

func encode(value any) []byte {
	e := encoder{data: []byte{wireVersion}, shared: map[identity]int{}}
	e.put(reflect.ValueOf(value))
	return binary.LittleEndian.AppendUint32(e.data, crc32.ChecksumIEEE(e.data))
}

type encoder struct {
	data   []byte
	shared map[identity]int
}

type identity struct {
	of      reflect.Type
	address uintptr
	length  int
}

func (e *encoder) count(n int) { e.data = binary.AppendUvarint(e.data, uint64(n)) }

func (e *encoder) put(v reflect.Value) {
	switch v.Kind() {
	case reflect.Float64:
		e.data = binary.LittleEndian.AppendUint64(e.data, math.Float64bits(v.Float()))
	case reflect.Int:
		e.count(int(v.Int()))
	case reflect.Uint8, reflect.Uint64:
		e.data = binary.AppendUvarint(e.data, v.Uint())
	case reflect.Bool:
		if e.count(0); v.Bool() {
			e.data[len(e.data)-1] = 1
		}
	case reflect.String:
		e.count(v.Len())
		e.data = append(e.data, v.String()...)
	case reflect.Struct:
		for i := range v.NumField() {
			e.put(v.Field(i))
		}
	case reflect.Pointer:
		if v.IsNil() {
			e.count(0)
		} else if !e.repeats(v, 1) {
			e.count(2)
			e.put(v.Elem())
		}
	case reflect.Slice:
		if v.Type().Elem().Kind() == reflect.Uint8 {
			e.count(v.Len())
			e.data = append(e.data, v.Bytes()...)
		} else if v.Len() < leastShared || !e.repeats(v, v.Len()) {
			e.count(2 * v.Len())
			for i := range v.Len() {
				e.put(v.Index(i))
			}
		}
	default:
		panic("remote: cannot encode " + v.Type().String())
	}
}

// repeats writes a reference to v if it was met before.
func (e *encoder) repeats(v reflect.Value, length int) bool {
	id := identity{v.Type(), v.Pointer(), length}
	n, met := e.shared[id]
	if met {
		e.count(2*n + 1)
	} else {
		e.shared[id] = len(e.shared)
	}
	return met
}

func decode[T any](data []byte) (value T, err error) {
	end := len(data) - crc32.Size
	if end < 1 || data[0] != wireVersion || binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return value, errMalformed
	}
	d := decoder{data: data[1:end]}
	if d.get(reflect.ValueOf(&value).Elem()); d.bad || len(d.data) > 0 {
		return *new(T), errMalformed
	}
	return value, nil
}

// A decoder that has gone bad has no more data, and so reads zeros.
type decoder struct {
	data   []byte
	shared []reflect.Value
	bad    bool
}

func (d *decoder) require(holds bool) bool {
	if !holds {
		d.data, d.bad = nil, true
	}
	return holds
}

func (d *decoder) count() uint64 {
	n, size := binary.Uvarint(d.data)
	if d.require(size > 0) {
		d.data = d.data[size:]
	}
	return n
}

func (d *decoder) bytes(n uint64) (next []byte) {
	if d.require(n <= uint64(len(d.data))) {
		next, d.data = d.data[:n:n], d.data[n:]
	}
	return next
}

func (d *decoder) get(v reflect.Value) {
	switch v.Kind() {
	case reflect.Float64:
		if bits := d.bytes(8); !d.bad {
			v.SetFloat(math.Float64frombits(binary.LittleEndian.Uint64(bits)))
		}
	case reflect.Int:
		v.SetInt(int64(d.count()))
	case reflect.Uint8, reflect.Uint64:
		v.SetUint(d.count())
	case reflect.Bool:
		v.SetBool(d.count() != 0)
	case reflect.String:
		v.SetString(string(d.bytes(d.count())))
	case reflect.Struct:
		for i := range v.NumField() {
			d.get(v.Field(i))
		}
	case reflect.Pointer, reflect.Slice:
		d.getElements(v)
	}
}

func (d *decoder) getElements(v reflect.Value) {
	tag := d.count()
	switch n := tag / 2; {
	case tag == 0:
	case v.Type().Elem().Kind() == reflect.Uint8:
		v.SetBytes(d.bytes(tag))
	case tag%2 == 1:
		if d.require(n < uint64(len(d.shared)) && d.shared[n].Type() == v.Type()) {
			v.Set(d.shared[n])
		}
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		d.shared = append(d.shared, v)
		d.get(v.Elem())
	case d.require(n <= uint64(len(d.data))):
		v.Set(reflect.MakeSlice(v.Type(), int(n), int(n)))
		if n >= leastShared {
			d.shared = append(d.shared, v)
		}
		for i := range v.Len() {
			d.get(v.Index(i))
		}
	}
}
