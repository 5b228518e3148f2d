package study

import (
	"slices"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/analysis"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/ghostexchange"
)

// An overlay holds the differences between two hierarchies on this rank's share of the cells where they meet.
type overlay struct {
	names       []string
	shares      []float64          // of the domain's volume, by cell
	differences [][]float64        // by name, then cell
	masked      []*field.Hierarchy // those of the two that have solid cells
	solid       comm.Sum           // the share of the domain that is left out for those
}

// add compares each valid cell of target that valid cells of source fill, if they are at least minRatio
// times as fine along some direction. It stores sign × (target − mean of source).
func (o *overlay) add(target, source *field.Hierarchy, minRatio int, sign float64) {
	for l := range target.Levels {
		g := target.Levels[l].Grid
		means := o.newSums(g)
		for m := range source.Levels {
			if r, whole := cellRatio(source.Levels[m].Grid, g); whole && max(r[0], r[1], r[2]) >= minRatio {
				partial, sums := o.coarsen(source, m, r)
				plan := ghostexchange.Between(g, partial)
				for f := range means {
					plan.Add(means[f], sums[f])
				}
			}
		}
		own, share := o.fields(target, l), 1/(float64(g.Cells[0])*float64(g.Cells[1])*float64(g.Cells[2])) // an int may overflow
		analysis.EachValidCell(target, l, func(p *field.Patch, cell boxlayout.Index) {
			at := p.At(cell)
			if filled := means[0][at]; filled < 1-1e-9 {
				return
			}
			if last := len(o.names); o.hasSolid() && (own[last][at] > 0 || means[1+last][at] > 0) {
				o.solid.Add(share)
				return
			}
			o.shares = append(o.shares, share)
			for f := range o.names {
				o.differences[f] = append(o.differences[f], sign*(own[f][at]-means[1+f][at]))
			}
		})
	}
}

// coarsen returns what the valid cells of level l contribute to the means over cells r times as wide, by direction:
// first to the mean of 1, then to that of each field. Two patches may contribute to one wide cell.
func (o *overlay) coarsen(h *field.Hierarchy, l int, r boxlayout.Index) (*field.Grid, []field.Field) {
	fine := h.Levels[l].Grid
	domain, boxes := fine.Domain, make([]boxlayout.Box, len(fine.Boxes))
	domain.Cells = parents(fine.Box(), r).Hi
	for i, b := range fine.Boxes {
		boxes[i] = parents(b, r)
	}
	wide := field.NewOwnedGrid(fine.Comm, boxlayout.NewLayout(domain, boxes), fine.Owner, 0)
	sums, values := o.newSums(wide), o.fields(h, l)
	weight := 1 / (float64(r[0]) * float64(r[1]) * float64(r[2]))
	analysis.EachValidCell(h, l, func(p *field.Patch, cell boxlayout.Index) {
		at, parent := p.At(cell), wide.Patch(p.ID).At(parents(boxlayout.Cell(cell), r).Lo)
		sums[0][parent] += weight
		for f := range values {
			sums[1+f][parent] += weight * values[f][at]
		}
	})
	return wide, sums
}

// parents returns those of b's cells, for a ratio along each direction.
func parents(b boxlayout.Box, r boxlayout.Index) boxlayout.Box {
	for d, n := range r {
		b = b.Along(d, b.Lo[d]/n, (b.Hi[d]+n-1)/n)
	}
	return b
}

// newSums returns zeros: a field for the share of each cell that is filled, then one for each of the fields.
func (o *overlay) newSums(g *field.Grid) []field.Field {
	sums := []field.Field{g.New()}
	for range o.names {
		sums = append(sums, g.New())
	}
	if o.hasSolid() {
		sums = append(sums, g.New())
	}
	return sums
}

func (o *overlay) hasSolid() bool { return len(o.masked) > 0 }

// fields returns one for each name and then, if either hierarchy has solid cells, one that marks those of h.
func (o *overlay) fields(h *field.Hierarchy, l int) []field.Field {
	level, fields := &h.Levels[l], make([]field.Field, len(o.names))
	for f, name := range o.names {
		fields[f], _ = level.Field(name)
	}
	if slices.Contains(o.masked, h) {
		solid, _ := level.Field(analysis.SolidName)
		return append(fields, solid)
	}
	if o.hasSolid() {
		return append(fields, level.Grid.New())
	}
	return fields
}

// cellRatio returns how many cells of fine span one of coarse along each direction, and whether those are whole numbers.
func cellRatio(fine, coarse *field.Grid) (r boxlayout.Index, whole bool) {
	for d, n := range coarse.Cells {
		if r[d] = fine.Cells[d] / n; fine.Cells[d]%n != 0 {
			return r, false
		}
	}
	return r, true
}
