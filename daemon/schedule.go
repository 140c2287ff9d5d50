package daemon

import (
	"cmp"
	"context"
	"maps"
	"path/filepath"
	"slices"
	"time"
)

// Attempts share the cores, so a file that has started is held up by no other.
// These rules see to it that a small file starts soon.
const (
	maxAttempts = 8 // At once.
	maxLong     = 4 // The oldest attempts, which never give way.
	turnSettles = 4 // How many times Settle an attempt runs before it may have to.
	turnGrowth  = 4 // How much longer than a file that gave way another must run to give way to it.

	smallShare   = 64 // A file below this part of the memory limit never waits for memory.
	largestShare = 6  // No file claims more than this part of it.
)

// startDue starts what it can, new and small files first, and returns when the
// next file falls due, or limit if that is sooner.
func (q *queue) startDue(ctx context.Context, limit time.Time) time.Time {
	now := time.Now()
	var due []*file
	for path, f := range q.files {
		if _, busy := q.running[path]; busy || q.opts.Once && !f.isWaiting() {
			continue
		}
		if !f.due.After(now) {
			due = append(due, f)
		} else if f.due.Before(limit) {
			limit = f.due
		}
	}
	slices.SortFunc(due, func(a, b *file) int {
		return cmp.Or(cmp.Compare(a.served, b.served), cmp.Compare(a.stamp.size, b.stamp.size), cmp.Compare(a.path, b.path))
	})
	var crowdedOut []*file
	for _, f := range due {
		switch {
		case !q.hasMemoryFor(f):
		case len(q.running) < maxAttempts:
			q.start(ctx, f)
			continue
		case f.isWaiting():
			crowdedOut = append(crowdedOut, f)
		}
		if time.Since(now) < q.opts.Settle/10 { // The rest can wait for the next round.
			q.withdrawIfOverdue(f)
		}
	}
	q.makeWay(crowdedOut)
	return limit
}

// hasMemoryFor keeps the books that start together within a quarter of the
// limit, and all within three quarters. A book that has had its turn in this
// process counts for what it holds, and any other for its claim.
func (q *queue) hasMemoryFor(f *file) bool {
	starting, settled, contested := q.claim(f), int64(0), false
	for _, r := range q.running {
		claim := q.claim(r.file)
		contested = contested || claim > 0 || r.file.deaths > 0
		if !q.hadTurn(r) {
			starting += claim
		} else if r.file.suspect.Load() {
			settled += claim
		}
	}
	switch {
	case f.deaths == maxDeaths-1: // Its last try must not die for want of what others hold.
		return !contested
	case q.claim(f) == 0 || !contested:
		return true
	}
	quarter := q.opts.MemoryLimit / 4
	return starting <= quarter && starting+settled+heapBytes() <= 3*quarter
}

// claim is nothing for a small file, and leaves room beside the largest.
func (q *queue) claim(f *file) int64 {
	if bytes := expectedMemory(f.path, f.stamp.size); bytes > q.opts.MemoryLimit/smallShare {
		return min(bytes, q.opts.MemoryLimit/largestShare)
	}
	return 0
}

func (q *queue) hadTurn(r running) bool { return time.Since(r.start) > turnSettles*q.opts.Settle }

// makeWay stops an attempt for each waiting file, the youngest first, as it
// loses least. A file that gave way itself stops only one that has run much
// longer than it did, so turns grow until it is done.
func (q *queue) makeWay(waiting []*file) {
	byAge := slices.SortedFunc(maps.Values(q.running), func(a, b running) int { return a.start.Compare(b.start) })
	for i := len(byAge) - 1; i >= maxLong && len(waiting) > 0; i-- {
		r := byAge[i]
		if ran := time.Since(r.start); q.hadTurn(r) && ran > turnGrowth*waiting[0].served {
			r.file.served = max(r.file.served, ran)
			r.cancel()
			waiting = waiting[1:]
		}
	}
}

// withdrawIfOverdue keeps an earlier result from passing for the answer while
// a changed file waits for its turn.
func (q *queue) withdrawIfOverdue(f *file) {
	if !f.compared && f.isWaiting() && time.Since(f.due) > q.opts.Settle/2 {
		f.compared = true
		q.folder.withdrawOutdated(f.path)
	}
}

// relieveMemory moves the files under way to processes of their own if together
// they pass the limit, since there is no telling here which is to blame.
func (q *queue) relieveMemory() {
	if len(q.opts.Child) == 0 {
		return
	}
	var inside []running
	for _, r := range q.running {
		if !r.file.suspect.Load() {
			inside = append(inside, r)
		}
	}
	if len(inside) == 0 || !exceedsMemory(q.opts.MemoryLimit) {
		return
	}
	for _, r := range inside {
		q.opts.Log.Warn().Str("file", filepath.ToSlash(r.file.path)).Msg("short of memory, pricing apart")
		r.file.suspect.Store(true)
		r.cancel()
	}
}
