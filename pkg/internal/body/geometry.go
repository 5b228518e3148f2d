package body

import (
	"math"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
)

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
