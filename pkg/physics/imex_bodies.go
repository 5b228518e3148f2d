package physics

import (
	"github.com/amrns/amrns/pkg/fv"
)

// recallPressure sets the step's −G p̄. See [bodyState].
func (s *imex) recallPressure(r fv.Range) {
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
}

// keepPressure follows the step's last projection.
func (s *imex) keepPressure(at stage) {
	at.Combine(s.state.pressure, 1, s.state.pressure, 1/at.length(), s.phi)
}
