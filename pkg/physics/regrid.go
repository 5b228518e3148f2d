package physics

import (
	"slices"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/ghostexchange"
	"github.com/amrns/amrns/pkg/internal/tags"
)

// A regridder decides on the levels.
type regridder struct {
	*setup
	boundaries *boundaries
	scales     *scales
	criteria   *criteria
	surfaces   *surfaces
}

// levelsForFlow returns the levels that the unknowns w ask for at time t. The scales must be theirs.
func (s *regridder) levelsForFlow(m *fv.Mesh, w []fv.Data, t float64) []*fv.Level {
	return s.levelsFor(m, s.planLayouts(m, func(l int) *tags.Set { return s.tagFlow(m, l-1, w, t) }))
}

// levelsFor returns level 0 and a level for each layout. Those that m has already are kept.
func (s *regridder) levelsFor(m *fv.Mesh, layouts []*boxlayout.Layout) []*fv.Level {
	levels := []*fv.Level{m.Levels[0]}
	for i, layout := range layouts {
		if l := i + 1; l < len(m.Levels) && slices.Equal(m.Levels[l].Boxes, layout.Boxes) {
			levels = append(levels, m.Levels[l])
		} else {
			levels = append(levels, fv.NewOblongLevel(field.NewGrid(s.comm, layout), s.widths(l)))
		}
	}
	return levels
}

// A transfer moves fields to a new mesh.
type transfer struct {
	*fv.Mesh
	time    float64
	changed []int                 // the levels that are new, coarsest first
	kept    []*ghostexchange.Plan // by level: copies from the old one; nil if there was none
}

// move fills dst, on the new level l: cells that the old level had keep their values, and the rest are interpolated.
func (t *transfer) move(l int, dst, coarse, old field.Field) {
	t.Refine(l, dst, coarse)
	if t.kept[l] != nil {
		t.kept[l].Copy(dst, old)
	}
}

// migrate moves the state from one mesh to another. Cells that lose their children take their means.
func migrate(st *state, old, next *fv.Mesh) {
	var stored []fv.Data
	for f := range st.storedFields {
		stored = append(stored, *f.data)
	}
	if !st.bodies.split { // else the covered cells have their own, of other times
		stored = append(stored, st.bodies.pressures()...)
	}
	for l := len(old.Levels) - 1; l > 0; l-- {
		if l >= len(next.Levels) {
			old.AverageUncovered(l, nil, stored)
		} else if next.Levels[l] != old.Levels[l] {
			old.AverageUncovered(l, next.Levels[l].Layout, stored)
		}
	}
	t := transfer{Mesh: next, time: st.time, kept: make([]*ghostexchange.Plan, len(next.Levels))}
	for l, level := range next.Levels {
		if l < len(old.Levels) {
			if level == old.Levels[l] {
				continue
			}
			t.kept[l] = ghostexchange.Between(level.Grid, old.Levels[l].Grid)
		}
		t.changed = append(t.changed, l)
	}
	for _, c := range st.carried {
		c.regrid(&t)
	}
}

// resized returns a copy of the first n elements, with zero values for those that are missing.
func resized[S ~[]E, E any](s S, n int) S {
	r := make(S, n)
	copy(r, s)
	return r
}
