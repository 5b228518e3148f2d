package physics

import (
	"fmt"

	"github.com/amrns/amrns/pkg/field"
)

// State is all that a solver needs to go on exactly. Each level has the velocity and the scalars under
// their names, and fields whose names hold a dot for the solver's own use.
type State struct {
	field.Hierarchy
	// Numbers holds the clock and the counters, the same on every rank.
	// Names that start with "run/" are the caller's.
	Numbers map[string][]float64
}

// The names in a State are part of the checkpoint format.
const (
	lastStepKey   = "last_step"
	wantedStepKey = "wanted_step"
	updatesKey    = "cell_updates"
	changeKey     = "change"
	warnedKey     = "warned"
	scalarsKey    = "scalars"
)

func statisticsKey(kind int) string { return "multigrid." + systemNames[kind] }
func historyTimesKey(l int) string  { return fmt.Sprintf("history_times.%d", l) }
func guessTimesKey(l int) string    { return fmt.Sprintf("guess_times.%d", l) }
func guessAgeKey(l int) string      { return fmt.Sprintf("guess_age.%d", l) }

// eachField visits the fields of the state on level l that are in use.
func (s *Solver) eachField(l int, visit func(name string, f *field.Field)) {
	for c, u := range s.unknowns {
		visit(u.name, &s.w[c][l])
	}
	for i := range s.histories[l].count {
		fields := s.histories[l].entries[i].fields
		for c, u := range s.unknowns {
			visit(fmt.Sprintf("history.%d.%s", i, u.name), &fields[c])
		}
		for d := range s.dim {
			visit(fmt.Sprintf("acceleration.%d.%s", i, axisNames[d]), &fields[len(s.unknowns)+d])
		}
	}
	for i := range s.guesses[l].count() {
		visit(fmt.Sprintf("guess.%d", i), &s.guesses[l].fields[i])
	}
}

// State returns the solver's state. Its fields are the solver's own, and valid until the next step.
func (s *Solver) State() *State {
	warned := 0.0
	if s.warned {
		warned = 1
	}
	st := &State{Hierarchy: s.hierarchy(), Numbers: map[string][]float64{
		lastStepKey: {s.lastStep}, wantedStepKey: {s.wantedStep}, updatesKey: {float64(s.updates)},
		changeKey: {s.change}, warnedKey: {warned}, scalarsKey: {float64(len(s.cfg.Scalars))},
	}}
	for kind, n := range s.statistics {
		st.Numbers[statisticsKey(kind)] = []float64{float64(n.solves), float64(n.cycles), n.gain}
	}
	for l := range st.Levels {
		h, g := s.histories[l], s.guesses[l]
		st.Numbers[historyTimesKey(l)] = h.times[:h.count]
		st.Numbers[guessTimesKey(l)] = g.times[:g.count()]
		st.Numbers[guessAgeKey(l)] = []float64{float64(g.age)}
		s.eachField(l, func(name string, f *field.Field) { st.Levels[l].Add(name, *f) })
	}
	return st
}
