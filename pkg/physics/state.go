package physics

import "github.com/amrns/amrns/pkg/field"

// State is all that a solver needs to go on exactly.
type State struct {
	field.Hierarchy
	// Numbers holds the clock and the counters, the same on every rank.
	// Names that start with "run/" are the caller's.
	Numbers map[string][]float64
}
