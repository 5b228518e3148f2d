package physics

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// diagnoseWithBodies is [outputs.diagnose] over the fluid cells and the gaps.
func (s *outputs) diagnoseWithBodies(all fv.Range, st *state) Diagnostics {
	s.scales.measure(all.Mesh, st.w, st.time)
	x, squares := s.scratch.take(), s.scratch.take()
	defer s.scratch.give(x, squares)
	sums, b := make([]comm.Sum, 2+len(s.cfg.Scalars)), s.boundaries.wallsAt(all, st.time)
	s.fillState(all.Mesh, st)
	all.Clear(x)
	all.Clear(squares)
	for d, u := range st.w[:s.dim] {
		conditions := s.given(b, d)
		s.addHalfSquares(all, squares, u, &conditions)
		conditions.Kind = body.Pinned
		for l, level := range all.Levels {
			level.Derivative(x[l], x[l], u[l], d, 1)
			s.bodies.CorrectDerivative(l, x[l], u[l], d, 1, &conditions)
		}
	}
	s.bodies.integral(&sums[0], all, squares, 0)
	result := Diagnostics{DivergenceMax: all.Max(x), Change: st.change}
	all.Clear(squares)
	for _, d := range s.curlDirections() {
		free := s.bodies.free(fv.Conditions{})
		for l := range all.Levels {
			s.curl(x[l], all.Mesh, l, st, d)
			s.bodies.Fill(all.Only(l), x, &free)
		}
		s.addHalfSquares(all, squares, x, &free)
	}
	s.bodies.integral(&sums[1], all, squares, 0)
	for c := s.dim; c < len(st.w); c++ {
		s.bodies.integral(&sums[2+c-s.dim], all, st.w[c], c)
	}
	s.comm.Total(sums)
	result.KineticEnergy, result.Enstrophy = sums[0].Value(), sums[1].Value()
	for i := range s.cfg.Scalars {
		result.ScalarTotals = append(result.ScalarTotals, sums[2+i].Value())
	}
	return result
}

// addHalfSquares adds ½⟨x²⟩ = ½⟨x⟩² + Σ (h ∂x/∂d)²/24 to dst. The ghosts of x must be filled.
func (s *outputs) addHalfSquares(all fv.Range, dst, x fv.Data, c *body.Conditions) {
	scratch := s.scratch.take()
	defer s.scratch.give(scratch)
	for l, level := range all.Levels {
		add := func(root []float64, weight float64) {
			multiply(level, scratch[l], root, root)
			level.Combine(dst[l], kernel.Term{X: dst[l], W: 1}, kernel.Term{X: scratch[l], W: weight})
		}
		add(x[l], 0.5)
		for d, h := range level.Width[:s.dim] {
			level.Derivative(scratch[l], nil, x[l], d, h)
			s.bodies.CorrectDerivative(l, scratch[l], x[l], d, h, c)
			add(scratch[l], 1.0/24)
		}
	}
	s.bodies.Mask(all, dst)
}
