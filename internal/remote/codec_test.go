package remote

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"hhwdesk/pricer"
)

func TestEveryBitOfFloatTravels(t *testing.T) {
	for _, bits := range []uint64{0, 1 << 63, 1, 0x7ff0 << 48, 0xfff8<<48 | 123, math.Float64bits(0.1)} {
		got, err := decode[pricer.Result](encode(pricer.Result{ImpliedVol: math.Float64frombits(bits)}))
		if err != nil || math.Float64bits(got.ImpliedVol) != bits {
			t.Errorf("%#x came back as %#x, %v", bits, math.Float64bits(got.ImpliedVol), err)
		}
	}
}

// fillIn gives each field a value of its own, so that a new one is tested too.
func fillIn(v reflect.Value, n *int) {
	*n++
	switch {
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fillIn(v.Elem(), n)
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			fillIn(v.Field(i), n)
		}
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), leastShared, leastShared))
		for i := range v.Len() {
			fillIn(v.Index(i), n)
		}
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	default:
		v.Set(reflect.ValueOf(-*n).Convert(v.Type()))
	}
}

type messages struct {
	Request pricer.Request
	Outcome outcome
	Ticket  ticket
	Call    call
	Answer  answer
}

func filledIn() (m messages) {
	fillIn(reflect.ValueOf(&m).Elem(), new(int))
	return m
}

func TestEveryFieldTravels(t *testing.T) {
	want := filledIn()
	if got, err := decode[messages](encode(want)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v, %v\nwant %+v", got, err, want)
	}
}

func TestSharedModelsAndCurvesTravelOnce(t *testing.T) {
	requests := slices.Repeat(solves(1, 10), 10)
	curve := pricer.Curve{Times: make([]float64, 5000), LogDiscounts: make([]float64, 5000)}
	for _, r := range requests {
		r.Model.Rate = curve
	}
	data := encode(requests)
	got, err := decode[[]pricer.Request](data)
	if err != nil || !reflect.DeepEqual(got, requests) || got[0].Model != got[10].Model || len(data) > 100_000 {
		t.Errorf("%d bytes, %v", len(data), err)
	}
}

func TestDamagedMessageIsRefused(t *testing.T) {
	whole := encode(filledIn())
	end := len(whole) - crc32.Size
	sealed := func(data []byte) []byte {
		return binary.LittleEndian.AppendUint32(slices.Clip(data), crc32.ChecksumIEEE(data))
	}
	for i := range end {
		flipped := slices.Clone(whole)
		flipped[i] ^= 0x81
		for _, data := range [][]byte{flipped, whole[:i], sealed(whole[:i])} {
			if _, err := decode[messages](data); err == nil {
				t.Fatalf("damage at byte %d went unnoticed", i)
			}
		}
		_, _ = decode[messages](sealed(flipped[:end])) // It may mean something else, but must not panic.
	}
}

func TestResultsOfOtherRequestsAreRefused(t *testing.T) {
	results := encode(outcome{digest([]byte("theirs")), []pricer.Result{pricer.Refused("")}})
	_, theirs := readOutcome(results, []byte("theirs"), 1)
	if _, ours := readOutcome(results, []byte("ours"), 1); theirs != nil || ours == nil {
		t.Errorf("got %v for their requests and %v for ours", theirs, ours)
	}
}

func TestURLIsNamedWithoutSecrets(t *testing.T) {
	for url, want := range map[string]string{
		"desk:4222":                 "nats://desk:4222",
		"tls://me:secret@desk:4222": "tls://desk:4222",
		"secret@desk":               "nats://desk",
		"nats://me:se%2Fcret@a, nats://secret@[::1]": "nats://a,nats://[::1]",
		"nats://me:secret/secret@desk":               "",
		"nats://secret#@desk":                        "",
		"nats://secret?@desk":                        "",
		"nats://secret,secret@desk":                  "",
		"secret,secret@desk":                         "",
		"nats://me:secret%@desk":                     "",
		"http://me:secret@desk":                      "",
		"nats://me:secret":                           "",
	} {
		got, err := withoutSecrets(url)
		if got != want || (err == nil) != (want != "") || err != nil && strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: got %q, %v, want %q", url, got, err, want)
		}
	}
}
