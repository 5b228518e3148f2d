package physics

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// Diagnostics are integrals, to fourth order, and extremes over the valid cells.
type Diagnostics struct {
	KineticEnergy float64 // ½∫|u|²
	Enstrophy     float64 // ½∫|ω|²
	DivergenceMax float64
	Change        float64 // the largest |∂/∂t| of the velocity or a scalar over the last step; 0 before the first
	ScalarTotals  []float64
}

// Diagnostics measures the present flow. It costs a few hundredths of a step.
func (s *Solver) Diagnostics() Diagnostics {
	all := s.mesh.All()
	for l := range all.Levels {
		s.fillForOutput(l)
	}
	sums := make([]comm.Sum, 2+len(s.cfg.Scalars))
	for _, u := range s.w[:s.dim] {
		s.accumulateHalfSquare(&sums[0], u)
	}
	for _, d := range s.curlDirections() {
		for l := range all.Levels {
			s.curl(s.phi[l], l, d)
			s.mesh.Only(l).Close(l, s.phi[l], &fv.Conditions{})
		}
		s.accumulateHalfSquare(&sums[1], s.phi)
	}
	for i, scalar := range s.w[s.dim:] {
		all.Accumulate(&sums[2+i], scalar, fv.Plain, 1)
	}
	s.comm.Total(sums)
	for l := range all.Levels {
		s.mesh.Only(l).Divergence(s.rhs, s.w, s.face)
	}
	result := Diagnostics{KineticEnergy: sums[0].Value(), Enstrophy: sums[1].Value(), DivergenceMax: all.Max(s.rhs), Change: s.change}
	for i := range s.cfg.Scalars {
		result.ScalarTotals = append(result.ScalarTotals, sums[2+i].Value())
	}
	return result
}

// accumulateHalfSquare adds ½∫x² to sum, by ⟨x²⟩ = ⟨x⟩² + h²/12 |∇x|². The ghosts of x must be filled.
func (s *Solver) accumulateHalfSquare(sum *comm.Sum, x fv.Data) {
	all := s.mesh.All()
	all.Accumulate(sum, x, fv.Squares, 0.5)
	for d := range s.dim {
		for l, level := range all.Levels {
			for i := range level.Patches {
				p := &level.Patches[i]
				kernel.Combine(s.rhs[l], &p.Cells,
					kernel.Term{X: x[l], Shift: p.Stride[d], W: 0.5}, kernel.Term{X: x[l], Shift: -p.Stride[d], W: -0.5})
			}
		}
		all.Accumulate(sum, s.rhs, fv.Squares, 0.5/12)
	}
}

// fillForOutput fills the ghosts of the state on level l from that level and its walls alone.
func (s *Solver) fillForOutput(l int) {
	alone := s.mesh.Only(l)
	b := s.wallsAt(alone, s.time)
	for c, w := range s.w {
		conditions := fv.Conditions{Closures: s.closures.given[c], Data: b.value[c]}
		conditions.Closures[fv.Interface] = fv.Extrapolated
		alone.Close(l, w[l], &conditions)
	}
}

// curlDirections returns the components that the vorticity has.
func (s *Solver) curlDirections() []int { return []int{0, 1, 2}[6-2*s.dim:] }

// curl sets dst to component d of the vorticity on level l, after [Solver.fillForOutput].
func (s *Solver) curl(dst field.Field, l, d int) {
	a, b := (d+1)%3, (d+2)%3
	s.mesh.Levels[l].Derivative(dst, nil, s.w[b][l], a, 1)
	s.mesh.Levels[l].Derivative(dst, dst, s.w[a][l], b, -1)
}
