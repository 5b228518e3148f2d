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
	r.Clear(s.phi)
	w, u := s.w, s.w
	for i := range stages {
		at := moment{r, v, i, &s.boundaries[i]}
		s.completeBoundary(r, at.boundary, at.time())
		if i == 0 {
			s.diffuseFirstStage(at)
		} else if err := s.diffuse(at); err != nil {
			return err
		} else {
			w, u = s.stage, s.u
		}
		s.findBoundaryAcceleration(at, w)
		if i > 0 {
			if err := s.project(r, u, w); err != nil {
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
	return s.project(r, s.w, s.w)
}

// A moment is one stage of one step on a range of levels.
type moment struct {
	fv.Range
	interval
	stage    int
	boundary *boundary
}

func (m *moment) time() float64 { return m.at(stageFraction[m.stage]) }

// diffusion returns the conditions of unknown c in its diffusion term.
func (s *Solver) diffusion(b *boundary, c int) fv.Conditions {
	return fv.Conditions{Closures: s.closures.diffusion[c], Data: b.diffusive[c]}
}

// diffuseFirstStage stores kγν L wⁿ.
func (s *Solver) diffuseFirstStage(at moment) {
	for c, w := range s.w {
		conditions := s.diffusion(at.boundary, c)
		at.Fill(w, &conditions)
		at.Apply(s.diffused[0][c], w, fv.Helmholtz{Beta: at.length() * gamma * s.unknowns[c].diffusivity}, 0, w)
	}
}

// diffuse solves (I − kγν L) w = wⁿ + k Σ aᴱ X + kν Σ aᴵ L w for the stage, and stores its kγν L w.
func (s *Solver) diffuse(at moment) error {
	for c, w := range s.stage {
		known, beta := s.diffused[at.stage][c], at.length()*gamma*s.unknowns[c].diffusivity
		s.sumEarlierStages(at, c)
		conditions := s.diffusion(at.boundary, c)
		if beta == 0 {
			at.AverageDown(w)
			at.Fill(w, &conditions)
			at.Clear(known)
			continue
		}
		tolerance := s.diffusionTolerance(c, at.length())
		if err := s.solve(helmholtzSystem, at.Range, fv.Helmholtz{Alpha: 1, Beta: -beta}, conditions, tolerance, w, known); err != nil {
			return err
		}
		if c >= s.dim { // a scalar is put in flux form, so that the solver's residual does not change its total
			at.Apply(s.rhs, w, fv.Helmholtz{Beta: beta}, 1, known)
			at.AverageDown(s.rhs)
			at.Copy(w, s.rhs)
		}
		at.Combine(known, 1, w, -1, known)
	}
	return nil
}

// sumEarlierStages puts the right-hand side of unknown c where its diffusion term will go,
// and the guess that that term has not changed in the stage field.
func (s *Solver) sumEarlierStages(at moment, c int) {
	var room [2*stages - 1]kernel.Term
	i := at.stage
	for l := at.Lo; l <= at.Hi; l++ {
		terms := room[:0]
		for j := range i {
			terms = append(terms, kernel.Term{X: s.explicit[j][c][l], W: at.length() * explicitTableau[i][j]})
			if a := implicitTableau[i][j]; a != 0 {
				terms = append(terms, kernel.Term{X: s.diffused[j][c][l], W: a / gamma})
			}
		}
		terms = append(terms, kernel.Term{X: s.w[c][l], W: 1})
		known := s.diffused[i][c][l]
		for k := range at.Levels[l].Patches {
			cells := &at.Levels[l].Patches[k].Cells
			kernel.Combine(known, cells, terms...)
			kernel.Combine(s.stage[c][l], cells, kernel.Term{X: known, W: 1}, kernel.Term{X: s.diffused[i-1][c][l], W: 1})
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
