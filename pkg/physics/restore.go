package physics

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// Restore makes a solver that goes on from a state, whose fields it takes over. With the settings that
// the state was made with, it goes on to the bit. A [*SettingError] names a change of domain, ratio or
// scalars; all else may change. Levels above AMR.MaxLevel are averaged down, and new ones come with the regrids.
func Restore(c *comm.Comm, cfg Config, st *State) (*Solver, error) {
	s, err := newSolver(c, cfg)
	if err != nil {
		return nil, err
	}
	if err := s.setup.checkState(st); err != nil {
		return nil, err
	}
	var levels []*fv.Level
	for l, level := range st.Levels {
		levels = append(levels, fv.NewOblongLevel(level.Grid, s.setup.widths(l)))
	}
	s.setMesh(levels)
	if err := s.restore(&savedState{State: st}); err != nil {
		return nil, fmt.Errorf("the saved state is incomplete: %w", err)
	}
	s.notes = append(s.open.hydrostatics.doubts(), s.state.means.notes...)
	s.settled = cfg.AMR.MaxLevel == 0
	if err := s.fitRestored(); err != nil {
		return nil, err
	}
	s.measure()
	if err := cmp.Or(s.boundaries.check(s.mesh.All(), st.Time), s.scales.checkBounds(st.Time)); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *setup) checkState(st *State) error {
	if len(st.Levels) == 0 || len(st.Levels) > MaxLevels {
		return fmt.Errorf("the saved state has %d levels", len(st.Levels))
	}
	saved, now := st.Levels[0].Grid.Domain, s.domain(0)
	shifted, resized := false, false
	for d, h := range s.width[:s.dim] {
		resized = resized || !(math.Abs(st.Widths()[d]-h) <= 1e-12*h)
		shifted = shifted || !(math.Abs(st.Origin[d]-s.cfg.Domain.Lo[d]) <= 1e-9*h)
	}
	switch {
	case saved.Cells != now.Cells:
		return badSetting("domain.cells", "cannot change on a restart; the checkpoint has %v", saved.Cells[:saved.Dim])
	case shifted:
		return badSetting("domain.lo", "cannot change on a restart; the checkpoint has %s", s.formatPoint(st.Origin))
	case resized:
		return badSetting("domain.hi", "cannot change on a restart; the checkpoint has %s",
			s.formatPoint(s.sampler.position(now.Cells, [3]float64{}, st.Widths())))
	case saved.Periodic != now.Periodic:
		return badSetting("boundary", "which directions are periodic cannot change on a restart; the checkpoint has %v", saved.Periodic[:s.dim])
	case st.Ratio != s.cfg.AMR.Ratio && len(st.Levels) > 1:
		return badSetting("amr.ratio", "cannot change on a restart; the checkpoint has %d", st.Ratio)
	case !slices.Equal(st.Numbers[scalarsKey], []float64{float64(len(s.cfg.Scalars))}):
		return badSetting("scalar", "the number of scalars cannot change on a restart; the checkpoint has %v", st.Numbers[scalarsKey])
	}
	for _, scalar := range s.cfg.Scalars {
		if !slices.Contains(st.Levels[0].Names, scalar.Name) {
			return badSetting("scalar.name", "cannot change on a restart; the checkpoint has no %q", scalar.Name)
		}
	}
	for l := range st.Levels {
		if !s.wellFormed(st, l) {
			return fmt.Errorf("level %d of the saved state is not made of nested blocks", l)
		}
	}
	return nil
}

// wellFormed reports that level l of a state is one that the operators can work on.
func (s *setup) wellFormed(st *State, l int) bool {
	g := st.Levels[l].Grid
	if g.Domain != s.domain(l) || len(g.Boxes) == 0 || (l == 0 && g.Count() != g.Box().Cells()) {
		return false
	}
	return !slices.ContainsFunc(g.Boxes, func(b boxlayout.Box) bool {
		if size := b.Size(); slices.Min(size[:s.dim]) < minCells {
			return true
		}
		if l == 0 {
			return false
		}
		parent := b.Coarsen(s.dim, st.Ratio)
		return parent.Refine(s.dim, st.Ratio) != b || !st.Levels[l-1].Grid.Surrounds(parent, fv.Nesting)
	})
}

// A savedState is a state that is being restored.
type savedState struct {
	*State
	missing   error // the first thing that was asked for in vain
	lacksPast bool  // the histories are not enough for the present settings
}

func (s *savedState) number(key string, i int) float64 {
	if values := s.Numbers[key]; i < len(values) && finite(values[i]) {
		return values[i]
	}
	s.missing = cmp.Or(s.missing, fmt.Errorf("no number %s", key))
	return 0
}

func (s *savedState) field(l int, name string) field.Field {
	f, ok := s.Levels[l].Field(name)
	if !ok {
		s.missing = cmp.Or(s.missing, fmt.Errorf("no field %s on level %d", name, l))
	}
	return f
}

func (s *Solver) restore(from *savedState) error {
	number := from.number
	s.state.clock = clock{
		liveliest: s.state.liveliest, time: from.Time, steps: from.Step, updates: int64(number(updatesKey, 0)), warned: number(warnedKey, 0) != 0,
		lastStep: number(lastStepKey, 0), wantedStep: number(wantedStepKey, 0), change: number(changeKey, 0),
	}
	if _, ok := from.Numbers[accurateStepKey]; ok { // the first release kept none of these
		for c := range s.state.liveliest {
			s.state.liveliest[c] = number(liveliestKey, c)
		}
		s.state.accurateStep, s.state.stokes = number(accurateStepKey, 0), number(stokesKey, 0) != 0
	}
	for kind := range s.linear.statistics {
		key := statisticsKey(kind)
		s.linear.statistics[kind] = statistics{int64(number(key, 0)), int64(number(key, 1)), number(key, 2)}
	}
	for _, c := range s.state.carried {
		c.restore(from, s.mesh)
	}
	if from.lacksPast {
		s.forgetPast()
	}
	return from.missing
}
