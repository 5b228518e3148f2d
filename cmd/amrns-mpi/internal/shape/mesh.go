package shape

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// weldShare is the distance within which corners are one vertex, as a share of the median edge.
const weldShare = 1e-5

// A mesh is triangles that share their vertices.
type mesh struct {
	vertices  []r3.Vec
	triangles []triangle
}

type triangle [3]int32

func (t *triangle) flip() { t[1], t[2] = t[2], t[1] }

// An edge runs from one vertex to another.
type edge [2]int32

// edge returns one from its lower vertex to its higher, and 1 if the triangle runs along it that way, or else −1.
func (t *triangle) edge(i int) (e edge, sense int) {
	from, to := t[i], t[(i+1)%3]
	if from > to {
		return edge{to, from}, -1
	}
	return edge{from, to}, 1
}

func (m *mesh) facet(t triangle) facet {
	return facet{m.vertices[t[0]], m.vertices[t[1]], m.vertices[t[2]]}
}

// weld joins the corners, three to a triangle. It drops triangles that repeat a vertex, or another triangle.
func weld(corners []r3.Vec) *mesh {
	edges := []float64{}
	for c := range slices.Chunk(corners, 3) {
		if l := length(r3.Sub(c[1], c[0])); l > 0 {
			edges = append(edges, l)
		}
	}
	m := &mesh{}
	if len(edges) == 0 {
		return m
	}
	slices.Sort(edges)
	grain := weldShare * edges[len(edges)/2]
	vertexAt, seen := make(map[r3.Vec]int32, len(corners)/6), make(map[triangle]bool, len(corners)/3)
	for c := range slices.Chunk(corners, 3) {
		var t triangle
		for i, p := range c {
			key := r3.Vec{X: math.Round(p.X / grain), Y: math.Round(p.Y / grain), Z: math.Round(p.Z / grain)}
			v, known := vertexAt[key]
			if !known {
				v, m.vertices = int32(len(m.vertices)), append(m.vertices, p)
				vertexAt[key] = v
			}
			t[i] = v
		}
		for t[0] > min(t[1], t[2]) {
			t = triangle{t[1], t[2], t[0]}
		}
		if t[0] != t[1] && t[1] != t[2] && t[2] != t[0] && !seen[t] {
			seen[t], m.triangles = true, append(m.triangles, t)
		}
	}
	return m
}

// A hinge lists the first two triangles at an edge.
type hinge struct {
	count     int32
	triangles [2]int32
}

func (m *mesh) hinges() map[edge]hinge {
	hinges := make(map[edge]hinge, 3*len(m.triangles)/2)
	for t := range m.triangles {
		for i := range 3 {
			e, _ := m.triangles[t].edge(i)
			h := hinges[e]
			h.triangles[min(h.count, 1)] = int32(t)
			h.count++
			hinges[e] = h
		}
	}
	return hinges
}

// patches returns the sets of triangles that hang together by edges of just two. Each is oriented as most of its area was.
func (m *mesh) patches() (patches [][]triangle) {
	hinges, reached := m.hinges(), make([]bool, len(m.triangles))
	for seed, first := range m.triangles {
		if reached[seed] {
			continue
		}
		reached[seed] = true
		patch, f := []triangle{first}, m.facet(first)
		kept := length(f.area()) // the area that has kept its orientation, less that which has not
		for next := 0; next < len(patch); next++ {
			for i := range 3 {
				h := hinges[edgeOf(patch[next], i)]
				for _, other := range h.triangles {
					if h.count != 2 || reached[other] {
						continue
					}
					t, f := m.triangles[other], m.facet(m.triangles[other])
					area := length(f.area())
					if from := slices.Index(t[:], patch[next][i]); t[(from+1)%3] == patch[next][(i+1)%3] { // neighbours must run against each other
						t.flip()
						area = -area
					}
					reached[other], patch, kept = true, append(patch, t), kept+area
				}
			}
		}
		for i := 0; kept < 0 && i < len(patch); i++ {
			patch[i].flip()
		}
		patches = append(patches, patch)
	}
	return patches
}

func edgeOf(t triangle, i int) edge {
	e, _ := t.edge(i)
	return e
}

// rim returns the edges that are left when those that run against each other cancel.
func rim(triangles []triangle) (edges []edge) {
	excess := make(map[edge]int, 3*len(triangles)/2)
	for _, t := range triangles {
		for i := range 3 {
			e, sense := t.edge(i)
			excess[e] += sense
		}
	}
	for _, t := range triangles {
		for i := range 3 {
			if e, sense := t.edge(i); excess[e]*sense > 0 {
				excess[e] -= sense
				edges = append(edges, edge{t[i], t[(i+1)%3]})
			}
		}
	}
	return edges
}

// connected groups the items that hang together by their vertices, in the order of their first members.
func connected[T any](items []T, vertices func(*T) []int32) (groups [][]T) {
	parent := map[int32]int32{} // a forest, whose roots have no entry
	root := func(v int32) int32 {
		for {
			up, below := parent[v]
			if !below {
				return v
			}
			if higher, below := parent[up]; below {
				parent[v], up = higher, higher
			}
			v = up
		}
	}
	for i := range items {
		own := vertices(&items[i])
		for _, v := range own[1:] {
			if a, b := root(own[0]), root(v); a != b {
				parent[max(a, b)] = min(a, b)
			}
		}
	}
	groupOf := map[int32]int{}
	for i := range items {
		r := root(vertices(&items[i])[0])
		if _, known := groupOf[r]; !known {
			groupOf[r], groups = len(groups), append(groups, nil)
		}
		groups[groupOf[r]] = append(groups[groupOf[r]], items[i])
	}
	return groups
}
