package physics

import (
	"slices"

	"github.com/amrns/amrns/pkg/fv"
)

// closures says how each operator fills the ghost cells of each unknown.
type closures struct {
	given      []fv.Closures // the conditions as the problem states them
	convection []fv.Closures
	diffusion  []fv.Closures
	potential  fv.Closures // for q and the projection
	divergence fv.Closures // for the normal component of any vector
	open       bool        // some side is an outflow
}

func (s *Solver) chooseClosures() closures {
	n := len(s.unknowns)
	k := closures{given: make([]fv.Closures, n)}
	// Mirror images are exact on a slip wall unless a force breaks the symmetry.
	symmetric := !anyGiven(s.cfg.Force[:s.dim]) &&
		!slices.ContainsFunc(s.cfg.Scalars, func(c Scalar) bool { return c.Buoyancy != [3]float64{} })
	k.potential[fv.Interface] = fv.Neumann
	for c := range n {
		k.given[c][fv.Interface] = fv.Dirichlet
	}
	for side := range 2 * s.dim {
		normal, tangential, potential := fv.Dirichlet, fv.Dirichlet, fv.Neumann
		switch kind := s.kind(side); {
		case kind == Slip && symmetric:
			normal, tangential, potential = fv.Odd, fv.Even, fv.Even
			k.divergence[side] = fv.Odd
		case kind == Slip:
			tangential = fv.Neumann
		case kind == Outflow:
			normal, tangential, potential = fv.Neumann, fv.Neumann, fv.Dirichlet
			k.open = true
		}
		k.potential[side] = potential
		for d := range s.dim {
			k.given[d][side] = tangential
		}
		k.given[side/2][side] = normal
		for i, scalar := range s.cfg.Scalars {
			k.given[s.dim+i][side] = fv.Neumann
			if scalar.Boundary[side/2][side%2].Fixed {
				k.given[s.dim+i][side] = fv.Dirichlet
			}
		}
	}

	k.convection, k.diffusion = slices.Clone(k.given), slices.Clone(k.given)
	for side := range 2 * s.dim {
		if s.kind(side) == Wall {
			k.diffusion[side/2][side] = fv.Neumann // ∇·w = 0 stands in for the normal velocity
		}
		for c := range n {
			if s.kind(side) == Outflow && k.given[c][side] == fv.Neumann {
				k.convection[c][side] = fv.Even // what flows back in must not be extrapolated
			}
		}
	}
	return k
}
