package analysis

import (
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/ghostexchange"
)

// The patches of a uniform grid are made of blocks of the least width that the operators take.
const (
	blockWidth = 8
	patchWidth = 64
)

// UniformBytesPerCell bounds the memory of a [Uniform]: a field on each level, the stages of its interpolation, and the marks of solid cells.
const UniformBytesPerCell = 40

// Refinable reports that h has a grid on which a [Uniform] can work, as those of the solver are.
func Refinable(h *field.Hierarchy) bool {
	base := h.Levels[0].Grid
	return (h.Ratio == 2 || h.Ratio == 4) && slices.Min(base.Cells[:base.Dim]) >= blockWidth
}

// UniformCells returns the number of cells in the whole domain on a level, which h need not have.
func UniformCells(h *field.Hierarchy, level int) float64 {
	base := h.Levels[0].Grid
	return float64(base.Count()) * math.Pow(float64(h.Ratio), float64(level*base.Dim))
}

// A Uniform puts the fields of a snapshot on the whole of one level, one at a time. Where the snapshot has that level, its values
// stay. Elsewhere they are interpolated as in a regrid: to fifth order, and such that each coarser cell keeps its average.
// With bodies, the fluid's values are first continued into the solid cells, and those of the result are 0.
type Uniform struct {
	*fv.Level
	h      *field.Hierarchy
	first  int      // the finest level that covers the domain, up to the wanted one
	mesh   *fv.Mesh // the whole of each level from there on
	copies []*ghostexchange.Plan
	values fv.Data

	solid fv.Data     // of h; nil without bodies
	marks field.Field // the same on the uniform grid
}

// NewUniform prepares for a level, which may be finer than any of h. The covered cells of h must hold the means of their children.
func NewUniform(h *field.Hierarchy, level int) *Uniform {
	u := &Uniform{h: h}
	for u.first < min(level, len(h.Levels)-1) && float64(h.Levels[u.first+1].Grid.Count()) == UniformCells(h, u.first+1) {
		u.first++
	}
	var levels []*fv.Level
	base := h.Levels[u.first].Grid
	for l, domain := u.first, base.Domain; l <= level; l, domain = l+1, domain.Refine(h.Ratio) {
		grid := field.NewGrid(base.Comm, boxlayout.Blocks{Domain: domain, Width: blockWidth}.Tile(patchWidth))
		u.Level = fv.NewOblongLevel(grid, widths(h, l))
		if levels = append(levels, u.Level); l < len(h.Levels) {
			u.copies = append(u.copies, ghostexchange.Between(grid, h.Levels[l].Grid))
		}
	}
	u.mesh = fv.NewMesh(levels, h.Ratio, nil)
	u.values = u.mesh.New()
	if u.solid = solidCells(h); u.solid != nil {
		u.marks = slices.Clone(u.interpolate(u.solid))
		for i, share := range u.marks {
			if u.marks[i] = 0; share >= 0.5 {
				u.marks[i] = 1
			}
		}
	}
	return u
}

// Field returns a field of the snapshot on the uniform grid. It is valid until the next call.
func (u *Uniform) Field(name string) field.Field {
	given := dataOf(u.h, name)[0]
	switch {
	case u.solid == nil:
		return u.interpolate(given)
	case name == SolidName:
		return u.marks
	}
	given = cloned(given)
	extend(u.h, given, u.solid)
	x := u.interpolate(given)
	for i, mark := range u.marks {
		if mark != 0 {
			x[i] = 0
		}
	}
	return x
}

func (u *Uniform) interpolate(given fv.Data) field.Field {
	for l, x := range u.values {
		if l > 0 {
			u.mesh.Refine(l, x, u.values[l-1])
		}
		if l < len(u.copies) {
			u.copies[l].Copy(x, given[u.first+l])
		}
	}
	return u.values[len(u.values)-1]
}
