package body

import (
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/fv"
)

// gentleBend is that of a radius of 20 cells. A level with 5 passes an error of 1% in the drag on to the finer ones.
const gentleBend = 0.966

// ResolvedOnAllLevels reports that each level sees every body that a finer one sees, has polynomials all over them, and finds
// them gently curved and thick enough for [Mesh.Pad]. It is collective.
func (m *Mesh) ResolvedOnAllLevels() bool {
	bodies := len(m.set.shapes)
	found := make([]float64, 1+bodies*len(m.levels)) // whether some rim is not resolved, then whether each level sees each body
	for l, of := range m.levels {
		whole := level{Level: of.Level, geometry: of.geometry, band: of.band}
		for _, cell := range whole.rimAround(0) {
			if found[0] == 0 && (!of.geometry.rim(cell).smooth || of.geometry.rim(cell).bend < gentleBend || of.geometry.shallow(cell)) {
				found[0] = 1
			}
			found[1+bodies*l+of.geometry.anchor(cell).body] = 1
		}
	}
	m.Levels[0].Comm.Max(found)
	for i := 1 + bodies; i < len(found); i++ {
		if found[i] > found[i-bodies] {
			return false
		}
	}
	return found[0] == 0
}

// shallow reports that the body beside a cell of the rim is too thin for the ghosts of both its sides.
func (g *Geometry) shallow(cell boxlayout.Index) bool {
	const thickness = 4 // cells
	a := g.anchor(cell)
	return !(g.shapes[a.body].at(g.centre(cell).plus(a.offset.plus(a.normal.scaled(thickness)).times(g.width))) < 0) || g.thin(g.shapes[a.body], g.centre(cell), a.foot)
}

// AveragePadded gives the covered cells of r the means of their children. A fluid cell may have solid ones, into which the flow is continued for that.
func (m *Mesh) AveragePadded(r fv.Range, x fv.Data, c *Conditions) {
	for l := r.Hi; l > r.Lo; l-- {
		m.Pad(m.Only(l), x, c)
		m.Average(l, x[l-1], x[l])
	}
	m.Mask(r, x)
}

// SpareNear has average update the covered cells of each two levels of r, the finest first, but for those near bodies.
// The closures of two levels differ, so a mean there would have a divergence that each step must project away again.
func (m *Mesh) SpareNear(r fv.Range, x, scratch fv.Data, c *Conditions, average func(pair fv.Range)) {
	for l := r.Hi; l > r.Lo; l-- {
		m.Pad(m.Only(l), x, c)
		copy(scratch[l-1], x[l-1])
		average(fv.Range{Mesh: m.Mesh, Lo: l - 1, Hi: l})
		for _, near := range m.levels[l-1].near {
			copy(x[l-1][near[0]:near[1]], scratch[l-1][near[0]:])
		}
	}
	m.Mask(r, x)
}
