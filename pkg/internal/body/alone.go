package body

import (
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/fv"
)

// Covered says how well the levels see those surfaces that a finer level covers.
type Covered int

// The answers, the worst last.
const (
	NoneCovered Covered = iota
	Smooth              // each has polynomials all over on every level, and is thick enough for [Mesh.Pad]
	Unresolved
)

// Coverage is collective.
func (m *Mesh) Coverage() Covered {
	bodies := len(m.set.shapes)
	found := make([]float64, 1+bodies*len(m.levels)) // the answer, then whether each level sees each body
	for l, of := range m.levels {
		whole := level{Level: of.Level, geometry: of.geometry, band: of.band}
		for _, cell := range whole.rimAround(0) {
			if l+1 < len(m.levels) && covers(m.Levels[l+1].Layout, cell, m.Ratio) && found[0] < float64(Unresolved) {
				if found[0] = float64(Smooth); !of.geometry.rim(cell).smooth || of.geometry.shallow(cell) {
					found[0] = float64(Unresolved)
				}
			}
			found[1+bodies*l+of.geometry.anchor(cell).body] = 1
		}
	}
	m.Levels[0].Comm.Max(found)
	for i := 1 + bodies; i < len(found); i++ {
		if found[i] > found[i-bodies] {
			return Unresolved
		}
	}
	return Covered(found[0])
}

// shallow reports that the body beside a cell of the rim is too thin for the ghosts of both its sides.
func (g *Geometry) shallow(cell boxlayout.Index) bool {
	const thickness = 4 // cells
	a := g.anchor(cell)
	return !(g.shapes[a.body].at(g.centre(cell).plus(a.offset.plus(a.normal.scaled(thickness)).times(g.width))) < 0) || g.thin(g.shapes[a.body], g.centre(cell), a.foot)
}

// AverageCovered has average update the covered cells of each two levels of r, the finest first. A fluid cell may have solid
// children, into which the flow is continued for that. Near bodies the result is the plain mean.
func (m *Mesh) AverageCovered(r fv.Range, x, scratch fv.Data, c *Conditions, average func(pair fv.Range)) {
	for l := r.Hi; l > r.Lo; l-- {
		m.Pad(m.Only(l), x, c)
		average(fv.Range{Mesh: m.Mesh, Lo: l - 1, Hi: l})
		copy(scratch[l-1], x[l-1])
		m.Average(l, scratch[l-1], x[l])
		for _, near := range m.levels[l-1].near {
			copy(x[l-1][near[0]:near[1]], scratch[l-1][near[0]:])
		}
	}
	m.Mask(r, x)
}
