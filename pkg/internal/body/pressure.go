package body

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/fv"
)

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
					points[i] += shares[i] * nu * (kernel.Weigh(weights, r.cells, level.values) + kernel.Weigh(weights[len(r.cells):], r.data, c[d].Surface.points[l]))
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
		value += share * kernel.Weigh(weights, r.cells, l.values)
	}
	return value
}
