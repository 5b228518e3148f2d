package body

import (
	"math"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
)

// These were chosen on random scenes, and the margin is thin: steeper weights or a smaller radius turn unstable.
// TestRandomScenesGainNoEnergy tries them.
const (
	sightRadius  = 5.2  // in cells
	sightAcross  = 3.2  // the same along the surface in 3D, where far more cells are in sight
	weightDecay  = 2.5  // an equation at a distance r has the weight (1 + r)^−weightDecay
	datumWeight  = 3.5  // and that of a datum so many times more
	convexBend   = 0.3  // the least cosine between two normals in sight
	concaveBend  = 0.7  // the same where the surface curves towards the fluid
	leastInSight = 0.68 // the least share of the cells that a flat wall would leave in sight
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
		e.across = sightAcross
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
	var around boxlayout.Box
	for d, n := range e.normal {
		reach := math.Sqrt(e.along*e.along*n*n+e.across*e.across*(1-n*n)) * float64(min(1, g.Dim-d))
		around = around.Along(d, int(math.Ceil(centre[d]-reach)), int(math.Floor(centre[d]+reach))+1)
	}
	for o := range around.All {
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
	for i, a := range v.anchors {
		least := convexBend
		if way := toVector(v.data[i].index()).plus(a.offset).minus(r.offset); way.dot(a.normal.minus(r.normal)) > 0 {
			least = concaveBend
		}
		if !a.real || a.normal.dot(r.normal) <= least || g.shapes[a.body].Class != g.shapes[r.body].Class {
			return false
		}
	}
	return float64(len(v.cells)) >= leastInSight*v.flat
}
