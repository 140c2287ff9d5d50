package daemon

import (
	"maps"
	"slices"
	"time"
)

// A state is where an input stands. Its value labels the metrics.
type state string

const (
	stateWaiting  state = "waiting"
	statePricing  state = "pricing"
	statePriced   state = "priced"
	statePartial  state = "partial"
	stateUnusable state = "unusable"
	stateBlocked  state = "blocked"
)

func (f *file) state() state {
	switch {
	case f.blocked != "":
		return stateBlocked
	case f.pricing.Load() != nil:
		return statePricing
	case f.isWaiting():
		return stateWaiting
	}
	return f.record.state()
}

// state is for a record that has its last stage.
func (r record) state() state {
	switch {
	case r.Stage == unusable:
		return stateUnusable
	case r.Failed:
		return statePartial
	}
	return statePriced
}

// An ending is why there will be no further view.
type ending int

const (
	stopped ending = iota + 1
	ranOnce
)

// A view is the queue at one moment, for other goroutines to read.
type view struct {
	taken, scanned time.Time
	ending         ending
	files          []fileView
	counts         map[state]int
	unlisted       []string
	unplaced       int
	oldestWait     time.Duration
}

type fileView struct {
	path     string
	state    state
	since    time.Time
	pricing  *progress // Also of a blocked file that is being tried again.
	obstacle string
	warned   bool
	unplaced bool
}

func (q *queue) view() view {
	v := view{
		taken: time.Now(), scanned: q.scanned, counts: map[state]int{},
		files: make([]fileView, 0, len(q.files)), unlisted: slices.Sorted(maps.Keys(q.folder.unlisted)),
	}
	for _, f := range q.files {
		shown := fileView{f.path, f.state(), f.since, f.pricing.Load(), f.blocked, f.record.Warned, f.unplaced != nil}
		v.files = append(v.files, shown)
		v.counts[shown.state]++
		if shown.unplaced {
			v.unplaced++
		}
		if f.isWaiting() {
			v.oldestWait = max(v.oldestWait, v.taken.Sub(f.since))
		}
	}
	return v
}
