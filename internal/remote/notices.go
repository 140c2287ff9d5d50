package remote

import "sync"

// notices keep a thing from being said twice.
type notices struct {
	mu   sync.Mutex
	said map[string]bool
}

func (n *notices) isNew(text string) bool {
	const most = 100
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.said[text] {
		return false
	}
	if n.said == nil || len(n.said) == most {
		n.said = map[string]bool{}
	}
	n.said[text] = true
	return true
}

// forget reports whether anything had been said.
func (n *notices) forget() bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	said := n.said != nil
	n.said = nil
	return said
}
