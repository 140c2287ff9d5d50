package main

import (
	"io"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
)

const progressDelay = 500 * time.Millisecond

// A progress is a bar that appears only once the work has proved long. Errors
// in drawing it are of no consequence.
type progress struct {
	mu          sync.Mutex
	timer       *time.Timer
	bar         *progressbar.ProgressBar // Nil until it appears.
	done, total int
	cleared     bool
}

func newProgress(w io.Writer, delay time.Duration) *progress {
	p := &progress{total: 1}
	p.timer = time.AfterFunc(delay, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if !p.cleared {
			p.bar = progressbar.NewOptions(100, progressbar.OptionSetWriter(w),
				progressbar.OptionSetDescription("pricing"), progressbar.OptionSetRenderBlankState(true),
				progressbar.OptionClearOnFinish())
			p.draw()
		}
	})
	return p
}

func (p *progress) update(done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done, p.total = done, max(total, 1)
	p.draw()
}

// draw stops short of 100, since the results are still to be laid out.
func (p *progress) draw() {
	if p.bar != nil {
		_ = p.bar.Set(99 * p.done / p.total)
	}
}

func (p *progress) clear() {
	p.timer.Stop()
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.cleared = true; p.bar != nil {
		_ = p.bar.Finish()
	}
}
