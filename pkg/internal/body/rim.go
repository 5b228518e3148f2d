package body

import "github.com/amrns/amrns/pkg/boxlayout"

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
	r.sketches = [...][][]term{g.sketchRim(r, valueFit), g.sketchRim(r, slopeFit)}
	return true
}
