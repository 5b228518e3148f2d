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

// findPressureWithBodies is [outputs.findPressure] as a step finds it, which is the pressure that the flow has answered to.
func (o *outputs) findPressureWithBodies(at stage, flow instant, tolerance float64, st *state) error {
	all, q, rate := flow.Range, o.pressure, o.rate[:o.dim]
	o.terms.sum(o.rate, flow)
	if st.bodies.whole {
		all.Copy(q, st.bodies.pressure)
		o.ofPressure, o.drivingForce = o.bodies.free(fv.Conditions{}), st.bodies.force
		o.bodies.Fill(all, q, &o.ofPressure)
		return nil
	}
	for d, w := range flow.w[:o.dim] {
		conditions := o.diffusion(at.boundary, d)
		o.bodies.Fill(all, w, &conditions)
	}
	o.boundaries.acceleration(o.acceleration, at, flow)
	if err := o.projection.solvePressure(outputSystem, q, rate, flow, o.acceleration, tolerance/rimAllowance); err != nil {
		return err
	}
	all.Combine(q, 1, q, 1, st.bodies.pressure)
	o.ofPressure = o.projection.keepConditions(o.sides, o.surface)
	if detours := &o.terms.flowRate.detours; detours.active() {
		for d, w := range flow.w[:o.dim] {
			conditions := o.diffusion(at.boundary, d)
			o.bodies.Apply(all, rate[d], w, fv.Helmholtz{Beta: o.cfg.Viscosity}, 1, rate[d], &conditions)
		}
		o.bodies.Fill(all, q, &o.ofPressure)
		o.projection.subtractGradient(all, rate, rate, q)
		o.drivingForce = detours.drive(all, rate, nil)
		detours.addPressure(all, q, o.surface, o.drivingForce)
	}
	o.removeMean(all, q)
	o.bodies.Fill(all, q, &o.ofPressure)
	return nil
}
