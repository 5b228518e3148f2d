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
	if s.setup.bodies.any() {
		return s.outputs.diagnoseWithBodies(s.mesh.All(), &s.state)
	}
	return s.outputs.diagnose(s.mesh.All(), &s.state)
}

func (s *outputs) diagnose(all fv.Range, st *state) Diagnostics {
	var vorticity [3]fv.Data
	for _, d := range s.curlDirections() {
		vorticity[d] = s.scratch.take()
		defer s.scratch.give(vorticity[d])
	}
	s.fillState(all.Mesh, st)
	sums, divergence := make([]comm.Sum, 2+len(s.cfg.Scalars)), 0.0
	for l, level := range all.Levels {
		u, omega := componentsOn(l, st.w[:s.dim]), [3][]float64{}
		for _, d := range s.curlDirections() {
			omega[d] = vorticity[d][l]
		}
		for i, p := range level.Pass {
			if l < all.Hi { // covered cells count only as the neighbours of valid ones
				kernel.CurlAndDivergence(&omega, &u, &p.Cells, s.dim, level.Width)
			}
			for _, b := range all.Valid(l, i) {
				cells := p.Span(b)
				divergence = max(divergence, kernel.CurlAndDivergence(&omega, &u, &cells, s.dim, level.Width))
			}
			addHalfSquares(&sums[0], all, l, i, u[:s.dim]...)
		}
		for _, d := range s.curlDirections() {
			all.Only(l).Close(l, omega[d], &fv.Conditions{})
			for i := range level.Pass {
				addHalfSquares(&sums[1], all, l, i, omega[d])
			}
		}
	}
	for i, scalar := range st.w[s.dim:] {
		all.Accumulate(&sums[2+i], scalar, fv.Plain, 1)
	}
	s.comm.Total(sums)
	result := Diagnostics{KineticEnergy: sums[0].Value(), Enstrophy: sums[1].Value(), DivergenceMax: s.comm.MaxOf(divergence), Change: st.change}
	for i := range s.cfg.Scalars {
		result.ScalarTotals = append(result.ScalarTotals, sums[2+i].Value())
	}
	return result
}

// addHalfSquares adds ½∫x² over the valid cells of patch i of level l to sum. The ghosts of each x must be filled.
func addHalfSquares(sum *comm.Sum, all fv.Range, l, i int, fields ...[]float64) {
	level := all.Levels[l]
	for _, b := range all.Valid(l, i) {
		cells := level.Patches[i].Span(b)
		for _, x := range fields {
			sum.Add(level.CellVolume() / 2 * kernel.SumMeanSquares(x, &cells, level.Dim))
		}
	}
}

// curl sets dst to component d of the vorticity on level l. The ghosts of u must be filled.
func curl(dst field.Field, m *fv.Mesh, l int, u []fv.Data, d int) {
	a, b := (d+1)%3, (d+2)%3
	m.Levels[l].Derivative(dst, nil, u[b][l], a, 1)
	m.Levels[l].Derivative(dst, dst, u[a][l], b, -1)
}

// curl is the same for the state, with the bodies' ghosts.
func (s *outputs) curl(dst field.Field, m *fv.Mesh, l int, st *state, d int) {
	curl(dst, m, l, st.w, d)
	for i := 0; i < 2 && s.bodies.any(); i++ {
		c, along := (d+2-i)%3, (d+1+i)%3
		conditions := s.given(s.boundaries.wallsAt(m.All(), st.time), c)
		s.bodies.CorrectDerivative(l, dst, st.w[c][l], along, float64(1-2*i), &conditions)
	}
}
