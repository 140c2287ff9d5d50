package htfd

var tune = struct{ minSteps, kappa, sigma, rough, cells, watch, cutV, cutX, cutY, blur, cut, safety, share, weak float64 }{
	minSteps: 3, kappa: 0.75, sigma: 1, rough: 0.35, cells: 1, watch: 1, cutV: 20, cutX: 100, cutY: 10, blur: 1, cut: 0.02, safety: 1.25, share: 0.75, weak: 0.3,
}
