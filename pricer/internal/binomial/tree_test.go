package binomial

import (
	"math"
	"testing"

	"hhwdesk/pricer/internal/spec"
)

var (
	paperModel = spec.Model{V0: 0.1, KappaV: 2, ThetaV: 0.1, SigmaV: 0.3}
	roughModel = spec.Model{V0: 0.04, KappaV: 0.5, ThetaV: 0.06, SigmaV: 1}
)

// The jumps are compared with the paper's definitions, searched in full.
func TestJumpsAreTheNearestThatBracketTheMean(t *testing.T) {
	const h, steps = 0.05, 60
	longJumps := 0
	for _, tree := range []Tree{Rate(3, h, steps), Variance(&paperModel, h, steps), Variance(&roughModel, h, steps)} {
		for n, level := range tree[:steps] {
			for k, node := range level {
				down, up := 0, n+1
				for j, next := range tree[n+1] {
					if j <= k && next.Value <= node.Mean {
						down = j
					}
					if j > k && next.Value >= node.Mean {
						up = min(up, j)
					}
				}
				if node.Next != [2]int32{int32(down), int32(up)} || !(node.ProbUp >= 0 && node.ProbUp <= 1) {
					t.Fatalf("node %d of level %d is %+v, want jumps to %d and %d", k, n, node, down, up)
				}
				longJumps += min(up-down-1, 1)
			}
		}
	}
	if longJumps == 0 {
		t.Error("no node has a multiple jump")
	}
}

func finalMoments(tree Tree) (mean, variance float64) {
	weights := []float64{1}
	for _, level := range tree[:len(tree)-1] {
		next := make([]float64, len(level)+1)
		for k, node := range level {
			next[node.Next[Up]] += weights[k] * node.ProbUp
			next[node.Next[Down]] += weights[k] * (1 - node.ProbUp)
		}
		weights = next
	}
	for k, node := range tree[len(tree)-1] {
		mean += weights[k] * node.Value
		variance += weights[k] * node.Value * node.Value
	}
	return mean, variance - mean*mean
}

func TestTreesApproachTheDiffusionsMoments(t *testing.T) {
	const steps, h = 400, 1. / 400
	check := func(name string, tree Tree, wantMean, wantVariance float64) {
		mean, variance := finalMoments(tree)
		if !(math.Abs(mean-wantMean) <= 2e-4 && math.Abs(variance/wantVariance-1) <= 0.01) {
			t.Errorf("%s: got mean %g and variance %g, want %g and %g", name, mean, variance, wantMean, wantVariance)
		}
	}
	check("rate", Rate(1, h, steps), 0, spec.Decay(2, 1))
	drifting := spec.Model{V0: 0.09, KappaV: 1.2, ThetaV: 0.04, SigmaV: 0.001}
	for name, c := range map[string]struct {
		m     *spec.Model
		build func(*spec.Model, float64, int) Tree
	}{"paper": {&paperModel, Variance}, "rough": {&roughModel, Variance}, "drifting": {&drifting, CentredVariance}} {
		psi := spec.Decay(c.m.KappaV, 1)
		kept, inflow := c.m.V0*math.Exp(-c.m.KappaV), c.m.KappaV*c.m.ThetaV*psi
		check(name, c.build(c.m, h, steps), kept+inflow, c.m.SigmaV*c.m.SigmaV*psi*(kept+inflow/2))
	}
}

func TestJointKeepsMarginalsAndMatchesCovariances(t *testing.T) {
	const v, h = 0.09, 0.01
	moves := [Factors]Move{{0.52, 0.018}, {0.47, 0.2}, {0.5, 0.2}}
	for _, c := range []struct {
		vr, vq, rq float64
		reached    bool
	}{{0, 0, 0, true}, {0.3, -0.2, 0.25, true}, {1, 0, 0, false}, {-0.5, -0.5, -0.5, false}} {
		m := spec.Model{SigmaV: 0.3, RhoVR: c.vr, RhoVQ: c.vq, RhoRQ: c.rq}
		var up, covariance [Factors]float64 // covariance[f] is between the two other factors.
		for outcome, p := range Joint(&m, v, h, moves) {
			if !(p >= 0) {
				t.Fatalf("%+v: outcome %d has probability %g", c, outcome, p)
			}
			shock := func(f int) float64 { return (float64(outcome>>f&1) - moves[f].ProbUp) * moves[f].Spread }
			for f := range Factors {
				up[f] += p * float64(outcome>>f&1)
				covariance[f] += p * shock((f+1)%Factors) * shock((f+2)%Factors)
			}
		}
		want := [Factors]float64{c.rq * h, c.vq * 0.3 * 0.3 * h, c.vr * 0.3 * 0.3 * h}
		for f := range Factors {
			if math.Abs(up[f]-moves[f].ProbUp) > 1e-14 || c.reached && math.Abs(covariance[f]-want[f]) > 1e-15 {
				t.Errorf("%+v: got marginals %v and covariances %v, want covariances %v", c, up, covariance, want)
			}
		}
	}
	if Attainable(&spec.Model{RhoVR: -0.5, RhoVQ: -0.5, RhoRQ: -0.5}) || !Attainable(&spec.Model{RhoVR: 1}) {
		t.Error("Attainable misjudges the correlations that three coins can have")
	}
}
