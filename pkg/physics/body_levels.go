package physics

import (
	"slices"
	"sync"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
	"github.com/amrns/amrns/pkg/internal/tags"
)

// surfaces keeps each body's surface on one level, with a margin to every interface.
type surfaces struct {
	*setup
	base *field.Grid
	// By body and level, as far as they have been needed: the cells along the surface.
	cells  [][][]boxlayout.Box
	blocks map[surfaceKey][]boxlayout.Box // those cells with a margin, in whole blocks

	mesh *fv.Mesh
	// These are found when first needed.
	nearCells fv.Data
	roomy     func() bool // the mesh has the margins for subcycling
}

type surfaceKey struct{ body, level, margin int }

func newSurfaces(s *setup) *surfaces {
	made := &surfaces{setup: s, cells: make([][][]boxlayout.Box, len(s.cfg.Bodies)), blocks: map[surfaceKey][]boxlayout.Box{}}
	if s.bodies.any() {
		made.base = field.NewGrid(s.comm, s.baseLayout())
	}
	return made
}

func (s *surfaces) fit(m *fv.Mesh) {
	s.mesh, s.nearCells, s.roomy = m, nil, sync.OnceValue(func() bool { return s.held(s.margin()) })
}

func (s *surfaces) margin() int { return body.Margin(s.cfg.AMR.Ratio, s.bodies.alone) }

// along returns the cells of level l along the surface of body b, with a margin. It is collective.
func (s *surfaces) along(b, l, margin int) []boxlayout.Box {
	if l >= len(s.cells[b]) {
		s.find(b, l)
	}
	cells := slices.Clone(s.cells[b][l])
	for i := range cells {
		cells[i] = cells[i].Grow(s.dim, margin)
	}
	return cells
}

// find looks for them up to level top.
func (s *surfaces) find(b, top int) {
	found := make([]*tags.Set, top+1)
	for l := range found {
		found[l] = tags.New(boxlayout.Blocks{Domain: s.domain(l), Width: 1})
	}
	s.bodies.set.Surface(b, s.base, top, func(l int, cells boxlayout.Box) { found[l].Add(cells) })
	s.cells[b] = nil
	for _, set := range found {
		set.Share(s.comm)
		s.cells[b] = append(s.cells[b], set.Boxes())
	}
}

// count returns how many there are.
func (s *surfaces) count(b, l int) (n float64) {
	for _, cells := range s.along(b, l, 0) {
		n += float64(cells.Cells())
	}
	return n
}

// near returns 1 in the cells that a rim disturbs, on the level of its body and the coarser ones, and 0 in the others.
func (s *surfaces) near() fv.Data {
	const reach = 3
	if s.nearCells != nil {
		return s.nearCells
	}
	s.nearCells = s.mesh.New()
	for b, top := range s.levelsOn(s.mesh) {
		for l, level := range s.mesh.Levels[:min(top+1, len(s.mesh.Levels))] {
			for _, cells := range s.along(b, l, reach) {
				for _, o := range level.Overlaps(cells) {
					if level.Owner[o.ID] == s.comm.Rank() {
						for cell := range o.Box.All {
							s.nearCells[l][level.Patch(o.ID).At(cell.Add(o.Shift.Neg()))] = 1
						}
					}
				}
			}
		}
	}
	return s.nearCells
}

// raise lifts the level of each body as far as finer layouts, those of levels 1, 2, …, come near it. It reports a change.
func (s *surfaces) raise(levels []int, layouts []*boxlayout.Layout) (raised bool) {
	for b := range levels {
		for ; levels[b] < min(len(layouts), s.cfg.AMR.MaxLevel); levels[b]++ {
			meets := func(cells boxlayout.Box) bool {
				return len(layouts[levels[b]].Overlaps(cells.Refine(s.dim, s.cfg.AMR.Ratio))) > 0
			}
			if !slices.ContainsFunc(s.along(b, levels[b], body.Margin(s.cfg.AMR.Ratio, false)), meets) {
				break
			}
			raised = true
		}
	}
	return raised
}

// levelsOn returns the level of each body, which never falls below the one that it has on m.
func (s *surfaces) levelsOn(m *fv.Mesh) (levels []int) {
	for _, given := range s.cfg.Bodies {
		if levels = append(levels, s.cfg.AMR.MaxLevel); given.Level != nil {
			levels[len(levels)-1] = *given.Level
		}
	}
	if levels != nil {
		s.raise(levels, layoutsOf(m.Levels))
	}
	return levels
}

func layoutsOf(levels []*fv.Level) (layouts []*boxlayout.Layout) {
	for _, level := range levels[min(1, len(levels)):] {
		layouts = append(layouts, level.Layout)
	}
	return layouts
}

// tag adds the blocks of level l that bodies of these levels need.
func (s *surfaces) tag(t *tags.Set, l int, levels []int) {
	for b, top := range levels {
		if top < l {
			continue
		}
		key := surfaceKey{b, l, s.margin()}
		if _, known := s.blocks[key]; !known {
			blocks := tags.New(boxlayout.Blocks{Domain: s.domain(l), Width: s.cfg.AMR.Block})
			for _, cells := range s.along(b, l, key.margin) {
				blocks.Add(cells)
			}
			s.blocks[key] = blocks.Layout(1, s.cfg.AMR.MaxBox).Boxes
		}
		for _, cells := range s.blocks[key] {
			t.Add(cells)
		}
	}
}

// held reports that the mesh has the levels that the bodies need, with a margin.
func (s *surfaces) held(margin int) bool {
	levels := s.mesh.Levels
	for b, top := range s.levelsOn(s.mesh) {
		for l := top; l > 0; l-- {
			if slices.ContainsFunc(s.along(b, l, margin), func(cells boxlayout.Box) bool { return l >= len(levels) || !levels[l].Surrounds(cells, 0) }) {
				return false
			}
		}
	}
	return true
}
