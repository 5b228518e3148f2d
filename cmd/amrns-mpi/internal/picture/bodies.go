package picture

import (
	"image"
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
)

// solidName is the field that is 1 in the cells that are not fluid.
const solidName = "solid"

// solidBits is the NaN that stands for a solid cell on the way to rank 0. No arithmetic gives it.
const solidBits = 0x7ff8_0000_0050_11d0

// Greys of the palette.
const (
	paper, gridGrey, solidCellGrey, bodyGrey = 0, 3, 5, 11
)

// A Shape sets dst to values that are negative within the bodies, and pass through zero on their surfaces.
type Shape func(dst, x, y, z []float64)

// markSolid replaces the values of a patch's solid cells in the plane. So it does those of covered cells, whose means may include solid ones.
func (v *view) markSolid(l int, p *field.Patch, values []float64) {
	solid, found := v.Levels[l].Field(solidName)
	if v.bodies == nil || !found {
		return
	}
	cut := v.cut(l, p.Box)
	mark, at := math.Float64frombits(solidBits), field.NewView(0, cut)
	for cell := range cut.All {
		if solid[p.At(cell)] != 0 {
			values[at.At(cell)] = mark
		}
	}
	if l+1 == len(v.Levels) || cut.Empty() {
		return
	}
	finer, dim := v.Levels[l+1].Grid, v.domain(l).Dim
	for _, overlap := range finer.Overlaps(cut.Refine(dim, v.Ratio)) {
		for cell := range overlap.Box.Coarsen(dim, v.Ratio).All {
			values[at.At(cell)] = mark
		}
	}
}

func isSolid(value float64) bool { return math.Float64bits(value) == solidBits }

func isInvalid(value float64) bool { return !finite(value) && !isSolid(value) }

// smoothFluid interpolates between the fluid cells alone, and carries their values on into the solid ones
// as far as a surface may lie. It returns the pixels in which one may: those that it has reached, and those
// beside solid cells, since a body may cut the corner of a fluid cell.
func (v *view) smoothFluid(positions []float64, r *raster) (reached []bool) {
	const passes = 3 // each goes half a cell further
	known, reached := make([]bool, len(positions)), make([]bool, len(positions))
	for i, value := range r.values {
		known[i] = !isSolid(value)
	}
	sums, weights := make([]float64, len(positions)), make([]float64, len(positions))
	for pass := range passes {
		for i := range positions {
			if sums[i], weights[i] = 0, 0; known[i] {
				sums[i], weights[i] = positions[i], 1
			}
		}
		v.smooth(sums, r.levels)
		v.smooth(weights, r.levels)
		for i, weight := range weights {
			if weight > 0 && (pass == 0 || !known[i]) {
				positions[i], known[i], reached[i] = sums[i]/weight, true, weight < 1-1e-9 || isSolid(r.values[i])
			}
		}
	}
	return reached
}

// shapeAt returns the bodies' shape at the centres of the wanted pixels, and NaN at the others.
func (v *view) shapeAt(wanted []bool) []float64 {
	finest := len(v.Levels) - 1
	depth := (float64(v.layers[finest]) + 0.5) * float64(v.domain(0).Cells[v.normal]) / float64(v.domain(finest).Cells[v.normal])
	if depth = v.Origin[v.normal] + depth*v.Widths()[v.normal]; v.domain(0).Dim == 2 {
		depth = 0
	}
	values := slices.Repeat([]float64{math.NaN()}, len(wanted))
	for row := range v.size[1] {
		var at [3][]float64
		var pixels []int
		for column := range v.size[0] {
			if i := row*v.size[0] + column; wanted[i] {
				pixels, at[v.normal] = append(pixels, i), append(at[v.normal], depth)
				for a, pixel := range [2]int{column, row} {
					lo, hi := v.extent(a)
					at[v.axes[a]] = append(at[v.axes[a]], lo+(hi-lo)*(float64(pixel)+0.5)/float64(v.size[a]))
				}
			}
		}
		found := make([]float64, len(pixels))
		v.bodies(found, at[0], at[1], at[2])
		for j, i := range pixels {
			values[i] = found[j]
		}
	}
	return values
}

// neighbours returns the four beside a pixel, or the pixel itself for those beyond the edge.
func (v *view) neighbours(i int) [4]int {
	width := v.size[0]
	x, y := i%width, i/width
	return [4]int{y*width + max(x-1, 0), y*width + min(x+1, width-1), max(y-1, 0)*width + x, min(y+1, v.size[1]-1)*width + x}
}

// paintBodies goes by the shape in the traced pixels, and by the solid cells in the others.
func (f figure) paintBodies(r *raster, traced []bool) {
	const plateWidth = 0.6 // in pixels to each side of where the shape only touches zero
	shape, inside := f.view.shapeAt(traced), make([]bool, len(traced))
	for i, value := range shape {
		inside[i] = value <= 0 || !traced[i] && isSolid(r.values[i])
		for _, j := range f.view.neighbours(i) {
			inside[i] = inside[i] || value <= plateWidth*(shape[j]-value)
		}
	}
	for i := range inside {
		if !inside[i] {
			continue
		}
		colour, beside := uint8(bodyGrey), f.view.neighbours(i)
		if slices.ContainsFunc(beside[:], func(j int) bool { return !inside[j] }) {
			colour = ink
		}
		f.set(i%f.view.size[0], i/f.view.size[0], colour)
	}
}

// DrawGeometry writes a PNG of the bodies over the grid and its solid cells. It is collective.
func DrawGeometry(c *comm.Comm, path string, h *field.Hierarchy, opt Options) error {
	opt.Field = h.Levels[0].Names[0] // any serves to find the solid cells
	return render(c, path, h, opt, composeGeometry)
}

func composeGeometry(v *view, r *raster, opt Options) *image.Paletted {
	f := newFigure(v, false)
	starts := make([][2][]bool, len(v.Levels))
	for l := range starts {
		starts[l] = v.cellStarts(l)
	}
	for i, value := range r.values {
		pixel, colour := [2]int{i % v.size[0], i / v.size[0]}, uint8(paper)
		if isSolid(value) {
			colour = solidCellGrey
		}
		if lines := starts[r.levels[i]]; lines[0][pixel[0]] || lines[1][pixel[1]] {
			colour += gridGrey
		}
		f.set(pixel[0], pixel[1], colour)
	}
	if v.bodies != nil {
		f.paintBodies(r, slices.Repeat([]bool{true}, len(r.values)))
	}
	f.outlineMesh(r)
	f.axes()
	f.captions(opt, "geometry", "dark: bodies; light: other cells that are not fluid", f.Rect.Max.X-left)
	return f.Paletted
}

// cellStarts marks the first column and row of pixels in each cell of level l, if those are large enough for lines between them.
func (v *view) cellStarts(l int) (starts [2][]bool) {
	const leastPixels = 4
	large := v.size[0] >= leastPixels*v.cells(l, 0) && v.size[1] >= leastPixels*v.cells(l, 1)
	for a, n := range v.size {
		starts[a] = make([]bool, n)
		for pixel := 1; large && pixel < n; pixel++ {
			starts[a][pixel] = v.cellAt(l, a, pixel) != v.cellAt(l, a, pixel-1)
		}
	}
	return starts
}
