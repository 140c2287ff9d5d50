package remote

import (
	"fmt"
	"slices"

	"hhwdesk/pricer"
)

// answer deals with a worker's call about a task.
func (r *run) answer(c call) answer {
	t := r.tasks[c.Task]
	if t == nil || !r.grant(t, c) {
		return answer{Void: true}
	}
	t.silent = 0
	switch c.Verb {
	case fetch:
		if t.body == nil {
			t.body = encode(pick(r.backlog.requests, slices.Concat(t.solves...)))
		}
		return answer{Size: len(t.body), Data: chunk(r.conn, t.body, c.Offset)}
	case deliver:
		return answer{Void: !r.collect(t, c)}
	case fail:
		r.retry(t, fmt.Sprintf("its worker said: %.300s", c.Data))
	case handBack:
		r.enqueue(t)
	}
	return answer{}
}

// grant reports whether the caller holds the task. A queued one goes to the
// first to call, who may be a worker that was taken for dead.
func (r *run) grant(t *task, c call) bool {
	if t.hold == "" && c.Verb == fetch && c.Alone != t.isOnLastAttempt() { // The ticket is of an earlier attempt.
		return false
	}
	if t.hold == "" && c.Verb != handBack && c.Verb != fail {
		t.hold, r.started = c.Hold, true
		r.queued--
		if c.Verb != fetch {
			t.failures = max(t.failures-1, 0)
		}
	}
	return t.hold == c.Hold
}

// collect takes a part of the results, and reports whether the worker is to go on.
func (r *run) collect(t *task, c call) bool {
	if c.Offset < 0 || c.Offset > len(t.results) { // It lost the task part of the way.
		r.enqueue(t)
		return false
	}
	if t.results = append(t.results[:c.Offset], c.Data...); len(t.results) < c.Size {
		return true
	}
	rows := slices.Concat(t.solves...)
	results, err := readOutcome(t.results, t.body, len(rows))
	if err != nil {
		r.retry(t, "its results were unusable, as "+err.Error())
		return false
	}
	delete(r.tasks, t.id)
	r.record(rows, results)
	for _, solve := range t.solves {
		r.backlog.learn(solve, r.results[solve[0]].Seconds*float64(len(solve)))
	}
	return true
}

// retry counts a failure against a task that was held.
func (r *run) retry(t *task, cause string) {
	t.failures++
	r.Log.Warn().Msgf("attempt %d of %d at a task failed: %s", t.failures, maxAttempts, cause)
	switch {
	case len(t.solves) > 1:
		delete(r.tasks, t.id)
		r.backlog.split(t)
	case t.failures < maxAttempts:
		r.enqueue(t)
	default:
		delete(r.tasks, t.id)
		refusal := pricer.Refused(fmt.Sprintf("this solve failed on the workers %d times, and was given up: the last time, %s", t.failures, cause))
		r.record(t.solves[0], slices.Repeat([]pricer.Result{refusal}, len(t.solves[0])))
	}
}

func (r *run) record(rows []int, results []pricer.Result) {
	for i, row := range rows {
		r.results[row] = results[i]
	}
	if r.done += len(rows); r.progress != nil && len(rows) > 0 {
		r.progress(r.done, len(r.results))
	}
}
