package binomial

import (
	"math"
	"testing"
)

func TestDriftedMatchesItsMean(t *testing.T) {
	const n = 20
	tree := Rate(3, 0.1, n+1)
	for k := 5; k <= 15; k++ {
		if got := tree.Drifted(n, k, 0); got != tree[n][k] {
			t.Errorf("node %d without drift: got %+v, want %+v", k, got, tree[n][k])
		}
		for _, extra := range []float64{-1.1, 0.05, 0.9} {
			node := tree.Drifted(n, k, extra)
			down, up := tree[n+1][node.Next[Down]].Value, tree[n+1][node.Next[Up]].Value
			if got, want := down+node.ProbUp*(up-down), tree[n][k].Mean+extra; !(math.Abs(got-want) < 1e-12) {
				t.Errorf("node %d, drift %g: mean %g, want %g", k, extra, got, want)
			}
		}
	}
}
