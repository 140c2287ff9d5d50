package daemon

import (
	"context"
	"errors"
	"path/filepath"
	"time"

	"github.com/rs/zerolog"

	"hhwdesk/daemon/job"
	"hhwdesk/sheets"
)

var (
	errSuperseded = errors.New("the file changed or the daemon is stopping")
	errDoubtful   = errors.New("the file may still be arriving")
)

// An attempt brings one input's output up to date. It runs in a goroutine of
// its own, and the queue looks at it again only when it has ended.
type attempt struct {
	folder  *folder
	opts    Options
	path    string
	stamp   stamp
	patient bool      // A file that is unreadable or damaged is not yet reported.
	unsent  *finished // An outcome that could not be published, kept for the retry.

	record record // Set if err is nil.
	err    error
}

type finished struct {
	basis   basis
	outcome job.Outcome
	took    time.Duration
}

func (a *attempt) run(ctx context.Context) error {
	in, readErr := job.Read(a.folder.root.Open, a.path)
	if !a.isCurrent(ctx) {
		return errSuperseded
	}
	if readErr != nil && a.patient {
		return errDoubtful
	}
	next := record{Basis: basisOf(in, readErr, a.opts.Job.Version), Stage: started}
	last := a.folder.load(a.path)
	if last.Basis == next.Basis && a.folder.vouches(a.path, last) {
		a.record = last
		return nil
	}
	if last.Basis == next.Basis && last.Stage == started {
		next.Crashes = last.Crashes + 1
	}
	err := a.replace(ctx, in, readErr, next)
	if err != nil {
		a.withdraw()
		a.folder.forget(a.path)
	}
	return err
}

// replace prices the input and publishes the outcome, between its two records.
func (a *attempt) replace(ctx context.Context, in job.Input, readErr error, r record) error {
	if err := a.folder.store(in, r); err != nil {
		return err
	}
	if a.unsent == nil || a.unsent.basis != r.Basis {
		start := time.Now()
		outcome, err := a.price(ctx, in, readErr)
		if err != nil {
			return err
		}
		outcome.Report = nil // It is large, and Data has all that is published.
		a.unsent = &finished{r.Basis, outcome, time.Since(start)}
	}
	done := a.unsent
	output, err := job.Publish(a.folder.root, in, done.outcome)
	if err != nil {
		return err
	}
	a.record = record{Basis: r.Basis, Stage: priced, Failed: done.outcome.Tally.Failed > 0}
	if done.outcome.Err != nil {
		a.record.Stage = unusable
	}
	if err := a.folder.store(in, a.record); err != nil {
		return err
	}
	a.unsent = nil
	a.log(done, output, r.Crashes)
	return nil
}

// price lets a quick result replace the earlier one with no gap between them,
// but withdraws the earlier one from under slow work, where it would be taken
// for the answer.
func (a *attempt) price(ctx context.Context, in job.Input, readErr error) (job.Outcome, error) {
	if readErr != nil {
		return job.Outcome{Err: readErr}, nil
	}
	withdrawn := make(chan struct{})
	slow := time.AfterFunc(a.opts.Settle/2, func() {
		a.withdraw()
		close(withdrawn)
	})
	outcome, err := job.Run(ctx, in, job.ResultPath(a.path), a.opts.Job)
	if !slow.Stop() {
		<-withdrawn
	}
	switch {
	case !a.isCurrent(ctx):
		err = errSuperseded
	case a.patient && errors.Is(outcome.Err, sheets.ErrDamaged):
		err = errDoubtful
	}
	return outcome, err
}

func (a *attempt) isCurrent(ctx context.Context) bool {
	now, ok := a.folder.stamp(a.path)
	return ok && now == a.stamp && ctx.Err() == nil
}

// withdraw can fail on an output that is open, which Publish goes on to report.
func (a *attempt) withdraw() { _ = job.Withdraw(a.folder.root, a.path) }

// log writes the file's one line.
func (a *attempt) log(done *finished, output string, crashes int) {
	tally, problem := done.outcome.Tally, done.outcome.Err
	level, message := zerolog.InfoLevel, "priced"
	if problem != nil {
		level, message = zerolog.ErrorLevel, "not priced"
	} else if tally.Failed+tally.Warned > 0 {
		level = zerolog.WarnLevel
	}
	line := a.opts.Log.WithLevel(level).Str("file", filepath.ToSlash(a.path)).Str("output", filepath.ToSlash(output))
	if problem == nil {
		line = line.Int("trades", tally.Trades).Int("failed", tally.Failed).Int("warned", tally.Warned)
	}
	if crashes > 0 {
		line = line.Int("crashes", crashes)
	}
	line.Err(problem).Float64("seconds", float64(done.took.Milliseconds())/1000).Msg(message)
}
