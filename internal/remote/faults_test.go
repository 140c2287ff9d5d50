package remote

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	natsd "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"hhwdesk/pricer"
)

func TestTaskOfLostWorkerGoesToAnother(t *testing.T) {
	for name, c := range map[string]struct {
		end      func(*testWorker)
		failures int
	}{
		"killed":  {(*testWorker).kill, 1},
		"stopped": {func(w *testWorker) { w.stop() }, 0},
	} {
		t.Run(name, func(t *testing.T) {
			f, g, requests := newFarm(t, 2*quickBeat), newGate(), solves(1, 1)
			first := f.startWorker(1, g.price)
			results := f.begin(requests)
			f.awaitHeld(g, 1)
			f.startWorker(1, strikes)
			c.end(first)
			if wantStrikes(t, requests, results()); f.logged("died or fell silent") != c.failures {
				t.Errorf("%d attempts failed, want %d", f.logged("died or fell silent"), c.failures)
			}
		})
	}
}

func TestHeartbeatsKeepLongTask(t *testing.T) {
	f, g, requests := newFarm(t, 2*quickBeat), newGate(), solves(1, 1)
	w := f.startWorker(2, g.price)
	results := f.begin(requests)
	f.awaitHeld(g, 1)
	time.Sleep(2 * w.lease())
	close(g.open)
	if wantStrikes(t, requests, results()); g.entered.Load() != 1 || f.logged("attempt") > 0 {
		t.Errorf("it was started %d times, and %d attempts failed", g.entered.Load(), f.logged("attempt"))
	}
}

const poison = 20 // A strike.

func isPoisoned(requests []pricer.Request) bool {
	return slices.ContainsFunc(requests, func(r pricer.Request) bool { return r.Contract.Strike == poison })
}

func wantOnlyPoisonRefused(t *testing.T, requests []pricer.Request, results []pricer.Result, reason string) {
	t.Helper()
	const row = poison - 1
	if r := results[row]; r.Status != pricer.Failed || !math.IsNaN(r.Price) || !strings.Contains(r.Message, reason) {
		t.Errorf("got %+v, want an error that says %q", r, reason)
	}
	wantStrikes(t, slices.Delete(requests, row, row+1), slices.Delete(results, row, row+1))
}

func TestTaskThatAlwaysFailsBecomesError(t *testing.T) {
	for reason, fault := range map[string]func([]pricer.Result) ([]pricer.Result, error){
		"out of luck":     func([]pricer.Result) ([]pricer.Result, error) { return nil, errors.New("out of luck") },
		"report it: oops": func([]pricer.Result) ([]pricer.Result, error) { panic("oops") },
		"another task":    func(r []pricer.Result) ([]pricer.Result, error) { return r[1:], nil },
		"not a number": func(r []pricer.Result) ([]pricer.Result, error) {
			r[0].Price = math.NaN()
			return r, nil
		},
	} {
		t.Run(reason, func(t *testing.T) {
			f, requests := newFarm(t, defaultBeat), solves(1, 60)
			var packed atomic.Bool
			f.startWorker(1, func(ctx context.Context, r []pricer.Request, o pricer.Options) ([]pricer.Result, error) {
				results, _ := strikes(ctx, r, o)
				results[0].Seconds = 0
				if !isPoisoned(r) {
					return results, nil
				}
				packed.CompareAndSwap(false, len(r) > 1)
				return fault(results)
			})
			if wantOnlyPoisonRefused(t, requests, f.begin(requests)(), reason); !packed.Load() {
				t.Error("the solve was never in a pack")
			}
		})
	}
}

func TestTaskThatKillsWorkersTakesNoOtherWithIt(t *testing.T) {
	f, requests := newFarm(t, quickBeat), solves(1, poison+1)
	// The neighbour lasts long enough to die too, whenever they share a worker.
	deaths := make(chan struct{})
	price := func(ctx context.Context, r []pricer.Request, o pricer.Options) ([]pricer.Result, error) {
		if isPoisoned(r) {
			pause(ctx, 2*quickBeat)
			select {
			case deaths <- struct{}{}:
			case <-ctx.Done():
			}
			<-ctx.Done()
		} else if r[0].Contract.Strike == poison+1 {
			pause(ctx, 6*quickBeat)
		}
		return strikes(ctx, r, o)
	}
	w := f.startWorker(4, price)
	results := f.begin(requests)
	f.await("the task to be given up", func() bool {
		select {
		case <-deaths:
			w.kill()
			w = f.startWorker(4, price)
		default:
		}
		return f.logged("attempt 3 of 3") > 0
	})
	wantOnlyPoisonRefused(t, requests, results(), "3 times, and was given up: the last time, its worker died")
}

func TestLastAttemptRefusesEarlierTicket(t *testing.T) {
	r, last := &run{}, &task{failures: maxAttempts - 1}
	if r.grant(last, call{Verb: fetch, Hold: "crowded"}) || !r.grant(last, call{Verb: fetch, Hold: "alone", Alone: true}) {
		t.Errorf("the task went to %q", last.hold)
	}
}

func TestServerRestartsLoseNothing(t *testing.T) {
	f, g, requests := newFarm(t, 2*quickBeat), newGate(), solves(1, 10)
	f.startWorker(2, g.price)
	results := f.begin(requests)
	f.awaitHeld(g, 2)                                                             // So the worker is too busy to look at the queue.
	for i, store := range []string{f.config.StoreDir, t.TempDir(), t.TempDir()} { // As many as a task has attempts.
		f.stopServer()
		f.awaitLog("is lost (waiting", i+1)
		f.config.StoreDir = store
		f.startServer()
		f.awaitLog("a worker is available", i+1)
		f.await("the stream", f.hasStream)
	}
	close(g.open)
	if wantStrikes(t, requests, results()); int(g.entered.Load()) != len(requests) {
		t.Errorf("%d solves were started %d times", len(requests), g.entered.Load())
	}
}

func TestOperatorsStreamOnDiskIsUsed(t *testing.T) {
	f, requests := newFarm(t, quickBeat), solves(1, 3)
	js, err := jetstream.New(f.connect())
	must(t, err)
	stream, err := js.CreateStream(t.Context(), jetstream.StreamConfig{
		Name: streamName, Subjects: []string{ticketPrefix + "*"}, Retention: jetstream.WorkQueuePolicy, Storage: jetstream.FileStorage,
	})
	must(t, err)
	results := f.begin(requests)
	f.await("a ticket", func() bool { return tickets(t, stream).Msgs > 0 })
	f.stopServer()
	f.startServer()
	f.startWorker(1, strikes)
	if wantStrikes(t, requests, results()); f.stream().CachedInfo().Config.Storage != jetstream.FileStorage {
		t.Error("the stream was replaced")
	}
}

func TestAllMayStartBeforeTheServer(t *testing.T) {
	f, requests := newFarm(t, quickBeat), solves(1, 3)
	f.stopServer()
	f.startWorker(1, strikes)
	results := f.begin(requests)
	f.awaitLog("cannot connect", 2)
	f.startServer()
	wantStrikes(t, requests, results())
}

func TestLostClientLeavesNoWork(t *testing.T) {
	for _, how := range []string{"cancelled", "killed"} {
		t.Run(how, func(t *testing.T) {
			f, g := newFarm(t, quickBeat), newGate()
			f.startWorker(2, g.price)
			client, stream, ended := f.patientClient(), f.stream(), make(chan error)
			cable := plug(client.server)
			ctx, cancel := context.WithCancel(t.Context())
			go func() {
				_, err := client.Price(ctx, solves(1, 50), pricer.Options{})
				ended <- err
			}()
			f.awaitHeld(g, 2)
			if how == "killed" {
				cable.cut()
			}
			if cancel(); !errors.Is(<-ended, context.Canceled) {
				t.Error("the run outlived its context")
			}
			f.await("the work to go", func() bool { return g.held.Load() == 0 && tickets(t, stream).Msgs == 0 })
		})
	}
}

func TestReasonForNoWorkerIsGiven(t *testing.T) {
	for name, c := range map[string]struct {
		noJetStream      bool
		change           func(*worker)
		want, workerSays string
	}{
		"none": {want: "no worker is connected"},
		"version": {
			change:     func(w *worker) { w.build.Version = "1.0.1" },
			want:       "a worker of version 1.0.1 is refused, since this is version 1.0.0",
			workerSays: "this worker is version 1.0.1, and so is refused by a client of version 1.0.0",
		},
		"wire":         {change: func(w *worker) { w.build.Wire = 99 }, want: "1.0.0 (wire format 99) is refused", workerSays: "(wire format 99)"},
		"processor":    {change: func(w *worker) { w.build.Arithmetic = "abacus" }, want: "1.0.0 on abacus is refused", workerSays: "on abacus"},
		"no JetStream": {noJetStream: true, change: func(*worker) {}, want: "nats-server -js", workerSays: "nats-server -js"},
	} {
		t.Run(name, func(t *testing.T) {
			f, g := newFarm(t, quickBeat, func(o *natsd.Options) { o.JetStream = !c.noJetStream }), newGate()
			if c.change != nil {
				f.startWorker(1, g.price, c.change)
			}
			f.await(c.want, func() bool {
				results, err := f.client(Patience{}).Price(t.Context(), solves(1, 1), pricer.Options{})
				if err == nil || results != nil || g.entered.Load() > 0 {
					t.Fatalf("got %v, %v", results, err)
				}
				return strings.Contains(err.Error(), c.want)
			})
			f.awaitLog(c.workerSays, 1)
		})
	}
}

func TestWorkerOfRightVersionServesBesideOthers(t *testing.T) {
	f, other, requests := newFarm(t, quickBeat), newGate(), solves(1, 10)
	f.startWorker(4, other.price, func(w *worker) { w.build.Version = "0.9.0" })
	results := f.begin(requests)
	f.awaitLog("is refused, since this is version 1.0.0 (waiting", 1)
	f.startWorker(1, strikes)
	if wantStrikes(t, requests, results()); other.entered.Load() > 0 {
		t.Error("the other version took a task")
	}
}

func TestPatience(t *testing.T) {
	trouble := errors.New("no worker")
	daemon := &Client{server: &server{}, patience: Patience{Wait: time.Minute, Retried: true}}
	once := &Client{server: &server{}, patience: Patience{Wait: time.Minute}}
	for i, step := range []struct {
		client           *Client
		lasted           time.Duration
		started, givesUp bool
	}{
		{daemon, 0, true, false}, // It has work to lose.
		{daemon, 0, false, true}, // The trouble is to be shown.
		{daemon, 0, false, false},
		{daemon, time.Minute, false, true},
		{once, 0, false, false},
		{once, time.Minute, true, true},
		{once, 0, false, true}, // A further file does not wait again.
	} {
		if err := step.client.endure(trouble, step.lasted, step.started); (err != nil) != step.givesUp {
			t.Errorf("step %d gave %v", i, err)
		}
	}
}
