package boxlayout

import (
	"cmp"
	"slices"
)

// Domain is the index space of one level. Its cells start at index 0.
type Domain struct {
	Dim      int
	Cells    Index // 1 in z, in 2D
	Periodic [3]bool
}

// Box returns all cells of the domain.
func (d Domain) Box() Box { return Box{Hi: d.Cells} }

// Refine returns the domain with r times as many cells along each direction.
func (d Domain) Refine(r int) Domain {
	d.Cells = d.Box().Refine(d.Dim, r).Hi
	return d
}

// Coarsen returns the domain with 1/r as many cells along each direction.
func (d Domain) Coarsen(r int) Domain {
	d.Cells = d.Box().Coarsen(d.Dim, r).Hi
	return d
}

// Clip returns b less the cells beyond a wall. Cells beyond a periodic edge stay.
func (d Domain) Clip(b Box) Box {
	for a, periodic := range d.Periodic {
		if !periodic {
			b = b.Along(a, max(b.Lo[a], 0), min(b.Hi[a], d.Cells[a]))
		}
	}
	return b
}

// images returns the periodic shifts that move the domain onto some cell of b.
func (d Domain) images(b Box) []Index {
	b = d.Clip(b)
	if b.Empty() {
		return nil
	}
	var copies Box
	for a, n := range d.Cells {
		copies = copies.Along(a, floorDiv(b.Lo[a], n), floorDiv(b.Hi[a]-1, n)+1)
	}
	var shifts []Index
	for c := range copies.All {
		shifts = append(shifts, Index{c[0] * d.Cells[0], c[1] * d.Cells[1], c[2] * d.Cells[2]})
	}
	return shifts
}

// Layout is a list of disjoint boxes in a domain, with a spatial index. It must not be changed.
type Layout struct {
	Domain
	Boxes []Box

	binWidth int
	bins     map[Index][]int
}

// NewLayout indexes the boxes, which must be disjoint and lie in the domain.
func NewLayout(domain Domain, boxes []Box) *Layout {
	l := &Layout{Domain: domain, Boxes: boxes, binWidth: 1, bins: make(map[Index][]int, len(boxes))}
	sides := 0
	for _, b := range boxes {
		n := b.Size()
		sides += max(n[0], n[1], n[2])
	}
	l.binWidth += sides / max(len(boxes), 1)
	for i, b := range boxes {
		for bin := range b.Coarsen(3, l.binWidth).All {
			l.bins[bin] = append(l.bins[bin], i)
		}
	}
	return l
}

// Count returns the number of cells in all boxes.
func (l *Layout) Count() int {
	n := 0
	for _, b := range l.Boxes {
		n += b.Cells()
	}
	return n
}

// Coarsen returns the layout of the coarsened boxes, in the same order.
func (l *Layout) Coarsen(r int) *Layout {
	boxes := make([]Box, len(l.Boxes))
	for i, b := range l.Boxes {
		boxes[i] = b.Coarsen(l.Dim, r)
	}
	return NewLayout(l.Domain.Coarsen(r), boxes)
}

// Overlap is the part of a query that one periodic image of one box covers.
type Overlap struct {
	ID    int   // index into Layout.Boxes
	Shift Index // moves that box onto its image
	Box   Box   // the common cells, where the query has them
}

// Overlaps returns the boxes and periodic images that meet b, in an order that depends only on geometry.
func (l *Layout) Overlaps(b Box) []Overlap {
	var found []Overlap
	for _, shift := range l.images(b) {
		inside := b.Shift(shift.Neg()).Intersect(l.Box())
		first := len(found)
		for bin := range inside.Coarsen(3, l.binWidth).All {
			for _, id := range l.bins[bin] {
				common := inside.Intersect(l.Boxes[id])
				// A box lies in several bins: count it in the one that holds the first common cell.
				if !common.Empty() && common.Coarsen(3, l.binWidth).Lo == bin {
					found = append(found, Overlap{id, shift, common.Shift(shift)})
				}
			}
		}
		slices.SortFunc(found[first:], func(a, b Overlap) int { return cmp.Compare(a.ID, b.ID) })
	}
	return found
}

// Uncovered returns the cells of b that lie in no box and no periodic image of one.
func (l *Layout) Uncovered(b Box) []Box {
	var covered []Box
	for _, o := range l.Overlaps(b) {
		covered = append(covered, o.Box)
	}
	return b.Subtract(covered)
}

// Surrounds reports that the layout covers b and margin cells around it, as far as walls allow.
func (l *Layout) Surrounds(b Box, margin int) bool {
	return len(l.Uncovered(l.Clip(b.Grow(l.Dim, margin)))) == 0
}

// Components numbers the connected pieces of the layout and returns each box's number.
// Boxes join across faces and periodic edges, not at corners.
func (l *Layout) Components() (piece []int, count int) {
	if l.Count() == l.Box().Cells() {
		return make([]int, len(l.Boxes)), 1
	}
	piece = slices.Repeat([]int{-1}, len(l.Boxes))
	for seed := range l.Boxes {
		if piece[seed] >= 0 {
			continue
		}
		piece[seed] = count
		for open := []int{seed}; len(open) > 0; open = open[1:] {
			for side := range 2 * l.Dim {
				for _, o := range l.Overlaps(l.Boxes[open[0]].Beside(side/2, side%2, 1)) {
					if piece[o.ID] < 0 {
						piece[o.ID] = count
						open = append(open, o.ID)
					}
				}
			}
		}
		count++
	}
	return piece, count
}
