package classic

import (
	"math"

	"hhwdesk/pricer/internal/binomial"
	"hhwdesk/pricer/internal/spec"
)

// treeDeviations is how far from its mean a factor is followed. Nodes beyond
// have a probability under 1e-6, and take the values of the last node within.
const treeDeviations = 5

// maxDriftShare is the largest drift of V in one step, as a share of a jump,
// for which the printed lattice is kept.
const maxDriftShare = 0.25

// An extent says which nodes of the trees matter. It needs no tree, so a
// grid's size is known before anything is allocated.
type extent struct {
	model   *spec.Model
	steps   int
	h       float64
	centred bool // V's drift outruns the printed lattice.
}

func newExtent(m *spec.Model, years float64, steps int) extent {
	h := years / float64(steps)
	return extent{model: m, steps: steps, h: h, centred: binomial.DriftExceeds(maxDriftShare, m, h, steps)}
}

// A span is count nodes of one level of one tree, from first.
type span struct{ first, count int }

// A box is the nodes that matter at one level.
type box [factors]span

func (b *box) size() int { return b[factorV].count * b[factorR].count * b[factorQ].count }

// index returns the tree indices of the box's node at the given place.
func (b *box) index(place int) (index [factors]int) {
	for f := factors - 1; f >= 0; f-- {
		place, index[f] = place/b[f].count, b[f].first+place%b[f].count
	}
	return index
}

// place returns the place of the node nearest to index.
func (b *box) place(index [factors]int) (place int) {
	for f, s := range b {
		place = place*s.count + min(max(index[f]-s.first, 0), s.count-1)
	}
	return place
}

func (e *extent) box(n int) box {
	m := e.model
	return box{e.varianceSpan(n), e.rateSpan(n, m.KappaR, m.SigmaR, m.RhoSR), e.rateSpan(n, m.KappaQ, m.SigmaQ, m.RhoSQ)}
}

// varianceSpan treats √V as normal about √E V, with variance σ²B(κ,t)/4.
func (e *extent) varianceSpan(n int) span {
	m := e.model
	if m.SigmaV == 0 {
		return span{0, 1}
	}
	root := math.Sqrt(m.ThetaV + (m.V0-m.ThetaV)*math.Pow(1-binomial.Pull(m.KappaV, e.h), float64(n)))
	reach := treeDeviations * m.SigmaV / 2 * math.Sqrt(max(spec.Decay(m.KappaV, float64(n)*e.h), e.h))
	centre, spacing := math.Sqrt(m.V0), m.SigmaV*math.Sqrt(e.h)
	if e.centred {
		centre = root
	}
	// The nodes at V = 0 are all alike, so the highest stands for them.
	return covering(n, (max(root-reach, 0)-centre)/spacing, (root+reach-centre)/spacing)
}

// rateSpan allows for the drift that X gains when paths are weighed by their
// discount or by the spot, which is also the size of the FX drift.
func (e *extent) rateSpan(n int, kappa, sigma, rho float64) span {
	if sigma == 0 {
		return span{0, 1}
	}
	m, t := e.model, float64(n)*e.h
	tilt := sigma*spec.Decay(kappa, float64(e.steps)*e.h) + math.Abs(rho)*math.Sqrt(max(m.V0, m.ThetaV))
	reach := treeDeviations*math.Sqrt(max(spec.Decay(2*kappa, t), e.h)) + tilt*spec.Decay(kappa, t)
	nodes := reach / (2 * math.Sqrt(e.h))
	return covering(n, -nodes, nodes)
}

// covering returns the span of level n around two offsets from its middle, in nodes.
func covering(n int, low, high float64) span {
	if !(low <= high) {
		return span{0, n + 1}
	}
	top := float64(n)
	within := func(offset float64) float64 { return min(max(top/2+offset, 0), top) }
	first := int(math.Floor(within(low)))
	return span{first, int(math.Ceil(within(high))) - first + 1}
}

// largest returns the most nodes of any level.
func (e *extent) largest() (nodes float64) {
	// Only a grid far too large to run has levels skipped.
	for n := e.steps; n >= 0; n -= 1 + e.steps>>20 {
		b := e.box(n)
		nodes = max(nodes, float64(b[factorV].count)*float64(b[factorR].count)*float64(b[factorQ].count))
	}
	return nodes
}

// bytesNeeded returns the size of a solve: the trees and two levels of rows.
func bytesNeeded(m *spec.Model, years float64, g grid) float64 {
	const certainLevelBytes, scratchRows = 56, 8
	e := newExtent(m, years, g.timeSteps)
	bytes := (2*e.largest() + scratchRows) * (float64(g.spaceSteps) + 2 + 2*margin) * 8
	for _, sigma := range []float64{m.SigmaV, m.SigmaR, m.SigmaQ} {
		if sigma == 0 {
			bytes += certainLevelBytes * float64(g.timeSteps)
		} else {
			bytes += binomial.Bytes(g.timeSteps)
		}
	}
	return bytes
}
