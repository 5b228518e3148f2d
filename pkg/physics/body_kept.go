package physics

import (
	"slices"

	"github.com/amrns/amrns/pkg/fv"
)

// This file takes π, the kept pressure of [bodyState], between subcycled and synchronized steps.

// splitLevels prepares for a subcycled step. After a synchronized one or a regrid, each level gets a π of its own.
func (s *Solver) splitLevels(v interval) error {
	p, st, t := s.setup, &s.state, s.state.ties
	for l := range s.mesh.Levels {
		if !slices.Contains(t.levels, l) { // that π belongs to F
			s.mesh.Only(l).Copy(st.bodies.pressure, t.kept)
		}
	}
	if st.bodies.split && !t.moved {
		return nil
	}
	if !st.bodies.split {
		st.guesses.forget()
	}
	for l := len(s.mesh.Levels) - 1; l >= 0; l-- {
		for c := 0; c < len(st.w) && l > 0 && !st.bodies.split; c++ {
			conditions := p.given(s.boundaries.wallsAt(s.mesh.Only(l), v.from), c)
			p.bodies.AveragePadded(l, st.w[c][l-1], st.w[c], &conditions)
		}
		if err := s.refitKept(s.mesh.Only(l), v.length()/p.cfg.refinement(l)); err != nil {
			return err
		}
	}
	st.bodies.split, t.moved = true, false
	return nil
}

// joinLevels prepares for synchronized steps of length k: all levels get one π.
func (s *Solver) joinLevels(k float64) error {
	if !s.state.bodies.split {
		return nil
	}
	s.state.bodies.split = false
	s.state.guesses.forget()
	return s.refitKept(s.mesh.All(), k)
}

// refitKept makes π harmonic on r, for steps of length k, but for the sources that it has near the bodies.
func (s *Solver) refitKept(r fv.Range, k float64) error {
	p, kept, near := s.setup, s.state.bodies.pressure, s.regridder.surfaces.near()
	sources := p.scratch.take()
	defer p.scratch.give(sources)
	conditions := p.potential(nil, nil)
	for l := r.Lo; l <= r.Hi; l++ {
		p.bodies.Fill(r.Only(l), kept, &conditions)
		p.bodies.Apply(r.Only(l), sources, kept, laplacian, 0, kept, &conditions)
		multiply(r.Levels[l], sources[l], sources[l], near[l])
	}
	return s.linear.solve(outputSystem, r, laplacian, conditions, s.scales.projectionTolerance(r, stateProjectionShare)/k, kept, sources)
}
