package physics

import (
	"math"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// addIntegral adds to sum weight times this rank's integral of x over the cells of level l that no level of m covers.
func addIntegral(sum *comm.Sum, m *fv.Mesh, l int, x field.Field, of fv.Reduction, weight float64) {
	level := m.Levels[l]
	weight *= level.CellVolume()
	for i := range level.Patches {
		for _, b := range m.All().Valid(l, i) {
			if cells := level.Patches[i].Span(b); of == fv.Magnitudes {
				sum.Add(weight * kernel.SumAbs(x, &cells))
			} else {
				sum.Add(weight * kernel.Sum(x, &cells))
			}
		}
	}
}

// multiply sets the cells of dst to a b. dst may be either.
func multiply(level *fv.Level, dst, a, b field.Field) {
	for _, p := range level.Pass {
		kernel.Multiply(dst, a, b, &p.Cells)
	}
}

// extremes widens lo and hi to this rank's cells of x.
func extremes(level *fv.Level, x field.Field, lo, hi float64) (least, largest float64) {
	for i := range level.Patches {
		lo, hi = kernel.Extremes(x, &level.Patches[i].Cells, lo, hi)
	}
	return lo, hi
}

// extremes is the same on level l of m, but with bodies takes the valid fluid cells alone.
func (s *setup) extremes(m *fv.Mesh, l int, x field.Field, lo, hi float64) (least, largest float64) {
	if !s.bodies.any() {
		return extremes(m.Levels[l], x, lo, hi)
	}
	return extremesIn(m.Levels[l], l, s.bodies.Fluid, x, lo, hi)
}

func extremesIn(level *fv.Level, l int, boxes func(l, i int) []boxlayout.Box, x field.Field, lo, hi float64) (least, largest float64) {
	for i := range level.Patches {
		for _, b := range boxes(l, i) {
			cells := level.Patches[i].Span(b)
			lo, hi = kernel.Extremes(x, &cells, lo, hi)
		}
	}
	return lo, hi
}

// openCells returns the valid cells of patch i of level l whose differences hold no solid one.
func (s *setup) openCells(m *fv.Mesh, l, i int) []boxlayout.Box {
	if s.bodies.any() {
		return s.bodies.Open(l, i)
	}
	return m.All().Valid(l, i)
}

// eachRow visits the positions of this rank's rows of cells.
func eachRow(level *fv.Level, visit func(from, to int)) {
	for i := range level.Patches {
		cells := &level.Patches[i].Cells
		for k := range cells.N[2] {
			for j := range cells.N[1] {
				from := cells.At + j*cells.Row + k*cells.Plane
				visit(from, from+cells.N[0])
			}
		}
	}
}

// forEachCell visits this rank's cells of a level. It is too slow for the time step.
func forEachCell(level *fv.Level, visit func(i boxlayout.Index, at int)) {
	for _, p := range level.Patches {
		for i := range p.Box.All {
			visit(i, p.At(i))
		}
	}
}

// componentsOn returns level l of a vector field, as the kernels take it.
func componentsOn(l int, u []fv.Data) (components [3][]float64) {
	for d := range u {
		components[d] = u[d][l]
	}
	return components
}

// largestDistance returns this rank's largest |x − y| in the valid cells.
func largestDistance(r fv.Range, x, y fv.Data) (largest float64) {
	for l := r.Lo; l <= r.Hi; l++ {
		for i, p := range r.Levels[l].Pass {
			for _, b := range r.Valid(l, i) {
				cells := p.Span(b)
				_, here := kernel.Distance(x[l], y[l], &cells)
				largest = max(largest, here)
			}
		}
	}
	return largest
}

// longestRow is as many points as a formula computes at once.
const longestRow = 64

// eachSheet visits this rank's cells in parts of planes. Their rows follow each other with the same values of x,
// so that a formula may keep what depends on those alone.
func eachSheet(level *fv.Level, visit func(p *field.Patch, sheet boxlayout.Box)) {
	for i := range level.Patches {
		p := &level.Patches[i]
		for from := p.Box.Lo[0]; from < p.Box.Hi[0]; from += longestRow {
			for z := p.Box.Lo[2]; z < p.Box.Hi[2]; z++ {
				visit(p, p.Box.Along(0, from, min(from+longestRow, p.Box.Hi[0])).Along(2, z, z+1))
			}
		}
	}
}

// eachShortRow visits the rows of those sheets.
func eachShortRow(level *fv.Level, visit func(p *field.Patch, row boxlayout.Box)) {
	eachSheet(level, func(p *field.Patch, sheet boxlayout.Box) {
		for y := sheet.Lo[1]; y < sheet.Hi[1]; y++ {
			visit(p, sheet.Along(1, y, y+1))
		}
	})
}

// eachFluidRow is eachShortRow on level l, but with bodies takes the valid fluid cells alone.
func (s *setup) eachFluidRow(level *fv.Level, l int, visit func(p *field.Patch, row boxlayout.Box)) {
	if !s.bodies.any() {
		eachShortRow(level, visit)
		return
	}
	for i := range level.Patches {
		for _, b := range s.bodies.Fluid(l, i) {
			for start := range b.Along(0, 0, 1).All {
				for start[0] = b.Lo[0]; start[0] < b.Hi[0]; start[0] += longestRow {
					visit(&level.Patches[i], boxlayout.Cell(start).Along(0, start[0], min(start[0]+longestRow, b.Hi[0])))
				}
			}
		}
	}
}

func rowExtremes(values []float64) (lo, hi float64) {
	all := kernel.Flat(len(values))
	return kernel.Extremes(values, &all, math.Inf(1), math.Inf(-1))
}

// smoothAlong sets dst to x under the filter (1, 2, 1)/4 along d.
func smoothAlong(level *fv.Level, dst, x field.Field, d int) {
	for _, p := range level.Pass {
		kernel.Combine(dst, &p.Cells, kernel.Term{X: x, Shift: -p.Stride[d], W: 0.25}, kernel.Term{X: x, W: 0.5}, kernel.Term{X: x, Shift: p.Stride[d], W: 0.25})
	}
}
