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

// SubtractGradient is [fv.Range.SubtractGradient], likewise.
func (m *Mesh) SubtractGradient(r fv.Range, dst, u []fv.Data, phi, scratch fv.Data, c *Conditions) {
	if m == nil {
		r.SubtractGradient(dst, u, phi, scratch)
		return
	}
	defer r.Levels[0].Comm.Enter(r.Levels[0].Comm.Enter(comm.Operators))
	for l := r.Lo; l <= r.Hi; l++ {
		m.levels[l].close(l, phi[l], c, fv.NoDirection)
	}
	for d := range r.Levels[0].Dim {
		add := func(dst, base fv.Data) {
			for l := r.Lo; l <= r.Hi; l++ {
				var from field.Field
				if base != nil {
					from = base[l]
				}
				m.levels[l].Derivative(dst[l], from, phi[l], d, -1)
				m.levels[l].correctDerivative(dst[l], d, -1)
			}
			m.Mask(r, dst)
			r.AverageDown(dst)
		}
		if !m.alone || r.Lo == r.Hi { // then covered cells hold plain means
			add(dst[d], u[d])
			continue
		}
		add(scratch, nil)
		r.Combine(dst[d], 1, u[d], 1, scratch)
		m.Mask(r, dst[d])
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

// PressureData sets dst to n·∇q = n·(f − ∂uᵇ/∂t − ν ∇×∇×w). The conditions are those of w, and rates holds ∂uᵇ/∂t by component, or nil.
// Without a polynomial the viscous part is left to the projection.
func (m *Mesh) PressureData(r fv.Range, dst *Data, f, w []fv.Data, c []Conditions, nu float64, rates []*Data) {
	if m == nil {
		return
	}
	m.makeSlopes(dst)
	for l := r.Lo; l <= r.Hi; l++ {
		level, points, shares := m.levels[l], dst.points[l], c[0].Blend.shares[l]
		clear(points)
		for d := range level.Dim {
			var rate []float64
			if rates[d] != nil {
				rate = rates[d].points[l]
			}
			level.gather(f[d][l])
			level.addNormalPart(points, dst.slopes[l], d, shares, rate)
			level.gather(w[d][l])
			for i := range level.own {
				if r := &level.rims[i]; shares[i] > 0 {
					weights := r.curlCurl[d]
					points[i] += shares[i] * nu * (weigh(weights, r.cells, level.values) + weigh(weights[len(r.cells):], r.data, c[d].Surface.points[l]))
				}
			}
		}
		level.shareData(points)
	}
}

func (m *Mesh) makeSlopes(d *Data) {
	for l := len(d.slopes); l < len(m.levels); l++ {
		d.slopes = append(d.slopes, make([]float64, len(m.levels[l].crossings)))
	}
}

// Balancing sets dst to the data of the pressure that holds a force f on the crossings, for the kind [Sloped].
func (m *Mesh) Balancing(r fv.Range, dst *Data, f []fv.Data, blend *Blend) {
	m.makeSlopes(dst)
	for l := r.Lo; l <= r.Hi; l++ {
		clear(dst.points[l])
		for d := range r.Levels[l].Dim {
			m.levels[l].gather(f[d][l])
			m.levels[l].addNormalPart(dst.points[l], dst.slopes[l], d, blend.shares[l], nil)
		}
	}
}

// addNormalPart takes component d of a vector from the band, less a datum for each anchor if there is one.
func (l *level) addNormalPart(points, slopes []float64, d int, shares, less []float64) {
	for i := range l.rims {
		r, datum := &l.rims[i], 0.0
		if less != nil {
			datum = less[r.point]
		}
		for k, side := range r.sides {
			if c := &l.crossings[r.first+k]; side/2 == d {
				slopes[r.first+k] = signOf(side) * (extrapolate(l.values[c.x0], l.values[c.x1], c.wide) - datum)
			}
		}
		if i < l.own {
			points[i] += r.unit[d] * (l.blended(r, r.onSurface, 1, shares[i]) - datum)
		}
	}
}

// blended returns a share of what the weights make of the band, and for the rest the rim's own value times a factor.
func (l *level) blended(r *rimUse, weights []float64, factor, share float64) float64 {
	value := (1 - share) * factor * l.values[r.cells[0]]
	if share > 0 {
		value += share * weigh(weights, r.cells, l.values)
	}
	return value
}
