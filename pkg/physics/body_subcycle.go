package physics

import (
	"slices"

	"github.com/amrns/amrns/pkg/internal/body"
)

// advanceWithBodies is the rest of advanceAll.
func (s *Solver) advanceWithBodies(v interval) error {
	p, st := s.setup, &s.state
	if !p.bodies.subcycled {
		st.histories.forget()
	}
	if !st.histories.full() {
		return s.advanceSynchronized(v, stiffness{})
	}
	return s.watchGaps(v, func() error { return s.advance(0, v) })
}

// watchGaps notes what the gaps around the bodies gain in a step of all levels.
func (s *Solver) watchGaps(v interval, step func() error) error {
	if !s.setup.bodies.any() {
		return step()
	}
	s.setup.bodies.follow(s.mesh.All(), s.state.w)
	before := s.setup.gapContents(s.state.w)
	err := step()
	s.state.bodies.gaps.add(v.length(), before, s.setup.gapContents(s.state.w))
	return err
}

// synchronized reports that the levels always step together.
func (s *setup) synchronized() bool {
	return s.cfg.Time.Synchronized || s.bodies.any() && !s.bodies.subcycled
}

// worthSubcycling is the least gain for which levels with bodies are subcycled. That costs accuracy: the levels' closures differ,
// and each synchronization projects the difference away.
const worthSubcycling = 1.5

// chooseSubcycling allows it if it is worth while, and each level is of fourth order on all surfaces. A level that
// saw a body badly would pass its error on at the interface, or might even close a passage.
func (s *Solver) chooseSubcycling() {
	p := s.setup
	if !p.bodies.any() || p.cfg.AMR.MaxLevel == 0 || p.cfg.Time.Synchronized || s.terms.flowRate.detours.active() {
		return
	}
	s.measure()
	viscous := s.scales.moving*p.widest(0) <= body.ResolvedPeclet*slices.Min(p.bodies.diffusivities)
	if allowed := viscous && p.savedBySubcycling(s.mesh) >= p.bodies.leastGain && p.bodies.resolved(); allowed != p.bodies.subcycled {
		p.bodies.subcycled = allowed
		s.refit()
		s.measure()
	}
}
