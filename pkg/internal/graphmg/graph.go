package graphmg

import (
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/internal/gather"
)

// Graph is this rank's share of the nodes. Lengths count from the domain's corner.
type Graph struct {
	Comm   *comm.Comm
	Dim    int
	Groups []Group // by rising ID
	Nodes  []Node  // by group
	Edges  []Edge  // by node
	// Edges lead to remote node i under the number len(Nodes) + i.
	Remote gather.List
	// Find returns the number of the node that other ranks know by a key. If it is nil, the key is the number.
	Find func(key int64) int

	size int // of an array with a value for each node
}

// Group is a box of cells, such as a patch.
type Group struct {
	ID    int // orders the groups of all ranks
	Cells boxlayout.Box
	Width [3]float64 // of a cell
	// The values of its nodes lie in one of several arrays, and those of whole cells where the view says.
	Array int
	View  field.View
}

// Node is a connected piece of fluid within one cell of its group.
type Node struct {
	Centre [3]float64 // of its volume
	Volume float64
	Lo, Hi [3]float32 // its bounding box, from the centre
	Group  int32
	At     int32 // where its value lies
	Edges  int32 // where its edges end
}

// Edge joins a node to a neighbour, or to a boundary.
type Edge struct {
	To                int32 // a node, or [Boundary] of a class
	Side              int32 // 2·direction + end
	Area, Conductance float64
}

// Boundary returns what stands for a class of boundaries in an edge, and the other way round.
// The classes from [fv.Sides] on are bodies.
func Boundary(class int32) int32 { return -1 - class }

func (g *Graph) edgesOf(i int) []Edge {
	if i == 0 {
		return g.Edges[:g.Nodes[0].Edges]
	}
	return g.Edges[g.Nodes[i-1].Edges:g.Nodes[i].Edges]
}

func (g *Graph) find(key int64) int {
	if g.Find == nil {
		return int(key)
	}
	return g.Find(key)
}

// total returns the number of nodes on all ranks.
func (g *Graph) total() int {
	n := []int64{int64(len(g.Nodes))}
	g.Comm.SumInts(n)
	return int(n[0])
}

// section returns the node's mean cross-section normal to d.
func (n *Node) section(d int) float64 { return n.Volume / float64(n.Hi[d]-n.Lo[d]) }

// cellOf returns the cell of the group that holds a point.
func (g *Group) cellOf(dim int, x [3]float64) (cell boxlayout.Index) {
	for d := range dim {
		cell[d] = min(max(int(x[d]/g.Width[d]), g.Cells.Lo[d]), g.Cells.Hi[d]-1)
	}
	return cell
}

// A forest holds disjoint sets of numbers. The root of each is its least.
type forest []int32

func newForest(n int) forest {
	f := make(forest, n)
	for i := range f {
		f[i] = int32(i)
	}
	return f
}

func (f forest) root(i int32) int32 {
	for ; f[i] != i; i = f[i] {
		f[i] = f[f[i]]
	}
	return i
}

func (f forest) join(i, j int32) {
	i, j = f.root(i), f.root(j)
	f[max(i, j)] = min(i, j)
}

// number replaces each entry by the number of its set, and returns how many there are.
func (f forest) number() (sets int) {
	for i, earlier := range f {
		if earlier == int32(i) {
			f[i], sets = int32(sets), sets+1
		} else {
			f[i] = f[earlier]
		}
	}
	return sets
}

// members lists the entries of each of n sets: those of set i are list[ends[i]:ends[i+1]].
func members(set []int32, n int) (list, ends []int32) {
	list, ends = make([]int32, len(set)), make([]int32, n+2)
	for _, s := range set {
		ends[s+2]++
	}
	for i := range n {
		ends[i+2] += ends[i+1]
	}
	for i, s := range set {
		list[ends[s+1]] = int32(i)
		ends[s+1]++
	}
	return list, ends[:n+1]
}
