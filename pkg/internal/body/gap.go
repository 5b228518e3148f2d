package body

import (
	"math"

	"github.com/amrns/amrns/pkg/boxlayout"
)

// A gap is the fluid between a cell's crossings and the surface: the prisms from those faces to their feet. The prisms of all
// cells fill what the fluid cells leave of the fluid. They count negative where a cell reaches into the body.
type gap struct {
	volume float64
	centre vector  // from the anchor
	area   float64 // of the surface under it
	ends   []end
	nodes  []node // of that surface
}

// An end is a node of a prism's face on the domain's side.
type end struct {
	crossing, side int     // two sides of the cell
	offset         vector  // from the anchor
	area           float64 // along the axis of the domain's side
}

// A node is a point of a quadrature rule on the surface.
type node struct {
	offset vector // from the anchor
	area   vector // out of the fluid
}

// size returns its area, which is negative where it faces against a normal.
func (n *node) size(normal vector) float64 { return math.Copysign(n.area.length(), n.area.dot(normal)) }

// Simpson's rule on [0, 1], and the derivatives at its nodes of the parabola through them.
var (
	simpson       = [3]float64{1.0 / 6, 4.0 / 6, 1.0 / 6}
	simpsonSlopes = [3][3]float64{{-3, 4, -1}, {-1, 0, 1}, {1, -4, 3}}
)

// measureGap sets the gap of r, and returns the integrals over it of the monomials of a [freeFit].
func (g *Geometry) measureGap(r *rim) (moments []float64) {
	basis := monomials(g.Dim, degrees[freeFit])
	moments = make([]float64, len(basis))
	nodes := boxlayout.Cell(boxlayout.Index{}).Refine(g.Dim, len(simpson))
	areas := vector{g.faceArea(0), g.faceArea(1), g.faceArea(g.Dim - 1)}
	for _, side := range r.sides {
		d, prism := side/2, g.prism(r, side, nodes)
		for i := range nodes.All {
			tangents, weight := [3]vector{2: {2: 1}}, 1.0
			for a := range g.Dim {
				weight, tangents[a] = weight*simpson[i[a]], vector{}
				for j, slope := range simpsonSlopes[i[a]] {
					other := i
					other[a] = j
					tangents[a] = tangents[a].plus(prism[other[0]][other[1]][other[2]].scaled(slope))
				}
			}
			tangents[d] = tangents[d].scaled(signOf(side))
			face := func(a, end int) vector { // the node's part of the prism's face at that end along a
				return tangents[(a+1)%3].cross(tangents[(a+2)%3]).times(areas).scaled(signOf(end) * weight / simpson[i[a]])
			}
			x := prism[i[0]][i[1]][i[2]].minus(r.offset)
			powers := powersOf(x)
			basis.add(moments, &powers, weight*g.cellVolume()*tangents[0].dot(tangents[1].cross(tangents[2])))
			for a := range g.Dim {
				switch towards := 2*a + i[a]/2; {
				case a == d && i[a] == 2:
					n := node{x.times(g.width), face(a, side%2)}
					r.nodes, r.area = append(r.nodes, n), r.area+n.size(r.unit)
				case a != d && i[a] != 1 && g.kind(beyond(r.cell, towards, 1)) == beyondWall:
					r.ends = append(r.ends, end{side, towards, x.times(g.width), face(a, towards)[a]})
				}
			}
		}
	}
	if r.volume = moments[0]; math.Abs(r.volume) > 0.01*g.cellVolume() {
		copy(r.centre[:g.Dim], moments[1:])
		r.centre = r.centre.times(g.width).scaled(1 / r.volume)
	}
	return moments
}

// prism returns the nodes between a crossing and the surface, in cells from the cell's centre.
// Along the crossing's direction they count from the face.
func (g *Geometry) prism(r *rim, side int, nodes boxlayout.Box) (points [3][3][3]vector) {
	d := side / 2
	for i := range nodes.Along(d, 0, 1).All {
		var x vector
		for a := range g.Dim {
			x[a] = float64(i[a]-1) / 2
		}
		x[d] = signOf(side) / 2
		f, found := g.project(g.shapes[r.body], g.centre(r.cell).plus(x.times(g.width)))
		if !found || !r.real || f.offset.length() > 2 {
			f.offset = vector{}
		}
		for i[d] = range len(simpson) {
			points[i[0]][i[1]][i[2]] = x.plus(f.offset.scaled(float64(i[d]) / 2))
		}
	}
	return points
}
