package body

import (
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

func (l *level) correctLaplacian(dst field.Field, beta float64) {
	var weights [6][2]float64
	for side := range 2 * l.Dim {
		far := -beta / (12 * l.Width[side/2] * l.Width[side/2])
		weights[side] = [2]float64{-16 * far, far}
	}
	l.correct(dst, &weights)
}

func (l *level) correctDerivative(dst field.Field, d int, scale float64) {
	var weights [6][2]float64
	for side := 2 * d; side < 2*d+2; side++ {
		far := -signOf(side) * scale / (12 * l.Width[d])
		weights[side] = [2]float64{-8 * far, far}
	}
	l.correct(dst, &weights)
}

// Apply is [fv.Range.Apply]. The ghosts of x must be those of [Mesh.Fill]. Solid cells get zero.
func (m *Mesh) Apply(r fv.Range, dst, x fv.Data, op fv.Helmholtz, weight float64, b fv.Data, c *Conditions) {
	r.Apply(dst, x, op, weight, b)
	if m == nil {
		return
	}
	for l := r.Lo; l <= r.Hi; l++ {
		level := m.levels[l]
		level.close(l, x[l], c, fv.NoDirection)
		level.correctLaplacian(dst[l], op.Beta)
	}
	m.Mask(r, dst)
}

// CorrectDerivative follows [fv.Level.Derivative] on level l. The ghosts of x must be those of [Mesh.Fill]. Solid cells get zero.
func (m *Mesh) CorrectDerivative(l int, dst, x field.Field, d int, scale float64, c *Conditions) {
	if m == nil {
		return
	}
	level := m.levels[l]
	level.close(l, x, c, d)
	level.correctDerivative(dst, d, scale)
	clearRuns(dst, level.solid)
}

// SubtractGradient is [fv.Range.SubtractGradient], likewise. Unless the levels may be used alone, covered cells get the means of their children.
func (m *Mesh) SubtractGradient(r fv.Range, dst, u []fv.Data, phi, scratch fv.Data, c *Conditions) {
	if m == nil {
		r.SubtractGradient(dst, u, phi, scratch)
		return
	}
	defer r.Levels[0].Comm.Enter(r.Levels[0].Comm.Enter(comm.Operators))
	for l := r.Lo; l <= r.Hi; l++ {
		m.levels[l].close(l, phi[l], c, fv.NoDirection)
	}
	subtract := func(dst, from fv.Data, d int) {
		for l := r.Lo; l <= r.Hi; l++ {
			m.levels[l].Derivative(dst[l], from[l], phi[l], d, -1)
			m.levels[l].correctDerivative(dst[l], d, -1)
		}
		m.Mask(r, dst)
		r.AverageDown(dst)
	}
	for d := range r.Levels[0].Dim {
		if !m.alone || r.Lo == r.Hi {
			subtract(dst[d], u[d], d)
			continue
		}
		subtract(scratch, make(fv.Data, r.Hi+1), d)
		r.Combine(dst[d], 1, u[d], 1, scratch)
	}
}

// Divergence fills the ghosts of each component along its direction, and then is [fv.Range.Divergence].
func (m *Mesh) Divergence(r fv.Range, dst fv.Data, u []fv.Data, outward fv.FaceData, c []Conditions) {
	defer r.Levels[0].Comm.Enter(r.Levels[0].Comm.Enter(comm.Operators))
	for d := range c {
		r.FillAlong(u[d], &c[d].Conditions, d)
		for l := r.Lo; l <= r.Hi && m != nil; l++ {
			m.levels[l].mend(l, u[d][l], &c[d], d)
		}
	}
	r.Divergence(dst, u, outward)
	for l := r.Lo; l <= r.Hi && m != nil; l++ {
		level := m.levels[l]
		for d := range c {
			m.CorrectDerivative(l, dst[l], u[d][l], d, 1, &c[d])
		}
		for _, b := range level.blocked { // the mirror's axis; the usual formula may have read a solid cell
			s := b.strip
			x, at := u[s.Direction][l], s.At[b.face]
			outward[l][s.First+b.face] = s.Sign() * (x[at] + x[at-s.Inward]) / 2
		}
		m.MaskFaces(l, outward[l])
	}
}
