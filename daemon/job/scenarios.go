package job

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"hhwdesk/pricer"
	"hhwdesk/sheets"
)

// chunkRequests is about the most repricings in one call, which bounds memory.
const chunkRequests = 50_000

// A repricer fills a report's Risk.
type repricer struct {
	report *sheets.Report
	// The HTFD trades before this one have their spot shifts priced in the trades' own call.
	firstAlone int

	queue  []pricer.Request
	places []*sheets.Repricing            // One for each of the queue.
	models map[shiftedModel]*pricer.Model // Shared, so that the pricer checks each once.
}

type shiftedModel struct {
	base  *pricer.Model
	shift pricer.Shift
}

func newRepricer(report *sheets.Report) *repricer {
	report.Risk = make([][]sheets.Repricing, len(report.Book.Scenarios))
	for i := range report.Risk {
		report.Risk[i] = make([]sheets.Repricing, len(report.Book.Trades))
	}
	return &repricer{report: report, models: map[shiftedModel]*pricer.Model{}}
}

// ladder returns the repricings that can share the trades' own solves: HTFD's,
// where only the spot moves. Their results go to take.
func (r *repricer) ladder() []pricer.Request {
	scenarios := r.groups()[pricer.Shift{}]
	for trades := r.report.Book.Trades; r.firstAlone < len(trades) && len(r.queue) < chunkRequests; r.firstAlone++ {
		if t := &trades[r.firstAlone]; t.Err == nil && slices.Contains(t.Methods, pricer.HTFD) {
			r.add(r.firstAlone, pricer.HTFD, scenarios)
		}
	}
	return r.queue
}

// groups sorts the scenarios that move anything by their shifts other than the
// spot's. Within a group, HTFD shares its solves.
func (r *repricer) groups() map[pricer.Shift][]int {
	groups := map[pricer.Shift][]int{}
	for i, s := range r.report.Book.Scenarios {
		if s.Err == nil && s.Shift != (pricer.Shift{}) {
			s.Shift.Spot = 0
			groups[s.Shift] = append(groups[s.Shift], i)
		}
	}
	return groups
}

// finish prices what the ladder left, once the trades have their results.
func (r *repricer) finish(ctx context.Context, p *pricing) error {
	flush := func() error {
		results, err := p.price(ctx, r.queue)
		r.take(results)
		return err
	}
	groups := r.groups()
	// In the sheet's order, since the chunks must be the same in every run.
	for _, shift := range slices.SortedFunc(maps.Keys(groups), func(a, b pricer.Shift) int { return groups[a][0] - groups[b][0] }) {
		for i := range r.report.Book.Trades {
			n := r.report.RiskMethod(i)
			method := r.report.Book.Trades[i].Methods[n]
			onLadder := shift == (pricer.Shift{}) && method == pricer.HTFD && i < r.firstAlone
			if !onLadder && r.report.Results[i][n].HasPrice() {
				r.add(i, method, groups[shift])
			}
			if len(r.queue) < chunkRequests {
				continue
			}
			if err := flush(); err != nil {
				return err
			}
		}
	}
	r.copyUnshifted()
	return flush()
}

func (r *repricer) copyUnshifted() {
	for s, scenario := range r.report.Book.Scenarios {
		if scenario.Shift == (pricer.Shift{}) {
			for i, results := range r.report.Results {
				r.report.Risk[s][i] = repricing(results[r.report.RiskMethod(i)], "")
			}
		}
	}
}

// add queues a trade in some scenarios.
func (r *repricer) add(trade int, method pricer.Method, scenarios []int) {
	base := requestOf(&r.report.Book.Trades[trade], method)
	for _, s := range scenarios {
		scenario, place := &r.report.Book.Scenarios[s], &r.report.Risk[s][trade]
		request, event, err := shifted(base, scenario.Shift)
		if err != nil {
			*place = repricing(pricer.Refused(scenario.Locate(err).Error()), "")
			continue
		}
		key := shiftedModel{base.Model, scenario.Shift}
		request.Model = cmp.Or(r.models[key], request.Model)
		r.models[key], place.Message = request.Model, event
		r.queue, r.places = append(r.queue, request), append(r.places, place)
	}
}

// take accepts the queue's results, and empties it.
func (r *repricer) take(results []pricer.Result) {
	for i, result := range results {
		*r.places[i] = repricing(result, r.places[i].Message)
	}
	r.queue, r.places = nil, nil
	clear(r.models)
}

func repricing(r pricer.Result, event string) sheets.Repricing {
	if event != "" {
		r.Message = strings.TrimSuffix(event+"; "+r.Message, "; ")
	}
	return sheets.Repricing{Status: r.Status, Price: r.Price, ErrorEstimate: r.ErrorEstimate, Message: r.Message}
}

const scenariosNeedWorkbook = "scenarios need a workbook and there is no Risk table: use price --out NAME.xlsx"

// decline tells the first trade, as declineStudies does.
func (r *repricer) decline() {
	if book := r.report.Book; len(book.Scenarios) > 0 || book.ScenariosErr != nil {
		first := &r.report.Results[0][0]
		first.Message = strings.TrimPrefix(first.Message+"; "+scenariosNeedWorkbook, "; ")
	}
	r.report.Risk = nil
}

// addScenarios counts a Scenarios sheet that is unusable as one failed scenario.
func (t *Tally) addScenarios(report *sheets.Report) {
	if err := report.Book.ScenariosErr; err != nil {
		t.FailedScenarios, t.ScenarioFault = 1, err.Error()
	}
	for _, total := range report.ScenarioTotals() {
		if total.Fault != "" {
			t.FailedScenarios, t.ScenarioFault = t.FailedScenarios+1, cmp.Or(t.ScenarioFault, total.Fault)
		}
	}
}
