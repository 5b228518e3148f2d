package study

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/analysis"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/driver"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/physics"
)

// Difference returns the norms of a − b for each quantity that both hold. At each place, the finer of the two
// is averaged onto the valid cells of the other. Pressures lose their means, and a vector's norm is that of
// its worst component. Cells that are solid in either, even in part, are left out. The result does not depend on the number of ranks.
func Difference(c *comm.Comm, a, b *field.Hierarchy) (Errors, error) {
	if err := sameDomain(a, b); err != nil {
		return nil, err
	}
	o := overlay{names: commonNames(a, b)}
	o.masked = slices.DeleteFunc([]*field.Hierarchy{a, b}, func(h *field.Hierarchy) bool { return !analysis.MarksSolid(h) })
	if len(o.masked) == 2 {
		o.names = slices.DeleteFunc(o.names, func(name string) bool { return name == analysis.SolidName })
	}
	if len(o.names) == 0 {
		return nil, driver.Refuse("the two outputs have no field in common")
	}
	o.differences = make([][]float64, len(o.names))
	o.add(a, b, 1, 1)
	o.add(b, a, 2, -1)
	fluid, solid := o.integral(c, func(int) float64 { return 1 }), []comm.Sum{o.solid}
	if c.Total(solid); math.Abs(fluid+solid[0].Value()-1) > 1e-12 {
		ga, gb := a.Levels[0].Grid, b.Levels[0].Grid
		return nil, driver.Refuse("the grids, with %v and %v cells, do not nest: the cells of one must divide those of the other",
			ga.Cells[:ga.Dim], gb.Cells[:gb.Dim])
	}
	if fluid == 0 {
		return nil, driver.Refuse("no cell is fluid in both outputs")
	}
	if solid[0].Value() > 0 {
		floats.Scale(1/fluid, o.shares)
	}
	errs := Errors{}
	for f, name := range o.names {
		n, worst := o.norms(c, o.differences[f], name == "pressure"), errs[quantityOf(name)]
		errs[quantityOf(name)] = Norms{max(n.Linf, worst.Linf), max(n.L1, worst.L1), max(n.L2, worst.L2)}
	}
	return errs, nil
}

func (o *overlay) norms(c *comm.Comm, difference []float64, removeMean bool) Norms {
	mean, largest := 0.0, 0.0
	if removeMean {
		mean = o.integral(c, func(i int) float64 { return difference[i] })
	}
	size := func(i int) float64 { return math.Abs(difference[i] - mean) }
	for i := range difference {
		largest = max(largest, size(i))
	}
	return Norms{
		Linf: c.MaxOf(largest),
		L1:   o.integral(c, size),
		L2:   math.Sqrt(o.integral(c, func(i int) float64 { return size(i) * size(i) })),
	}
}

// integral returns the mean over the fluid of a function of the overlay's cells.
func (o *overlay) integral(c *comm.Comm, f func(cell int) float64) float64 {
	sum := make([]comm.Sum, 1)
	for i, share := range o.shares {
		sum[0].Add(share * f(i))
	}
	c.Total(sum)
	return sum[0].Value()
}

// domainOf returns the region that h covers.
func domainOf(h *field.Hierarchy) physics.Domain {
	g := h.Levels[0].Grid
	d := physics.Domain{Dim: g.Dim, Lo: h.Origin, Cells: g.Cells}
	for a := range g.Dim {
		d.Hi[a] = d.Lo[a] + h.Widths()[a]*float64(g.Cells[a])
	}
	return d
}

func sameDomain(a, b *field.Hierarchy) error {
	if err := sameRegion(domainOf(a), domainOf(b)); err != nil {
		return err
	}
	if pa, pb := a.Levels[0].Grid.Periodic, b.Levels[0].Grid.Periodic; pa != pb {
		return driver.Refuse("the domains are periodic in different directions: %v and %v", pa, pb)
	}
	return nil
}

func sameRegion(a, b physics.Domain) error {
	same := a.Dim == b.Dim
	for d := range a.Dim {
		same = same && math.Abs(a.Lo[d]-b.Lo[d])+math.Abs(a.Hi[d]-b.Hi[d]) <= 1e-9*(a.Hi[d]-a.Lo[d])
	}
	if !same {
		return driver.Refuse("the domains differ: %v to %v, and %v to %v", a.Lo[:a.Dim], a.Hi[:a.Dim], b.Lo[:b.Dim], b.Hi[:b.Dim])
	}
	return nil
}

// commonNames returns the fields of the flow that every level of both hierarchies holds.
func commonNames(a, b *field.Hierarchy) []string {
	names := driver.FlowFields(a.Levels[0].Names)
	for _, level := range slices.Concat(a.Levels, b.Levels) {
		names = slices.DeleteFunc(names, func(name string) bool { return !slices.Contains(level.Names, name) })
	}
	return names
}

// quantityOf returns the vector of which a field is a component, or else the field's own name.
func quantityOf(name string) string {
	vector, axis, _ := strings.Cut(name, "_")
	if (vector == "velocity" || vector == "vorticity") && (axis == "x" || axis == "y" || axis == "z") {
		return vector
	}
	return name
}
