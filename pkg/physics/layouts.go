package physics

import (
	"fmt"
	"math"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/tags"
)

// planLayouts returns the layouts of levels 1, 2, … that are to follow m: each covers its tags, regions and surfaces,
// and surrounds the next.
func (s *regridder) planLayouts(m *fv.Mesh, tagged func(l int) *tags.Set) []*boxlayout.Layout {
	return s.planAround(s.surfaces.levelsOn(m), tagged)
}

// planAround is the same for the least levels of the bodies, which it raises as needed.
func (s *regridder) planAround(levels []int, tagged func(l int) *tags.Set) []*boxlayout.Layout {
	for {
		if layouts := s.nest(tagged, levels); !s.surfaces.raise(levels, layouts) {
			return layouts
		}
	}
}

// tagPresent returns the blocks that level l of m has.
func (s *regridder) tagPresent(m *fv.Mesh, l int) *tags.Set {
	t := s.newTagSet(l)
	for i := 0; l < len(m.Levels) && i < len(m.Levels[l].Boxes); i++ {
		t.Add(m.Levels[l].Boxes[i])
	}
	return t
}

// nest is planLayouts for given levels of the bodies.
func (s *regridder) nest(tagged func(l int) *tags.Set, ofBodies []int) []*boxlayout.Layout {
	a := &s.cfg.AMR
	var layouts []*boxlayout.Layout
	for l := a.MaxLevel; l > 0; l-- {
		t, efficiency := tagged(l), a.Efficiency
		if t.Empty() && len(ofBodies) == 0 {
			efficiency = 1 // static regions keep their shape
		}
		s.tagRegions(t, l)
		s.surfaces.tag(t, l, ofBodies)
		if len(layouts) > 0 {
			for _, b := range layouts[0].Boxes {
				t.Add(b.Coarsen(s.dim, a.Ratio).Grow(s.dim, fv.Nesting))
			}
		}
		if !t.Empty() {
			layouts = append([]*boxlayout.Layout{t.Layout(efficiency, a.MaxBox)}, layouts...)
		}
	}
	return layouts
}

func (s *regridder) tagRegions(t *tags.Set, l int) {
	for _, r := range s.cfg.AMR.Regions {
		if r.Level >= l {
			t.Add(s.regionCells(r, l))
		}
	}
}

// regionCells returns the cells of level l that hold any of the region.
func (s *regridder) regionCells(r Region, l int) boxlayout.Box {
	const slack = 1e-6 // of a cell, so that round-off adds none
	cells, d := s.domain(l).Box(), &s.cfg.Domain
	for a := range s.dim {
		lo := int(math.Floor((max(r.Lo[a], d.Lo[a])-d.Lo[a])/s.widths(l)[a] + slack))
		hi := int(math.Ceil((min(r.Hi[a], d.Hi[a])-d.Lo[a])/s.widths(l)[a] - slack))
		lo = min(lo, cells.Hi[a]-1)
		cells = cells.Along(a, lo, max(hi, lo+1))
	}
	return cells
}

// grownRegions says where the static layouts cover more than the regions ask for.
func (s *regridder) grownRegions(layouts []*boxlayout.Layout) (notes []string) {
	a := &s.cfg.AMR
	for i, r := range a.Regions {
		l := min(r.Level, a.MaxLevel)
		if l == 0 {
			continue
		}
		t := s.newTagSet(l)
		t.Add(s.regionCells(r, l))
		whole := t.Layout(1, math.MaxInt32).Boxes[0]
		if shareOf(whole, t.Domain) > r.share(s.cfg.Domain)*(1+1e-6) {
			notes = append(notes, fmt.Sprintf("region %d grows to whole blocks of %d cells: from %s to %s", i+1, a.Block,
				s.formatPoint(s.sampler.position(whole.Lo, [3]float64{}, s.widths(l))),
				s.formatPoint(s.sampler.position(whole.Hi, [3]float64{}, s.widths(l)))))
		}
	}
	for i, layout := range layouts {
		t := s.newTagSet(i + 1)
		s.tagRegions(t, i+1)
		if !s.bodies.any() && layout.Count() > t.Layout(1, a.MaxBox).Count() {
			notes = append(notes, fmt.Sprintf("level %d grows so that %d of its cells surround level %d", i+1, fv.Nesting, i+2))
		}
	}
	return notes
}

// shareOf returns the part of a domain that a box covers. An int cannot count the cells of a deep level's domain.
func shareOf(b boxlayout.Box, domain boxlayout.Domain) float64 {
	share := 1.0
	for d, n := range b.Size() {
		share *= float64(n) / float64(domain.Cells[d])
	}
	return share
}
