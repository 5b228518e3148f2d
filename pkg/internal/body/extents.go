package body

import (
	"math"

	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

// AddGapIntegral adds to sum this rank's part of the integral of x over all gaps of the range. With the fluid cells, they make up the fluid.
func (m *Mesh) AddGapIntegral(sum *comm.Sum, r fv.Range, x fv.Data, blend *Blend, weight float64) {
	for l := r.Lo; l <= r.Hi && m != nil; l++ {
		level := m.levels[l]
		level.gather(x[l])
		m.eachRim(l, func(r *rimUse) { sum.Add(weight * level.blended(r, r.inGap, r.volume, blend.shares[l][r.point])) })
	}
}

// Extent describes the wetted surface of a body.
type Extent struct {
	Area, Resolved float64 // the second is the share of the polynomials
	Gap            float64 // the volume of the gap
	// Centroid is that of the volume within the surface, which is closed by a cone if need be. For a plate it is that of the surface.
	Centroid [3]float64
}

// Extents returns that of each body, under a blend.
func (m *Mesh) Extents(blend *Blend) []Extent {
	extents := make([]Extent, len(m.set.shapes))
	for b, sums := range m.sumOverRim(6, func(l int, r *rimUse, add func(int, float64)) {
		add(3, r.area)
		add(4, r.area*blend.shares[l][r.point])
		add(5, r.volume)
		for _, n := range r.nodes {
			for d, x := range r.position.plus(n.offset) {
				add(d, x*n.size(r.unit))
			}
		}
	}) {
		if area := sums[3]; area > 0 {
			extents[b] = Extent{area, sums[4] / area, sums[5], vector(sums).scaled(1 / area)}
		}
	}
	dim := float64(m.Levels[0].Dim)
	for b, sums := range m.sumOverRim(5, func(l int, r *rimUse, add func(int, float64)) {
		add(4, r.area*m.Levels[l].H)
		for _, n := range r.nodes {
			x := r.position.plus(n.offset).minus(extents[r.body].Centroid)
			cone := x.dot(n.area) / dim
			add(3, cone)
			for d := range x {
				add(d, cone*x[d]*dim/(dim+1))
			}
		}
	}) {
		if volume, skin := sums[3], sums[4]; math.Abs(volume) > 0.05*skin {
			extents[b].Centroid = vector(extents[b].Centroid).plus(vector(sums).scaled(1 / volume))
		}
	}
	return extents
}

// sumOverRim returns n sums for each body.
func (m *Mesh) sumOverRim(n int, terms func(l int, r *rimUse, add func(i int, v float64))) (byBody [][]float64) {
	sums := make([]comm.Sum, n*len(m.set.shapes))
	for l := range m.levels {
		m.eachRim(l, func(r *rimUse) { terms(l, r, func(i int, v float64) { sums[n*r.body+i].Add(v) }) })
	}
	for values := totals(m.Levels[0].Comm, sums); len(values) > 0; values = values[n:] {
		byBody = append(byBody, values[:n])
	}
	return byBody
}

// Outflows sets dst, in the cells of the rim, to the volume that leaves through the surface, per volume of the cell; and gross to its magnitude.
// c holds the conditions of the velocity.
func (m *Mesh) Outflows(dst, gross fv.Data, c []Conditions) {
	for l, level := range m.levels {
		m.eachRim(l, func(r *rimUse) {
			var u vector
			for d := range level.Dim {
				u[d] = c[d].Surface.points[l][r.point] * r.area / level.CellVolume()
			}
			at := level.crossings[r.first].out0
			dst[l][at], gross[l][at] = dst[l][at]+u.dot(r.unit), gross[l][at]+u.length()
		})
	}
}
