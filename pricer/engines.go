package pricer

import (
	"hhwdesk/pricer/internal/montecarlo"
	"hhwdesk/pricer/internal/spec"
)

var engines = map[Method]spec.Engine{
	HMC: montecarlo.HMC,
	AMC: montecarlo.AMC,
}
