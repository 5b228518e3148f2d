package physics

import (
	"slices"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/ghostexchange"
)

func (s *Solver) regridIfDue() error {
	if s.settled || s.steps == 0 || s.steps%s.cfg.AMR.RegridEvery != 0 {
		return nil
	}
	defer s.comm.Enter(s.comm.Enter(comm.Regrid))
	s.settled = !s.dynamic()
	levels := s.levelsFor(s.layoutsForFlow())
	if slices.Equal(levels, s.mesh.Levels) {
		return nil
	}
	s.migrate(levels)
	s.measure()
	return s.synchronize(s.mesh.All(), s.time)
}

func (s *Solver) layoutsForFlow() []*boxlayout.Layout {
	s.measure()
	return s.planLayouts(func(l int) *tagSet { return s.tagFlow(l - 1) })
}

// levelsFor returns level 0 and a level for each layout. Those that exist already are kept.
func (s *Solver) levelsFor(layouts []*boxlayout.Layout) []*fv.Level {
	levels := []*fv.Level{s.mesh.Levels[0]}
	for i, layout := range layouts {
		if l := i + 1; l <= s.finest() && slices.Equal(s.mesh.Levels[l].Boxes, layout.Boxes) {
			levels = append(levels, s.mesh.Levels[l])
		} else {
			levels = append(levels, fv.NewLevel(field.NewGrid(s.comm, layout), s.spacing(l)))
		}
	}
	return levels
}

// migrate moves the state to new levels. Cells that lose their children take their means; cells that are
// new are interpolated, and so is their past; all others keep their values.
func (s *Solver) migrate(levels []*fv.Level) {
	old := s.mesh
	for l := s.finest(); l > 0; l-- {
		if l >= len(levels) {
			old.AverageUncovered(l, nil, s.w)
		} else if levels[l] != old.Levels[l] {
			old.AverageUncovered(l, levels[l].Layout, s.w)
		}
	}
	s.setMesh(levels)
	s.histories, s.guesses = resized(s.histories, len(levels)), resized(s.guesses, len(levels))
	for c := range s.w {
		s.w[c] = resized(s.w[c], len(levels))
	}
	for l := 1; l < len(levels); l++ {
		var kept *ghostexchange.Plan
		if l < len(old.Levels) {
			if levels[l] == old.Levels[l] {
				continue
			}
			kept = ghostexchange.Between(levels[l].Grid, old.Levels[l].Grid)
		}
		for _, w := range s.w {
			moved := levels[l].New()
			s.mesh.Refine(l, moved, w[l-1])
			if kept != nil {
				kept.Copy(moved, w[l])
			}
			w[l] = moved
		}
		s.histories[l], s.guesses[l] = s.migrateHistory(l, kept), newGuess(levels[l])
	}
	s.fitTraces()
}

// migrateHistory returns the history of the new level l. kept copies from the old one, or is nil if there was none.
func (s *Solver) migrateHistory(l int, kept *ghostexchange.Plan) history {
	h, old, parent := s.newHistory(l), &s.histories[l], &s.histories[l-1]
	if !s.keepsHistory(l) {
		return h
	}
	h.count, h.times = old.count, old.times
	if kept == nil && parent.count > 0 {
		h.count = min(historyDepth, (parent.count-1)*s.mesh.Ratio+1)
		k := (s.time - parent.times[max(parent.count-2, 0)]) / float64(s.mesh.Ratio)
		for i := range h.count {
			h.times[i] = s.time - float64(h.count-1-i)*k
		}
	}
	for i := range h.count {
		weights, _ := lagrange(parent.times[:parent.count], h.times[i])
		for c, moved := range h.entries[i].fields {
			var terms []kernel.Term
			for j := range parent.count {
				terms = append(terms, kernel.Term{X: parent.entries[j].fields[c], W: weights[j]})
			}
			s.mesh.Levels[l-1].Combine(s.rhs[l-1], terms...)
			s.mesh.Refine(l, moved, s.rhs[l-1])
			if kept != nil {
				kept.Copy(moved, old.entries[i].fields[c])
			}
		}
	}
	return h
}

// resized returns a copy of the first n elements, with zero values for those that are missing.
func resized[S ~[]E, E any](s S, n int) S {
	r := make(S, n)
	copy(r, s)
	return r
}
