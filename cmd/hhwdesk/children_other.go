//go:build !windows

package main

// bindChildren has nothing to do: a child ends when its pipe from the daemon closes.
func bindChildren() error { return nil }
