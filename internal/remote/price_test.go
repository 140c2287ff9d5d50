package remote

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"hhwdesk/pricer"
)

// mixedBook has every method, shared solves, and rows that need no solve.
func mixedBook() (requests []pricer.Request) {
	hybrid, shifted := heston(), heston()
	hybrid.KappaR, hybrid.SigmaR, hybrid.RhoSR = 1, 0.01, 0.3
	hybrid.CashDividends = []pricer.CashDividend{{Time: 0.1, Amount: 1}}
	shifted.Spot = 105
	contracts := []pricer.Contract{
		{Type: pricer.Put, Exercise: pricer.European, Strike: 100, Maturity: 0.5},
		{Type: pricer.Call, Exercise: pricer.European, Strike: 110, Maturity: 0.5},
		{Type: pricer.Put, Exercise: pricer.American, Strike: 95, Maturity: 0.25},
		{Type: pricer.Put, Exercise: pricer.Bermudan, Strike: 95, Maturity: 0.5, ExerciseDates: []float64{0.25, 0.5}},
		{Type: pricer.Call, Exercise: pricer.European, Strike: 100, Maturity: 0.5, BarrierType: pricer.UpAndOut, Barrier: 130, Rebate: 1},
		{Type: pricer.Call, Exercise: pricer.European, Strike: 100},
		{Type: pricer.Call, Exercise: pricer.European, Strike: math.NaN(), Maturity: 1},
	}
	for i, model := range []*pricer.Model{heston(), shifted, hybrid} {
		for _, c := range contracts {
			for _, method := range []pricer.Method{pricer.HTFD, pricer.HTFDClassic, pricer.HMC, pricer.AMC, pricer.SCF} {
				r := pricer.Request{Model: model, Contract: c, Method: method, Settings: pricer.Settings{ToleranceBP: 5, Paths: 1000, Seed: 7}}
				if method != pricer.HTFD {
					r.Settings.TimeSteps, r.Settings.SpaceSteps = 10, 40
				}
				if i == 0 {
					r.Detail = pricer.AllGreeks
				}
				requests = append(requests, r)
			}
		}
	}
	return requests
}

func TestDigitsEqualLocalOnes(t *testing.T) {
	f := newFarm(t, defaultBeat)
	f.startWorker(1, pricer.Price)
	f.startWorker(3, pricer.Price)
	requests := mixedBook()
	want, err := pricer.Price(t.Context(), requests, pricer.Options{})
	must(t, err)
	var progress []int
	got, err := f.patientClient().Price(t.Context(), requests, pricer.Options{Progress: func(done, _ int) { progress = append(progress, done) }})
	must(t, err)
	priced := map[pricer.Method]bool{}
	for i := range want {
		priced[requests[i].Method] = priced[requests[i].Method] || got[i].Seconds > 0 && got[i].HasPrice()
		// The shortest decimal identifies a float, and the encoding holds a NaN's bits.
		if got[i].Seconds, want[i].Seconds = 0, 0; fmt.Sprint(got[i]) != fmt.Sprint(want[i]) || !slices.Equal(encode(got[i]), encode(want[i])) {
			t.Errorf("request %d:\ngot  %+v\nwant %+v", i, got[i], want[i])
		}
	}
	if strings.Contains(fmt.Sprint(priced), "false") {
		t.Errorf("not every method priced something: %v", priced)
	}
	if !slices.IsSorted(progress) || progress[len(progress)-1] != len(requests) {
		t.Errorf("progress went %v, want it to rise to %d", progress, len(requests))
	}
}

func TestLargeSolveTravelsWhole(t *testing.T) {
	f := newFarm(t, defaultBeat)
	requests := slices.Repeat(solves(1, 1), 30_000)
	for i := range requests {
		requests[i].Contract.Strike += float64(i)
	}
	var calls atomic.Int32
	f.startWorker(2, func(ctx context.Context, r []pricer.Request, o pricer.Options) ([]pricer.Result, error) {
		calls.Add(1)
		return strikes(ctx, r, o)
	})
	results := f.begin(requests)()
	wantStrikes(t, requests, results)
	if there, back := len(encode(requests)), len(encode(results)); min(there, back) <= 1<<20 || calls.Load() != 1 {
		t.Errorf("%d bytes went and %d came back in %d tasks, want over 1 MiB each way in one", there, back, calls.Load())
	}
}

func TestTinySolvesArePacked(t *testing.T) {
	f := newFarm(t, defaultBeat)
	var calls atomic.Int32
	f.startWorker(1, func(ctx context.Context, r []pricer.Request, o pricer.Options) ([]pricer.Result, error) {
		calls.Add(1)
		results, err := strikes(ctx, r, o)
		for i := range results {
			results[i].Seconds = packSeconds / 100
		}
		return results, err
	})
	requests := solves(1, 1000)
	if wantStrikes(t, requests, f.begin(requests)()); calls.Load() < 10 || calls.Load() > 30 {
		t.Errorf("1,000 solves went in %d tasks, want packs of up to 100", calls.Load())
	}
}

func TestMisleadingTimeLeavesWorkForEveryCore(t *testing.T) {
	requests := solves(1, 80)
	b := newBacklog(requests)
	b.learn(b.solves[0], 0)
	if got := len(b.next(4).solves); got != 11 {
		t.Errorf("a task has %d of 80 solves for 4 cores, want 11", got)
	}
}

// A gate holds tasks until it is opened.
type gate struct {
	entered, held atomic.Int32
	open          chan struct{}
}

func newGate() *gate { return &gate{open: make(chan struct{})} }

func (g *gate) price(ctx context.Context, r []pricer.Request, o pricer.Options) ([]pricer.Result, error) {
	g.entered.Add(1)
	g.held.Add(1)
	defer g.held.Add(-1)
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-g.open:
		return strikes(ctx, r, o)
	}
}

func (f *farm) awaitHeld(g *gate, tasks int32) {
	f.t.Helper()
	f.await(fmt.Sprint(tasks, " tasks to be held"), func() bool { return g.held.Load() == tasks })
}

func TestWorkerTakesOneTaskForEachCore(t *testing.T) {
	f, slow, requests := newFarm(t, defaultBeat), newGate(), solves(1, 20)
	f.startWorker(2, slow.price)
	results := f.begin(requests)
	f.awaitHeld(slow, 2)
	quick := f.startWorker(1, strikes)
	f.await("the other worker to do the rest", func() bool { return quick.priced.Load() == 18 })
	close(slow.open)
	wantStrikes(t, requests, results())
}

func TestLoneTaskGetsEveryCoreAndCrowdDoesNot(t *testing.T) {
	const cores = 32
	f, g := newFarm(t, defaultBeat), newGate()
	var threads atomic.Int64
	f.startWorker(cores, func(ctx context.Context, r []pricer.Request, o pricer.Options) ([]pricer.Result, error) {
		threads.Add(int64(o.Threads))
		return g.price(ctx, r, o)
	})
	lone := f.begin(solves(1, 1))
	if f.awaitHeld(g, 1); threads.Load() != cores {
		t.Errorf("a lone task has %d threads, want %d", threads.Load(), cores)
	}
	crowd := f.begin(solves(1, cores-1))
	if f.awaitHeld(g, cores); threads.Load() > 8*cores {
		t.Errorf("%d cores run %d threads", cores, threads.Load())
	}
	close(g.open)
	lone()
	crowd()
}

func TestClientsGetTheirOwnAnswers(t *testing.T) {
	f := newFarm(t, defaultBeat)
	f.startWorker(2, strikes)
	f.startWorker(2, strikes)
	var results []func() []pricer.Result
	for i := range 6 {
		results = append(results, f.begin(solves(float64(100*i+1), 30)))
	}
	for i := range results {
		wantStrikes(t, solves(float64(100*i+1), 30), results[i]())
	}
}

func TestSmallBookOvertakesLargeOne(t *testing.T) {
	f, turns := newFarm(t, defaultBeat), make(chan struct{})
	var order []float64
	f.startWorker(1, func(ctx context.Context, r []pricer.Request, o pricer.Options) ([]pricer.Result, error) {
		<-turns
		order = append(order, r[0].Contract.Strike)
		return strikes(ctx, r, o)
	})
	stream := f.stream()
	awaitTickets := func(n uint64) {
		f.await("tickets", func() bool { return tickets(t, stream).LastSeq >= n })
	}
	large := f.begin(solves(1, 50))
	awaitTickets(2)
	small := f.begin(solves(1000, 1))
	awaitTickets(3)
	close(turns)
	small()
	if large(); slices.Index(order, 1000) > 25 {
		t.Errorf("the small book waited for the large one: %v", order)
	}
}

func TestNothingToSolveNeedsNoServer(t *testing.T) {
	f, requests := newFarm(t, defaultBeat), solves(110, 1)
	f.stopServer()
	requests[0].Contract.Maturity = 0
	if got := f.begin(requests)(); got[0].Price != 10 {
		t.Errorf("got %+v, want the intrinsic 10", got)
	}
}
