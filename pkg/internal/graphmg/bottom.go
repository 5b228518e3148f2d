package graphmg

import (
	"gonum.org/v1/gonum/mat"

	"github.com/amrns/amrns/internal/kernel"
)

// A bottom is the coarsest graph, which is solved directly, one connected piece at a time.
type bottom struct {
	*Graph
	piece       []int32 // by node
	nodes, ends []int32 // see [members]
	place       []int32 // of each node in its piece
}

func newBottom(g *Graph) *bottom {
	pieces := newForest(len(g.Nodes))
	for i := range g.Nodes {
		for _, e := range g.edgesOf(i) {
			if e.To >= 0 {
				pieces.join(int32(i), e.To)
			}
		}
	}
	b := &bottom{Graph: g, piece: pieces, place: make([]int32, len(g.Nodes))}
	b.nodes, b.ends = members(pieces, pieces.number())
	for p := range b.pieces() {
		for place, i := range b.nodesOf(p) {
			b.place[i] = int32(place)
		}
	}
	return b
}

func (b *bottom) pieces() int { return len(b.ends) - 1 }

func (b *bottom) nodesOf(piece int) []int32 { return b.nodes[b.ends[piece]:b.ends[piece+1]] }

func (b *bottom) largestPiece() (nodes int) {
	for p := range b.pieces() {
		nodes = max(nodes, len(b.nodesOf(p)))
	}
	return nodes
}

// floating reports that no boundary fixes the value in a piece.
func (b *bottom) floating(piece int, pinned []bool) bool {
	for _, i := range b.nodesOf(piece) {
		for _, e := range b.edgesOf(int(i)) {
			if e.To < 0 && pinned[Boundary(e.To)] {
				return false
			}
		}
	}
	return true
}

// inverse returns that of the operator on a piece, by rows. Where it is singular, a multiple of the mean is added to it.
func (b *bottom) inverse(piece int, p *Problem) []float64 {
	nodes := b.nodesOf(piece)
	n, volume, weakest := len(nodes), 0.0, 0.0
	a := mat.NewDense(n, n, nil)
	for row, i := range nodes {
		entries, node := a.RawRowView(row), &b.Nodes[i]
		entries[row], volume = p.Alpha, volume+node.Volume
		for _, e := range b.edgesOf(int(i)) {
			weight := p.Beta * e.Conductance / node.Volume
			if e.To >= 0 {
				entries[b.place[e.To]] += weight
			} else if !p.Pinned[Boundary(e.To)] {
				continue
			}
			entries[row] -= weight
		}
		weakest += entries[row] * node.Volume
	}
	if p.Alpha == 0 && b.floating(piece, p.Pinned) {
		if n == 1 {
			return []float64{0}
		}
		for row := range nodes {
			for column, j := range nodes {
				a.RawRowView(row)[column] += weakest / volume * b.Nodes[j].Volume / volume
			}
		}
	}
	_ = a.Inverse(a) // it is regular by construction; the error only warns of rows of unlike scale
	return a.RawMatrix().Data
}

func (b *bottom) solve(x, rhs []float64, inverses [][]float64) {
	for piece, inverse := range inverses {
		nodes := b.nodesOf(piece)
		for row, i := range nodes {
			x[i] = kernel.Weigh(inverse[row*len(nodes):], nodes, rhs)
		}
	}
}
