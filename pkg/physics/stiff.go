package physics

import (
	"cmp"

	"github.com/amrns/amrns/pkg/fv"
)

func (s *imex) stiffFor(at stage, c int) bool {
	if c < s.dim {
		return at.stiff.viscosity
	}
	return at.stiff.scalarsAbove > 0 && s.unknowns[c].diffusivity > at.stiff.scalarsAbove
}

// diffuseScalars completes the scalars at a stage. In a stiff step it also finds the forces and sources. Those of a stiff
// unknown join its implicit term, so that the two balance in each stage, however long the step.
func (s *imex) diffuseScalars(at stage, flow instant, start []fv.Data) error {
	if at.stiff.scalarsAbove > 0 {
		s.setTerms(s.terms.given, s.forces, flow) // for the sources: the buoyancy is not yet the stage's
	}
	for c := s.dim; c < len(start); c++ {
		if err := s.diffuse(at, c, flow.w[c], start[c]); err != nil {
			return err
		}
		if at.index == 0 {
			s.addForces(at, c, c+1)
		}
	}
	if at.stiff.any() {
		s.setTerms(s.terms.given, s.forces, flow)
	}
	if at.stiff.viscosity {
		s.flowRate.guess(s.forces, flow)
		s.bodies.Mask(at.Range, s.forces[:s.dim]...)
	}
	return nil
}

// addForces adds kγ g to the diffusion fields of the stiff ones among the unknowns lo to hi, less the last.
func (s *imex) addForces(at stage, lo, hi int) {
	for c := lo; c < hi && s.stiffFor(at, c); c++ {
		at.Combine(s.diffused[at.index][c], 1, s.diffused[at.index][c], at.length()*gamma, s.forces[c])
	}
}

// sumExplicit stores the stage's explicit terms, but for the pressure of GePUP-E.
func (s *imex) sumExplicit(at stage, flow instant) {
	x := s.explicit[at.index]
	if !at.stiff.any() {
		s.terms.sum(x, flow)
		return
	}
	s.addTerms(s.terms.moving, x, flow)
	for c := range x {
		if !s.stiffFor(at, c) {
			at.Combine(x[c], 1, x[c], 1, s.forces[c])
		}
	}
	s.terms.flowRate.drive(x, flow, !at.stiff.viscosity)
}

// takeStokesStage is a stage for stiff viscosity. The pressure joins the implicit term, which becomes g + ν L w − G q,
// and w is solenoidal by itself.
func (s *imex) takeStokesStage(at stage, flow instant, start []fv.Data) error {
	flow.u = flow.w
	for d := 0; d < s.dim && at.index > 0; d++ {
		s.sumEarlierStages(at, d, start[d])
	}
	s.stokes.pushFromBoundaries(s.forces, flow) // an outflow's resistance goes by the guess for w
	if at.index == 0 {
		if err := cmp.Or(s.flowRate.open(at, start), s.startStokesPressure(at, flow)); err != nil {
			return err
		}
		s.stokes.implicitTerm(at, s.diffused[0], flow.w, s.q, at.boundary)
		s.addForces(at, 0, s.dim)
	} else if err := s.solveStiff(at, 0); err != nil {
		return err
	}
	if flow.carrier != nil {
		if err := s.findPotential(at, flow); err != nil {
			return err
		}
	}
	s.sumExplicit(at, flow)
	return nil
}

// solveStiff solves the stage for unknown c, from the right-hand side in its diffusion field, and stores its implicit term
// there. The first component of the velocity stands for all.
func (s *imex) solveStiff(at stage, c int) error {
	switch {
	case c >= s.dim:
		return s.solveDiffusion(at, c)
	case c > 0:
		return nil
	}
	known := s.diffused[at.index]
	s.addForces(at, 0, s.dim)
	if err := s.stokes.solve(at, s.w, s.q, known); err != nil {
		return err
	}
	s.flowRate.correct(at, s.w, s.q)
	for d := range s.dim {
		at.Combine(known[d], 1, s.w[d], -1, known[d])
	}
	s.addForces(at, 0, s.dim)
	return nil
}

// startStokesPressure sets q to that of the step before. Without one it solves for it, although any q would do:
// the later stages make up for it, at the cost of iterations.
func (s *imex) startStokesPressure(at stage, flow instant) error {
	if s.bodies.any() {
		if s.guesses.predict(at.Range, s.q, flow.t); s.state.whole {
			at.Clear(s.q)
		}
		at.Combine(s.q, 1, s.q, 1, s.state.pressure)
		return nil
	}
	if s.guesses.levels[0].count() > 0 {
		for l := range at.Levels {
			if s.guesses.levels[l].count() > 0 {
				s.guesses.predict(at.Only(l), s.q, flow.t)
			} else {
				at.Refine(l, s.q[l], s.q[l-1])
			}
		}
		return nil
	}
	a := s.explicit[0]
	flow.carrier = nil
	s.accelerate(a, flow)
	s.boundaries.wallAcceleration(s.acceleration, at)
	at.Clear(s.q)
	return s.projection.solvePressure(pressureSystem, s.q, a, flow, s.acceleration, s.scales.pressureTolerance(at.Range, at.length()))
}

// keepStokesPressure makes q the only guess. Stiff steps are too long to extrapolate from.
func (s *imex) keepStokesPressure(at stage) {
	s.removeMean(at.Range, s.q)
	s.state.keepWhole(at.Range, s.q)
	s.guesses.forget()
	s.guesses.remember(at.Range, s.q, at.to)
}
