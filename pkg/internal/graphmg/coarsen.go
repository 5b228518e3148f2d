package graphmg

import (
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/gather"
)

// A coarsening joins the nodes of a graph to those of the next.
type coarsening struct {
	fine, coarse   *Graph
	parent         []int32 // by fine node
	children, ends []int32 // see [members]
	halved         [3]bool
}

func (k *coarsening) childrenOf(i int) []int32 { return k.children[k.ends[i]:k.ends[i+1]] }

// halvedDirections returns those along which cells of these widths are to double: oblong ones first become nearly cubic.
func halvedDirections(dim int, width [3]float64) (halved [3]bool) {
	for d := range dim {
		halved[d] = width[d] < math.Sqrt2*slices.Min(width[:dim])
	}
	return halved
}

// coarsen is collective.
func coarsen(fine *Graph, halved [3]bool) *coarsening {
	k := &coarsening{fine: fine, coarse: &Graph{Comm: fine.Comm, Dim: fine.Dim}, halved: halved}
	k.makeGroups()
	k.makeNodes()
	k.makeEdges()
	return k
}

func (k *coarsening) makeGroups() {
	for _, g := range k.fine.Groups {
		for d, halved := range k.halved {
			if halved {
				g.Width[d], g.Cells = 2*g.Width[d], g.Cells.Along(d, g.Cells.Lo[d]/2, (g.Cells.Hi[d]+1)/2)
			}
		}
		g.Array = 0
		if k.fine.dense() {
			g.View = field.NewView(k.coarse.size, g.Cells)
			k.coarse.size += g.Cells.Cells()
		}
		k.coarse.Groups = append(k.coarse.Groups, g)
	}
}

// dense reports that the cells of the groups have places of their own. A replicated graph is too sparse for that.
func (g *Graph) dense() bool { return len(g.Groups) == 0 || g.Groups[0].ID >= 0 }

func (k *coarsening) makeNodes() {
	fine, coarse := k.fine, k.coarse
	pieces, cells := newForest(len(fine.Nodes)), make([][3]int32, len(fine.Nodes))
	for i := range fine.Nodes {
		n := &fine.Nodes[i]
		cell := coarse.Groups[n.Group].cellOf(fine.Dim, n.Centre)
		cells[i] = [3]int32{int32(cell[0]), int32(cell[1]), int32(cell[2])}
		for _, e := range fine.edgesOf(i) {
			if 0 <= e.To && int(e.To) < i && cells[e.To] == cells[i] && fine.Nodes[e.To].Group == n.Group {
				pieces.join(int32(i), e.To)
			}
		}
	}
	coarse.Nodes = make([]Node, pieces.number())
	k.parent = pieces
	k.children, k.ends = members(k.parent, len(coarse.Nodes))
	taken := make([]bool, coarse.size)
	for i := range coarse.Nodes {
		n := &coarse.Nodes[i]
		k.measure(n, k.childrenOf(i))
		g := &coarse.Groups[n.Group]
		if at := g.View.At(g.cellOf(fine.Dim, n.Centre)); fine.dense() && !taken[at] {
			n.At, taken[at] = int32(at), true
		} else {
			n.At = int32(coarse.size)
			coarse.size++
		}
	}
}

// measure gives a node the extent of its children.
func (k *coarsening) measure(n *Node, children []int32) {
	first := &k.fine.Nodes[children[0]]
	var moment [3]float64
	for _, i := range children {
		child := &k.fine.Nodes[i]
		n.Volume += child.Volume
		for d := range moment {
			moment[d] += child.Volume * (child.Centre[d] - first.Centre[d])
		}
	}
	n.Group = first.Group
	for d := range k.fine.Dim {
		n.Centre[d] = first.Centre[d] + moment[d]/n.Volume
		for _, i := range children {
			child := &k.fine.Nodes[i]
			offset := float32(child.Centre[d] - n.Centre[d])
			n.Lo[d], n.Hi[d] = min(n.Lo[d], offset+child.Lo[d]), max(n.Hi[d], offset+child.Hi[d])
		}
	}
}

func onBody(e *Edge) bool { return e.To <= Boundary(fv.Sides) }

// approaches returns, by side and fine node, the way from the parent's centre towards that side as far as the node.
// It is scaled by the share of the parent's cross-section that the side leaves open, and so is a resistance times an area.
// The nodes of other ranks follow this rank's. onBodies is the same for the edges on bodies.
func (k *coarsening) approaches(plan *gather.Plan) (open, onBodies [6][]float64) {
	fine := k.fine
	for side := range 2 * fine.Dim {
		open[side], onBodies[side] = make([]float64, len(fine.Nodes)+len(fine.Remote.Wants)), make([]float64, len(fine.Nodes))
	}
	for i := range k.coarse.Nodes {
		var area, wetted [6]float64
		for _, child := range k.childrenOf(i) {
			for _, e := range fine.edgesOf(int(child)) {
				if onBody(&e) {
					wetted[e.Side] += e.Area
				} else if e.To < 0 || int(e.To) >= len(k.parent) || k.parent[e.To] != int32(i) {
					area[e.Side] += e.Area
				}
			}
		}
		n := &k.coarse.Nodes[i]
		for side := range 2 * fine.Dim {
			d, sign := side/2, float64(2*(side%2)-1)
			section := n.section(d)
			for _, child := range k.childrenOf(i) {
				way := max(0, sign*(fine.Nodes[child].Centre[d]-n.Centre[d]))
				open[side][child], onBodies[side][child] = way*min(1, area[side]/section), way*min(1, wetted[side]/section)
			}
		}
	}
	for side := range 2 * fine.Dim {
		plan.Copy(open[side][len(fine.Nodes):], open[side])
	}
	return open, onBodies
}

// makeEdges puts the fine edges between two nodes in parallel, and those in series with the way to them in each node.
// In open fluid that is the second-order stencil, and a narrow neck keeps its conductance.
func (k *coarsening) makeEdges() {
	fine, coarse := k.fine, k.coarse
	plan, own := gather.New(fine.Comm, fine.Remote.Wants, fine.find), len(fine.Nodes)
	parents := make([]float64, own+len(fine.Remote.Wants))
	for i, parent := range k.parent {
		parents[i] = float64(parent)
	}
	plan.Copy(parents[own:], parents)
	for i, w := range fine.Remote.Wants {
		parents[own+i] = float64(len(coarse.Nodes) + int(coarse.Remote.Number(gather.Want{Rank: w.Rank, Key: int64(parents[own+i])})))
	}
	open, onBodies := k.approaches(plan)
	var edges []Edge
	var ways []float64
	coarse.Edges = make([]Edge, 0, 2*fine.Dim*len(coarse.Nodes)*9/8)
	for i := range coarse.Nodes {
		edges, ways = edges[:0], ways[:0]
		for _, child := range k.childrenOf(i) {
			for _, e := range fine.edgesOf(int(child)) {
				way := open[e.Side][child]
				if onBody(&e) {
					way = onBodies[e.Side][child]
				} else if e.To >= 0 {
					way += open[e.Side^1][e.To]
					if e.To = int32(parents[e.To]); e.To == int32(i) {
						continue
					}
				}
				j := 0
				for j < len(edges) && (edges[j].To != e.To || edges[j].Side != e.Side) {
					j++
				}
				if j == len(edges) {
					edges, ways = append(edges, Edge{To: e.To, Side: e.Side}), append(ways, 0)
				}
				edges[j].Area += e.Area
				edges[j].Conductance += e.Conductance
				ways[j] += e.Area * way
			}
		}
		for j, e := range edges {
			e.Conductance = 1 / (1/e.Conductance + ways[j]/e.Area/e.Area)
			coarse.Edges = append(coarse.Edges, e)
		}
		coarse.Nodes[i].Edges = int32(len(coarse.Edges))
	}
}
