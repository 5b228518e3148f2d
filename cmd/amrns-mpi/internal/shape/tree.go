package shape

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	leafSize = 4
	// farRadii is the distance, in its own radii, from which a node's facets count as one dipole in the winding number.
	farRadii = 2
	// farShare is the least ratio of the true distance to the one found, beyond the range in which that is exact.
	// Without this slack, a point far from a smooth surface would have to visit much of it.
	farShare = 0.9
)

// A tree is a hierarchy of boxes around facets. It may be empty.
type tree struct {
	facets []facet
	nodes  []node // depth first, so a node's first child follows it
}

type node struct {
	box
	first, end int32   // its facets
	second     int32   // child; 0 for a leaf
	area       r3.Vec  // the sum over its facets
	centroid   r3.Vec  // of their surface
	far2       float64 // the square of the distance from that beyond which they act as a dipole
}

// newTree keeps the facets, and reorders them.
func newTree(facets []facet) *tree {
	t := &tree{facets: facets}
	if len(facets) > 0 {
		t.grow(0, len(facets))
	}
	return t
}

// grow adds the nodes of some facets, and returns their area.
func (t *tree) grow(first, end int) (surface float64) {
	at, facets := len(t.nodes), t.facets[first:end]
	t.nodes = append(t.nodes, node{})
	n := node{first: int32(first), end: int32(end)}
	var moment r3.Vec
	add := func(area, centroid r3.Vec, size float64) {
		n.area, moment, surface = r3.Add(n.area, area), r3.Add(moment, r3.Scale(size, centroid)), surface+size
	}
	if len(facets) <= leafSize {
		n.box = boundsOf(facets)
		for i := range facets {
			add(facets[i].area(), facets[i].centre(), length(facets[i].area()))
		}
	} else {
		middle := first + partition(facets)
		leftSurface := t.grow(first, middle)
		n.second = int32(len(t.nodes))
		rightSurface := t.grow(middle, end)
		left, right := &t.nodes[at+1], &t.nodes[n.second]
		n.box = left.with(right.lo).with(right.hi)
		add(left.area, left.centroid, leftSurface)
		add(right.area, right.centroid, rightSurface)
	}
	if n.centroid = n.centre(); surface > 0 {
		n.centroid = r3.Scale(1/surface, moment)
	}
	for i := range facets {
		for _, corner := range [3]r3.Vec{facets[i].a, facets[i].b, facets[i].c} {
			n.far2 = max(n.far2, farRadii*farRadii*r3.Norm2(r3.Sub(corner, n.centroid)))
		}
	}
	t.nodes[at] = n
	return surface
}

// partition halves the longest side of the box around the facets' centres. It returns how many it has put first.
func partition(facets []facet) int {
	centres := box{facets[0].centre(), facets[0].centre()}
	for i := range facets {
		centres = centres.with(facets[i].centre())
	}
	axis := longest(components(r3.Sub(centres.hi, centres.lo)))
	middle, below := components(centres.centre())[axis], 0
	for i := range facets {
		if components(facets[i].centre())[axis] < middle {
			facets[i], facets[below] = facets[below], facets[i]
			below++
		}
	}
	if below == 0 { // the centres coincide
		return len(facets) / 2
	}
	return below
}

func longest(sides [3]float64) int { return slices.Index(sides[:], slices.Max(sides[:])) }

// distance2 returns the square of the distance from p to the nearest facet, or limit if that is less.
// It is exact up to exact2.
func (t *tree) distance2(p r3.Vec, limit, exact2 float64) float64 {
	if len(t.nodes) == 0 {
		return limit
	}
	s := search{t, p, limit, exact2}
	s.visit(0, t.nodes[0].distance2(p))
	return s.best2
}

type search struct {
	*tree
	p             r3.Vec
	best2, exact2 float64
}

// visit searches a node whose box is at the squared distance gap2.
func (s *search) visit(at int32, gap2 float64) {
	if gap2 >= s.best2 || gap2 > s.exact2 && gap2 >= farShare*farShare*s.best2 {
		return
	}
	n := &s.nodes[at]
	if n.second == 0 {
		for i := n.first; i < n.end; i++ {
			s.best2 = s.facets[i].distance2(s.p, s.best2)
		}
		return
	}
	near, far := at+1, n.second
	near2, far2 := s.nodes[near].distance2(s.p), s.nodes[far].distance2(s.p)
	if far2 < near2 {
		near, far, near2, far2 = far, near, far2, near2
	}
	s.visit(near, near2)
	s.visit(far, far2)
}

// A closure says how facets bound their inside, and so how their winding number is found.
type closure int

const (
	polygon    closure = iota // by the sides that a ray crosses
	watertight                // by the triangles that a ray crosses
	cracked                   // as the solid angle over 4π: slower, but a crack changes that only by as much as it subtends
)

// encloses reports that the facets wind around p, in either sense.
func (t *tree) encloses(p r3.Vec, by closure) bool {
	switch {
	case len(t.nodes) == 0 || t.nodes[0].distance2(p) > 0:
		return false
	case by == polygon:
		return t.crossings(0, p, (*facet).sideCrossing) != 0
	case by == watertight:
		return t.crossings(0, p, (*facet).crossing) != 0
	}
	return math.Abs(t.solidAngle(0, p)) > 2*math.Pi
}

func (t *tree) solidAngle(at int32, p r3.Vec) (angle float64) {
	n := &t.nodes[at]
	r := r3.Sub(n.centroid, p)
	if r2 := r3.Norm2(r); r2 > n.far2 {
		return r3.Dot(n.area, r) / (r2 * math.Sqrt(r2))
	}
	if n.second != 0 {
		return t.solidAngle(at+1, p) + t.solidAngle(n.second, p)
	}
	for i := n.first; i < n.end; i++ {
		angle += t.facets[i].solidAngle(p)
	}
	return angle
}

func (t *tree) crossings(at int32, p r3.Vec, crossing func(*facet, r3.Vec) int) (count int) {
	n := &t.nodes[at]
	if p.Y < n.lo.Y || p.Y > n.hi.Y || p.Z < n.lo.Z || p.Z > n.hi.Z || p.X > n.hi.X {
		return 0
	}
	if n.second != 0 {
		return t.crossings(at+1, p, crossing) + t.crossings(n.second, p, crossing)
	}
	for i := n.first; i < n.end; i++ {
		count += crossing(&t.facets[i], p)
	}
	return count
}
