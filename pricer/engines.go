package pricer

import (
	"hhwdesk/pricer/internal/spec"
)

var engines = map[Method]spec.Engine{}
