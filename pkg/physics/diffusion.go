package physics

import (
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// needsImplicit reports that diffusion is to be implicit in a step of length k. The explicit scheme is stable down to
// −4.2 on the real axis, and −h²L reaches 10 per direction next to a wall; half is left to convection.
func (s *imex) needsImplicit(r fv.Range, k float64) bool {
	h, directions := r.Levels[r.Hi].H, 0.0
	for d := range s.dim {
		directions += s.fineness(d) * s.fineness(d)
	}
	return !s.cfg.Numerics.Explicit || 10*directions*k*s.largestDiffusivity() > 2*h*h
}

// diffusion returns the conditions of unknown c in its diffusion term.
func (s *setup) diffusion(b *boundary, c int) body.Conditions {
	return s.bodies.conditions(fv.Conditions{Closures: s.closures.diffusion[c], Data: b.diffusive[c]}, body.Diffused, c, b)
}

// diffuse completes w, unknown c at a stage, fills its ghosts, and stores its kγν L w if that is implicit.
func (s *imex) diffuse(at stage, c int, w, start fv.Data) error {
	beta, conditions := at.length()*gamma*s.unknowns[c].diffusivity, s.diffusion(at.boundary, c)
	if at.index > 0 {
		s.sumEarlierStages(at, c, start)
		if at.implicit && beta > 0 {
			return s.solveDiffusion(at, c)
		}
		at.AverageDown(w)
	}
	s.bodies.Fill(at.Range, w, &conditions)
	s.totals.noteDiffusion(at.Range, at.weight(), c, w)
	if at.implicit {
		s.bodies.Apply(at.Range, s.diffused[at.index][c], w, fv.Helmholtz{Beta: beta}, 0, w, &conditions)
	}
	return nil
}

// solveDiffusion solves (I − β L) w = wⁿ + k Σ aᴱ X + kν Σ aᴵ L w for unknown c, and stores β L w.
func (s *imex) solveDiffusion(at stage, c int) error {
	w, known, beta := s.w[c], s.diffused[at.index][c], at.length()*gamma*s.unknowns[c].diffusivity
	op, tolerance := fv.Helmholtz{Alpha: 1, Beta: -beta}, s.scales.diffusionTolerance(c, at.length())
	conditions := s.diffusion(at.boundary, c)
	s.addForces(at, c, c+1)
	if err := s.linear.solve(helmholtzSystem, at.Range, op, conditions, tolerance, w, known); err != nil {
		return err
	}
	if c >= s.dim { // a scalar is put in flux form, so that the solver's residual does not change its total
		s.totals.noteDiffusion(at.Range, at.weight(), c, w)
		update := s.scratch.take()
		defer s.scratch.give(update)
		s.bodies.Apply(at.Range, update, w, fv.Helmholtz{Beta: beta}, 1, known, &conditions)
		at.AverageDown(update)
		at.Copy(w, update)
	}
	at.Combine(known, 1, w, -1, known)
	s.addForces(at, c, c+1)
	return nil
}

// addDiffusion adds ν L w to X.
func (s *imex) addDiffusion(at stage, x, w []fv.Data) {
	for c := range w {
		conditions := s.diffusion(at.boundary, c)
		s.bodies.Fill(at.Range, w[c], &conditions)
		s.bodies.Apply(at.Range, x[c], w[c], fv.Helmholtz{Beta: s.unknowns[c].diffusivity}, 1, x[c], &conditions)
	}
}
