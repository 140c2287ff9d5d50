package job

import "hhwdesk/pricer"

// shifted is pricer.Shifted for a position that is held through the shift. The
// event says what that did to the contract, if anything.
func shifted(base pricer.Request, shift pricer.Shift) (r pricer.Request, event string, err error) {
	if r, err = pricer.Shifted(base, shift); err != nil {
		return r, "", err
	}
	// 100 × (1 + 0.15) falls short of a barrier at 115, but only by rounding.
	const rounding = 1e-14
	switch {
	case hasHit(base, 0):
		event = "the barrier was hit before the shift, and stays hit"
	case shift.Spot != 0 && hasHit(r, rounding):
		event = "the shift hits the barrier"
	case r.Contract.Maturity == 0 && base.Contract.Maturity > 0:
		return r, "expires within the days, at the scenario's spot", nil
	default:
		return r, "", nil
	}
	r.Contract.Barrier = r.Model.Spot // So that the pricer finds it hit.
	return r, event, nil
}

// hasHit reports whether the spot is at or past the barrier, to a relative margin.
func hasHit(r pricer.Request, margin float64) bool {
	switch r.Contract.BarrierType {
	case pricer.UpAndOut, pricer.UpAndIn:
		return r.Model.Spot >= r.Contract.Barrier*(1-margin)
	case pricer.DownAndOut, pricer.DownAndIn:
		return r.Model.Spot <= r.Contract.Barrier*(1+margin)
	default:
		return false
	}
}
