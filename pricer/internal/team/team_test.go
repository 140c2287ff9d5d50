package team

import (
	"sync"
	"sync/atomic"
	"testing"
)

func TestNestedLoopsVisitEachIndexOnce(t *testing.T) {
	for _, crew := range []*Team{nil, New(0), New(2), New(5)} {
		const rows, columns = 7, 40
		var visits [rows][columns]atomic.Int32
		crew.Each(0, func(int, int) { t.Error("an empty loop ran") })
		crew.Each(rows, func(_, row int) {
			busy := make([]atomic.Bool, crew.Size())
			crew.Each(columns, func(worker, column int) {
				if busy[worker].Swap(true) {
					t.Errorf("two threads are worker %d", worker)
				}
				visits[row][column].Add(1)
				busy[worker].Store(false)
			})
		})
		for i := range rows * columns {
			if n := visits[i/columns][i%columns].Load(); n != 1 {
				t.Fatalf("size %d: index %d ran %d times", crew.Size(), i, n)
			}
		}
	}
}

// Each call waits for all the others, so this ends only if every thread works,
// in the later rounds too.
func TestUsesEveryThreadAndGetsThemBack(t *testing.T) {
	crew := New(4)
	for range 20 {
		var arrived sync.WaitGroup
		arrived.Add(crew.Size())
		crew.Each(crew.Size(), func(int, int) {
			arrived.Done()
			arrived.Wait()
		})
		if spare := crew.spare.Load(); spare != 3 {
			t.Fatalf("%d threads are spare, want 3", spare)
		}
	}
}

func TestHelpersPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "fault" {
			t.Errorf("recovered %v", cause)
		}
	}()
	var arrived sync.WaitGroup
	arrived.Add(2)
	New(2).Each(2, func(worker, _ int) {
		arrived.Done()
		arrived.Wait()
		if worker == 1 {
			panic("fault")
		}
	})
}
