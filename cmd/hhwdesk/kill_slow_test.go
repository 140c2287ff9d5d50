//go:build slow

package main

import "testing"

func TestAHundredKillsLoseNothing(t *testing.T) { killWhileFilesArrive(t, 100, 300) }
