// Package binomial builds the recombining multiple-jump binomial trees of
// Briani, Caramellino and Zanette for the variance and the rate factors.
package binomial

import (
	"math"

	"hhwdesk/pricer/internal/spec"
)

// The two jumps from a node, as indices of Node.Next.
const (
	Down = 0
	Up   = 1
)

// A Node is one value of a factor, and where it goes in the next step.
type Node struct {
	Value  float64
	Mean   float64  // Value + μ(Value)h, which the two jumps bracket where the tree is wide enough.
	ProbUp float64  // The probability of Next[Up].
	Next   [2]int32 // Indices in the next level.
}

// A Tree has n+1 nodes at level n, in rising order. The last level has only values.
type Tree [][]Node

// Bytes returns the size of a tree with the given number of steps.
func Bytes(steps int) float64 {
	const nodeBytes = 32
	return nodeBytes * (float64(steps) + 1) * (float64(steps) + 2) / 2
}

// Rate returns the tree of dX = -κX dt + dW, X(0) = 0, on the lattice
//
//	x(n,j) = (2j - n)√h.
func Rate(kappa, h float64, steps int) Tree {
	rootH := math.Sqrt(h)
	return build(steps, 0, Pull(kappa, h), func(n, j int) float64 { return float64(2*j-n) * rootH })
}

// Variance returns the tree of dV = κ(θ - V) dt + σ√V dW on the lattice
//
//	v(n,k) = max(√v0 + σ(2k - n)√h/2, 0)².
func Variance(m *spec.Model, h float64, steps int) Tree {
	root := math.Sqrt(m.V0)
	return varianceAround(m, h, steps, func(int) float64 { return root })
}

// CentredVariance is Variance with √v0 replaced by the root of the variance's
// mean at each level. It follows a drift that is large beside σ, which the
// plain lattice is too narrow for, and is the same tree when v0 = θ.
func CentredVariance(m *spec.Model, h float64, steps int) Tree {
	roots, mean := make([]float64, steps+1), m.V0
	for n := range roots {
		roots[n] = math.Sqrt(mean)
		mean += Pull(m.KappaV, h) * (m.ThetaV - mean)
	}
	return varianceAround(m, h, steps, func(n int) float64 { return roots[n] })
}

// DriftExceeds reports whether V's drift in a step is over the given share of
// a jump. The jump is sized where V will be, which may be far short of θ.
func DriftExceeds(share float64, m *spec.Model, h float64, steps int) bool {
	years := h * float64(steps)
	level := max(m.V0, spec.MeanVariance(m, years)/years)
	return m.KappaV*math.Abs(m.ThetaV-m.V0)*h > share*m.SigmaV*math.Sqrt(level*h)
}

// Pull returns the share κh of its distance from the mean that a factor loses
// in one step, capped so that a long step cannot overshoot.
func Pull(kappa, h float64) float64 { return min(kappa*h, 1) }

func varianceAround(m *spec.Model, h float64, steps int, centre func(n int) float64) Tree {
	spacing := m.SigmaV * math.Sqrt(h) / 2
	return build(steps, m.ThetaV, Pull(m.KappaV, h), func(n, k int) float64 {
		root := max(centre(n)+spacing*float64(2*k-n), 0)
		return root * root
	})
}

func build(steps int, longRun, pull float64, value func(n, k int) float64) Tree {
	tree, nodes := make(Tree, steps+1), make([]Node, (steps+1)*(steps+2)/2)
	for n := range tree {
		tree[n], nodes = nodes[:n+1:n+1], nodes[n+1:]
		for k := range tree[n] {
			x := value(n, k)
			tree[n][k] = Node{Value: x, Mean: x + pull*(longRun-x)}
		}
		if n > 0 {
			link(tree[n-1], tree[n])
		}
	}
	return tree
}

// link gives node k the nearest jumps, down ≤ k < up, that bracket its mean, and
//
//	p = (mean - value(down)) / (value(up) - value(down)), kept within [0, 1].
func link(level, next []Node) {
	last := len(next) - 1
	below, above := 0, 0 // The means rise with k, so neither search turns back.
	for k := range level {
		node := &level[k]
		for below < last && next[below+1].Value <= node.Mean {
			below++
		}
		for above < last && next[above].Value < node.Mean {
			above++
		}
		down, up := min(below, k), max(above, k+1)
		node.Next = [2]int32{Down: int32(down), Up: int32(up)}
		if spread := next[up].Value - next[down].Value; spread > 0 {
			node.ProbUp = min(max((node.Mean-next[down].Value)/spread, 0), 1)
		}
	}
}
