package sheets

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"hhwdesk/pricer"
)

// A position is one trade with the verdict of all its methods.
type position struct {
	*Trade
	results []pricer.Result

	valuedBy pricer.Method // Empty if no method gave a price.
	value    float64       // NaN likewise.
	agree    string        // Empty unless two methods can be compared.
	status   pricer.Status
	message  string
}

const agreed, disagreed = "yes", "NO"

func (r *Report) positions() []*position {
	positions := make([]*position, len(r.Results))
	for i, results := range r.Results {
		positions[i] = newPosition(&r.Book.Trades[i], results)
	}
	return positions
}

func newPosition(trade *Trade, results []pricer.Result) *position {
	p := &position{Trade: trade, results: results, value: math.NaN(), status: pricer.OK}
	var all, priced []outcome
	for n := range results {
		o := outcomeOf(trade, results, n)
		all = append(all, o)
		if o.HasPrice() {
			priced = append(priced, o)
		}
	}
	if len(priced) == 0 {
		p.status, p.message = pricer.Failed, messages(all)
		return p
	}
	best := slices.MinFunc(priced, byTrust)
	p.valuedBy, p.value = best.method, best.value()
	troubled := slices.DeleteFunc(all, func(o outcome) bool { return o.Status == pricer.OK || o.Status == pricer.Skipped })
	var dispute string
	p.agree, dispute = compare(priced)
	if len(troubled) > 0 || dispute != "" {
		p.status, p.message = pricer.Warning, strings.Trim(dispute+"; "+messages(troubled), "; ")
	}
	return p
}

// by returns the trade's outcome by a method, if it asked for that method.
func (p *position) by(method pricer.Method) (outcome, bool) {
	n := slices.Index(p.Methods, method)
	if n < 0 {
		return outcome{}, false
	}
	return outcomeOf(p.Trade, p.results, n), true
}

// messages gives each distinct message once, after the methods that sent it.
func messages(outcomes []outcome) string {
	var texts []string
	senders := map[string][]string{}
	for _, o := range outcomes {
		if o.trade.Err != nil {
			return o.Message // It is about the row, not a method.
		}
		if senders[o.Message] == nil {
			texts = append(texts, o.Message)
		}
		senders[o.Message] = append(senders[o.Message], string(o.method))
	}
	for i, text := range texts {
		texts[i] = strings.Join(senders[text], ", ") + ": " + text
	}
	return strings.Join(texts, "; ")
}

// byTrust puts first the price that should value a position. A simulation does
// not win by its error alone, which is 0 when no path pays.
func byTrust(a, b outcome) int {
	doubts := func(o outcome) (n int) {
		for _, doubt := range []bool{o.LowerBound, o.Status != pricer.OK, o.Paths > 0, math.IsNaN(o.ErrorEstimate)} {
			if n *= 2; doubt {
				n++
			}
		}
		return n
	}
	return cmp.Or(cmp.Compare(doubts(a), doubts(b)), cmp.Compare(a.ErrorEstimate+a.Bias, b.ErrorEstimate+b.Bias))
}

// compare judges every pair of prices, and names the first that disagrees.
func compare(priced []outcome) (verdict, dispute string) {
	for i, a := range priced {
		for _, b := range priced[i+1:] {
			limit := allowance(a, b)
			if math.IsNaN(limit) || (a.LowerBound && b.LowerBound) {
				continue
			}
			gap := a.Price - b.Price
			if (gap > limit && !b.LowerBound) || (-gap > limit && !a.LowerBound) {
				return disagreed, fmt.Sprintf("%s and %s differ by %.3g, and their errors allow %.3g", a.method, b.method, math.Abs(gap), limit)
			}
			verdict = agreed
		}
	}
	return verdict, ""
}

// allowance returns how far apart two right prices can be,
//
//	z √(σ_a² + σ_b²) + Σ (bound + bias + 2·spot/paths),
//
// where σ is a simulation's standard error and bound is any other method's error
// estimate. Chance exceeds z = 5 in one pair of 1.7 million. The last term is for
// payoffs so rare that a simulation's σ has not seen them.
func allowance(a, b outcome) float64 {
	const z, z95, rounding = 5, 1.96, 1e-9
	spot := a.trade.Model.Spot
	variance, sure := 0.0, rounding*spot
	for _, o := range []outcome{a, b} {
		if o.Bias > 0 {
			sure += o.Bias
		}
		if o.Paths == 0 {
			sure += o.ErrorEstimate
			continue
		}
		variance += o.ErrorEstimate * o.ErrorEstimate / (z95 * z95)
		sure += 2 * spot / float64(o.Paths)
	}
	return z*math.Sqrt(variance) + sure
}
