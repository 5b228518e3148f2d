package analysis

import (
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/ghostexchange"
)

// SolidName is that of the field that is 1 in the cells that are not fluid, and 0 in the others.
const SolidName = "solid"

// extensionDepth is how many layers of solid cells an interpolation may read, or a finer mesh find to be fluid.
const extensionDepth = 4

// EachValidCell visits this rank's cells of level l that no finer level covers.
func EachValidCell(h *field.Hierarchy, l int, visit func(*field.Patch, boxlayout.Index)) {
	g := h.Levels[l].Grid
	covered := boxlayout.NewLayout(g.Domain, nil)
	if l+1 < len(h.Levels) {
		covered = h.Levels[l+1].Grid.Coarsen(h.Ratio)
	}
	for i := range g.Patches {
		for _, box := range covered.Uncovered(g.Patches[i].Box) {
			for cell := range box.All {
				visit(&g.Patches[i], cell)
			}
		}
	}
}

// MarksSolid reports that h has that field. Its values tell it from a scalar of the same name. It is collective.
func MarksSolid(h *field.Hierarchy) bool {
	other := 0.0
	for l, level := range h.Levels {
		solid, found := level.Field(SolidName)
		if !found {
			return false
		}
		EachValidCell(h, l, func(p *field.Patch, cell boxlayout.Index) {
			if value := solid[p.At(cell)]; value != 0 && value != 1 {
				other = 1
			}
		})
	}
	return h.Levels[0].Grid.Comm.MaxOf(other) == 0
}

// solidCells returns the marks of h, with 1 in each covered cell that has a solid child, or nil if it has none. It is collective.
func solidCells(h *field.Hierarchy) fv.Data {
	if !MarksSolid(h) {
		return nil
	}
	own := dataOf(h, SolidName)[0]
	solid := cloned(own)
	meshOf(h).All().AverageDown(solid)
	for l, marks := range solid {
		for i, share := range marks {
			marks[i] = math.Ceil(max(share, own[l][i]))
		}
	}
	return solid
}

func cloned(x fv.Data) fv.Data {
	copies := make(fv.Data, len(x))
	for l := range x {
		copies[l] = slices.Clone(x[l])
	}
	return copies
}

// ExtendIntoSolid continues some fields of h into its solid cells, if it has any, so that they can be interpolated. It is collective.
func ExtendIntoSolid(h *field.Hierarchy, names ...string) {
	if solid := solidCells(h); solid != nil {
		for _, x := range dataOf(h, names...) {
			extend(h, x, solid)
		}
	}
}

// extend gives each layer of solid cells the mean of the known cells beside it, and those further in the middle of the fluid's range.
func extend(h *field.Hierarchy, x, solid fv.Data) {
	middle := middleOfFluid(h, x, solid)
	for l, level := range h.Levels {
		g := level.Grid
		halo, known := ghostexchange.Halo(g, 1, false), g.New()
		for i := range known {
			known[i] = math.NaN()
		}
		eachCell(g, func(_ *field.Patch, at int) {
			if solid[l][at] == 0 {
				known[at] = x[l][at]
			}
		})
		for range extensionDepth {
			halo.Copy(known, known)
			known = nextLayer(g, known)
		}
		eachCell(g, func(_ *field.Patch, at int) {
			if solid[l][at] == 0 {
				return
			}
			if x[l][at] = known[at]; math.IsNaN(known[at]) {
				x[l][at] = middle
			}
		})
	}
}

// nextLayer returns a field in which each NaN has become the mean of its neighbours that are not.
func nextLayer(g *field.Grid, known field.Field) field.Field {
	next := slices.Clone(known)
	eachCell(g, func(p *field.Patch, at int) {
		if !math.IsNaN(known[at]) {
			return
		}
		sum, count := 0.0, 0.0
		for _, stride := range p.Stride[:g.Dim] {
			for _, value := range [2]float64{known[at-stride], known[at+stride]} {
				if !math.IsNaN(value) {
					sum, count = sum+value, count+1
				}
			}
		}
		next[at] = sum / count
	})
	return next
}

func middleOfFluid(h *field.Hierarchy, x, solid fv.Data) float64 {
	extremes := []float64{-math.MaxFloat64, -math.MaxFloat64} // of −x and of x
	for l, level := range h.Levels {
		eachCell(level.Grid, func(_ *field.Patch, at int) {
			if solid[l][at] == 0 {
				extremes[0], extremes[1] = max(extremes[0], -x[l][at]), max(extremes[1], x[l][at])
			}
		})
	}
	h.Levels[0].Grid.Comm.Max(extremes)
	return extremes[1]/2 - extremes[0]/2 + 0 // whichever zero has won
}

func eachCell(g *field.Grid, visit func(p *field.Patch, at int)) {
	for i := range g.Patches {
		p := &g.Patches[i]
		for cell := range p.Box.All {
			visit(p, p.At(cell))
		}
	}
}
