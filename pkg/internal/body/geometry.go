package body

import (
	"math"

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

// Geometry is the bodies as the cells of one level see them. It works out what is asked for, and keeps that.
// Each cell is looked at where it lies in the domain, so that all ranks get the same bits for its periodic images.
type Geometry struct {
	boxlayout.Domain
	shapes        []*shape
	origin, width vector

	tiles   map[boxlayout.Index]*tile
	recent  [8]*tile
	anchors map[boxlayout.Index]*anchor
	rims    map[boxlayout.Index]*rim

	undefined   int
	undefinedAt vector

	probe struct {
		points [3][7]float64
		values [7]float64
	}
	fitter fitter
}

func newGeometry(shapes []*shape, domain boxlayout.Domain, origin, width vector) *Geometry {
	return &Geometry{
		Domain: domain, shapes: shapes, origin: origin, width: width, undefined: -1,
		tiles: map[boxlayout.Index]*tile{}, anchors: map[boxlayout.Index]*anchor{}, rims: map[boxlayout.Index]*rim{},
	}
}

// wrap returns the periodic image of a cell in the domain, and whether there is one.
func (g *Geometry) wrap(cell boxlayout.Index) (image boxlayout.Index, inside bool) {
	inside = true
	for d, n := range g.Cells {
		switch {
		case uint(cell[d]) < uint(n):
		case g.Periodic[d]:
			cell[d] = (cell[d]%n + n) % n
		default:
			inside = false
		}
	}
	return cell, inside
}

func (g *Geometry) centre(cell boxlayout.Index) (x vector) {
	for d := range g.Dim {
		x[d] = g.origin[d] + (float64(cell[d])+0.5)*g.width[d]
	}
	return x
}

// faceArea returns the size of a face normal to d.
func (g *Geometry) faceArea(d int) float64 { return g.cellVolume() / g.width[d] }

func (g *Geometry) cellVolume() float64 {
	if g.Dim == 2 {
		return g.width[0] * g.width[1]
	}
	return g.width[0] * g.width[1] * g.width[2]
}

// A cellKind says what a cell holds.
type cellKind uint8

const (
	fluidCell cellKind = iota
	solidCell
	beyondWall
)

const tileWidth = 8

// A tile has a bit for each solid one of its cells.
type tile struct {
	index boxlayout.Index
	solid [tileWidth]uint64
}

func (g *Geometry) kind(cell boxlayout.Index) cellKind {
	cell, inside := g.wrap(cell)
	if !inside {
		return beyondWall
	}
	t := g.tile(boxlayout.Index{cell[0] / tileWidth, cell[1] / tileWidth, cell[2] / tileWidth})
	return cellKind(t.solid[cell[2]%tileWidth] >> (cell[1]%tileWidth*tileWidth + cell[0]%tileWidth) & 1)
}

func (g *Geometry) tile(index boxlayout.Index) *tile {
	recent := &g.recent[index[0]&1|index[1]&1<<1|index[2]&1<<2]
	if *recent == nil || (*recent).index != index {
		if *recent = g.tiles[index]; *recent == nil {
			*recent = g.classify(index)
			g.tiles[index] = *recent
		}
	}
	return *recent
}

func (g *Geometry) cellsOf(tile boxlayout.Index) boxlayout.Box {
	return boxlayout.Cell(tile).Refine(g.Dim, tileWidth).Intersect(g.Box())
}

// allFluid reports that no tile that meets the box, or an image of it, has a solid cell.
func (g *Geometry) allFluid(cells boxlayout.Box) bool {
	for _, tiles := range (boxlayout.Blocks{Domain: g.Domain, Width: 1}).Covering(cells) {
		for index := range tiles.Coarsen(g.Dim, tileWidth).All {
			if g.tile(index).solid != [tileWidth]uint64{} {
				return false
			}
		}
	}
	return true
}

// clearance is how far from a body, in cells, the centre of a fluid cell lies at least. Nearer ones would give the Laplacian
// positive eigenvalues. It keeps the cells beside a wall on a grid line; a plate on one must take them, or it would leak.
const clearance, plateClearance = 0.499, 0.501

func (g *Geometry) classify(index boxlayout.Index) *tile {
	t, cells := &tile{index: index}, g.cellsOf(index)
	for b, s := range g.shapes {
		w, far := g.sample(s, cells)
		for cell := range cells.All {
			word, bit := &t.solid[cell[2]%tileWidth], uint64(1)<<(cell[1]%tileWidth*tileWidth+cell[0]%tileWidth)
			value := far
			if w != nil {
				value = w.values[w.At(cell)]
			}
			switch {
			case math.IsNaN(value):
				g.undefined, g.undefinedAt = b, g.centre(cell)
			case value <= 0, w != nil && *word&bit == 0 && w.near(g.Dim, cell, 1.5) && g.tooClose(s, g.centre(cell)):
				*word |= bit
			}
		}
	}
	return t
}

func (g *Geometry) tooClose(s *shape, x vector) bool {
	f, found := g.project(s, x)
	distance := f.offset.length()
	return found && (distance < clearance || distance < plateClearance && g.thin(s, x, f))
}

// samples are the values of a shape at the centres of a box of cells.
type samples struct {
	field.View
	values []float64
}

func newSamples(cells boxlayout.Box, values []float64) *samples {
	return &samples{field.NewView(0, cells), values}
}

// near reports that the differences to the neighbours put a zero within about so many cells.
func (w *samples) near(dim int, cell boxlayout.Index, cells float64) bool {
	at := w.At(cell)
	value := w.values[at]
	for _, stride := range w.Stride[:dim] {
		if cells*math.Abs(w.values[at-stride]-value) >= math.Abs(value) || cells*math.Abs(w.values[at+stride]-value) >= math.Abs(value) {
			return true
		}
	}
	return false
}

// sample evaluates a shape in the cells and their neighbours. If the surface is known to be far, it returns one value for all.
func (g *Geometry) sample(s *shape, cells boxlayout.Box) (w *samples, far float64) {
	cells = cells.Grow(g.Dim, 1)
	lo, hi := g.centre(cells.Lo), g.centre(cells.Hi)
	if s.steepest > 0 {
		if far = s.at(lo.plus(hi).scaled(0.5)); math.Abs(far) > s.steepest*0.7*hi.minus(lo).length() {
			return nil, far
		}
	}
	n := cells.Cells()
	points, next := [3][]float64{make([]float64, n), make([]float64, n), make([]float64, n)}, 0
	for cell := range cells.All {
		x := g.centre(cell)
		points[0][next], points[1][next], points[2][next] = x[0], x[1], x[2]
		next++
	}
	w = newSamples(cells, make([]float64, n))
	s.eval(w.values, points)
	return w, 0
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
