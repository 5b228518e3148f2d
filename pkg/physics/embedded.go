package physics

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/fv"
)

// estimateError adds the mean of |k Σ (b − b̂) ∂w/∂t| to the errors, where b̂ are the weights of the embedded solution.
// That solution does not damp stiff modes as the step does, so there the estimate goes through a stage's solve.
func (s *imex) estimateError(at stage, start []fv.Data) error {
	var borrowed [3]fv.Data
	estimate := borrowed[:1]
	if at.stiff.viscosity {
		estimate = borrowed[:s.dim]
	}
	s.scratch.fill(estimate)
	defer s.scratch.give(estimate...)
	for c := 0; c < len(start); {
		group, entry := estimate[:1], c
		if c < s.dim {
			group, entry = estimate, 0
		}
		for i, x := range group {
			s.sumDifference(at, c+i, x, start[c+i])
		}
		if err := s.dampEstimate(at, c, group); err != nil {
			return err
		}
		for _, x := range group {
			for l := at.Lo; l <= at.Hi; l++ {
				addIntegral(&s.errors[entry], at.Mesh, l, x[l], fv.Magnitudes, 1/s.bodies.cellVolume)
			}
		}
		c += len(group)
	}
	return nil
}

// sumDifference sets dst to the difference of the two solutions, for unknown c.
func (s *imex) sumDifference(at stage, c int, dst, start fv.Data) {
	var room [2 * stages]kernel.Term
	b := &implicitTableau[last]
	// The first diffusion term has been overwritten, but follows from the sum that made the last stage.
	first := 0.0
	if at.implicit {
		first = (b[0] - embeddedWeights[0]) / b[0]
	}
	for l := at.Lo; l <= at.Hi; l++ {
		terms := room[:0]
		if at.implicit {
			terms = append(terms, kernel.Term{X: s.w[c][l], W: first}, kernel.Term{X: start[l], W: -first})
		}
		for j := range stages {
			difference := b[j] - embeddedWeights[j]
			if weight := difference - first*explicitTableau[last][j]; weight != 0 {
				terms = append(terms, kernel.Term{X: s.explicit[j][c][l], W: at.length() * weight})
			}
			if at.implicit && j > 1 {
				terms = append(terms, kernel.Term{X: s.diffused[j][c][l], W: (difference - first*b[j]) / gamma})
			}
		}
		at.Levels[l].Combine(dst[l], terms...)
	}
}

// dampEstimate treats the estimate of scalar c, or of the whole velocity, if that is stiff.
func (s *imex) dampEstimate(at stage, c int, estimate []fv.Data) error {
	switch {
	case !s.stiffFor(at, c):
		return nil
	case c < s.dim:
		return s.stokes.damp(at, estimate)
	}
	raw := s.scratch.take()
	defer s.scratch.give(raw)
	at.Copy(raw, estimate[0])
	op := fv.Helmholtz{Alpha: 1, Beta: -at.length() * gamma * s.unknowns[c].diffusivity}
	return s.linear.cycle(helmholtzSystem, at.Range, op, s.given(nil, c), estimate[0], raw)
}
