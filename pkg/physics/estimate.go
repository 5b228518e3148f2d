package physics

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/internal/body"
)

// Estimate returns the cells of each level that the domain and the static regions call for, and the
// memory that they take over all ranks. It leaves out what surfaces add to both. It allocates next to nothing. c must be valid.
func (c Config) Estimate() (cells []float64, bytes float64) {
	c = c.WithDefaults()
	d := c.Domain
	for l := 0; l <= c.AMR.MaxLevel; l++ {
		share := 0.0
		for _, r := range c.AMR.Regions {
			if r.Level >= l {
				share += r.share(d)
			}
		}
		if l == 0 || share > 1 {
			share = 1
		}
		if share == 0 {
			break
		}
		n := share * d.cellCount()
		for range d.Dim {
			n *= c.refinement(l)
		}
		cells = append(cells, n)
		bytes += n * c.bytesPerCell(l)
	}
	return cells, bytes
}

// share returns the part of the domain that the region covers.
func (r Region) share(d Domain) float64 {
	share := 1.0
	for a := range d.Dim {
		share *= (min(r.Hi[a], d.Hi[a]) - max(r.Lo[a], d.Lo[a])) / (d.Hi[a] - d.Lo[a])
	}
	return share
}

// bytesPerCell counts the fields of level l, with their ghost cells.
func (c Config) bytesPerCell(l int) float64 {
	const poisson = 3 // the right-hand side, multigrid's spare field, and its coarse grids
	s := newSetup(nil, c)
	fields := s.imexFields() + len(s.unknowns) + s.registers() + poisson // a step also keeps the unknowns that it started from
	if s.bodies.any() {
		fields += body.SolverFields
	}
	for _, carried := range newState(s).carried {
		fields += carried.fieldsOn(l)
	}
	bytes := 8 * (float64(fields) + s.semiCoarseFields())
	for _, padding := range []float64{kernel.Lanes, 2 * field.Ghosts, 2 * field.Ghosts}[:s.dim] {
		bytes *= 1 + padding/float64(c.AMR.MaxBox)
	}
	return bytes
}
