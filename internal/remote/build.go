package remote

import (
	"crypto/sha256"
	"fmt"
	"runtime"

	"golang.org/x/sys/cpu"
)

// A build is what a client and its workers must have in common to give the same digits.
type build struct {
	Version    string `json:"version"`
	Arithmetic string `json:"arithmetic"`
	Wire       int    `json:"wire"`
}

// arithmetic names how this process rounds. A compiler may fuse a multiplication
// with an addition, and package math does so where the processor can.
func arithmetic() string {
	switch {
	case runtime.GOARCH != "amd64":
		return runtime.GOARCH
	case !cpu.X86.HasFMA:
		return "amd64 without FMA"
	case multiplyAdd(1+0x1p-30, 1-0x1p-30, -1) != 0:
		return "amd64 v3"
	}
	return "amd64"
}

//go:noinline
func multiplyAdd(x, y, z float64) float64 { return x*y + z }

// beside gives the version, and whatever else sets b apart from the other.
func (b build) beside(other build) string {
	text := fmt.Sprintf("%.100s", b.Version)
	if b.Arithmetic != other.Arithmetic {
		text += fmt.Sprintf(" on %.30s", b.Arithmetic)
	}
	if b.Wire != other.Wire {
		text += fmt.Sprintf(" (wire format %d)", b.Wire)
	}
	return text
}

// queue names the tickets that only this build's workers see.
func (b build) queue() string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %d", b.Version, b.Arithmetic, b.Wire))
	return fmt.Sprintf("%x", sum[:12])
}
