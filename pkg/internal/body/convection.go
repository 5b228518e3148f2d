package body

import (
	"math"

	"github.com/amrns/amrns/pkg/fv"
)

// Convect follows [fv.Range.Convect] with the same fields, and does the cells around the rim again.
// carried says that the fields after the velocity go with the last [Mesh.FindCarrier].
func (m *Mesh) Convect(r fv.Range, dst, fields []fv.Data, c []Conditions, carried bool) {
	for l := r.Lo; l <= r.Hi && m != nil; l++ {
		level := m.levels[l]
		t := &level.faces
		level.averageOnFaces(l, fields, c)
		for f, x := range dst {
			level.findFluxes(f, c[f].Blend.upwind[l], carried && f >= level.Dim)
			for i := range t.cells {
				cell, sum := &t.cells[i], 0.0
				for d, flux := range t.flux[:level.Dim] {
					sum += (flux[cell.faces[2*d]] - flux[cell.faces[2*d+1]]) / level.Width[d]
				}
				x[l][cell.at] = sum
			}
		}
	}
}

// averageOnFaces finds the means and third differences of the fields of level n.
func (l *level) averageOnFaces(n int, fields []fv.Data, c []Conditions) {
	t := &l.faces
	for len(t.means) < len(fields) {
		var means, thirds [3][]float64
		for d, stencils := range t.stencils {
			means[d], thirds[d] = make([]float64, len(stencils)), make([]float64, len(stencils))
		}
		t.means, t.thirds = append(t.means, means), append(t.thirds, thirds)
	}
	for f, x := range fields {
		l.mend(n, x[n], &c[f], fv.NoDirection)
		l.close(n, x[n], &c[f], fv.NoDirection)
		for d, stencils := range t.stencils {
			means, thirds, v := t.means[f][d], t.thirds[f][d], l.values
			for i := range stencils {
				s := &stencils[i]
				a, b, c, d := v[s[0]], v[s[1]], v[s[2]], v[s[3]]
				means[i], thirds[i] = (7*(b+c)-(a+d))*(1.0/12), ((d-a)-3*(c-b))*(1.0/12)
			}
		}
	}
}

// findFluxes sets those of field f, for the upwind share κ:
//
//	⟨u x⟩ = u x + (1 − κ)/12 Σ δu δx + κ |u| δ³x/12.
func (l *level) findFluxes(f int, upwind []float64, carried bool) {
	t := &l.faces
	for d, faces := range t.fluxes {
		u, x := t.means[min(d, l.Dim-1)][d], t.means[f][d]
		for i := range faces {
			face, share, across := &faces[i], 0.0, 0.0
			speed := u[face.stencil]
			if carried {
				speed = t.carrier[d][i]
			}
			if face.beside[0]|face.beside[1] >= 0 {
				if share = upwind[face.beside[0]]; upwind[face.beside[1]] < share {
					share = upwind[face.beside[1]]
				}
			}
			for a := range l.Dim - 1 {
				s, w := &face.across[a].stencils, &face.across[a].weights
				across += (w[0]*u[s[0]] + w[1]*u[s[1]] + w[2]*u[s[2]]) * (w[0]*x[s[0]] + w[1]*x[s[1]] + w[2]*x[s[2]])
			}
			t.flux[d][i] = speed*x[face.stencil] + (1-share)*(1.0/12)*across + share*math.Abs(speed)*t.thirds[f][d][face.stencil]
		}
	}
}

// FindCarrier keeps the face values of w less the face slopes of φ around the rim. The ghosts must be those of a projection.
func (m *Mesh) FindCarrier(r fv.Range, w []fv.Data, ofW []Conditions, phi fv.Data, ofPhi *Conditions) {
	for l := r.Lo; l <= r.Hi && m != nil; l++ {
		level := m.levels[l]
		add := func(d int, weight float64, of func(a, b, c, d float64) float64) {
			t, v := &level.faces, level.values
			for i := range t.fluxes[d] {
				s := &t.stencils[d][t.fluxes[d][i].stencil]
				t.carrier[d][i] += weight * of(v[s[0]], v[s[1]], v[s[2]], v[s[3]])
			}
		}
		for d := range level.Dim {
			clear(level.faces.carrier[d])
			level.close(l, w[d][l], &ofW[d], d)
			add(d, 1, faceValue)
		}
		level.close(l, phi[l], ofPhi, fv.NoDirection)
		for d, h := range level.Width[:level.Dim] {
			add(d, -1/h, faceSlope)
		}
	}
}

// FourthDifferences sets the cells of dst around the rim of level l to Σ weights[d] δ⁴x, as the differences of third differences
// on the faces. Those that would hold a cell that is not fluid are left out. Solid cells get zero.
func (m *Mesh) FourthDifferences(l int, dst, x []float64, weights [3]float64) {
	if m == nil {
		return
	}
	level := m.levels[l]
	t, v := &level.faces, level.values
	level.gather(x)
	for d, faces := range t.fluxes {
		for i := range faces {
			if t.flux[d][i] = 0; faces[i].open {
				s := &t.stencils[d][faces[i].stencil]
				t.flux[d][i] = (v[s[3]] - v[s[0]]) - 3*(v[s[2]]-v[s[1]])
			}
		}
	}
	for _, cell := range t.cells {
		dst[cell.at] = 0
		for d, flux := range t.flux[:level.Dim] {
			dst[cell.at] += weights[d] * (flux[cell.faces[2*d+1]] - flux[cell.faces[2*d]])
		}
	}
	clearRuns(dst, level.solid)
}
