package physics

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

// step takes the levels of r through one step of the IMEX scheme.
func (s *Solver) step(r fv.Range, v interval) error {
	defer s.comm.Enter(s.comm.Enter(comm.Operators))
	s.sampleWallsAtStages(r, v)
	w, u, implicit := s.w, s.w, s.stiff(r, v.length())
	for i := range stages {
		at := moment{r, v, i, &s.boundaries[i], implicit}
		s.completeBoundary(&at)
		if i > 0 {
			w, u = s.stage, s.u
		}
		if err := s.diffuse(at, w); err != nil {
			return err
		}
		s.findBoundaryAcceleration(at, w)
		if i > 0 {
			if err := s.projectStage(at); err != nil {
				return err
			}
		}
		if err := s.evaluateExplicit(at, u, w); err != nil {
			return err
		}
	}
	s.sumLastStage(r, v.length())
	s.filter(r, v.length())
	for l := r.Lo; l <= r.Hi; l++ {
		s.updates += int64(r.Levels[l].Count())
	}
	if r.Lo > 0 {
		s.boundaryAt(r, v.to) // the last stage's interface is not that of the solution
	}
	return s.project(r, s.w, s.w, stateProjectionShare)
}

// A moment is one stage of one step on a range of levels.
type moment struct {
	fv.Range
	interval
	stage    int
	boundary *boundary
	implicit bool // if not, the diffusion term is part of X
}

func (m *moment) time() float64 { return m.at(stageFraction[m.stage]) }

// sumEarlierStages puts the right-hand side of unknown c where its diffusion term will go,
// and a guess of w in the stage field. An explicit stage is complete with that.
func (s *Solver) sumEarlierStages(at moment, c int) {
	var room [2*stages - 1]kernel.Term
	var guessRoom [stages]kernel.Term
	i := at.stage
	for l := at.Lo; l <= at.Hi; l++ {
		terms := room[:0]
		for j := range i {
			terms = append(terms, kernel.Term{X: s.explicit[j][c][l], W: at.length() * explicitTableau[i][j]})
			if a := implicitTableau[i][j]; a != 0 && at.implicit {
				terms = append(terms, kernel.Term{X: s.diffused[j][c][l], W: a / gamma})
			}
		}
		terms = append(terms, kernel.Term{X: s.w[c][l], W: 1})
		if !at.implicit {
			at.Levels[l].Combine(s.stage[c][l], terms...)
			continue
		}
		known := s.diffused[i][c][l]
		guess := append(guessRoom[:0], kernel.Term{X: known, W: 1})
		for j, weight := range stageExtrapolation[i] {
			if weight != 0 {
				guess = append(guess, kernel.Term{X: s.diffused[j][c][l], W: weight})
			}
		}
		for _, p := range at.Levels[l].Pass {
			cells := &p.Cells
			kernel.Combine(known, cells, terms...)
			kernel.Combine(s.stage[c][l], cells, guess...)
		}
	}
}

// sumLastStage sets the state to w* = w⁽⁶⁾ + k Σ (b − aᴱ₆) X.
func (s *Solver) sumLastStage(r fv.Range, k float64) {
	var terms [stages + 1]kernel.Term
	for c, w := range s.w {
		for l := r.Lo; l <= r.Hi; l++ {
			for j := range stages {
				terms[j] = kernel.Term{X: s.explicit[j][c][l], W: k * (implicitTableau[last][j] - explicitTableau[last][j])}
			}
			terms[stages] = kernel.Term{X: s.stage[c][l], W: 1}
			r.Levels[l].Combine(w[l], terms[:]...)
		}
		r.AverageDown(w)
	}
}
