package body

import (
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
)

// Set holds the bodies of a flow, and what has been worked out about them on each level.
type Set struct {
	shapes []*shape
	levels []*Geometry
	ratio  int
}

// NewSet takes the domain of level 0, its low corner and the widths of its cells. It returns nil if there are no solids.
func NewSet(solids []Solid, domain boxlayout.Domain, origin, width [3]float64, ratio int) *Set {
	if len(solids) == 0 {
		return nil
	}
	s := &Set{ratio: ratio}
	for _, solid := range solids {
		s.shapes = append(s.shapes, newShape(solid, domain, origin, width))
	}
	s.levels = []*Geometry{newGeometry(s.shapes, domain, origin, width)}
	return s
}

func (s *Set) level(l int) *Geometry {
	for len(s.levels) <= l {
		g := s.levels[len(s.levels)-1]
		s.levels = append(s.levels, newGeometry(s.shapes, g.Refine(s.ratio), g.origin, g.width.scaled(1/float64(s.ratio))))
	}
	return s.levels[l]
}

// Eval sets dst to values that are negative inside any body.
func (s *Set) Eval(dst, x, y, z []float64, _ float64) {
	values := make([]float64, len(dst))
	for b, shape := range s.shapes {
		shape.eval(values, [3][]float64{x, y, z})
		for i, v := range values {
			if b == 0 || v < dst[i] {
				dst[i] = v
			}
		}
	}
}

// Steady is true: bodies stay in place.
func (*Set) Steady() bool { return true }

// Undefined returns a body whose shape this rank has found not to be a number, and where; or −1.
func (s *Set) Undefined() (body int, at [3]float64) {
	for _, g := range s.levels {
		if g.undefined >= 0 {
			return g.undefined, g.undefinedAt
		}
	}
	return -1, at
}

// Surface visits boxes that hold the cells along the surface of a body, on levels 0 to top, as far as it lies in the patches
// of base. Each level looks only where the one before has found something.
func (s *Set) Surface(body int, base *field.Grid, top int, visit func(l int, cells boxlayout.Box)) {
	tiles := map[boxlayout.Index]bool{}
	for _, p := range base.Patches {
		for index := range p.Box.Coarsen(base.Dim, tileWidth).All {
			tiles[index] = true
		}
	}
	for l := 0; l <= top; l++ {
		g, finer := s.level(l), map[boxlayout.Index]bool{}
		for index := range tiles {
			w, _ := g.sample(s.shapes[body], g.cellsOf(index))
			if w == nil {
				continue
			}
			for cell := range g.cellsOf(index).All {
				if w.near(g.Dim, cell, 1.5) || g.cutAtEdge(s.shapes[body], cell) {
					visit(l, boxlayout.Cell(cell))
					finer[boxlayout.Cell(cell).Refine(g.Dim, s.ratio).Coarsen(g.Dim, tileWidth).Lo] = true
				}
			}
		}
		tiles = finer
	}
}

// cutAtEdge reports that a shape does not repeat, and is solid on just one side of a periodic edge that the cell touches.
func (g *Geometry) cutAtEdge(s *shape, cell boxlayout.Index) bool {
	for side := range 2 * g.Dim {
		next := beyond(cell, side, 1)
		if image, _ := g.wrap(next); image != next && s.at(g.centre(image)) > 0 != (s.at(g.centre(cell)) > 0) {
			return true
		}
	}
	return false
}
