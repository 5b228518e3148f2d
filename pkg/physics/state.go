package physics

import (
	"fmt"
	"slices"

	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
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
	lastStepKey     = "last_step"
	wantedStepKey   = "wanted_step"
	accurateStepKey = "accurate_step"
	updatesKey      = "cell_updates"
	changeKey       = "change"
	liveliestKey    = "liveliest"
	stokesKey       = "stokes"
	warnedKey       = "warned"
	scalarsKey      = "scalars"
)

func statisticsKey(kind int) string { return "multigrid." + systemNames[kind] }
func historyTimesKey(l int) string  { return fmt.Sprintf("history_times.%d", l) }
func guessTimesKey(l int) string    { return fmt.Sprintf("guess_times.%d", l) }
func guessName(i int) string        { return fmt.Sprintf("guess.%d", i) }
func guessPureKey(l int) string     { return fmt.Sprintf("guess_pure.%d", l) }
func guessAgeKey(l int) string      { return fmt.Sprintf("guess_age.%d", l) }

// state is what a checkpoint holds, besides the counts of the linear solves. Everything else follows from it and the settings.
type state struct {
	clock
	w         []fv.Data // by unknown
	recent    []fv.Data // the running mean of the velocity, if there is an outflow
	criteria  *criteria
	histories *histories
	guesses   *guesses
	means     *timeMeans
	bodies    *bodyState
	ties      *ties
	carried   []carried // all fields that outlive a step: those above, and any others
}

func newState(s *setup) state {
	st := state{w: make([]fv.Data, len(s.unknowns)), recent: make([]fv.Data, s.dim), histories: &histories{setup: s}, guesses: &guesses{}}
	st.liveliest = make([]float64, len(s.unknowns))
	for c, u := range s.unknowns {
		st.carried = append(st.carried, &storedField{name: u.name, data: &st.w[c], plotted: true})
	}
	st.criteria, st.means, st.bodies, st.ties = newCriteria(&s.cfg), newTimeMeans(s), &bodyState{setup: s}, &ties{setup: s}
	st.carried = append(st.carried, st.histories, st.guesses, st.criteria, st.means, st.bodies, st.ties)
	st.carried = append(st.carried, s.runningMeans(st.recent, st.w)...)
	return st
}

// clock holds the scalars of the state.
type clock struct {
	time         float64
	steps        int
	updates      int64
	lastStep     float64
	wantedStep   float64   // what the last step would have been, had it not aimed at a time
	accurateStep float64   // the longest next step that the last one's error allows; 0 if that is not known
	liveliest    []float64 // by unknown: the largest mean variation so far
	change       float64   // the largest rate of change over the last step
	warned       bool      // of under-resolution
	stokes       bool      // the velocity is as a step with stiff viscosity left it
}

// State returns the solver's state. Its fields are the solver's own, and valid until the next step.
func (s *Solver) State() *State {
	k, flags := &s.state.clock, map[bool]float64{true: 1}
	st := &State{Hierarchy: s.hierarchy(), Numbers: map[string][]float64{
		lastStepKey: {k.lastStep}, wantedStepKey: {k.wantedStep}, updatesKey: {float64(k.updates)},
		liveliestKey: slices.Clone(k.liveliest), accurateStepKey: {k.accurateStep}, changeKey: {k.change}, warnedKey: {flags[k.warned]}, stokesKey: {flags[k.stokes]}, scalarsKey: {float64(len(s.setup.cfg.Scalars))},
	}}
	for kind, n := range s.linear.statistics {
		st.Numbers[statisticsKey(kind)] = []float64{float64(n.solves), float64(n.cycles), n.gain}
	}
	for _, c := range s.state.carried {
		c.save(st)
	}
	return st
}
