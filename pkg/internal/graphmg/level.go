package graphmg

import (
	"math"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/internal/gather"
)

// A level holds the operator of one graph, (L x)ᵢ = Σ c (xⱼ − xᵢ) / Vᵢ, and its work space.
type level struct {
	dim    int
	boxes  []denseBox
	rows   sparse    // c/V for the nodes that are not regular; it overrides the boxes
	sums   []float64 // of each row
	pins   []pin
	size   int // the values of other ranks follow this many
	remote *gather.Plan

	x, spare, b []float64
}

// A denseBox is the inside of a group. Its holes hold values that stay bounded, and that no node reads.
type denseBox struct {
	group int
	box   boxlayout.Box
	cells kernel.Span
	width [3]float64
}

// A pin is the part of a row's diagonal that a class of boundaries adds, if it fixes the value.
type pin struct {
	row, class int32
	weight     float64
}

// position returns where the value of a node lies, which may be another rank's.
func (g *Graph) position(node int32) int32 {
	if remote := int(node) - len(g.Nodes); remote >= 0 {
		return int32(g.size + remote)
	}
	return g.Nodes[node].At
}

// leastDenseRow is the length from which a row repays the call of a kernel.
const leastDenseRow = 4

// newLevel also returns which nodes are regular: whole cells in a dense box, with whole cells all around. It is collective.
func newLevel(g *Graph) (l *level, regular []bool) {
	l = &level{dim: g.Dim, size: g.size}
	l.remote = gather.New(g.Comm, g.Remote.Wants, func(key int64) int { return int(g.Nodes[key].At) })
	n := g.size + len(g.Remote.Wants)
	l.x, l.spare, l.b = make([]float64, n), make([]float64, n), make([]float64, n)
	regular, used := make([]bool, len(g.Nodes)), make([]bool, len(g.Groups))
	for i := range g.Nodes {
		n := &g.Nodes[i]
		if regular[i] = g.dense() && g.regular(i); regular[i] {
			used[n.Group] = true
			continue
		}
		first, sum := len(l.rows.entries), 0.0
		for _, e := range g.edgesOf(i) {
			if e.To >= 0 {
				sum += l.rows.add(g.position(e.To), e.Conductance/n.Volume)
			} else {
				l.pins = append(l.pins, pin{int32(len(l.rows.at)), Boundary(e.To), e.Conductance / n.Volume})
			}
		}
		if len(l.rows.entries) == first {
			l.rows.add(n.At, 0)
		}
		l.rows.endRow(n.At)
		l.sums = append(l.sums, sum)
	}
	l.rows.finish()
	for i, group := range g.Groups {
		if inner := group.Cells.Grow(g.Dim, -1); used[i] {
			l.boxes = append(l.boxes, denseBox{i, inner, group.View.Span(inner), group.Width})
		}
	}
	return l, regular
}

func (g *Graph) regular(i int) bool {
	const slack = 1e-5
	n := &g.Nodes[i]
	group, edges := &g.Groups[n.Group], g.edgesOf(i)
	cell, inner := group.cellOf(g.Dim, n.Centre), group.Cells.Grow(g.Dim, -1)
	volume := 1.0
	for d, h := range group.Width[:g.Dim] {
		if volume *= h; cell[d] < inner.Lo[d] || cell[d] >= inner.Hi[d] {
			return false
		}
	}
	if inner.Size()[0] < leastDenseRow || len(edges) != 2*g.Dim || math.Abs(n.Volume/volume-1) > slack {
		return false
	}
	for _, e := range edges {
		h, shift := group.Width[e.Side/2], (2*(e.Side%2)-1)*int32(group.View.Stride[e.Side/2])
		if e.To < 0 || g.position(e.To) != n.At+shift || math.Abs(e.Conductance*h*h/volume-1) > slack {
			return false
		}
	}
	return true
}

// A levelOperator is α + β L on a level, with some classes of boundaries pinned.
type levelOperator struct {
	*level
	beta     float64
	stars    []kernel.Star // by box
	diagonal []float64     // by row
	inverse  []float64     // of that, or 0 for a node that nothing holds
}

func (l *level) operator(p *Problem) levelOperator {
	op := levelOperator{level: l, beta: p.Beta, diagonal: make([]float64, len(l.rows.at)), inverse: make([]float64, len(l.rows.at))}
	for _, b := range l.boxes {
		op.stars = append(op.stars, p.OblongStar(l.dim, 1, b.width))
	}
	for _, pin := range l.pins {
		if p.Pinned[pin.class] {
			op.diagonal[pin.row] -= p.Beta * pin.weight
		}
	}
	for i, sum := range l.sums {
		if op.diagonal[i] += p.Alpha - p.Beta*sum; op.diagonal[i] != 0 {
			op.inverse[i] = 1 / op.diagonal[i]
		}
	}
	return op
}

// begin is a sweep from zero.
func (op *levelOperator) begin(weight float64) {
	for i := range op.boxes {
		kernel.Combine(op.x, &op.boxes[i].cells, kernel.Term{X: op.b, W: weight / op.stars[i].Centre})
	}
	for i, at := range op.rows.at {
		op.x[at] = weight * op.inverse[i] * op.b[at]
	}
}

// sweep adds weight·D⁻¹ (b − A x) to x.
func (op *levelOperator) sweep(weight float64) {
	op.apply(weight, true)
	op.x, op.spare = op.spare, op.x
}

// apply sets spare to the result of a sweep, or else to the residual.
func (op *levelOperator) apply(weight float64, update bool) {
	x, b, dst := op.x, op.b, op.spare
	op.remote.Copy(x[op.size:], x)
	for i, star := range op.stars {
		scale := weight
		if update {
			scale /= star.Centre
		}
		star.B, star.Centre, star.Near, star.Update, star.SkipMax = scale, -scale*star.Centre, -scale*star.Near, update, true
		kernel.Apply(dst, x, b, &op.boxes[i].cells, &star)
	}
	rows, beta := op.rows.at, op.beta
	neighbours, diagonal, inverse := op.rows.times(x)[:len(rows)], op.diagonal[:len(rows)], op.inverse[:len(rows)]
	b, dst = b[:len(x)], dst[:len(x)]
	for i, at := range rows {
		result := b[at] - diagonal[i]*x[at] - beta*neighbours[i]
		if update {
			result = x[at] + weight*inverse[i]*result
		}
		dst[at] = result
	}
}
