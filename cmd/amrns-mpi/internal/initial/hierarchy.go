package initial

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/analysis"
	"github.com/amrns/amrns/pkg/field"
)

// fromHierarchy takes the fields of a plot or checkpoint of that size.
func (r *request) fromHierarchy(size int64, read func() (*field.Hierarchy, error)) (Fields, error) {
	if err := r.fits(float64(size)); err != nil {
		return nil, err
	}
	h, err := read()
	if err != nil {
		return nil, err
	}
	if err := r.checkDomain(h); err != nil {
		return nil, err
	}
	chosen, err := r.choose(h.Levels[0].Names)
	if err != nil {
		return nil, err
	}
	analysis.ExtendIntoSolid(h, slices.Sorted(maps.Values(chosen))...)
	fields := Fields{}
	for _, name := range slices.Sorted(maps.Keys(chosen)) {
		p := pyramid{}
		for l := range h.Levels {
			values, ok := h.Levels[l].Field(chosen[name])
			if !ok {
				return nil, fmt.Errorf("its level %d has no field %s", l, name)
			}
			p.grids, p.values = append(p.grids, h.Levels[l].Grid), append(p.values, values)
		}
		if err := r.check(p, name, chosen[name]); err != nil {
			return nil, err
		}
		fields[name] = p
	}
	analysis.AverageDown(h, slices.Sorted(maps.Values(chosen))...) // the covered cells of a checkpoint hold values of their own
	return fields, nil
}

func (r *request) checkDomain(h *field.Hierarchy) error {
	want, have := r.flow.Domain, h.Levels[0].Grid.Domain
	if have.Dim != want.Dim {
		return fmt.Errorf("it holds a %dD flow, but the case is %dD", have.Dim, want.Dim)
	}
	for d := range want.Dim {
		lo, hi := h.Origin[d], h.Origin[d]+h.Widths()[d]*float64(have.Cells[d])
		if math.Abs(lo-want.Lo[d])+math.Abs(hi-want.Hi[d]) > 1e-6*(want.Hi[d]-want.Lo[d]) {
			return fmt.Errorf("its domain goes from %g to %g along %s, but the case's from %g to %g", lo, hi, axisNames[d], want.Lo[d], want.Hi[d])
		}
	}
	return nil
}
