package shape

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// smallHoles is the largest ratio of the area of its holes to its own at which a shell still has an inside.
const smallHoles = 0.1

// A shell is a connected part of a surface.
type shell struct {
	facets         []facet
	lids           []facet // that close its holes
	hasCracks      bool    // that stay open
	area, holeArea float64
	volume         float64 // negative if it faces inwards
}

// surface sorts the triangles into solids and plates.
func (m *mesh) surface() *Surface {
	var closed []shell
	var plates []facet
	holed, open, by := 0, 0, watertight
	for _, s := range m.shells() {
		if s.holeArea > smallHoles*s.area {
			plates, open = append(plates, s.facets...), open+1
			continue
		}
		if len(s.lids) > 0 {
			holed++
		}
		if s.hasCracks {
			by = cracked
		}
		s.facets = append(s.facets, s.lids...)
		for i := range s.facets {
			s.volume += r3.Dot(s.facets[i].area(), r3.Sub(s.facets[i].a, s.facets[0].a)) / 3
		}
		closed = append(closed, s)
	}
	surface := newSurface(3, by, unite(closed, by), plates)
	parts := len(closed) + open
	if holed > 0 {
		surface.Warnings = append(surface.Warnings, fmt.Sprintf("%s small holes, which have been closed", partsHave(holed, parts)))
	}
	if open > 0 {
		surface.Warnings = append(surface.Warnings, fmt.Sprintf("%s no inside, being wide open: that is a plate of no thickness", partsHave(open, parts)))
	}
	return surface
}

func partsHave(some, all int) string {
	switch {
	case all == 1:
		return "its surface has"
	case some == 1:
		return fmt.Sprintf("one of its %d parts has", all)
	}
	return fmt.Sprintf("%d of its %d parts have", some, all)
}

// shells joins the open patches that share a vertex: CAD programs mesh each face by itself, and leave cracks between them.
func (m *mesh) shells() (shells []shell) {
	var open []triangle
	for _, patch := range m.patches() {
		if len(rim(patch)) == 0 {
			shells = append(shells, m.shell(patch, nil))
		} else {
			open = append(open, patch...)
		}
	}
	for _, group := range connected(open, func(t *triangle) []int32 { return t[:] }) {
		shells = append(shells, m.shell(group, rim(group)))
	}
	return shells
}

func (m *mesh) shell(triangles []triangle, rim []edge) shell {
	s := shell{facets: make([]facet, len(triangles))}
	for i, t := range triangles {
		s.facets[i] = m.facet(t)
		s.area += length(s.facets[i].area())
	}
	for _, hole := range connected(rim, func(e *edge) []int32 { return e[:] }) {
		lid, area := m.lid(hole)
		s.lids, s.holeArea, s.hasCracks = append(s.lids, lid...), s.holeArea+area, s.hasCracks || lid == nil
	}
	return s
}

// lid returns a fan of triangles that closes a hole, and the hole's area. A crack gets none, since its fan would fold over itself.
func (m *mesh) lid(hole []edge) (fan []facet, area float64) {
	var hub, sum r3.Vec
	for _, e := range hole {
		hub = r3.Add(hub, r3.Scale(1/float64(len(hole)), m.vertices[e[0]]))
	}
	unfolded, perimeter := 0.0, 0.0
	for _, e := range hole {
		f := facet{m.vertices[e[1]], m.vertices[e[0]], hub}
		fan, sum = append(fan, f), r3.Add(sum, f.area())
		unfolded, perimeter = unfolded+length(f.area()), perimeter+length(r3.Sub(f.a, f.b))
	}
	if area = length(sum); unfolded > 2*area || area < weldShare*perimeter*perimeter {
		return nil, area
	}
	return fan, area
}

// unite orients the shells like the largest, so that overlaps do not cancel. One that faces the other way within them is a cavity, and stays.
func unite(shells []shell, by closure) (facets []facet) {
	if len(shells) == 0 {
		return nil
	}
	largest := slices.MaxFunc(shells, func(a, b shell) int { return cmp.Compare(math.Abs(a.volume), math.Abs(b.volume)) })
	var opposed []shell
	for _, s := range shells {
		if s.volume*largest.volume < 0 {
			opposed = append(opposed, s)
		} else {
			facets = append(facets, s.facets...)
		}
	}
	if opposed == nil {
		return facets
	}
	alike := newTree(slices.Clone(facets))
	for _, s := range opposed {
		cavity := !slices.ContainsFunc(s.facets, func(f facet) bool { return !alike.encloses(f.centre(), by) })
		for _, f := range s.facets {
			if !cavity {
				f.b, f.c = f.c, f.b
			}
			facets = append(facets, f)
		}
	}
	return facets
}
