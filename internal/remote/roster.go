package remote

import (
	"fmt"
	"maps"
	"slices"
)

// A roster is the workers that have lately answered a client's roll calls.
type roster struct {
	own     build
	workers map[string]*member
}

type member struct {
	presence
	silent int // Beats.
}

func (r roster) isUsable(p presence) bool { return p.build == r.own && p.Problem == "" && p.Cores > 0 }

func (r roster) age() {
	for name, m := range r.workers {
		if m.silent++; m.silent > leaseBeats {
			delete(r.workers, name)
		}
	}
}

func (r roster) cores() (n int) {
	const most = 4096 // Of one worker, whatever it says.
	for _, m := range r.workers {
		if r.isUsable(m.presence) {
			n += min(m.Cores, most)
		}
	}
	return n
}

// lack says why none is usable, in the same words for as long as that holds.
func (r roster) lack(server string) error {
	reasons := map[string]bool{}
	for _, m := range r.workers {
		if m.build != r.own {
			reasons[r.refusal(m.build)] = true
		} else if m.Problem != "" {
			reasons[fmt.Sprintf("a worker says: %.300s", m.Problem)] = true
		}
	}
	if len(reasons) == 0 {
		return fmt.Errorf("no worker is connected to the NATS server at %s: start one with hhwdesk worker --nats URL", server)
	}
	return fmt.Errorf("no worker at %s is usable: %s", server, slices.Min(slices.Collect(maps.Keys(reasons))))
}

func (r roster) refusal(other build) string {
	return fmt.Sprintf("a worker of version %s is refused, since this is version %s", other.beside(r.own), r.own.beside(other))
}
