//go:build !amd64 || noasm

package kernel

// Vectorised reports whether this processor runs the AVX2 kernels.
func Vectorised() bool { return false }

var (
	mixVector     = mixGo
	diffuseVector = diffuseGo
	padVector     = padGo
	raiseVector   = raiseGo
)
