//go:build slow

package montecarlo

import "testing"

func TestReferenceRowsAtDefaultPaths(t *testing.T) { checkReferences(t, referencePaths) }
