package body

import (
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

// Tally sums what each body gets of each unknown, and the torque of the momentum. The first unknowns are the velocity.
//
// What reaches a surface is what passes the crossings, and what the gap in between produces but does not keep.
// That is the load to which the flow has answered, and is more accurate than the stress of the polynomials.
type Tally struct {
	mesh     *Mesh
	unknowns int
	centre   vector
	sums     []comm.Sum // by body: the unknowns, then the torque
}

// NewTally takes the centre of the torques.
func (m *Mesh) NewTally(unknowns int, centre [3]float64) *Tally {
	return &Tally{m, unknowns, centre, make([]comm.Sum, len(m.set.shapes)*(unknowns+3))}
}

// Totals returns the sums over the ranks, by body: the unknowns, then the torque.
func (t *Tally) Totals() []float64 { return totals(t.mesh.Levels[0].Comm, t.sums) }

func totals(ranks *comm.Comm, sums []comm.Sum) []float64 {
	ranks.Total(sums)
	values := make([]float64, len(sums))
	for i := range sums {
		values[i] = sums[i].Value()
	}
	return values
}

// add counts an amount of unknown c, at an offset from an anchor.
func (t *Tally) add(a *anchor, offset vector, c int, amount float64) {
	if t.sums[a.body*(t.unknowns+3)+c].Add(amount); c < t.mesh.Levels[0].Dim {
		var force vector
		force[c] = amount
		t.addTorque(a, a.position.minus(t.centre).plus(offset).cross(force))
	}
}

func (t *Tally) addTorque(a *anchor, torque vector) {
	for d, v := range torque {
		t.sums[a.body*(t.unknowns+3)+t.unknowns+d].Add(v)
	}
}

// eachRim visits this rank's rim on level l, as far as no finer level covers it.
func (m *Mesh) eachRim(l int, visit func(r *rimUse)) {
	for i := range m.levels[l].own {
		if r := &m.levels[l].rims[i]; !r.covered {
			visit(r)
		}
	}
}

// eachCrossing visits those of that rim, but not where the conditions, if any, give the flux. centre counts from the anchor.
func (m *Mesh) eachCrossing(l int, c *Conditions, visit func(r *rimUse, k, side int, centre vector)) {
	m.eachRim(l, func(r *rimUse) {
		for i, side := range r.sides {
			if c == nil || c.kind(r.body) != Neumann {
				visit(r, r.first+i, side, outward(side).scaled(0.5).minus(r.offset).times(m.Levels[l].Width))
			}
		}
	})
}

// AddConvection adds the flux of each field less its reference value, with which a small error in the flux of volume would count.
// The ghosts on the sides must be filled.
func (t *Tally) AddConvection(fields []fv.Data, c []Conditions, reference []float64) {
	for l, level := range t.mesh.levels {
		level.averageOnFaces(l, fields, c)
		for f := range fields {
			level.findFluxes(f, c[f].Blend.upwind[l], false)
			t.mesh.eachCrossing(l, &c[f], func(r *rimUse, k, side int, centre vector) {
				d, face := side/2, level.crossings[k].face
				speed := level.faces.means[d][d][level.faces.fluxes[d][face].stencil]
				t.add(r.anchor, centre, f, signOf(side)*level.FaceArea(d)*(level.faces.flux[d][face]-reference[f]*speed))
			})
		}
	}
}

// AddDiffusion adds that of unknown f. The stress has a part ν ∇uᵀ too, which exerts no force, but the torque ν ∮ n × u.
func (t *Tally) AddDiffusion(f int, x fv.Data, c *Conditions, diffusivity float64) {
	for l, level := range t.mesh.levels {
		level.close(l, x[l], c, fv.NoDirection)
		t.mesh.eachCrossing(l, c, func(r *rimUse, k, side int, centre vector) {
			weight := diffusivity * level.FaceArea(side/2)
			if t.add(r.anchor, centre, f, -weight*faceSlope(level.line(k))/level.Width[side/2]); f < level.Dim {
				t.addTorque(r.anchor, outward(side).cross(outward(2*f+1)).scaled(weight*faceValue(level.line(k))))
			}
		})
	}
}

// AddPressure adds its force on the crossings, less that where the gap ends on a side of the domain.
func (t *Tally) AddPressure(p fv.Data, c *Conditions) {
	for l, level := range t.mesh.levels {
		level.close(l, p[l], c, fv.NoDirection)
		t.mesh.eachCrossing(l, nil, func(r *rimUse, k, side int, centre vector) {
			t.add(r.anchor, centre, side/2, signOf(side)*level.FaceArea(side/2)*faceValue(level.line(k)))
			for i := range r.ends {
				if e := &r.ends[i]; e.crossing == side {
					t.add(r.anchor, e.offset, e.side/2, -e.area*t.mesh.onSide(l, r, k, e.side))
				}
			}
		})
	}
}

// onSide extrapolates the value on crossing k to a side of the domain that its cell touches.
func (m *Mesh) onSide(l int, r *rimUse, k, side int) float64 {
	level := m.levels[l]
	value := faceValue(level.line(k))
	for i, o := range r.rim.cells {
		if o.index() == beyond([3]int{}, side, -1) {
			value += (level.values[r.cells[0]] - level.values[r.cells[i]]) / 2
		}
	}
	return value
}

// AddGap adds the integral over the gap of x, which stands for unknown f.
func (t *Tally) AddGap(f int, x fv.Data, c *Conditions) {
	for l, level := range t.mesh.levels {
		level.gather(x[l])
		t.mesh.eachRim(l, func(r *rimUse) {
			if c.kind(r.body) != Neumann {
				t.add(r.anchor, r.centre, f, level.blended(r, r.inGap, r.volume, c.Blend.shares[l][r.point]))
			}
		})
	}
}

// AddSurfaces adds what the data, by unknown and body, say at time t: the flux where that is given, and what the flow through
// the surface carries. The momentum that it carries is no force, and is taken out.
func (t *Tally) AddSurfaces(fields []fv.Data, c []Conditions, data [][]Function, time float64, diffusivity, reference []float64) {
	for l, level := range t.mesh.levels {
		nodes := t.mesh.nodesOn(l)
		through := nodes.through(data[:level.Dim], time)
		for f, x := range fields {
			level.gather(x[l])
			for i, datum := range nodes.sample(data[f], time) {
				switch r, n := nodes.rims[i], nodes.nodes[i]; {
				case f < level.Dim:
					t.add(r.anchor, n.offset, f, -through[i]*datum)
				case c[f].kind(r.body) == Neumann:
					t.add(r.anchor, n.offset, f, -diffusivity[f]*n.size(r.unit)*datum)
					if through[i] != 0 {
						t.add(r.anchor, n.offset, f, through[i]*level.blended(r, r.onSurface, 1, c[f].Blend.shares[l][r.point]))
					}
				default:
					t.add(r.anchor, n.offset, f, through[i]*reference[f])
				}
			}
		}
	}
}
