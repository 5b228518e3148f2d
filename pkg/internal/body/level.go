package body

import (
	"cmp"
	"slices"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/gather"
)

// A level holds what this rank needs to correct the operators on its patches.
type level struct {
	*fv.Level
	geometry *Geometry
	finer    *boxlayout.Layout // or nil
	whole    bool              // if not, the rim that the finer level covers is left out
	ratio    int
	regions

	// The band is the cells, of any rank, that the corrections read. Its values are followed by the ghosts of the crossings.
	band   *cellList
	values []float64
	// The anchors whose data are needed. This rank's own come first, and are the first rims too.
	points  *cellList
	anchors []*anchor
	own     int
	byBody  []pointList

	rims      []rimUse
	inOrder   []int // those that change this rank's cells, in an order that does not depend on who owns them
	rimNumber map[boxlayout.Index]int
	crossings []crossing
	blocked   []blockedFace
	dry       []int // the faces on the domain's sides whose cells are solid
	faces     faceTable
	padded    []paddedCell
	sketch    sketch

	closures    []closure // by crossing
	corrections []int     // the crossings of the rims inOrder
}

// A rimUse is a rim with the places of its stencil.
type rimUse struct {
	*rim
	point       int32
	cells, data []int32 // in the band, and among the points
	first       int     // of its crossings
	covered     bool    // by a finer level
}

// A crossing has the cells x₁, x₀ on its fluid side, and y₁, y₂ on the other, for which its ghosts stand in.
type crossing struct {
	side           int
	x1, x0, y1, y2 int32 // in the band
	wide           bool  // x₁ is a fluid cell
	opposite       int   // if x₁ is solid, the crossing towards it; else −1
	nearness       float64
	face           int32 // among the flux faces, if x₀ is this rank's
	out0, out1     int   // where x₀ and x₁ lie in a field, or −1 if they are not this rank's fluid
}

func compareCells(a, b boxlayout.Index) int {
	return cmp.Or(cmp.Compare(a[2], b[2]), cmp.Compare(a[1], b[1]), cmp.Compare(a[0], b[0]))
}

// newLevel is collective.
func newLevel(of *fv.Level, g *Geometry, finer *boxlayout.Layout, ratio int, whole bool) *level {
	l := &level{Level: of, geometry: g, finer: finer, whole: whole, ratio: ratio, band: newCellList(of.Grid), points: newCellList(of.Grid), rimNumber: map[boxlayout.Index]int{}}
	l.findRegions()
	around := l.rimAround(upwindDepth + 2)
	for _, cell := range around {
		if l.band.position(cell) >= 0 {
			l.point(cell)
		}
	}
	l.own = len(l.anchors)
	for _, cell := range around {
		if l.band.position(cell) >= 0 {
			l.rim(cell)
		}
	}
	for _, cell := range around { // whose x₁ this rank owns
		for _, side := range g.anchor(cell).sides {
			if inward, inside := g.wrap(beyond(cell, side, -1)); inside && l.band.position(inward) >= 0 {
				l.rim(cell)
			}
		}
	}
	for _, cell := range around {
		if i, ok := l.rimNumber[cell]; ok {
			l.inOrder = append(l.inOrder, i)
		}
	}
	l.planSketch()
	l.findBlockedFaces()
	l.planFaces(around)
	l.planClosures()
	l.byBody = make([]pointList, len(g.shapes))
	for i, a := range l.anchors {
		l.byBody[a.body].add(i, a.position)
	}
	l.band.plan = gather.New(l.Comm, l.band.wants, l.band.positionOfKey)
	l.points.plan = gather.New(l.Comm, l.points.wants[l.own:], l.pointOfKey)
	l.values = make([]float64, len(l.band.wants)+2*len(l.crossings))
	l.faces.placeGhosts(len(l.band.wants))
	return l
}

func (l *level) pointOfKey(key int64) int {
	_, cell := l.points.decode(key)
	return int(l.points.numbers[cell])
}

// rimAround returns the cells of the rim within some cells of this rank's patches, in order.
func (l *level) rimAround(reach int) (cells []boxlayout.Index) {
	g := l.geometry
	for _, p := range l.Patches {
		for _, part := range (boxlayout.Blocks{Domain: g.Domain, Width: 1}).Covering(p.Box.Grow(l.Dim, reach)) {
			for index := range part.Coarsen(l.Dim, tileWidth).All {
				if g.allFluid(g.cellsOf(index).Grow(l.Dim, 1)) {
					continue
				}
				for cell := range g.cellsOf(index).Intersect(part).All {
					if g.kind(cell) == fluidCell && g.onRim(cell) && l.holds(cell) {
						cells = append(cells, cell)
					}
				}
			}
		}
	}
	slices.SortFunc(cells, compareCells)
	return slices.Compact(cells)
}

func (g *Geometry) onRim(cell boxlayout.Index) bool {
	for side := range 2 * g.Dim {
		if g.kind(beyond(cell, side, 1)) == solidCell {
			return true
		}
	}
	return false
}

// holds reports that the level has a cell, and is not to leave it to a finer one.
func (l *level) holds(cell boxlayout.Index) bool {
	_, found := l.band.box(cell)
	return found && (l.whole || !l.covered(cell))
}

func (l *level) covered(cell boxlayout.Index) bool {
	return l.finer != nil && len(l.finer.Overlaps(boxlayout.Cell(cell).Refine(l.Dim, l.ratio))) > 0
}

func (l *level) inBand(cell boxlayout.Index) int32 {
	cell, _ = l.geometry.wrap(cell)
	return l.band.number(cell)
}

// point returns the number of the anchor of a cell of the rim.
func (l *level) point(cell boxlayout.Index) int32 {
	cell, _ = l.geometry.wrap(cell)
	n := l.points.number(cell)
	if int(n) == len(l.anchors) {
		if l.anchors = append(l.anchors, l.geometry.anchor(cell)); !l.holds(cell) {
			l.points.wants[n].Rank = -1
		}
	}
	return n
}

// rim returns the use of a cell of the rim, which lasts until the next call.
func (l *level) rim(cell boxlayout.Index) *rimUse {
	g := l.geometry
	cell, _ = g.wrap(cell)
	if n, ok := l.rimNumber[cell]; ok {
		return &l.rims[n]
	}
	r := rimUse{rim: g.rim(cell), point: l.point(cell), first: len(l.crossings), covered: l.whole && l.covered(cell)}
	for _, o := range r.rim.cells {
		r.cells = append(r.cells, l.inBand(cell.Add(o.index())))
	}
	for _, o := range r.rim.data {
		r.data = append(r.data, l.point(cell.Add(o.index())))
	}
	for _, side := range r.sides {
		inward, _ := g.wrap(beyond(cell, side, -1))
		c := crossing{
			side: side, x1: l.inBand(inward), x0: l.inBand(cell), y1: l.inBand(beyond(cell, side, 1)), y2: l.inBand(beyond(cell, side, 2)),
			wide: g.kind(inward) == fluidCell, opposite: r.crossing(side ^ 1), nearness: r.nearness(side), out0: l.band.position(cell), out1: -1,
		}
		if c.wide {
			c.out1 = l.band.position(inward)
		}
		l.crossings = append(l.crossings, c)
	}
	l.rimNumber[cell], l.rims = len(l.rims), append(l.rims, r)
	return &l.rims[len(l.rims)-1]
}

// crossing returns the number of the one on a side, or −1.
func (r *rimUse) crossing(side int) int {
	if k := slices.Index(r.sides, side); k >= 0 {
		return r.first + k
	}
	return -1
}
