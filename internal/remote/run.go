package remote

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"hhwdesk/pricer"
)

// A run is one call of Price. It has a connection and subjects of its own, and
// one goroutine. It ignores errors in publishing, as what is lost is sent again.
type run struct {
	*Client
	conn    *nats.Conn
	id      string
	roster  roster
	backlog backlog
	tasks   map[int]*task // Those queued or held.
	lastID  int
	queued  int

	results  []pricer.Result
	done     int
	progress func(done, total int)

	started    bool   // A worker has taken a task.
	echoed     bool   // The server has passed a message on since the last beat.
	unheard    int    // Beats since a usable worker's last word.
	unstored   int    // Beats for which the server has taken no ticket that it was sent.
	reconnects uint64 // As of the last beat.
}

func newRun(c *Client, requests []pricer.Request, progress func(done, total int)) *run {
	return &run{
		Client: c, id: rand.Text(), roster: roster{c.build, map[string]*member{}}, tasks: map[int]*task{},
		backlog: newBacklog(requests),
		results: make([]pricer.Result, len(requests)), progress: progress,
	}
}

func (r *run) isDone() bool { return r.done == len(r.results) }

func (r *run) subject(suffix string) string { return runPrefix + r.id + suffix }

func (r *run) serve(ctx context.Context, isDone func() bool) (err error) {
	if r.conn, err = r.dial(ctx); err != nil {
		return err
	}
	defer r.conn.Close() // It sends what is buffered.
	inbox := make(chan *nats.Msg, 1<<14)
	if _, err := r.conn.ChanSubscribe(r.subject(".>"), inbox); err != nil {
		return fmt.Errorf("cannot listen on the NATS server at %s: %w", r.name, err)
	}
	defer func() { _ = r.conn.Publish(r.subject(endSuffix), nil) }()
	beats := time.NewTicker(r.beat)
	defer beats.Stop()
	for r.callRoll(); !isDone(); {
		r.fillQueue()
		select {
		case <-ctx.Done():
			return ctx.Err()
		case m := <-inbox:
			r.receive(m)
		case <-beats.C:
			if err := r.onBeat(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *run) callRoll() {
	question, _ := json.Marshal(presence{build: r.build})
	_ = r.conn.PublishRequest(rollSubject, r.subject(presentSuffix), question)
	_ = r.conn.Publish(r.subject(echoSuffix), nil)
}

// fillQueue keeps a ticket there for each core and no more, so that other
// clients get their turns.
func (r *run) fillQueue() {
	for !r.backlog.isEmpty() && (r.queued == 0 || r.queued < r.roster.cores()) {
		t := r.backlog.next(r.roster.cores())
		r.lastID++
		t.id, r.tasks[r.lastID] = r.lastID, t
		r.enqueue(t)
	}
}

func (r *run) enqueue(t *task) {
	t.hold, t.results = "", nil
	r.queued++
	r.post(t)
}

func (r *run) post(t *task) {
	t.silent, t.stored = 0, false
	_ = r.conn.PublishRequest(ticketPrefix+r.build.queue(), r.subject(storedSuffix+strconv.Itoa(t.id)),
		encode(ticket{Run: r.id, Task: t.id, Alone: t.isOnLastAttempt()}))
}

func (r *run) receive(m *nats.Msg) {
	switch suffix := strings.TrimPrefix(m.Subject, r.subject("")); suffix {
	case callSuffix:
		if c, err := decode[call](m.Data); err == nil && c.Hold != "" {
			r.heard()
			_ = m.Respond(encode(r.answer(c)))
		}
	case echoSuffix:
		r.echoed = true
	case presentSuffix:
		var p presence
		if json.Unmarshal(m.Data, &p) == nil && p.Worker != "" {
			r.enrol(p)
		}
	default:
		var receipt struct{ Seq uint64 }
		id, _ := strconv.Atoi(strings.TrimPrefix(suffix, storedSuffix))
		if t := r.tasks[id]; t != nil && json.Unmarshal(m.Data, &receipt) == nil && receipt.Seq > 0 {
			t.stored, r.unstored = true, 0
		}
	}
}

func (r *run) enrol(p presence) {
	r.roster.workers[p.Worker] = &member{presence: p}
	if r.roster.isUsable(p) {
		r.heard()
	} else if p.build != r.build && r.refusals.isNew(p.queue()) {
		r.Log.Warn().Msg(r.roster.refusal(p.build))
	}
}

func (r *run) heard() {
	if r.unheard = 0; r.unstored < noticeBeats {
		r.relieve()
	}
}

// onBeat fails once the run has been stuck for too long. A beat counts against
// a worker only if the server was there to pass its word on.
func (r *run) onBeat() error {
	if r.echoed {
		r.reviewTasks()
		r.roster.age()
	}
	r.unheard++
	trouble := r.trouble()
	r.echoed = false
	r.callRoll()
	if trouble == nil {
		return nil
	}
	return r.endure(trouble, time.Duration(max(r.unheard, r.unstored))*r.beat, r.started)
}

func (r *run) trouble() error {
	switch {
	case max(r.unheard, r.unstored) <= noticeBeats:
		return nil
	case !r.conn.IsConnected(), r.conn.Stats().Reconnects != r.reconnects:
		return r.lost()
	case !r.echoed:
		return fmt.Errorf("the NATS server at %s passes no messages on: check it, and this user's permissions", r.name)
	case r.unheard <= noticeBeats:
		return fmt.Errorf("the NATS server at %s takes no tasks: check its JetStream limits, and this user's permissions", r.name)
	}
	return r.roster.lack(r.name)
}

// reviewTasks renews tickets, and takes tasks from workers that are silent.
// After an outage no ticket can be trusted, and no worker blamed.
func (r *run) reviewTasks() {
	reconnects := r.conn.Stats().Reconnects
	outage, unstored := reconnects != r.reconnects, false
	r.reconnects = reconnects
	for _, t := range r.tasks {
		switch t.silent++; {
		case t.hold == "" && (outage || !t.stored || t.silent > leaseBeats):
			unstored = unstored || !t.stored
			r.post(t)
		case outage:
			t.silent = -leaseBeats // Its worker may be slower to come back.
		case t.silent > leaseBeats:
			r.retry(t, "its worker died or fell silent")
		}
	}
	if !unstored {
		r.unstored = 0
		return
	}
	r.unstored++
	go r.restoreStream()
}

// restoreStream does what workers do only when they have a free core. If it
// fails, so will they, and they say why.
func (r *run) restoreStream() {
	ctx, cancel := context.WithTimeout(context.Background(), r.lease())
	defer cancel()
	_, _ = openStream(ctx, r.conn)
}
