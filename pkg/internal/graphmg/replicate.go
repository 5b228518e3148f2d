package graphmg

import (
	"cmp"
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
)

// replicate returns the whole graph to every rank, as one group of cells of the given width, and the number that each of
// this rank's nodes has in it.
func replicate(g *Graph, width [3]float64) (whole *Graph, numbers []int32) {
	var words []int64
	put := func(values ...float64) {
		for _, v := range values {
			words = append(words, int64(math.Float64bits(v)))
		}
	}
	for i, n := range g.Nodes {
		put(float64(g.Comm.Rank()), float64(i), float64(g.Groups[n.Group].ID), n.Volume, float64(len(g.edgesOf(i))))
		for d := range n.Centre {
			put(n.Centre[d], float64(n.Lo[d]), float64(n.Hi[d]))
		}
		for _, e := range g.edgesOf(i) {
			rank, to := g.Comm.Rank(), int64(e.To)
			if remote := int(e.To) - len(g.Nodes); remote >= 0 {
				rank, to = g.Remote.Wants[remote].Rank, g.Remote.Wants[remote].Key
			}
			put(float64(rank), float64(to), float64(e.Side), e.Area, e.Conductance)
		}
	}
	records := decode(g.Comm.AllGather(words))
	slices.SortStableFunc(records, func(a, b record) int { return cmp.Compare(a.group, b.group) })
	number := make(map[[2]int32]int32, len(records))
	numbers = make([]int32, len(g.Nodes))
	for i, r := range records {
		if number[r.name] = int32(i); int(r.name[0]) == g.Comm.Rank() {
			numbers[r.name[1]] = int32(i)
		}
	}
	everywhere := boxlayout.Box{Hi: boxlayout.Index{math.MaxInt32, math.MaxInt32, math.MaxInt32}}
	whole = &Graph{Comm: comm.Self(), Dim: g.Dim, Groups: []Group{{ID: -1, Cells: everywhere, Width: width}}, size: len(records)}
	for i, r := range records {
		for j, e := range r.edges {
			if e.To >= 0 {
				e.To = number[[2]int32{r.owners[j], e.To}]
			}
			whole.Edges = append(whole.Edges, e)
		}
		r.At, r.Edges = int32(i), int32(len(whole.Edges))
		whole.Nodes = append(whole.Nodes, r.Node)
	}
	return whole, numbers
}

// A record is a node as another rank has sent it.
type record struct {
	Node
	name   [2]int32 // that rank, and the node's number there
	group  int
	edges  []Edge
	owners []int32 // of the edges' far ends
}

func decode(words []int64) (records []record) {
	next := func() (v float64) {
		v, words = math.Float64frombits(uint64(words[0])), words[1:]
		return v
	}
	for len(words) > 0 {
		r := record{name: [2]int32{int32(next()), int32(next())}, group: int(next())}
		r.Volume = next()
		edges := int(next())
		for d := range r.Centre {
			r.Centre[d], r.Lo[d], r.Hi[d] = next(), float32(next()), float32(next())
		}
		for range edges {
			r.owners = append(r.owners, int32(next()))
			r.edges = append(r.edges, Edge{To: int32(next()), Side: int32(next()), Area: next(), Conductance: next()})
		}
		records = append(records, r)
	}
	return records
}
