package physics

import (
	"math"

	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// boundary holds the face averages of the boundary conditions at one time. Slices of FaceData are by unknown.
type boundary struct {
	value []fv.FaceData // the wall's velocity, the scalar's datum, or the interface value
	// The same, but with ∂wₙ/∂n = −Σ ∂uᵇ/∂τ in place of a wall's normal velocity.
	diffusive []fv.FaceData
	curvature fv.FaceData // Σ ∂²/∂τ² of a wall's normal velocity
	normal    fv.FaceData // the outward velocity that a projection must leave
	times     []float64   // at which each level's walls were sampled

	surface []*body.Data  // on the bodies
	rates   [3]*body.Data // ∂uᵇ/∂t on them, of the components that have one
}

// boundaries holds the boundary data of the stages of one step.
type boundaries struct {
	*setup
	past   *histories
	stages [stages]boundary

	magnitudes fv.FaceData
	sums       [3]comm.Sum
}

func (s *boundaries) fit(m *fv.Mesh) {
	s.magnitudes = m.NewFaces()
	for i := range s.stages {
		b := boundary{curvature: m.NewFaces(), normal: m.NewFaces(), times: unsampled(m)}
		for c := range s.unknowns {
			b.value, b.surface = append(b.value, m.NewFaces()), append(b.surface, s.bodies.NewData())
			if c < s.dim && !s.bodies.steady(c) {
				b.rates[c] = s.bodies.NewData()
			}
			if b.diffusive = append(b.diffusive, b.value[c]); c < s.dim {
				b.diffusive[c] = m.NewFaces()
			}
		}
		s.stages[i] = b
	}
}

// at returns the complete boundary of r at time t. It lasts until the next call of any method.
func (s *boundaries) at(r fv.Range, t float64) *boundary {
	b := s.wallsAt(r, t)
	s.complete(stage{Range: r, interval: interval{t, t}, boundary: b})
	return b
}

// wallsAt samples the walls in the place of the last stage, which is likely to hold them already.
func (s *boundaries) wallsAt(r fv.Range, t float64) *boundary {
	s.sampleWalls(r, &s.stages[last], t)
	return &s.stages[last]
}

// sampleStages samples the walls at all stages at once: their polynomial gives ∂uᵇ/∂t to fifth order,
// without a look outside the step.
func (s *boundaries) sampleStages(r fv.Range, v interval) {
	for i, fraction := range stageFraction {
		s.sampleWalls(r, &s.stages[i], v.at(fraction))
	}
}

func (s *boundaries) sampleWalls(r fv.Range, b *boundary, t float64) {
	for l := r.Lo; l <= r.Hi; l++ {
		level := r.Levels[l]
		for i := range level.Strips {
			strip := &level.Strips[i]
			if strip.Side != fv.Interface && stale(b.times[l], t, s.steadySide(strip.Side) && s.steadyEdges(strip.Side)) {
				s.sampleStrip(b, l, level, strip, t)
				s.addEdgeJumps(strip.Of(b.curvature[l]), level, strip, t)
			}
		}
		if s.bodies.any() {
			s.sampleBodies(b, l, t)
		}
		b.times[l] = t
	}
}

// sampleBodies also clears the data of the sides within them, where those may mean nothing.
func (s *boundaries) sampleBodies(b *boundary, l int, t float64) {
	for c := range s.unknowns {
		if stale(b.times[l], t, s.bodies.steady(c)) {
			s.bodies.Sample(b.surface[c], l, s.bodies.data[c], t)
		}
		s.bodies.MaskFaces(l, b.value[c][l])
		s.bodies.MaskFaces(l, b.diffusive[c][l])
	}
}

func (s *boundaries) sampleStrip(b *boundary, l int, level *fv.Level, strip *fv.Strip, t float64) {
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
		s.sampler.faceAverages(&sums, strip, level, f, t)
		if c != d {
			copy(strip.Of(b.diffusive[c][l]), sums.mean)
		}
	}
}

// complete adds the interface values to the stage's walls, and balances them.
func (s *boundaries) complete(at stage) {
	defer s.comm.Enter(s.comm.Enter(comm.Interface))
	if at.Lo > 0 {
		s.past.interpolateValues(at)
	}
	s.balance(at.Range, at.boundary)
}

// balance finds the normal velocity, shifted so that as much leaves each connected piece of the range as enters it.
func (s *boundaries) balance(r fv.Range, b *boundary) {
	defer s.comm.Enter(s.comm.Enter(comm.Interface))
	for l := r.Lo; l <= r.Hi; l++ {
		for i := range r.Levels[l].Strips {
			strip := &r.Levels[l].Strips[i]
			scaleInto(strip.Of(b.normal[l]), strip.Sign(), strip.Of(b.value[strip.Direction][l]))
		}
	}
	s.setup.balance(r, b.normal)
	for i := range r.Levels[r.Lo].Strips {
		strip := &r.Levels[r.Lo].Strips[i]
		if strip.Side != fv.Interface {
			continue
		}
		scaleInto(strip.Of(b.value[strip.Direction][r.Lo]), strip.Sign(), strip.Of(b.normal[r.Lo]))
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

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// wallAcceleration sets dst to n·∂uᵇ/∂t, from the polynomial through the walls of all stages. It finds the bodies' rates likewise.
func (s *boundaries) wallAcceleration(dst fv.FaceData, at stage) {
	_, slopes := lagrange(stageFraction[:], stageFraction[at.index])
	for d, rate := range at.boundary.rates {
		if rate != nil {
			rate.Clear()
			for j := range stages {
				rate.Add(slopes[j]/at.length(), s.stages[j].surface[d])
			}
		}
	}
	for l := at.Lo; l <= at.Hi; l++ {
		clear(dst[l])
		for i := range at.Levels[l].Strips {
			strip := &at.Levels[l].Strips[i]
			if strip.Side == fv.Interface || s.steadySide(strip.Side) {
				continue
			}
			a, now := strip.Of(dst[l]), strip.Of(at.boundary.value[strip.Direction][l])
			for j := range stages {
				weight := strip.Sign() * slopes[j] / at.length()
				for f, then := range strip.Of(s.stages[j].value[strip.Direction][l]) {
					a[f] += weight * (then - now[f])
				}
			}
		}
	}
}

// acceleration sets dst to what the Neumann data of q need: n·(g − u·∇u − ∇q) on the domain's sides,
// and n·∇q itself on the interface. The ghosts of the flow's w must be those of its diffusion term.
func (s *boundaries) acceleration(dst fv.FaceData, at stage, flow instant) {
	s.wallAcceleration(dst, at)
	for l := at.Lo; l <= at.Hi; l++ {
		for i := range at.Levels[l].Strips {
			if strip := &at.Levels[l].Strips[i]; strip.Side != fv.Interface {
				s.sides[strip.Side].addAcceleration(strip.Of(dst[l]), sideFlow{flow, l, strip})
			}
		}
	}
	s.bodies.MaskBlocked(at.Range, dst)
	if at.Lo > 0 {
		s.past.interpolatePressureGradient(dst[at.Lo], at)
	}
}

// fillAlone fills the ghosts of w on a single level, from that level and its walls at time t alone.
func (s *boundaries) fillAlone(level fv.Range, w []fv.Data, t float64) {
	b := s.wallsAt(level, t)
	for c, x := range w {
		conditions := s.given(b, c)
		conditions.Closures[fv.Interface] = fv.Extrapolated
		s.bodies.Fill(level, x, &conditions)
	}
}

// maxNetFlux is the share of the flow through the walls that may be put down to quadrature.
const maxNetFlux = 1e-3

// check refuses wall data at time t that are not finite, or that let more in than out
// of a domain without an outflow.
func (s *boundaries) check(r fv.Range, t float64) error {
	b, sums := s.wallsAt(r, t), s.sums[:]
	clear(sums)
	net, gross, all := &sums[0], &sums[1], &sums[2]
	for l, level := range r.Levels {
		for i := range level.Strips {
			strip := &level.Strips[i]
			if strip.Side == fv.Interface {
				continue
			}
			magnitudes := strip.Of(s.magnitudes[l])
			for c := range s.unknowns {
				for f, v := range strip.Of(b.value[c][l]) {
					magnitudes[f] = math.Abs(v)
				}
				total, _ := r.SumExposed(l, strip, s.magnitudes[l])
				if all.Add(total * level.FaceArea(strip.Direction)); c == strip.Direction {
					flux, _ := r.SumExposed(l, strip, b.value[c][l])
					net.Add(strip.Sign() * flux * level.FaceArea(strip.Direction))
					gross.Add(total * level.FaceArea(strip.Direction))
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
	case s.bodies.any():
		return s.checkSurfaces(r, b, t)
	case !s.closures.open && excess > maxNetFlux*through && excess > 1e-10*all.Value():
		return badSetting("boundary", "has a net outward flux of %.3g at t = %g, which is %.3g%% of the flow through it; "+
			"balance the velocities, or make one side an outflow", net.Value(), t, 100*excess/through)
	}
	return nil
}
