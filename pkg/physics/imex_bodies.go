package physics

import (
	"gonum.org/v1/gonum/floats"

	"github.com/amrns/amrns/pkg/fv"
)

// recallPressure sets the step's −G p̄. See [bodyState].
func (s *imex) recallPressure(r fv.Range, v interval) {
	s.state.applied.open(r.Mesh, v.length())
	kept := s.state.pressure
	if r.Scale(kept, keptPressure); s.state.whole {
		r.Clear(kept)
	}
	s.state.whole = false
	r.AverageDown(kept)
	conditions := s.bodies.potential(fv.Conditions{Closures: s.closures.potential}, nil)
	s.bodies.Fill(r, kept, &conditions)
	for _, x := range s.recalled {
		r.Clear(x)
	}
	s.bodies.SubtractGradient(r, s.recalled, s.recalled, kept, s.phi, &conditions)
}

// completeWithBodies adds to X the kept pressure's gradient, and the force that holds a flow rate.
func (s *imex) completeWithBodies(at stage, x []fv.Data) {
	for d, gradient := range s.recalled {
		at.Combine(x[d], 1, x[d], 1, gradient)
	}
	var diffusion *weighted
	if at.implicit {
		diffusion = &weighted{s.diffused[at.index], 1 / (at.length() * gamma)}
	}
	s.state.force = s.terms.flowRate.detours.drive(at.Range, x, diffusion)
	s.state.applied.add(at.Range, at.weight()/at.length(), s.q, s.state.force)
}

// keepPressure follows the step's last projection, and gives back what that has taken of a flow rate.
func (s *imex) keepPressure(at stage, state []fv.Data) {
	at.Combine(s.state.pressure, 1, s.state.pressure, 1/at.length(), s.phi)
	var force [3]float64
	if detours := &s.terms.flowRate.detours; detours.active() {
		force = detours.enforce(at.Range, &detours.detourSet, state)
		floats.Scale(1/at.length(), force[:])
	}
	s.state.applied.add(at.Range, 1, s.state.pressure, force)
}

// watchGaps fits the closures to the state, and notes what the gaps around the bodies gain in a step of all levels.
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
