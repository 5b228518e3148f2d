package body

import (
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// regions sort the cells of this rank's patches on one level.
type regions struct {
	solid   []run
	near    []run  // the cells whose stencils hold a solid one
	touched []bool // by patch: there are solid cells in it, or close by
}

// A run is the positions from one to just before the other.
type run [2]int

// widestStencil is how far a fifth difference reaches.
const widestStencil = 3

// nearSolid reports that there is a solid cell within some cells along an axis.
func (g *Geometry) nearSolid(cell boxlayout.Index, reach int) bool {
	for side := range 2 * g.Dim {
		for n := range reach + 1 {
			if g.kind(beyond(cell, side, n)) == solidCell {
				return true
			}
		}
	}
	return false
}

// rowsWhere returns the cells of a box that are as far from solid ones as asked, or else those that are not, as parts of rows.
func (g *Geometry) rowsWhere(cells boxlayout.Box, reach int, near bool) (rows []boxlayout.Box) {
	for start := range cells.Along(0, 0, 1).All {
		open := false
		for x := cells.Lo[0]; x < cells.Hi[0]; x++ {
			cell := boxlayout.Index{x, start[1], start[2]}
			switch chosen := (g.kind(cell) == solidCell || reach > 0 && g.nearSolid(cell, reach)) == near; {
			case chosen && open:
				rows[len(rows)-1].Hi[0]++
			case chosen:
				rows, open = append(rows, boxlayout.Cell(cell)), true
			default:
				open = false
			}
		}
	}
	return rows
}

func (l *level) findRegions() {
	l.touched = make([]bool, len(l.Patches))
	for i, p := range l.Patches {
		if l.touched[i] = !l.geometry.allFluid(p.Box.Grow(l.Dim, widestStencil)); !l.touched[i] {
			continue
		}
		add := func(runs []run, reach int) []run {
			for _, row := range l.geometry.rowsWhere(p.Box, reach, true) {
				runs = append(runs, run{p.At(row.Lo), p.At(row.Lo) + row.Cells()})
			}
			return runs
		}
		l.solid, l.near = add(l.solid, 0), add(l.near, field.Ghosts)
	}
}

func clearRuns(x []float64, runs []run) {
	for _, r := range runs {
		clear(x[r[0]:r[1]])
	}
}

// Mask sets the solid cells of each field to zero.
func (m *Mesh) Mask(r fv.Range, fields ...fv.Data) {
	for l := r.Lo; l <= r.Hi && m != nil; l++ {
		for _, x := range fields {
			clearRuns(x[l], m.levels[l].solid)
		}
	}
}

// MaskNear sets x, a field of level l, to zero where the stencils hold a solid cell.
func (m *Mesh) MaskNear(l int, x field.Field) {
	if m != nil {
		clearRuns(x, m.levels[l].near)
	}
}

// FillSolid gives a value to the solid cells of x, a field of level l.
func (m *Mesh) FillSolid(l int, x field.Field, value float64) {
	if m == nil {
		return
	}
	for _, r := range m.levels[l].solid {
		for at := r[0]; at < r[1]; at++ {
			x[at] = value
		}
	}
}

// MaskFaces sets to zero the values on those boundary faces of level l whose cells are solid.
func (m *Mesh) MaskFaces(l int, faces []float64) {
	if m == nil {
		return
	}
	for _, f := range m.levels[l].dry {
		faces[f] = 0
	}
}

// Dry reports that the cell of a boundary face of level l is solid.
func (m *Mesh) Dry(l, face int) bool {
	if m == nil {
		return false
	}
	_, found := slices.BinarySearch(m.levels[l].dry, face)
	return found
}

// boxesByPatch keeps boxes under their level and patch.
type boxesByPatch map[[2]int][]boxlayout.Box

// Fluid returns the cells of patch i of level l that are fluid, and that no finer level of the mesh covers.
func (m *Mesh) Fluid(l, i int) []boxlayout.Box { return m.validWhere(m.All(), m.fluid, 0, l, i) }

// Open returns those of them whose fifth differences hold no solid cell.
func (m *Mesh) Open(l, i int) []boxlayout.Box {
	return m.validWhere(m.All(), m.open, widestStencil, l, i)
}

// AllFluid is like Fluid, with the covered cells.
func (m *Mesh) AllFluid(l, i int) []boxlayout.Box { return m.validWhere(m.Only(l), m.all, 0, l, i) }

func (m *Mesh) validWhere(r fv.Range, known boxesByPatch, reach, l, i int) []boxlayout.Box {
	if !m.levels[l].touched[i] {
		return r.Valid(l, i)
	}
	boxes, ok := known[[2]int{l, i}]
	if !ok {
		for _, valid := range r.Valid(l, i) {
			boxes = append(boxes, boxlayout.Merge(m.levels[l].geometry.rowsWhere(valid, reach, false), math.MaxInt)...)
		}
		known[[2]int{l, i}] = boxes
	}
	return boxes
}
