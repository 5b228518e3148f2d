package body

import (
	"fmt"
	"math"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
)

// An anchor is the point of the surface whose datum belongs to a cell of the rim.
type anchor struct {
	foot            // of the cell's centre
	body     int    // that it lies on
	real     bool   // if not, no surface has been found, and a face of the cell stands in
	position vector // on the body itself, not on a periodic image
	unit     vector // the normal, in true lengths
	sides    []int  // of the cell's crossings
}

// anchor returns that of a fluid cell in the domain, or nil if it is not on the rim.
func (g *Geometry) anchor(cell boxlayout.Index) *anchor {
	var room [6]int
	sides := room[:0]
	for side := range 2 * g.Dim {
		if g.kind(beyond(cell, side, 1)) == solidCell {
			sides = append(sides, side)
		}
	}
	if len(sides) == 0 {
		return nil
	}
	a := g.anchors[cell]
	if a == nil {
		a = g.findAnchor(cell, append([]int(nil), sides...))
		g.anchors[cell] = a
	}
	return a
}

func (g *Geometry) findAnchor(cell boxlayout.Index, sides []int) *anchor {
	a, x, nearest := &anchor{sides: sides}, g.centre(cell), 2.0
	for b, s := range g.shapes {
		if f, found := g.project(s, x); found && f.offset.length() < nearest {
			a.foot, a.body, a.real, nearest = f, b, true, f.offset.length()
		}
	}
	if !a.real {
		a.foot = foot{outward(sides[0]).scaled(0.5), outward(sides[0])}
		solid, _ := g.wrap(beyond(cell, sides[0], 1))
		for b, s := range g.shapes {
			if s.at(g.centre(solid)) < g.shapes[a.body].at(g.centre(solid)) {
				a.body = b
			}
		}
	}
	a.position, a.unit = g.shapes[a.body].home(x.plus(a.offset.times(g.width))), a.normal.over(g.width).unit()
	return a
}

// nearness returns one over the distance to the surface towards a side, in cells.
func (a *anchor) nearness(side int) float64 {
	distance, facing := a.offset.length(), max(0, a.normal.dot(outward(side)))
	if distance-facing > 0.6 { // that cell is solid for another surface's sake
		return 1
	}
	return min(facing/distance, 2)
}

// A rim is a fluid cell with crossings.
type rim struct {
	*anchor
	cell boxlayout.Index
	gap
	// The cells in sight, and those of them whose anchors are too.
	cells, data []offset
	smooth      bool // if not, there are no weights

	// The weights of those cells, and after them of the data.
	ghosts    [fits][]float64 // by crossing, then entry, then the two ghosts
	onSurface []float64       // gives the value at the anchor, without data
	inGap     []float64       // gives the integral over the gap, likewise
	curlCurl  [3][]float64    // by component: gives −n·∇×∇×u at the anchor
	sketches  [freeFit][][]term
}

type offset [3]int8

func (o offset) index() boxlayout.Index { return boxlayout.Index{int(o[0]), int(o[1]), int(o[2])} }

func (g *Geometry) rim(cell boxlayout.Index) *rim {
	r := g.rims[cell]
	if r == nil {
		r = &rim{anchor: g.anchor(cell), cell: cell}
		moments := g.measureGap(r)
		view := g.look(cell, r.offset, r.normal)
		if r.cells, r.data = view.cells, view.data; g.smooth(r, &view) {
			r.smooth = g.weigh(r, &view, moments)
		}
		g.rims[cell] = r
	}
	return r
}

// These were chosen on random scenes, and the margin is thin: steeper weights or a smaller radius turn unstable.
// TestRandomScenesGainNoEnergy tries them.
var (
	sightRadius  = 5.6 // in cells
	SightAcross  = 3.6 // the same along the surface in 3D, where far more cells are in sight
	WeightDecay  = 2.5 // an equation at a distance r has the weight (1 + r)^−weightDecay
	DatumWeight  = 3.5 // and that of a datum so many times more
	leastBend    = 0.3 // the least cosine between two normals in sight
	leastInSight = 0.6 // the least share of the cells that a flat wall would leave in sight
)

// A view is what can be seen from a point near a fluid cell.
type view struct {
	centre      vector // that point, from the cell's centre
	cells, data []offset
	anchors     []*anchor // of the data
	flat        float64   // how many cells a flat wall would leave
}

// An ellipsoid has one radius along a unit normal, and another across it. Without a normal it is a ball of the second.
type ellipsoid struct {
	normal        vector
	along, across float64
}

func (e ellipsoid) holds(r vector) bool {
	along := r.dot(e.normal)
	return along*along/(e.along*e.along)+(r.dot(r)-along*along)/(e.across*e.across) < 1
}

const sightReach = 8 // bounds the offsets of the cells in sight

// look returns the view for a polynomial. It widens along the surface where the domain's sides cut it short.
func (g *Geometry) look(cell boxlayout.Index, centre, normal vector) view {
	const mostWidening = 1.25
	e := ellipsoid{normal, sightRadius, sightRadius}
	if g.Dim == 3 && normal != (vector{}) {
		e.across = SightAcross
	}
	all, inside := g.countFlat(cell, centre, e)
	if inside < all {
		e.across *= min(math.Pow(all/inside, 1/float64(g.Dim-1)), mostWidening)
		_, inside = g.countFlat(cell, centre, e)
	}
	v := g.flood(cell, centre, e)
	v.flat = inside
	return v
}

// countFlat returns how many cells of an ellipsoid a flat wall through its centre would leave, and how many of those lie in the domain.
func (g *Geometry) countFlat(cell boxlayout.Index, centre vector, e ellipsoid) (all, inside float64) {
	for o := range boxlayout.Cell(boxlayout.Index{}).Grow(g.Dim, sightReach).All {
		if r := toVector(o).minus(centre); r.dot(e.normal) <= -clearance*e.normal.dot(e.normal) && e.holds(r) {
			if _, within := g.wrap(cell.Add(o)); within {
				inside++
			}
			all++
		}
	}
	return all, inside
}

// flood finds what the fluid leads to from a cell, within an ellipsoid. The far side of a plate is another flow.
func (g *Geometry) flood(cell boxlayout.Index, centre vector, e ellipsoid) view {
	const width = 2*sightReach + 1
	var seen [width * width * width]bool
	around := boxlayout.Cell(boxlayout.Index{}).Grow(g.Dim, sightReach)
	place, v := field.NewView(0, around), view{centre: centre, cells: []offset{{}}}
	seen[place.At(boxlayout.Index{})] = true
	for i := 0; i < len(v.cells); i++ {
		o := v.cells[i].index()
		here, _ := g.wrap(cell.Add(o))
		if a := g.anchor(here); a != nil && e.holds(toVector(o).plus(a.offset).minus(centre)) {
			v.data, v.anchors = append(v.data, v.cells[i]), append(v.anchors, a)
		}
		for side := range 2 * g.Dim {
			next := beyond(o, side, 1)
			if around.Contains(next) && !seen[place.At(next)] && e.holds(toVector(next).minus(centre)) && g.kind(cell.Add(next)) == fluidCell {
				seen[place.At(next)], v.cells = true, append(v.cells, offset{int8(next[0]), int8(next[1]), int8(next[2])})
			}
		}
	}
	return v
}

// smooth reports that a polynomial may be used: there is no corner, no narrow gap, and no change of conditions in sight.
func (g *Geometry) smooth(r *rim, v *view) bool {
	for _, side := range r.sides {
		if g.kind(beyond(r.cell, side, -1)) != fluidCell {
			return false
		}
	}
	for _, a := range v.anchors {
		if !a.real || a.normal.dot(r.normal) <= leastBend || g.shapes[a.body].Class != g.shapes[r.body].Class {
			return false
		}
	}
	return float64(len(v.cells)) >= leastInSight*v.flat
}

// weigh fits the three polynomials, and reports whether the cells in sight determine them.
func (g *Geometry) weigh(r *rim, v *view, gapMoments []float64) bool {
	f, n := &g.fitter, len(r.sides)
	for kind := range fits {
		basis := monomials(g.Dim, degrees[kind])
		var wanted [][]float64
		for _, side := range r.sides {
			for depth := 1.0; depth <= 2; depth++ {
				wanted = append(wanted, basis.means(outward(side).scaled(depth).minus(r.offset)))
			}
		}
		switch kind {
		case valueFit:
			for c := range g.Dim {
				wanted = append(wanted, basis.curlCurl(c, r.unit, g.width))
			}
		case freeFit:
			wanted = append(wanted, basis.values(vector{}), gapMoments)
		}
		weights := f.weights(basis, kind, v, g.width, wanted)
		if weights == nil {
			r.ghosts = [fits][]float64{}
			return false
		}
		r.ghosts[kind] = make([]float64, 0, 2*n*len(weights[0]))
		for k := range n {
			for i, near := range weights[2*k] {
				r.ghosts[kind] = append(r.ghosts[kind], near, weights[2*k+1][i])
			}
		}
		switch kind {
		case valueFit:
			copy(r.curlCurl[:], weights[2*n:])
		case freeFit:
			r.onSurface, r.inGap = weights[2*n], weights[2*n+1]
		}
	}
	if debug > 0 {
		var norms [3]float64
		for kind := range fits {
			w := r.ghosts[kind]
			for k := range n {
				s := 0.0
				for i := range r.cells {
					s += math.Abs(w[k*len(w)/n+2*i])
				}
				norms[kind] = max(norms[kind], s)
			}
		}
		fmt.Printf("RIM %v %d/%.0f %.1f %.1f %.1f\n", r.cell, len(r.cells), v.flat, norms[0], norms[1], norms[2])
	}
	r.sketches = [...][][]term{g.sketchRim(r, valueFit), g.sketchRim(r, slopeFit)}
	return true
}
