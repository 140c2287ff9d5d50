package montecarlo

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"hhwdesk/pricer/internal/spec"
)

// Beside a rule's terms, a regression has the martingale's later change M, and
// Mx. Their mean is zero, so they only absorb noise. They look ahead, and so
// are no part of the rule.
const (
	hedgeTerm = ruleTerms
	allTerms  = ruleTerms + 2

	pathsPerTerm = 10   // A chance with fewer paths in the money is not used.
	ridge        = 1e-9 // Lets terms through that hardly differ.
)

// A product makes one term from two earlier ones.
type product struct{ term, left, right int }

// A regression is a least-squares fit, summed block by block.
type regression struct {
	terms    []int // Those in use: a factor with no volatility has none.
	factors  []int
	products []product

	columns [allTerms]column
	target  column
	paths   int
	gram    [allTerms][allTerms]float64 // By place in terms; the lower triangle.
	moments [allTerms]float64
}

func factorTerm(f int) int { return spotTerms + factorTerms*f }

func newRegression(m *spec.Model) *regression {
	const x = 1
	r := &regression{
		terms:    []int{0, x, hedgeTerm},
		products: []product{{2, x, x}, {3, 2, x}, {4, 3, x}, {hedgeTerm + 1, hedgeTerm, x}},
	}
	for f, sigma := range [stateFactors]float64{m.SigmaV, m.SigmaR, m.SigmaQ} {
		if sigma == 0 {
			continue
		}
		t := factorTerm(f)
		r.products = append(r.products, product{t + 1, t, x}, product{t + 2, t + 1, x}, product{t + 3, t, t})
		for _, other := range r.factors {
			r.products = append(r.products, product{firstCross + other + f - 1, factorTerm(other), t})
		}
		r.terms, r.factors = append(r.terms, t), append(r.factors, f)
	}
	for _, p := range r.products {
		r.terms = append(r.terms, p.term)
	}
	r.columns[0].fill(1)
	return r
}

func (r *regression) reset() {
	r.paths = 0
	clear(r.gram[:])
	clear(r.moments[:])
}

// add sums the listed paths, whose x, M and target have been written in the list's order.
func (r *regression) add(v *view, paths []uint16) {
	n := len(paths)
	for _, f := range r.factors {
		to, from := r.columns[factorTerm(f)][:n], &v.state[f]
		for k, i := range paths {
			to[k] = float64(from[i%blockPaths])
		}
	}
	for _, p := range r.products {
		floats.MulTo(r.columns[p.term][:n], r.columns[p.left][:n], r.columns[p.right][:n])
	}
	for a, term := range r.terms {
		values := r.columns[term][:n]
		r.moments[a] += floats.Dot(values, r.target[:n])
		for b, other := range r.terms[:a+1] {
			r.gram[a][b] += floats.Dot(values, r.columns[other][:n])
		}
	}
	r.paths += n
}

// solve returns the rule's weights. If the paths do not settle them they are
// zero, and no path exercises.
func (r *regression) solve() (weights [ruleTerms]float64) {
	n := len(r.terms)
	if r.paths < pathsPerTerm*n {
		return weights
	}
	var scale [allTerms]float64 // To a unit diagonal.
	gram, moments := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for a := range n {
		if r.gram[a][a] > 0 {
			scale[a] = 1 / math.Sqrt(r.gram[a][a])
		}
		for b := range a {
			gram.SetSym(a, b, r.gram[a][b]*scale[a]*scale[b])
		}
		gram.SetSym(a, a, 1+ridge)
		moments.SetVec(a, r.moments[a]*scale[a])
	}
	var factor mat.Cholesky
	if !factor.Factorize(gram) || factor.SolveVecTo(moments, moments) != nil {
		return weights
	}
	for a, term := range r.terms {
		if term < ruleTerms {
			weights[term] = moments.AtVec(a) * scale[a]
		}
	}
	return weights
}
