package graphmg

import (
	"math"
	"slices"

	"github.com/amrns/amrns/internal/kernel"
)

// A transfer moves values between one array of a graph and the next coarser level.
type transfer struct {
	dim          int
	fine, coarse []kernel.Span // where the kernels serve
	down         sparse        // the means over the children of other nodes
	up           sparse        // what each of those children gets from its parent and the neighbours of that
	parents      []int32       // by row of up
	pins         []pin         // of up
}

// newTransfers returns one for each array of the fine graph.
func newTransfers(k *coarsening, below *level, regular []bool) []transfer {
	fine, coarse, arrays := k.fine, k.coarse, 1
	for _, g := range fine.Groups {
		arrays = max(arrays, g.Array+1)
	}
	transfers, cubic := make([]transfer, arrays), !slices.Contains(k.halved[:fine.Dim], false)
	for i := 0; i < len(below.boxes) && cubic; i++ {
		b := &below.boxes[i]
		g := &fine.Groups[b.group]
		t := &transfers[g.Array]
		t.dim, t.fine, t.coarse = fine.Dim, append(t.fine, g.View.Span(b.box.Refine(fine.Dim, 2))), append(t.coarse, b.cells)
	}
	for i := range coarse.Nodes {
		if n := &coarse.Nodes[i]; !cubic || !regular[i] {
			t := &transfers[fine.Groups[n.Group].Array]
			for _, child := range k.childrenOf(i) {
				t.down.add(fine.Nodes[child].At, fine.Nodes[child].Volume/n.Volume)
				t.addInterpolation(coarse, i, &fine.Nodes[child])
			}
			t.down.endRow(n.At)
		}
	}
	for i := range transfers {
		transfers[i].down.finish()
		transfers[i].up.finish()
	}
	return transfers
}

// addInterpolation gives the child of node i the slope that carries the mean of the fluxes through opposite sides of that node.
func (t *transfer) addInterpolation(coarse *Graph, i int, child *Node) {
	const grain = 1.0 / (1 << 20) // multiples of it add up exactly in single precision, so a constant stays one
	n, own := &coarse.Nodes[i], 1.0
	for _, e := range coarse.edgesOf(i) {
		d := int(e.Side / 2)
		weight := float64(2*(e.Side%2)-1) * (child.Centre[d] - n.Centre[d]) * e.Conductance / (2 * max(n.section(d), e.Area))
		switch {
		case weight == 0:
		case e.To >= 0:
			own -= t.up.add(coarse.position(e.To), grain*math.Round(weight/grain))
		default:
			t.pins = append(t.pins, pin{int32(len(t.parents)), Boundary(e.To), weight})
		}
	}
	t.up.add(n.At, own)
	t.up.endRow(child.At)
	t.parents = append(t.parents, n.At)
}

func (t *transfer) restrict(coarse, fine []float64) {
	for i := range t.fine {
		kernel.Restrict(coarse, &t.coarse[i], fine, &t.fine[i], t.dim)
	}
	for i, mean := range t.down.times(fine) {
		coarse[t.down.at[i]] = mean
	}
}

// prolong adds to fine. The values of other ranks must be in coarse.
func (t *transfer) prolong(fine, coarse []float64, pinned []bool) {
	results := t.up.times(coarse)
	for i, at := range t.up.at {
		results[i] += fine[at]
	}
	for _, p := range t.pins {
		if pinned[p.class] {
			results[p.row] -= p.weight * coarse[t.parents[p.row]]
		}
	}
	for i := range t.fine {
		kernel.Prolong(fine, &t.fine[i], coarse, &t.coarse[i], t.dim)
	}
	for i, at := range t.up.at {
		fine[at] = results[i]
	}
}
