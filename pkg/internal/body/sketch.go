package body

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/internal/gather"
)

// A sketch stands in for the polynomials' part of the Laplacian while smoothing, at a fifth of the cost or less. It keeps the largest
// weights of each row, and changes them as little as will give low powers the same result as before.
type sketch struct {
	cells  *cellList
	values []float64
	rows   []sketchRow

	sums    []float64      // by row
	entries []kernel.Entry // and their ends, while a blend is made
	ends    []int32
}

// A term is the weight of a cell in sight.
type term struct {
	cell   offset
	weight float64
}

// A sketchRow is what one rim adds to the Laplacian of one cell.
type sketchRow struct {
	out         int
	point, body int32
	// By fit: the weights under a polynomial, and under the fallback.
	entries [freeFit][]sketchEntry
}

type sketchEntry struct {
	at                   int32
	polynomial, fallback float32
}

// shorten returns the n largest of the weights of the cells, changed so that the polynomials of a degree get what all the weights give them.
func shorten(dim int, cells []offset, weights []float64, n, degree int) []term {
	b, all := monomials(dim, degree), make([]term, len(cells))
	for i, o := range cells {
		all[i] = term{o, weights[i]}
	}
	slices.SortStableFunc(all, func(a, b term) int { return cmp.Compare(math.Abs(b.weight), math.Abs(a.weight)) })
	if len(all) <= n {
		return all
	}
	lost, kept := make([]float64, len(b)), mat.NewDense(n, len(b), nil)
	for i, t := range all {
		if powers := powersOf(toVector(t.cell.index())); i < n {
			b.add(kept.RawRowView(i), &powers, 1)
		} else {
			b.add(lost, &powers, t.weight)
		}
	}
	const ridge = 1e-3 // for powers that the kept cells cannot tell apart; the constant needs none
	var gram mat.SymDense
	gram.SymOuterK(1, kept.T())
	for j := 1; j < len(b); j++ {
		gram.SetSym(j, j, gram.At(j, j)+ridge)
	}
	var factors mat.Cholesky
	multipliers := mat.NewVecDense(len(b), nil)
	if factors.Factorize(&gram) {
		_ = factors.SolveVecTo(multipliers, mat.NewVecDense(len(b), lost)) // the ridge bounds the condition number
	}
	for i := range n {
		for j, power := range kept.RawRowView(i) {
			all[i].weight += float64(power * multipliers.AtVec(j))
		}
	}
	return slices.Clone(all[:n])
}

// The weights that a row keeps, by dimension. With two thirds as many, a cycle gains a third as much.
var sketchOwn, sketchNext = [4]int{2: 22, 3: 45}, [4]int{2: 5, 3: 8}

// sketchRim finds the terms that the ghosts of a fit add to h²L: in the rim's own cell, then in the x₁ of each crossing.
func (g *Geometry) sketchRim(r *rim, kind fit) [][]term {
	n, rows := len(r.cells), make([][]term, 1+len(r.sides))
	own, next := make([]float64, n), make([]float64, n)
	for k, side := range r.sides {
		near, far := g.laplacianWeights(side)
		weights := r.ghosts[kind][k*len(r.ghosts[kind])/len(r.sides):]
		for i := range n {
			own[i], next[i] = own[i]+near*weights[2*i]+far*weights[2*i+1], far*weights[2*i]
		}
		rows[1+k] = shorten(g.Dim, r.cells, next, sketchNext[g.Dim], 1)
	}
	rows[0] = shorten(g.Dim, r.cells, own, sketchOwn[g.Dim], 2)
	return rows
}

// laplacianWeights returns those of the cells one and two steps towards a side in h²L, for the least width h.
func (g *Geometry) laplacianWeights(side int) (near, far float64) {
	fineness := slices.Min(g.width[:g.Dim]) / g.width[side/2]
	return 16.0 / 12 * fineness * fineness, -fineness * fineness / 12
}

// planSketch is collective.
func (l *level) planSketch() {
	s := &l.sketch
	s.cells = newCellList(l.Grid)
	for _, i := range l.inOrder {
		r := &l.rims[i]
		for row := range 1 + len(r.sides) {
			out := l.crossings[r.first].out0
			if row > 0 {
				out = l.crossings[r.first+row-1].out1
			}
			if out >= 0 {
				s.rows = append(s.rows, sketchRow{out, r.point, int32(r.body), [...][]sketchEntry{l.sketchRow(r, row, valueFit), l.sketchRow(r, row, slopeFit)}})
			}
		}
	}
	s.sums = make([]float64, len(s.rows))
	s.cells.plan, s.values = gather.New(l.Comm, s.cells.wants, s.cells.positionOfKey), make([]float64, len(s.cells.wants))
}

// sketchRow takes a row of [Geometry.sketchRim]. The fallback is that of [level.fallback], for zero data.
func (l *level) sketchRow(r *rimUse, row int, kind fit) (entries []sketchEntry) {
	add := func(o boxlayout.Index, polynomial, fallback float64) {
		cell, _ := l.geometry.wrap(r.cell.Add(o))
		at := l.sketch.cells.number(cell)
		i := slices.IndexFunc(entries, func(e sketchEntry) bool { return e.at == at })
		if i < 0 {
			i, entries = len(entries), append(entries, sketchEntry{at: at})
		}
		entries[i].polynomial += float32(polynomial)
		entries[i].fallback += float32(fallback)
	}
	var own boxlayout.Index
	add(own, 0, 0)
	for k, side := range r.sides {
		near, far := l.geometry.laplacianWeights(side)
		if row == 1+k {
			near, far = far, 0
		} else if row > 0 {
			continue
		}
		c := &l.crossings[r.first+k]
		if add(beyond(own, side, 1), -near, -near); far != 0 {
			add(beyond(own, side, 2), -far, -far)
		}
		switch {
		case kind == valueFit:
			add(own, 0, near*(1-c.nearness)+far*(1-2*c.nearness))
		case c.opposite >= 0 || far == 0:
			add(own, 0, near+far)
		default:
			add(own, 0, near)
			add(beyond(own, side, -1), 0, far)
		}
	}
	if r.smooth {
		for _, t := range r.sketches[kind][row] {
			add(t.cell.index(), t.weight, 0)
		}
	}
	return entries
}

// A blendedSketch holds the rows of a level for some conditions.
type blendedSketch struct {
	known  bool
	shares []float64 // from which they were made
	matrix kernel.Sparse
}

func (b *blendedSketch) set(s *sketch, shares []float64, c *Conditions) {
	if b.known = true; b.shares != nil && slices.Equal(b.shares, shares) {
		return
	}
	b.shares, s.entries, s.ends = append(b.shares[:0], shares...), s.entries[:0], s.ends[:0]
	for i := range s.rows {
		row := &s.rows[i]
		share := float32(shares[row.point])
		for j, e := range row.entries[fitOf[c.kind(int(row.body))]] {
			if weight := float32(share*e.polynomial) + float32((1-share)*e.fallback); weight != 0 || j == 0 {
				s.entries = append(s.entries, kernel.Entry{At: e.at, Weight: weight})
			}
		}
		s.ends = append(s.ends, int32(len(s.entries)))
	}
	b.matrix.Set(s.entries, s.ends)
}

// correctRoughly is like [level.close] and [level.correctLaplacian] together, for zero data.
func (l *level) correctRoughly(n int, dst, x field.Field, c *Conditions, beta float64) {
	s, b := &l.sketch, &c.Blend.sketches[n][c.Kind]
	if !b.known {
		b.set(s, c.Blend.shares[n], c)
	}
	s.cells.plan.Copy(s.values, x)
	b.matrix.Multiply(s.sums, s.values)
	rows, scale := s.rows[:len(s.sums)], beta/l.H/l.H
	for i, sum := range s.sums {
		dst[rows[i].out] += scale * sum
	}
}
