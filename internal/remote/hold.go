package remote

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"hhwdesk/pricer"
)

var errUnwanted = errors.New("the client has gone, or no longer wants the task")

// A hold is a worker's turn at one task.
type hold struct {
	*worker
	conn    *nats.Conn
	ticket  ticket
	id      string
	granted bool // The client has answered, and so was alive.
}

// take sees a ticket's task through. Whatever cuts that short, the task goes back.
func (w *worker) take(ctx context.Context, conn *nats.Conn, t ticket, m jetstream.Msg) {
	h := &hold{worker: w, conn: conn, ticket: t, id: rand.Text()}
	wanted, cancel := context.WithCancel(ctx)
	defer cancel()
	if end, err := conn.Subscribe(runPrefix+t.Run+endSuffix, func(*nats.Msg) { cancel() }); err == nil {
		defer func() { _ = end.Unsubscribe() }()
	}
	body, err := h.fetch(wanted)
	if err != nil && ctx.Err() != nil {
		_ = m.Nak()
	} else {
		_ = m.Ack() // From here on, the client answers for the task.
	}
	if err == nil {
		err = h.finish(wanted, body)
	}
	if err != nil {
		_ = conn.Publish(h.subject(), h.message(call{Verb: handBack}))
	}
}

func (h *hold) subject() string { return runPrefix + h.ticket.Run + callSuffix }

func (h *hold) message(c call) []byte {
	c.Task, c.Alone, c.Hold = h.ticket.Task, h.ticket.Alone, h.id
	return encode(c)
}

// call repeats a call until it is answered. It outlasts any outage of the
// server, but not a client that is silent while the server is there.
func (h *hold) call(ctx context.Context, c call) (answer, error) {
	message := h.message(c)
	for silence := time.Duration(0); silence < h.lease() && ctx.Err() == nil && !h.conn.IsClosed(); {
		start, reconnects := time.Now(), h.conn.Stats().Reconnects
		reply, err := h.request(ctx, message)
		if err == nil {
			a, err := decode[answer](reply.Data)
			if err != nil || a.Void {
				break
			}
			h.granted = true
			return a, nil
		}
		if !h.granted { // A ticket that is still wanted will come again.
			break
		}
		pause(ctx, h.beat-time.Since(start))
		if silence += min(time.Since(start), h.lease()/2); !h.conn.IsConnected() || h.conn.Stats().Reconnects != reconnects {
			silence = -h.lease() / 2 // The client may be slower to come back.
		}
	}
	return answer{}, errUnwanted
}

func (h *hold) request(ctx context.Context, message []byte) (*nats.Msg, error) {
	ctx, cancel := context.WithTimeout(ctx, h.lease()/2)
	defer cancel()
	return h.conn.RequestWithContext(ctx, h.subject(), message)
}

func (h *hold) fetch(ctx context.Context) (body []byte, err error) {
	for {
		a, err := h.call(ctx, call{Verb: fetch, Offset: len(body)})
		if err != nil {
			return nil, err
		}
		if body = append(body, a.Data...); len(body) >= a.Size || len(a.Data) == 0 {
			return body, nil
		}
	}
}

// finish prices the task between heartbeats, and tells the client the outcome.
// If the task is no longer wanted, it does not wait for the engine to notice.
func (h *hold) finish(ctx context.Context, body []byte) error {
	var (
		results []byte
		fault   error
		solved  = make(chan struct{})
	)
	go func() {
		defer close(solved)
		results, fault = h.solve(ctx, body)
	}()
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(h.beat):
			if _, err := h.call(ctx, call{Verb: beat}); err != nil {
				return err
			}
		case <-solved:
			if ctx.Err() != nil {
				return ctx.Err()
			} else if fault == nil {
				h.priced.Add(1)
				return h.deliver(ctx, results)
			}
			h.Log.Error().Err(fault).Msg("a task failed")
			_, err := h.call(ctx, call{Verb: fail, Data: fmt.Appendf(nil, "%.300v", fault)})
			return err
		}
	}
}

func (h *hold) solve(ctx context.Context, body []byte) (_ []byte, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("a fault in hhwdesk, please report it: %v", cause)
		}
	}()
	requests, err := decode[[]pricer.Request](body)
	if err != nil {
		return nil, err
	}
	threads := threadsFor(h.cores, int(h.solving.Add(1)))
	defer h.solving.Add(-1)
	results, err := h.price(ctx, requests, pricer.Options{Threads: threads})
	if err != nil {
		return nil, err
	}
	return encode(outcome{digest(body), results}), nil
}

// threadsFor gives a new task its share of the cores, and a few in case it
// outlasts the others. All cores for each would starve a large worker's heartbeats.
func threadsFor(cores, tasks int) int {
	const few = 4
	return max(cores/tasks, min(cores, few))
}

func (h *hold) deliver(ctx context.Context, results []byte) error {
	for sent := 0; sent < len(results); {
		part := chunk(h.conn, results, sent)
		if _, err := h.call(ctx, call{Verb: deliver, Offset: sent, Size: len(results), Data: part}); err != nil {
			return err
		}
		sent += len(part)
	}
	return nil
}
