package main

import (
	"fmt"
	"slices"
)

var manyModels = workload{"200 Americans, each with its own model", "desk.csv", "desk-am-4", toleranceBP, ownModels}

func ownModels(trade record) (book []record) {
	for i := range 200 {
		book = append(book, trade.with("id", i).with("v0", trade.number("v0")*(1+float64(i)/1000)))
	}
	return book
}

// workers measures what a second worker gains, and what limits further ones.
func workers(target float64, workloads ...workload) func(*lab) ([]row, error) {
	return func(l *lab) (rows []row, err error) {
		one, err := l.startFarm(1)
		if err != nil {
			return nil, err
		}
		defer one.stop()
		two, err := l.startFarm(2)
		if err != nil {
			return nil, err
		}
		defer two.stop()
		for _, w := range workloads {
			gains, err := l.secondWorker(w, one, two, target)
			if err != nil {
				return rows, err
			}
			rows = append(rows, gains...)
		}
		costs, err := l.taskCost()
		return append(rows, costs...), err
	}
}

// secondWorker compares what a second worker gains with what a second thread
// gains, and the client's own work with the whole.
func (l *lab) secondWorker(w workload, one, two *farm, target float64) ([]row, error) {
	trades, err := l.trades(w)
	if err != nil {
		return nil, err
	}
	runs, err := race(l.rounds, l.productWith(trades, "--methods=HTFD", two.flag), l.productWith(trades, "--methods=HTFD", one.flag),
		l.product("HTFD", 2, trades...), l.product("HTFD", 1, trades...))
	if err != nil {
		return nil, err
	}
	twoWorkers, oneWorker, twoThreads, oneThread := runs[0], runs[1], runs[2], runs[3]
	localGain := oneThread.seconds / twoThreads.seconds
	gain := compare(fmt.Sprintf("%s, 2 workers gain %.2f×", w.name, oneWorker.seconds/twoWorkers.seconds), trades, twoWorkers,
		fmt.Sprintf("2 threads gain %.2f×", localGain), side{seconds: oneWorker.seconds / localGain}, target)
	if !slices.EqualFunc(twoWorkers.results, oneThread.results, func(a, b record) bool { return a["price"] == b["price"] }) {
		gain.fault = "the digits differ"
	} else if gain.fault == "" && localGain < leastGain {
		gain.fault = "no second core was free"
	}
	share := row{
		work: w.name + ", the client's processor time", ours: side{seconds: twoWorkers.processor},
		against: "1 thread", peer: side{seconds: oneThread.seconds},
	}
	return []row{gain, share}, nil
}

// taskCost times tasks that hold next to no work, less the same work done locally.
func (l *lab) taskCost() ([]row, error) {
	const n = 2000
	model, err := referenceTrades("paper.csv", paperAmerican)
	if err != nil {
		return nil, err
	}
	var book []record
	for i := range n { // Solves with other settings are never packed. SCF skips an American.
		book = append(book, model[0].with("paths", 1000+i))
	}
	f, err := l.startFarm(1)
	if err != nil {
		return nil, err
	}
	sent, remote := 0, l.productWith(book, "--methods=SCF", f.flag)
	runs, err := race(l.rounds, func() (sample, error) {
		sent += n
		return remote()
	}, l.product("SCF", 1, book...))
	tasks, serverSeconds := f.stop()
	if err != nil {
		return nil, err
	} else if tasks != sent {
		return nil, fmt.Errorf("%d solves went in %d tasks, want one each", sent, tasks)
	}
	return []row{
		{work: "A task, from ticket to results", ours: side{seconds: (runs[0].seconds - runs[1].seconds) / n}},
		{work: "A task, the client's processor time", ours: side{seconds: (runs[0].processor - runs[1].processor) / n}},
		{work: "A task, the server's processor time", ours: side{seconds: serverSeconds / float64(tasks)}},
	}, nil
}
