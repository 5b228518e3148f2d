package physics

import (
	"math"

	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

// boundary holds the face averages of the boundary conditions at one time. Slices of FaceData are by unknown.
type boundary struct {
	value []fv.FaceData // the wall's velocity, the scalar's datum, or the interface value
	// The same, but with ∂wₙ/∂n = −Σ ∂uᵇ/∂τ in place of a wall's normal velocity.
	diffusive []fv.FaceData
	curvature fv.FaceData // Σ ∂²/∂τ² of a wall's normal velocity
	times     []float64   // at which each level's walls were sampled
}

func (s *Solver) newBoundary() boundary {
	b := boundary{curvature: s.mesh.NewFaces(), times: s.never()}
	for c := range s.unknowns {
		b.value = append(b.value, s.mesh.NewFaces())
		if b.diffusive = append(b.diffusive, b.value[c]); c < s.dim {
			b.diffusive[c] = s.mesh.NewFaces()
		}
	}
	return b
}

// boundaryAt returns the complete boundary of r at time t.
func (s *Solver) boundaryAt(r fv.Range, t float64) *boundary {
	b := s.wallsAt(r, t)
	s.completeBoundary(&moment{Range: r, interval: interval{t, t}, boundary: b})
	return b
}

// wallsAt samples the walls in the place of the last stage, which is likely to hold them already.
func (s *Solver) wallsAt(r fv.Range, t float64) *boundary {
	s.sampleWalls(r, &s.boundaries[last], t)
	return &s.boundaries[last]
}

// sampleWallsAtStages samples all stages at once: their polynomial gives ∂uᵇ/∂t to fifth order,
// without a look outside the step.
func (s *Solver) sampleWallsAtStages(r fv.Range, v interval) {
	for i, fraction := range stageFraction {
		s.sampleWalls(r, &s.boundaries[i], v.at(fraction))
	}
}

func (s *Solver) sampleWalls(r fv.Range, b *boundary, t float64) {
	for l := r.Lo; l <= r.Hi; l++ {
		level := r.Levels[l]
		for i := range level.Strips {
			strip := &level.Strips[i]
			if strip.Side != fv.Interface && stale(b.times[l], t, s.steadySide(strip.Side) && s.steadyEdges(strip.Side)) {
				s.sampleStrip(b, l, strip, t)
				s.addEdgeJumps(strip.Of(b.curvature[l]), l, strip, t)
			}
		}
		b.times[l] = t
	}
}

func (s *Solver) steadySide(side int) bool {
	for c := range s.unknowns {
		if f := s.unknowns[c].boundary[side]; f != nil && !f.Steady() {
			return false
		}
	}
	return true
}

func (s *Solver) sampleStrip(b *boundary, l int, strip *fv.Strip, t float64) {
	d := strip.Direction
	normalSlope := strip.Of(b.diffusive[d][l])
	clear(normalSlope)
	clear(strip.Of(b.curvature[l]))
	for c := range s.unknowns {
		f := s.unknowns[c].boundary[strip.Side]
		if f == nil {
			continue
		}
		sums := faceSums{mean: strip.Of(b.value[c][l])}
		switch {
		case c == d:
			sums.curvature = strip.Of(b.curvature[l])
		case c < s.dim:
			sums.slope, sums.along, sums.slopeScale = normalSlope, c, -strip.Sign()
		}
		s.sampler.faceAverages(&sums, strip, s.mesh.Levels[l].H, f, t)
		if c != d {
			copy(strip.Of(b.diffusive[c][l]), sums.mean)
		}
	}
}

// completeBoundary adds the interface values to the stage's walls, and finds the normal velocity,
// shifted so that as much leaves each connected piece of the range as enters it.
func (s *Solver) completeBoundary(at *moment) {
	r, b := at.Range, at.boundary
	defer s.comm.Enter(s.comm.Enter(comm.Interface))
	if r.Lo > 0 {
		s.interpolateInterface(at)
	}
	for l := r.Lo; l <= r.Hi; l++ {
		for i := range r.Levels[l].Strips {
			strip := &r.Levels[l].Strips[i]
			scaleInto(strip.Of(s.normal[l]), strip.Sign(), strip.Of(b.value[strip.Direction][l]))
		}
	}
	r.Balance(s.normal, &s.closures.potential)
	for i := range r.Levels[r.Lo].Strips {
		strip := &r.Levels[r.Lo].Strips[i]
		if strip.Side != fv.Interface {
			continue
		}
		scaleInto(strip.Of(b.value[strip.Direction][r.Lo]), strip.Sign(), strip.Of(s.normal[r.Lo]))
		for d := range s.dim {
			copy(strip.Of(b.diffusive[d][r.Lo]), strip.Of(b.value[d][r.Lo]))
		}
	}
}

func scaleInto(dst []float64, factor float64, x []float64) {
	for i := range dst {
		dst[i] = factor * x[i]
	}
}

// maxNetFlux is the share of the flow through the walls that may be put down to quadrature.
const maxNetFlux = 1e-3

// checkWalls refuses wall data at time t that are not finite, or that let more in than out
// of a domain without an outflow.
func (s *Solver) checkWalls(t float64) error {
	r := s.mesh.All()
	b, sums := s.wallsAt(r, t), s.scales.sums[:3]
	clear(sums)
	net, gross, all := &sums[0], &sums[1], &sums[2]
	for l, level := range r.Levels {
		for i := range level.Strips {
			strip := &level.Strips[i]
			if strip.Side == fv.Interface {
				continue
			}
			magnitudes := strip.Of(s.face[l])
			for c := range s.unknowns {
				for f, v := range strip.Of(b.value[c][l]) {
					magnitudes[f] = math.Abs(v)
				}
				total, _ := r.SumExposed(l, strip, s.face[l])
				if all.Add(total * level.Area()); c == strip.Direction {
					flux, _ := r.SumExposed(l, strip, b.value[c][l])
					net.Add(strip.Sign() * flux * level.Area())
					gross.Add(total * level.Area())
				}
			}
		}
	}
	s.comm.Total(sums)
	excess := math.Abs(net.Value())
	through := (gross.Value() + excess) / 2 // the larger of inflow and outflow
	switch {
	case !finite(all.Value()):
		return badSetting("boundary", "is not a finite number everywhere at t = %g", t)
	case !s.closures.open && excess > maxNetFlux*through && excess > 1e-10*all.Value():
		return badSetting("boundary", "has a net outward flux of %.3g at t = %g, which is %.3g%% of the flow through it; "+
			"balance the velocities, or make one side an outflow", net.Value(), t, 100*excess/through)
	}
	return nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
