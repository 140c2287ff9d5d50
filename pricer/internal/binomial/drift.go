package binomial

// Drifted returns node k of level n with extra added to its mean, and with the
// jumps and the probability that go with that mean. The next level's values
// must all differ, as a rate's do.
func (t Tree) Drifted(n, k int, extra float64) Node {
	node, next := t[n][k], t[n+1]
	node.Mean += extra
	down, up := k, k+1
	for down > 0 && next[down].Value > node.Mean {
		down--
	}
	for up < len(next)-1 && next[up].Value < node.Mean {
		up++
	}
	node.Next = [2]int32{Down: int32(down), Up: int32(up)}
	node.ProbUp = min(max((node.Mean-next[down].Value)/(next[up].Value-next[down].Value), 0), 1)
	return node
}
