package graphmg

import (
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

// Problem is an operator with its homogeneous conditions.
type Problem struct {
	fv.Helmholtz
	Pinned []bool // by class of boundary: the value is zero there, and else the flux
}

// Hierarchy holds the graphs below a given one.
type Hierarchy struct {
	// Piece holds the connected piece of each node of the given graph. All ranks number them alike.
	Piece []int32

	comm      *comm.Comm
	levels    []*level
	transfers [][]transfer // to each level from the one before. There is none to the first that all ranks have.
	shared    int          // that level
	own       [][2]int32   // where each node of this rank lies in the level before that, and in it
	bits      []int64
	bottom    *bottom
	weights   []float64
	prepared  []*operators
}

const (
	sharedNodes = 600 // up to so many, a message costs more than all the work
	directNodes = 64  // the most in a piece that is solved directly
)

// New coarsens a graph whose finest cells have the given widths. It is collective.
func New(g *Graph, width [3]float64) *Hierarchy {
	h := &Hierarchy{comm: g.Comm, weights: smoothingWeights(g.Dim)}
	var parents [][]int32
	descend := func() {
		k := coarsen(g, halvedDirections(g.Dim, width))
		for d, halved := range k.halved {
			if halved {
				width[d] *= 2
			}
		}
		if g = k.coarse; !g.dense() && len(g.Nodes) == len(k.fine.Nodes) {
			return
		}
		l, regular := newLevel(g)
		h.levels, h.transfers, parents = append(h.levels, l), append(h.transfers, newTransfers(k, l, regular)), append(parents, k.parent)
	}
	// Patches that have become too thin to halve no longer shrink the graph as they should.
	for before, shrinks := g.total(), true; shrinks; {
		ideal := float64(before)
		for _, halved := range halvedDirections(g.Dim, width) {
			if halved {
				ideal /= 2
			}
		}
		descend()
		before = g.total()
		shrinks = before > sharedNodes && float64(before) < 1.6*ideal
	}
	whole, numbers := replicate(g, width)
	for i, n := range g.Nodes {
		h.own = append(h.own, [2]int32{n.At, numbers[i]})
	}
	l, _ := newLevel(whole)
	h.shared, h.bits, g = len(h.levels), make([]int64, len(whole.Nodes)), whole
	h.levels, h.transfers, parents = append(h.levels, l), append(h.transfers, nil), append(parents, numbers)
	for h.bottom = newBottom(g); h.bottom.largestPiece() > directNodes; h.bottom = newBottom(g) {
		descend()
	}
	h.Piece = h.bottom.piece
	for _, parent := range slices.Backward(parents) {
		for i, p := range parent {
			parent[i] = h.Piece[p]
		}
		h.Piece = parent
	}
	return h
}

// Floating reports, for each connected piece, that no boundary fixes the value in it.
func (h *Hierarchy) Floating(pinned []bool) []bool {
	floating := make([]bool, h.bottom.pieces())
	for piece := range floating {
		floating[piece] = h.bottom.floating(piece, pinned)
	}
	return floating
}

// smoothingWeights damp the waves that the next graph cannot hold. The eigenvalues of D⁻¹A reach 2, and theirs start at 1/dim.
func smoothingWeights(dim int) []float64 {
	const sweeps = 2
	return ChebyshevWeights(1/float64(dim), 2, sweeps)
}

// ChebyshevWeights returns the weights of the sweeps that together damp the eigenvalues from lo to hi best.
// Large and small ones alternate, so that no run of them amplifies much.
func ChebyshevWeights(lo, hi float64, sweeps int) []float64 {
	weights := make([]float64, sweeps)
	for i := range weights {
		root := math.Cos(math.Pi*(float64(i/2)+0.5)/float64(sweeps)) * float64(1-i%2*2)
		weights[i] = 2 / (hi + lo + (hi-lo)*root)
	}
	return weights
}

// operators are those of one problem on all levels.
type operators struct {
	Problem
	levels   []levelOperator
	inverses [][]float64
}

// prepare keeps the latest operators for each set of conditions.
func (h *Hierarchy) prepare(p *Problem) *operators {
	i := slices.IndexFunc(h.prepared, func(o *operators) bool {
		return slices.Equal(o.Pinned, p.Pinned) && (o.Alpha == 0) == (p.Alpha == 0)
	})
	if i < 0 {
		i, h.prepared = len(h.prepared), append(h.prepared, nil)
	} else if h.prepared[i].Helmholtz == p.Helmholtz {
		return h.prepared[i]
	}
	o := &operators{Problem: Problem{p.Helmholtz, slices.Clone(p.Pinned)}}
	for _, l := range h.levels {
		o.levels = append(o.levels, l.operator(p))
	}
	for piece := range h.bottom.pieces() {
		o.inverses = append(o.inverses, h.bottom.inverse(piece, p))
	}
	h.prepared[i] = o
	return o
}

// Correct adds to x what a V-cycle makes of the residual. Both have the arrays of the given graph.
// Places in the groups that are no nodes get values of no meaning.
func (h *Hierarchy) Correct(p *Problem, x, residual fv.Data) {
	o, first := h.prepare(p), h.levels[0]
	for i := range h.transfers[0] {
		h.transfers[0][i].restrict(first.b, residual[i])
	}
	h.cycle(o, 0)
	for i := range h.transfers[0] {
		h.transfers[0][i].prolong(x[i], first.x, p.Pinned)
	}
}

// cycle sets x on level l from b, and fetches its values on other ranks.
func (h *Hierarchy) cycle(o *operators, l int) {
	op := &o.levels[l]
	switch l {
	case len(h.levels) - 1:
		h.bottom.solve(op.x, op.b, o.inverses)
	case h.shared - 1:
		h.solveTogether(o)
	default:
		op.begin(h.weights[0])
		for _, weight := range h.weights[1:] {
			op.sweep(weight)
		}
		op.apply(1, false)
		t, below := &h.transfers[l+1][0], h.levels[l+1]
		t.restrict(below.b, op.spare)
		h.cycle(o, l+1)
		t.prolong(op.x, below.x, o.Pinned)
		for _, weight := range h.weights {
			op.sweep(weight)
		}
	}
	op.remote.Copy(op.x[op.size:], op.x)
}

// solveTogether passes the last level that is divided among the ranks to its copy on each.
func (h *Hierarchy) solveTogether(o *operators) {
	mine, whole := h.levels[h.shared-1], h.levels[h.shared]
	clear(h.bits) // zero but on the owner, so their sum is exact
	for _, at := range h.own {
		h.bits[at[1]] = int64(math.Float64bits(mine.b[at[0]]))
	}
	h.comm.SumInts(h.bits)
	for i, bits := range h.bits {
		whole.b[i] = math.Float64frombits(uint64(bits))
	}
	h.cycle(o, h.shared)
	for _, at := range h.own {
		mine.x[at[0]] = whole.x[at[1]]
	}
}

// Pieces returns the number of connected pieces.
func (h *Hierarchy) Pieces() int { return h.bottom.pieces() }
