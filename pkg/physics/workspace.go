package physics

import (
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/mg"
)

// workspace holds the fields that a step needs besides the state. Slices of Data are by unknown.
type workspace struct {
	stage     []fv.Data         // w at the present stage
	u         []fv.Data         // its projection; the velocity only
	explicit  [stages][]fv.Data // X = g − u·∇u − ∇q at each stage
	diffused  [stages][]fv.Data // kγν L w at each stage
	before    []fv.Data         // w at the start of the level-0 step
	sources   []source
	q, phi    fv.Data
	rhs       fv.Data
	transport fv.Transport

	boundaries [stages]boundary
	// Outward normal components on the boundary.
	normal       fv.FaceData // the velocity that the projection must leave
	acceleration fv.FaceData // what Neumann data for q are made from
	face, datum  fv.FaceData

	pressureKnown bool // q holds the pressure of the present state
	problem       mg.Problem
}

// A source holds the cell averages of a force or source.
type source struct {
	values fv.Data
	times  []float64 // at which each level was sampled
}

// never returns, for each level, a time that equals no other.
func (s *Solver) never() []float64 { return slices.Repeat([]float64{math.NaN()}, len(s.mesh.Levels)) }

// setMesh replaces the mesh, and fits the workspace to it. The state is left to the caller.
func (s *Solver) setMesh(levels []*fv.Level) {
	old := s.mesh
	m := fv.NewMesh(levels, s.cfg.AMR.Ratio, old)
	s.mesh, s.multigrid = m, mg.New(m, mg.Options{Jacobi: s.cfg.Numerics.Jacobi}, s.multigrid)
	n := len(s.unknowns)
	fit := func(fields *[]fv.Data, count int) {
		*fields = append(*fields, make([]fv.Data, count-len(*fields))...)
		for c, x := range *fields {
			(*fields)[c] = m.Reuse(x)
		}
	}
	fit(&s.stage, n)
	fit(&s.before, n)
	fit(&s.u, s.dim)
	for i := range stages {
		fit(&s.explicit[i], n)
		s.boundaries[i] = s.newBoundary()
	}
	for i := range last {
		fit(&s.diffused[i], n)
	}
	s.diffused[last] = s.diffused[0] // the sum for the last stage is the last use of the first
	s.q, s.phi, s.rhs = m.Reuse(s.q), m.Reuse(s.phi), m.Reuse(s.rhs)
	s.normal, s.acceleration, s.face, s.datum = m.NewFaces(), m.NewFaces(), m.NewFaces(), m.NewFaces()

	s.transport = fv.Transport{Fields: make([]fv.Data, n), Conditions: make([]fv.Conditions, n)}
	sources := make([]source, n)
	copy(sources, s.sources)
	for c, u := range s.unknowns {
		s.transport.Outward = append(s.transport.Outward, m.NewFaces())
		if u.source == nil {
			continue
		}
		times := s.never()
		for l := range levels {
			if old != nil && l < len(old.Levels) && old.Levels[l] == levels[l] {
				times[l] = sources[c].times[l]
			}
		}
		sources[c] = source{m.Reuse(sources[c].values), times}
	}
	s.sources = sources
	s.forgetDerived()
}

// forgetDerived marks what was computed from the state as out of date.
func (s *Solver) forgetDerived() { s.scales.known, s.pressureKnown = false, false }

// source returns the cell averages of the force or source of unknown c on level l at time t.
func (s *Solver) source(c, l int, t float64) []float64 {
	f, cache := s.unknowns[c].source, &s.sources[c]
	if stale(cache.times[l], t, f.Steady()) {
		s.sampler.cellAverages(cache.values[l], s.mesh.Levels[l], f, t)
		cache.times[l] = t
	}
	return cache.values[l]
}

// stale reports that samples taken at one time do not serve for another.
func stale(sampled, wanted float64, steady bool) bool {
	return math.IsNaN(sampled) || (sampled != wanted && !steady)
}
