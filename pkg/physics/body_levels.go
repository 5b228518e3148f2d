package physics

import (
	"slices"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
	"github.com/amrns/amrns/pkg/internal/tags"
)

// surfaces keeps each body's surface on one level, with a margin to every interface.
type surfaces struct {
	*setup
	base *fv.Level
	// By body and level, as far as they have been needed: the cells along the surface with their margin,
	// and the same in whole blocks.
	cells, blocks [][][]boxlayout.Box
}

func newSurfaces(s *setup) *surfaces {
	n := len(s.cfg.Bodies)
	return &surfaces{setup: s, cells: make([][][]boxlayout.Box, n), blocks: make([][][]boxlayout.Box, n)}
}

func (s *surfaces) fit(m *fv.Mesh) { s.base = m.Levels[0] }

// find makes sure that the cells of body b are known up to level top. It is collective.
func (s *surfaces) find(b, top int) {
	if top < len(s.cells[b]) {
		return
	}
	found := make([]*tags.Set, top+1)
	for l := range found {
		found[l] = tags.New(boxlayout.Blocks{Domain: s.domain(l), Width: 1})
	}
	s.bodies.set.Surface(b, s.base.Grid, top, func(l int, cells boxlayout.Box) { found[l].Add(cells) })
	s.cells[b], s.blocks[b] = nil, nil
	for l, set := range found {
		set.Share(s.comm)
		cells, blocks := set.Boxes(), tags.New(boxlayout.Blocks{Domain: s.domain(l), Width: s.cfg.AMR.Block})
		for i := range cells {
			cells[i] = cells[i].Grow(s.dim, body.Margin(s.cfg.AMR.Ratio))
			blocks.Add(cells[i])
		}
		s.cells[b], s.blocks[b] = append(s.cells[b], cells), append(s.blocks[b], blocks.Layout(1, s.cfg.AMR.MaxBox).Boxes)
	}
}

// raise lifts the level of each body as far as finer layouts, those of levels 1, 2, …, come near it. It reports a change.
func (s *surfaces) raise(levels []int, layouts []*boxlayout.Layout) (raised bool) {
	for b := range levels {
		for ; levels[b] < min(len(layouts), s.cfg.AMR.MaxLevel); levels[b]++ {
			s.find(b, levels[b])
			meets := func(cells boxlayout.Box) bool {
				return len(layouts[levels[b]].Overlaps(cells.Refine(s.dim, s.cfg.AMR.Ratio))) > 0
			}
			if !slices.ContainsFunc(s.cells[b][levels[b]], meets) {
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
	for _, level := range levels[1:] {
		layouts = append(layouts, level.Layout)
	}
	return layouts
}

// tag adds the blocks of level l that bodies of these levels need.
func (s *surfaces) tag(t *tags.Set, l int, levels []int) {
	for b, top := range levels {
		if top >= l {
			s.find(b, top)
			for _, cells := range s.blocks[b][l] {
				t.Add(cells)
			}
		}
	}
}

// heldBy reports that m has what the bodies need.
func (s *surfaces) heldBy(m *fv.Mesh) bool {
	for b, top := range s.levelsOn(m) {
		s.find(b, top)
		for l := 1; l <= top; l++ {
			if slices.ContainsFunc(s.cells[b][l], func(cells boxlayout.Box) bool { return l >= len(m.Levels) || !m.Levels[l].Surrounds(cells, 0) }) {
				return false
			}
		}
	}
	return true
}
