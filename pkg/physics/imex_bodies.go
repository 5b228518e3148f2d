package physics

import (
	"gonum.org/v1/gonum/floats"

	"github.com/amrns/amrns/pkg/fv"
)

// recallPressure sets the step's −G p̄. See [bodyState].
func (s *imex) recallPressure(r fv.Range, v interval) {
	if !s.ties.active() {
		s.state.applied.open(r.Mesh, v.length())
	}
	kept := s.state.pressure
	if r.Scale(kept, s.ties.keptShare(r)); s.state.whole {
		r.Clear(kept)
	}
	s.state.whole = false
	r.AverageDown(kept)
	conditions := s.potential(nil, nil)
	s.bodies.Fill(r, kept, &conditions)
	for _, x := range s.recalled {
		r.Clear(x)
	}
	s.bodies.SubtractGradient(r, s.recalled, s.recalled, kept, s.phi, &conditions)
}

// completeWithBodies adds to X the kept pressure's gradient, and the forces that tie a level and that hold a flow rate.
func (s *imex) completeWithBodies(at stage, x []fv.Data) {
	for d, gradient := range s.recalled {
		at.Combine(x[d], 1, x[d], 1, gradient)
	}
	s.ties.pull(at.Range, x)
	var diffusion *weighted
	if at.implicit {
		diffusion = &weighted{s.diffused[at.index], 1 / (at.length() * gamma)}
	}
	s.state.force = s.terms.flowRate.detours.drive(at.Range, x, diffusion)
	s.noteApplied(at.Range, at.weight()/at.length(), s.q, s.state.force)
}

// keepPressure follows the step's last projection, and gives back what that has taken of a flow rate.
func (s *imex) keepPressure(at stage, state []fv.Data) {
	at.Combine(s.state.pressure, 1, s.state.pressure, 1/at.length(), s.phi)
	var force [3]float64
	if detours := &s.terms.flowRate.detours; detours.active() {
		force = detours.enforce(at.Range, &detours.detourSet, state)
		floats.Scale(1/at.length(), force[:])
	}
	s.noteApplied(at.Range, 1, s.state.pressure, force)
}

// noteApplied counts a part of the step's pressure, and of the force that holds its flow rate.
func (s *imex) noteApplied(r fv.Range, share float64, q fv.Data, force [3]float64) {
	if s.ties.active() {
		r.Combine(s.ties.pressure, 1, s.ties.pressure, share, q)
	} else {
		s.state.applied.add(r, share, q, force)
	}
}

// watchGaps fits the closures to the state, and notes what the gaps around the bodies gain in a step of r and the finer levels.
func (s *Solver) watchGaps(r fv.Range, v interval, step func() error) error {
	if !s.setup.bodies.any() {
		return step()
	}
	s.setup.bodies.follow(r, s.state.w)
	before := s.setup.gapContents(s.state.w)
	err := step()
	s.state.bodies.gaps.add(v.length(), before, s.setup.gapContents(s.state.w))
	return err
}
