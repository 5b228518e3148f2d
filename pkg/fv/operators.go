package fv

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
)

// appendDerivative appends the terms of w·h·∂x/∂d = w (8 (x₊₁ − x₋₁) − (x₊₂ − x₋₂)) / 12.
func appendDerivative(terms []kernel.Term, x field.Field, stride int, w float64) []kernel.Term {
	return append(terms,
		kernel.Term{X: x, Shift: -2 * stride, W: w / 12}, kernel.Term{X: x, Shift: 2 * stride, W: -w / 12},
		kernel.Term{X: x, Shift: stride, W: w * 8 / 12}, kernel.Term{X: x, Shift: -stride, W: -w * 8 / 12})
}

// Derivative sets dst to base + scale·∂x/∂d. The ghosts of x must be filled. base may be dst, or nil for zero.
func (l *Level) Derivative(dst, base, x field.Field, d int, scale float64) {
	l.difference(dst, base, x, d, scale/l.Width[d], false)
}

func appendFourthDifference(terms []kernel.Term, x field.Field, stride int, w float64) []kernel.Term {
	for m, binomial := range [...]float64{1, -4, 6, -4, 1} {
		terms = append(terms, kernel.Term{X: x, Shift: (m - 2) * stride, W: w * binomial})
	}
	return terms
}

// FourthDifference is like Derivative, for the undivided difference δ⁴x along d.
func (l *Level) FourthDifference(dst, base, x field.Field, d int, scale float64) {
	l.difference(dst, base, x, d, scale, true)
}

func (l *Level) difference(dst, base, x field.Field, d int, w float64, fourth bool) {
	var room [6]kernel.Term
	for _, p := range l.Pass {
		terms := room[:0]
		if fourth {
			terms = appendFourthDifference(terms, x, p.Stride[d], w)
		} else {
			terms = appendDerivative(terms, x, p.Stride[d], w)
		}
		if base != nil {
			terms = append(terms, kernel.Term{X: base, W: 1})
		}
		kernel.Combine(dst, &p.Cells, terms...)
	}
}

// SubtractGradient sets dst to u − G φ. The ghosts of φ must be filled. Covered cells lose the mean
// of the finer gradient, so they keep their distance from the mean of the finer u. dst may be u.
func (r Range) SubtractGradient(dst, u []Data, phi, scratch Data) {
	defer r.enter(r.enter(comm.Operators))
	for d := range r.Levels[0].Dim {
		if l := r.Lo; l == r.Hi {
			r.Levels[l].Derivative(dst[d][l], u[d][l], phi[l], d, -1)
			continue
		}
		for l := r.Lo; l <= r.Hi; l++ {
			r.Levels[l].Derivative(scratch[l], nil, phi[l], d, 1)
		}
		r.AverageDown(scratch)
		r.Combine(dst[d], 1, u[d], -1, scratch)
	}
}

// Divergence sets dst to D u, and outward to the face averages of n·u on the boundary of each level.
// The ghosts of each component must be filled along its direction.
func (r Range) Divergence(dst Data, u []Data, outward FaceData) {
	defer r.enter(r.enter(comm.Operators))
	for l := r.Lo; l <= r.Hi; l++ {
		level := r.Levels[l]
		var components [3][]float64
		for d := range level.Dim {
			components[d] = u[d][l]
		}
		for _, p := range level.Pass {
			kernel.Divergence(dst[l], &components, &p.Cells, level.Dim, level.Width)
		}
		for i := range level.Strips {
			s := &level.Strips[i]
			s.Values(s.Of(outward[l]), u[s.Direction][l], s.Sign())
		}
		if l == r.Lo {
			continue
		}
		link := r.links[l]
		for i := range link.coarseSide {
			s := &link.coarseSide[i]
			sum, x, scale := dst[l-1], u[s.Direction][l-1], s.Sign()/link.coarse.Width[s.Direction]
			for _, p := range s.At {
				sum[p] -= scale * s.faceValue(x, p)
			}
		}
		link.addFineFlux(dst[l-1], outward[l], 1)
	}
}

// Helmholtz is the operator α + β L, where L is the Laplacian.
type Helmholtz struct{ Alpha, Beta float64 }

// Star returns the stencil of the operator on cells h wide, to fourth order (radius 2) or second (radius 1).
func (op Helmholtz) Star(dim, radius int, h float64) kernel.Star {
	s := kernel.Star{Dim: dim, Radius: radius, Near: op.Beta / (h * h)}
	if radius == 2 {
		s.Far = -s.Near / 12
		s.Near = -16 * s.Far
	}
	s.Centre = op.Alpha - float64(2*dim)*(s.Near+s.Far)
	return s
}

// Apply sets dst to weight·b + op x on this level alone. The ghosts of x must be filled. dst may be b, but not x.
func (l *Level) Apply(dst, x field.Field, op Helmholtz, weight float64, b field.Field) {
	star := op.OblongStar(l.Dim, 2, l.Width)
	star.B, star.SkipMax = weight, true
	for _, p := range l.Pass {
		kernel.Apply(dst, x, b, &p.Cells, &star)
	}
}

// Apply sets dst to weight·b + op x, with refluxing. The ghosts of x must be filled. dst may be b, but not x.
func (r Range) Apply(dst, x Data, op Helmholtz, weight float64, b Data) {
	defer r.enter(r.enter(comm.Operators))
	for l := r.Lo; l <= r.Hi; l++ {
		r.Levels[l].Apply(dst[l], x[l], op, weight, b[l])
		if l > r.Lo {
			r.Reflux(l, dst[l-1], x, op.Beta)
		}
	}
}

// Reflux corrects dst, which holds β L x on level l−1, to use the fluxes of level l on the interface.
func (m *Mesh) Reflux(l int, dst field.Field, x Data, beta float64) {
	link := m.links[l]
	fine := link.fine
	for i := range link.coarseSide {
		s := &link.coarseSide[i]
		h := link.coarse.Width[s.Direction]
		s.subtractSlopes(dst, x[l-1], beta/(h*h))
	}
	for i := range fine.Strips {
		if s := &fine.Strips[i]; s.Side == Interface {
			s.Slopes(s.Of(fine.flux), x[l], 1/fine.Width[s.Direction])
		}
	}
	link.addFineFlux(dst, fine.flux, beta)
}

func (m *Mesh) enter(p comm.Phase) comm.Phase { return m.Levels[0].Comm.Enter(p) }

// MirrorAlong fills the ghost cells of x in direction d alone, by an even mirror where the level ends.
func (l *Level) MirrorAlong(x field.Field, d int) {
	l.copyAlong(x, d)
	for i := range l.Strips {
		if s := &l.Strips[i]; s.Direction == d {
			Even.mirror(x, s, 0, len(s.At))
		}
	}
}
