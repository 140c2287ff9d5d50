package daemon

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"

	"hhwdesk/sheets"
)

// A daemon that died cannot tell whether a file killed it, nor which. So each
// file that was under way is next priced apart, in a child process, whose death
// the daemon lives to see. Only that is held against a file.

// maxDeaths allows for a child that was killed through no fault of its file.
const maxDeaths = 3

var errChildDied = errors.New("the process that priced this file died")

// A limitError sets a file aside until it, or a limit, is changed.
type limitError string

func (e limitError) Error() string { return string(e) }

func outOfMemory(limit int64) error {
	return limitError(fmt.Sprintf("pricing it took more than %d MB of memory, so it was set aside: "+
		"split the book, or have --memory-limit raised", limit>>20))
}

func outOfTime(limit time.Duration) error {
	return limitError(fmt.Sprintf("pricing it took longer than %v, so it was set aside: "+
		"split the book, ask for fewer methods or paths, or have --time-limit raised", limit))
}

func crashed(last error) error {
	return limitError(fmt.Sprintf("pricing it crashed hhwdesk or exhausted the machine %d times, so it was set aside: "+
		"split the book, and report this if it is small. The last time, %v", maxDeaths, last))
}

// A reply is one line from the child: its progress or, last, its end.
type reply struct {
	Done, Total int
	Outcome     *sourced
	Problem     string // The outcome's Err.
	Damaged     bool   // Problem is sheets.ErrDamaged.
	Failure     string // The pricing failed, and the file is not to blame.
	OutOfMemory bool
}

// A damage is a child's report of sheets.ErrDamaged.
type damage string

func (d damage) Error() string { return string(d) }
func (damage) Unwrap() error   { return sheets.ErrDamaged }

// priceApart is folder.price in a child process.
func priceApart(ctx context.Context, path string, opts Options) (sourced, error) {
	child := exec.CommandContext(ctx, opts.Child[0], opts.Child[1:]...)
	child.Env = append(os.Environ(), fmt.Sprint("GOMAXPROCS=", runtime.GOMAXPROCS(0)))
	var stderr bytes.Buffer
	child.Stderr = &stderr
	request, inErr := child.StdinPipe() // It stays open for as long as the daemon lives.
	replies, outErr := child.StdoutPipe()
	if err := errors.Join(inErr, outErr, child.Start()); err != nil {
		return sourced{}, fmt.Errorf("cannot start a process for this file: %w", err)
	}
	_ = json.NewEncoder(request).Encode([]byte(path)) // If this fails, so does the child.
	end := awaitEnd(replies, opts.Job.Progress)
	_ = request.Close()
	exit := child.Wait()
	switch {
	case ctx.Err() != nil:
		return sourced{}, ctx.Err()
	case end.OutOfMemory:
		return refused(outOfMemory(opts.MemoryLimit)), nil
	case end.Failure == errSuperseded.Error():
		return sourced{}, errSuperseded
	case end.Failure != "":
		return sourced{}, errors.New(end.Failure)
	case end.Outcome == nil:
		cause, _, _ := strings.Cut(stderr.String(), "\n")
		return sourced{}, fmt.Errorf("%w (%s)", errChildDied, strings.TrimSuffix(fmt.Sprint(exit, ": ", cause), ": "))
	case end.Damaged:
		end.Outcome.Err = damage(end.Problem)
	case end.Problem != "":
		end.Outcome.Err = errors.New(end.Problem)
	}
	return *end.Outcome, nil
}

// awaitEnd returns the child's last reply, or the zero reply if it made none.
func awaitEnd(replies io.Reader, progress func(done, total int)) reply {
	for decoder := json.NewDecoder(replies); ; {
		var r reply
		if decoder.Decode(&r) != nil {
			return reply{}
		}
		if r.Total == 0 {
			return r
		}
		progress(r.Done, r.Total)
	}
}

// Child is the whole work of the process that Options.Child starts, which must
// exit when it returns. It prices the one file in dir that its daemon names on
// request, and writes nothing but replies. It returns at once if the daemon dies.
func Child(dir string, opts Options, request io.Reader, replies io.Writer) error {
	opts = opts.withDefaults()
	var path []byte // A string would lose a name that is not UTF-8.
	if err := json.NewDecoder(request).Decode(&path); err != nil {
		return err
	}
	orphaned, next := make(chan struct{}), make(chan reply)
	go func() {
		_, _ = io.Copy(io.Discard, request)
		close(orphaned)
	}()
	opts.Job.Progress = func(done, total int) {
		if total > 0 {
			next <- reply{Done: done, Total: total}
		}
	}
	go func() { next <- replyOf(priceAlone(dir, string(path), opts)) }()
	encoder, checks := json.NewEncoder(replies), time.Tick(memoryCheckInterval)
	for {
		select {
		case <-orphaned:
			return errors.New("the daemon has gone")
		case <-checks:
			if exceedsMemory(opts.MemoryLimit) {
				return encoder.Encode(reply{OutOfMemory: true})
			}
		case r := <-next:
			if err := encoder.Encode(r); err != nil || r.Total == 0 {
				return err
			}
		}
	}
}

func priceAlone(dir, path string, opts Options) (sourced, error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return sourced{}, err
	}
	f := &folder{path: dir, root: root}
	defer f.close()
	in, err := f.read(path)
	if err != nil {
		return sourced{}, err
	}
	return f.price(context.Background(), in, opts)
}

func replyOf(outcome sourced, err error) reply {
	if err != nil {
		return reply{Failure: err.Error()}
	}
	r := reply{Outcome: &outcome, Damaged: errors.Is(outcome.Err, sheets.ErrDamaged)}
	if outcome.Err != nil {
		r.Problem = outcome.Err.Error()
	}
	outcome.Report, outcome.Err = nil, nil
	return r
}
