package picture

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
)

// The domain fills maxWidth × maxHeight pixels as far as its shape allows. A thin one is stretched to minSide.
const (
	maxWidth, maxHeight = 960, 704
	minSide             = 176
)

const (
	axisNames = "xyz"
	speedName = "speed"
)

// view maps a plane of the domain onto pixels, counted from the low corner.
type view struct {
	*field.Hierarchy
	axes      [2]int // the directions that run right and up
	normal    int
	window    boxlayout.Box // the cells of level 0 that are in view
	size      [2]int
	stretched bool
	layers    []int    // the plane's index along normal, on each level
	names     []string // the field, or a vector's components
	bodies    Shape
}

func newView(h *field.Hierarchy, opt Options) (*view, error) {
	if len(h.Levels) == 0 {
		return nil, errors.New("there is no level")
	}
	v := &view{Hierarchy: h, normal: 2, bodies: opt.Bodies}
	if v.domain(0).Dim == 3 {
		v.normal = opt.SliceAxis
	}
	if v.normal < 0 || v.normal > 2 || math.IsNaN(opt.SliceAt) {
		return nil, fmt.Errorf("there is no slice across axis %d at %g", opt.SliceAxis, opt.SliceAt)
	}
	v.axes = [3][2]int{{1, 2}, {0, 2}, {0, 1}}[v.normal]
	v.window = v.cellsWithin(opt.Window)

	length := [2]float64{v.length(0), v.length(1)}
	zoom := min(maxWidth/length[0], maxHeight/length[1])
	for a := range v.size {
		v.size[a] = max(int(math.Round(zoom*length[a])), minSide)
		v.stretched = v.stretched || zoom*length[a] < minSide-1
	}

	fraction := (opt.SliceAt - h.Origin[v.normal]) / (h.Widths()[v.normal] * float64(v.domain(0).Cells[v.normal]))
	finest := v.domain(len(h.Levels) - 1).Cells[v.normal]
	layer := int(max(0, min(fraction*float64(finest)+1e-6, float64(finest-1)))) // on a face: the cell above
	for l := range h.Levels {
		v.layers = append(v.layers, layer/(finest/v.domain(l).Cells[v.normal]))
	}
	return v, v.choose(opt.Field)
}

// cellsWithin returns the cells of level 0 that reach between two corners, along the picture's axes.
func (v *view) cellsWithin(corners [2][3]float64) boxlayout.Box {
	const slack = 1e-9 // of a cell
	cells := v.domain(0).Box()
	for _, d := range v.axes {
		if lo, hi := corners[0][d], corners[1][d]; lo < hi {
			n, width := float64(cells.Hi[d]), v.Widths()[d]
			first := max(0, min(math.Floor((lo-v.Origin[d])/width+slack), n-1))
			cells = cells.Along(d, int(first), int(max(first+1, min(math.Ceil((hi-v.Origin[d])/width-slack), n))))
		}
	}
	return cells
}

// choose finds the field or the vector of that name.
func (v *view) choose(name string) error {
	everywhere := func(name string) bool {
		return !slices.ContainsFunc(v.Levels, func(l field.Level) bool { return !slices.Contains(l.Names, name) })
	}
	if everywhere(name) {
		v.names = []string{name}
		return nil
	}
	vector := name
	if name == speedName {
		vector = "velocity"
	}
	for _, axis := range axisNames {
		if component := vector + "_" + string(axis); everywhere(component) {
			v.names = append(v.names, component)
		}
	}
	if len(v.names) < 2 {
		return fmt.Errorf("there is no field %q, only %s", name, strings.Join(v.Levels[0].Names, ", "))
	}
	return nil
}

func (v *view) domain(l int) boxlayout.Domain { return v.Levels[l].Grid.Domain }

// shown returns the cells of level l that are in view.
func (v *view) shown(l int) boxlayout.Box {
	return v.window.Refine(v.domain(0).Dim, v.domain(l).Cells[0]/v.domain(0).Cells[0])
}

// cells returns the number of cells of level l across (a = 0) or up (a = 1) the picture.
func (v *view) cells(l, a int) int { return v.shown(l).Size()[v.axes[a]] }

// extent returns the coordinates of the picture's edges.
func (v *view) extent(a int) (lo, hi float64) {
	d := v.axes[a]
	return v.Origin[d] + v.Widths()[d]*float64(v.window.Lo[d]), v.Origin[d] + v.Widths()[d]*float64(v.window.Hi[d])
}

// length returns that of the domain across or up the picture, in units of the spacing.
func (v *view) length(a int) float64 {
	return v.Widths()[v.axes[a]] / v.Spacing * float64(v.cells(0, a))
}

// cellAt returns the index of the cell of level l that holds the centre of a pixel.
func (v *view) cellAt(l, a, pixel int) int {
	return v.shown(l).Lo[v.axes[a]] + (2*pixel+1)*v.cells(l, a)/(2*v.size[a])
}

// cut returns the cells of a box of level l that lie in the plane, and in view.
func (v *view) cut(l int, b boxlayout.Box) boxlayout.Box {
	return b.Intersect(v.shown(l).Along(v.normal, v.layers[l], v.layers[l]+1))
}

// pixels returns the pixels whose centres lie in a box of level l.
func (v *view) pixels(l int, b boxlayout.Box) image.Rectangle {
	if b = v.cut(l, b); b.Empty() {
		return image.Rectangle{}
	}
	first := func(a int, corner boxlayout.Index) int {
		n := v.cells(l, a)
		return (2*v.size[a]*(corner[v.axes[a]]-v.shown(l).Lo[v.axes[a]]) + n - 1) / (2 * n)
	}
	return image.Rect(first(0, b.Lo), first(1, b.Lo), first(0, b.Hi), first(1, b.Hi))
}
