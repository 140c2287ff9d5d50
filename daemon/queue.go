package daemon

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime/debug"
	"sync/atomic"
	"time"
)

const (
	patience      = 2 // Retries before an empty, damaged or unreadable file is reported.
	maxRetryDelay = 30 * time.Second
)

var errFault = errors.New("a fault in hhwdesk, please report it")

// A file is what the queue knows of one input, as last saved.
type file struct {
	path    string
	stamp   stamp
	seen    time.Time // When the stamp was first seen.
	since   time.Time // When it began to wait, was blocked or got its output.
	due     time.Time // When the next attempt may start.
	retries int
	record  record    // Its Stage is empty until an attempt succeeds.
	blocked string    // Why the last attempt failed, as logged.
	unsent  *finished // Passed from a failed attempt to the next.

	unplaced error       // Why the workbook itself lacks its output sheets, as logged.
	curves   curveStamps // Of the record's curves.

	compared bool          // While it waited, its earlier result was withdrawn if outdated.
	served   time.Duration // The longest that it has run before giving way to others.
	suspect  atomic.Bool   // It may have killed a process, so it is priced in a child.
	deaths   int           // Of those children.

	pricing atomic.Pointer[progress] // Nil unless it is being priced.
}

// A queue decides when each file is attempted. Only run's goroutine touches it.
type queue struct {
	folder  *folder
	opts    Options
	files   map[string]*file
	running map[string]running // At most one attempt writes a path's outputs.
	ended   chan *attempt
	monitor *monitor
	scanned time.Time
}

type running struct {
	file   *file
	start  time.Time
	cancel context.CancelFunc
}

func newQueue(f *folder, opts Options, m *monitor) *queue {
	return &queue{folder: f, opts: opts, files: map[string]*file{}, running: map[string]running{}, ended: make(chan *attempt), monitor: m}
}

// run fails when the folder is lost. No attempt outlives it. It calls show about once a pulse.
func (q *queue) run(ctx context.Context, show func(view)) error {
	defer q.stop()
	var nextScan, earliestScan, nextView time.Time
	for ctx.Err() == nil {
		if start := time.Now(); !start.Before(nextScan) {
			if err := q.scan(); err != nil {
				return err
			}
			// However many events come, scans take at most half of the time.
			rest := max(q.opts.Settle/10, time.Since(start))
			earliestScan, nextScan = time.Now().Add(rest), time.Now().Add(max(rest, q.opts.Interval))
		}
		if q.opts.Once && q.status().Waiting == 0 {
			break
		}
		q.relieveMemory()
		if !time.Now().Before(nextView) {
			show(q.view())
			nextView = time.Now().Add(q.opts.pulse())
		}
		wait := min(time.Until(q.startDue(ctx, nextScan)), time.Until(nextView))
		if len(q.running) > 0 {
			wait = min(wait, memoryCheckInterval)
		}
		select {
		case <-ctx.Done():
		case <-time.After(wait):
		case <-q.folder.events.hints():
			nextScan = earliestScan
		case a := <-q.ended:
			if q.finish(a); errors.Is(a.err, errSuperseded) {
				nextScan = earliestScan
			}
		}
	}
	return nil
}

// scan starts afresh on each file that is new, saved again, without its output
// or on a curve that has changed.
func (q *queue) scan() error {
	found, err := q.folder.scan()
	if err != nil {
		return err
	}
	curves := q.folder.viewCurves()
	for path, f := range q.files {
		now, ok := found[path]
		r, busy := q.running[path]
		if ok && now == f.stamp && (busy || (f.record.Stage == "" || q.folder.vouches(path, f.record)) && !curves.moved(path, f.curves)) {
			q.wakeIfClosed(f)
			continue
		}
		if delete(q.files, path); busy {
			r.cancel()
		}
	}
	q.folder.prune(found)
	now := time.Now()
	q.scanned = now
	for path, s := range found {
		if q.files[path] == nil {
			q.files[path] = &file{path: path, stamp: s, seen: now, since: now, due: now.Add(q.opts.Settle)}
		}
	}
	return nil
}

func (q *queue) start(ctx context.Context, f *file) {
	ctx, cancel := context.WithCancel(ctx)
	q.running[f.path] = running{f, time.Now(), cancel}
	a := &attempt{
		folder: q.folder, opts: q.opts, path: f.path, stamp: f.stamp, unsent: f.unsent,
		patient: f.retries < patience, suspect: &f.suspect, deaths: f.deaths, pricing: &f.pricing,
	}
	large := q.claim(f) > 0
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				a.err = fmt.Errorf("%w: %v", errFault, cause)
			}
			if large { // Its garbage would keep the next large book waiting.
				debug.FreeOSMemory()
			}
			q.ended <- a
		}()
		if a.err = a.run(ctx); a.err == nil {
			a.written = a.outputTime()
		}
	}()
}

// finish takes in an attempt's end, and sets the time of the next.
func (q *queue) finish(a *attempt) {
	r := q.running[a.path]
	r.cancel()
	delete(q.running, a.path)
	f, now := r.file, time.Now()
	f.unsent, f.deaths = a.unsent, a.deaths
	if a.inPart { // What it did write must follow its curves without waiting for a retry.
		f.curves = a.curves
	} else if a.err != nil && f.record.Stage == "" {
		f.curves = nil
	}
	if a.sent != nil {
		q.monitor.count(a.sent, a.record)
	}
	if a.err == nil {
		f.record, f.curves, f.blocked, f.served, f.since = a.record, a.curves, "", 0, a.written
	} else if errors.Is(a.err, errChildDied) {
		q.opts.Log.Warn().Str("file", filepath.ToSlash(f.path)).Err(a.err).Msg("trying again")
	} else if !errors.Is(a.err, errSuperseded) && !errors.Is(a.err, errDoubtful) {
		q.block(f, a.err)
	}
	switch {
	case a.err == nil && !q.takePlacing(f, a.unplaced) && a.record.Basis.ReadError == "":
		// A change can hide behind a coarse or copied time, so the file is read
		// again, ever more rarely.
		f.due, f.retries = now.Add(4*now.Sub(f.seen)), 0
	case errors.Is(a.err, errSuperseded):
		f.due = now.Add(q.opts.Settle)
	default:
		f.due = now.Add(min(q.opts.Settle/2<<min(f.retries, 16), maxRetryDelay))
		f.retries++
	}
}

// block logs an obstacle once, however often it is met.
func (q *queue) block(f *file, err error) {
	if f.blocked != err.Error() {
		q.opts.Log.Error().Str("file", filepath.ToSlash(f.path)).Err(err).Bool("retrying", !q.opts.Once).Msg("no output")
	}
	if f.blocked == "" {
		f.since = time.Now()
	}
	f.record, f.blocked = record{}, err.Error()
}

func (q *queue) stop() {
	for _, r := range q.running {
		r.cancel()
	}
	for len(q.running) > 0 {
		q.finish(<-q.ended)
	}
}

func (f *file) isWaiting() bool { return f.record.Stage == "" && f.blocked == "" }

func (q *queue) status() Status {
	s := Status{Blocked: len(q.folder.unlisted)}
	for _, f := range q.files {
		if f.unplaced != nil {
			s.Unplaced++
		}
		switch f.state() {
		case stateWaiting, statePricing:
			s.Waiting++
		case stateBlocked:
			s.Blocked++
		case stateUnusable:
			s.Unusable++
		case statePartial:
			s.Partial++
		default:
			s.Priced++
		}
	}
	return s
}
