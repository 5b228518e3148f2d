package physics

import (
	"math"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// sources are the force and the scalars' sources, given as functions of place and time.
type sources struct {
	*setup
	givenTerm
	mesh     *fv.Mesh
	averages []fv.Data   // by unknown
	times    [][]float64 // at which each level of those was sampled
	ends     [2]float64
	// By unknown: a source that is a sum of products, and so has no averages above.
	split []*productSource
}

func newSources(s *setup) *sources {
	n := len(s.unknowns)
	split := make([]*productSource, n)
	for c, u := range s.unknowns {
		split[c] = newProductSource(s, u.source)
	}
	return &sources{setup: s, averages: make([]fv.Data, n), times: make([][]float64, n), split: split}
}

func (s *sources) fit(m *fv.Mesh) {
	for c, u := range s.unknowns {
		if u.source == nil {
			continue
		}
		if s.split[c] != nil {
			s.split[c].fit(m)
			continue
		}
		times := unsampled(m)
		for l := range min(len(m.Levels), len(s.times[c])) {
			if s.mesh.Levels[l] == m.Levels[l] {
				times[l] = s.times[c][l]
			}
		}
		s.averages[c], s.times[c] = m.Reuse(s.averages[c]), times
	}
	s.mesh = m
}

// at returns the cell averages of the source of unknown c on level l at time t.
func (s *sources) at(c, l int, t float64) field.Field {
	if f := s.unknowns[c].source; stale(s.times[c][l], t, f.Steady()) {
		s.sampler.cellAverages(s.averages[c][l], s.mesh.Levels[l], f, t)
		s.times[c][l] = t
	}
	return s.averages[c][l]
}

func (s *sources) add(x []fv.Data, flow instant) {
	for c := range x {
		for l := flow.Lo; l <= flow.Hi && s.unknowns[c].source != nil; l++ {
			s.addOnLevel(x[c][l], c, l, flow.t)
		}
	}
}

func (s *sources) addOnLevel(x field.Field, c, l int, t float64) {
	level := s.mesh.Levels[l]
	switch {
	case s.split[c] == nil:
		level.Combine(x, kernel.Term{X: x, W: 1}, kernel.Term{X: s.at(c, l, t), W: 1})
	case !s.split[c].add(x, level, l, t):
		whole := s.scratch.take()
		s.sampler.cellAverages(whole[l], level, s.unknowns[c].source, t)
		level.Combine(x, kernel.Term{X: x, W: 1}, kernel.Term{X: whole[l], W: 1})
		s.scratch.give(whole)
	}
}

func (s *sources) acceleration(d int, t float64, _ *scales) (lo, hi float64) {
	f := s.unknowns[d].source
	if f == nil {
		return 0, 0
	}
	level := s.mesh.Levels[0]
	if p := s.split[d]; p != nil && !s.bodies.any() && p.standIn(level, t) {
		return p.extremes(level)
	}
	scratch := s.scratch.take()
	defer s.scratch.give(scratch)
	force := scratch[0]
	if f.Steady() {
		force = s.at(d, 0, t)
	} else {
		s.sampler.integrate(force, level, &centreRule, f, t)
	}
	if s.bodies.any() {
		s.bodies.FillSolid(0, force, 0)
		lo, hi = extremesIn(level, 0, s.bodies.AllFluid, force, math.Inf(1), math.Inf(-1))
	} else {
		lo, hi = extremes(level, force, math.Inf(1), math.Inf(-1))
	}
	if math.IsNaN(level.LocalMax(force)) {
		hi = math.NaN()
	}
	s.ends = [2]float64{-lo, hi}
	s.comm.Max(s.ends[:])
	return -s.ends[0], s.ends[1]
}
