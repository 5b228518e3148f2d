package loadbalance

import (
	"cmp"
	"slices"
	"sort"

	"github.com/amrns/amrns/pkg/boxlayout"
)

// Work estimates the cost of a step on a box: its cells, and a halo for the ghost cells and loop overhead.
func Work(dim int, b boxlayout.Box) int { return b.Grow(dim, 2).Cells() }

// Assign returns the rank of each box. Each rank gets a run of the curve, and the busiest rank
// has as little [Work] as such runs allow. Ranks may get nothing.
func Assign(layout *boxlayout.Layout, ranks int) []int {
	owner := make([]int, len(layout.Boxes))
	if ranks == 1 {
		return owner
	}
	order := curveOrder(layout)
	work, total, heaviest := make([]int, len(order)), 0, 0
	for i, id := range order {
		work[i] = Work(layout.Dim, layout.Boxes[id])
		total, heaviest = total+work[i], max(heaviest, work[i])
	}
	deal := func(limit int) (used int) {
		rank, load := 0, 0
		for i, id := range order {
			if load+work[i] > limit {
				rank, load = rank+1, 0
			}
			owner[id], load = rank, load+work[i]
		}
		return rank + 1
	}
	least := max(heaviest, total/ranks)
	deal(least + sort.Search(heaviest+1, func(extra int) bool { return deal(least+extra) <= ranks }))
	return owner
}

// curveOrder sorts the boxes by where their centres lie on the curve.
func curveOrder(layout *boxlayout.Layout) []int {
	keys, order := make([]uint64, len(layout.Boxes)), make([]int, len(layout.Boxes))
	bits := 63 / layout.Dim
	side := float64(max(layout.Cells[0], layout.Cells[1], layout.Cells[2]))
	for i, b := range layout.Boxes {
		var point [3]uint64
		for d := range layout.Dim {
			point[d] = uint64(float64(b.Lo[d]+b.Hi[d]) / (2 * side) * float64(uint64(1)<<bits))
		}
		keys[i], order[i] = hilbert(point[:layout.Dim], bits), i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	return order
}
