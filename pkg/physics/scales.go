package physics

import (
	"math"
	"slices"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// scales are the magnitudes of the present state. They set the step and the tolerances.
type scales struct {
	*setup
	boundaries *boundaries
	terms      *terms

	known        bool
	flow         float64 // the largest velocity component
	moving       float64 // the same, or that of a wall
	speed        float64 // the same, or what the forces amount to
	acceleration float64 // of the forces
	gross        float64 // the same, with what pressure takes up; or the pressure of an open side over the domain's length
	crossing     crossingSpeeds
	// By unknown, with one value for all components of the velocity: the largest magnitude, the largest
	// amplitude of a wave two cells long, and the mean truncation error of a first derivative along the cells' longest side.
	size, ripple, truncation []float64
	// For the scalars: the largest value and minus the least, in the cells and on the sides that fix them.
	above, below []float64
	// The mean over the domain: of a scalar, or of the sum of the magnitudes of the velocity's components.
	mean []float64
	// The largest rate of change that forces and sources cause by depending on the flow.
	reacting []float64

	largest []float64 // holds size, ripple, above, below and the crossing speeds, for one reduction
	sums    []comm.Sum
}

// crossingSpeeds give the Courant numbers. Each component counts times its [setup.fineness].
type crossingSpeeds struct {
	flow, speed  float64 // as in [scales]
	summed       float64 // the largest sum of the components' magnitudes in a cell
	atInterfaces float64 // see [setup.interfaceSpeed]
}

// length returns the longest side.
func (d Domain) length() (longest float64) {
	for a := range d.Dim {
		longest = max(longest, d.Hi[a]-d.Lo[a])
	}
	return longest
}

func newScales(s *setup, b *boundaries) *scales {
	n := len(s.unknowns)
	largest := make([]float64, 4*n+4)
	return &scales{
		setup: s, boundaries: b, largest: largest, size: largest[:n], ripple: largest[n : 2*n], above: largest[2*n : 3*n], below: largest[3*n : 4*n],
		truncation: make([]float64, n), mean: make([]float64, n), reacting: make([]float64, n),
		sums: make([]comm.Sum, (2*MaxLevels+1)*n),
	}
}

// scalarNoise is the share of a scalar's magnitude that the round-off of a long run may reach.
const scalarNoise = 1e-11

// spread returns the range of scalar c, or 0 if that is round-off.
func (s *scales) spread(c int) float64 {
	if spread := s.above[c] + s.below[c]; spread > scalarNoise*s.size[c] {
		return spread
	}
	return 0
}

func (s *scales) middle(c int) float64 { return (s.above[c] - s.below[c]) / 2 }

// of returns the magnitude against which errors in unknown c count.
func (s *scales) of(c int) float64 {
	if c < s.dim {
		return s.speed
	}
	return max(s.spread(c), 100*scalarNoise*s.size[c])
}

// diffusiveSpeed is the speed that diffusion counts as. The longest wave of a periodic square decays
// at the rate 8π²ν/L², which is that speed over L/π.
func (s *setup) diffusiveSpeed() float64 {
	return 8 * math.Pi * s.largestDiffusivity() / s.cfg.Domain.length()
}

func (s *setup) largestDiffusivity() (largest float64) {
	for c := range s.unknowns {
		largest = max(largest, s.unknowns[c].diffusivity)
	}
	return largest
}

// measure takes the scales from the unknowns w at time t, unless they are known.
func (s *scales) measure(m *fv.Mesh, w []fv.Data, t float64) {
	if s.known {
		return
	}
	defer s.comm.Enter(s.comm.Enter(comm.Operators))
	s.bodies.follow(m.All(), w)
	s.measureSides(m, t)
	s.measureFields(m, w)
	s.measureRates(m, w, t)
	acceleration := s.measureForces(m, t)
	// The force gives the speed √(g h) over a cell, unless viscosity holds the fluid back. Then a layer of width H
	// overturns at a rate of at most about g H/8ν.
	driven := math.Sqrt(acceleration * s.spacing(0))
	if width, nu := s.narrowestChannel(), s.cfg.Viscosity; nu > 0 && acceleration > 0 {
		driven = min(driven, acceleration*width*s.spacing(0)/(8*nu))
	}
	s.known, s.flow = true, s.size[0]
	s.moving = max(s.flow, s.above[0], s.below[0])
	s.speed, s.acceleration = max(s.moving, driven), acceleration
	s.crossing.speed = max(s.crossing.speed, s.crossing.flow, driven)
}

// measureRates adds the rate of the terms to the frequency of convection, so that all limits of stability count it. A rate may be one of
// decay, which adds to diffusion's in full and not as a hypotenuse; the weight covers that, and keeps rate × step near 1 at most.
func (s *scales) measureRates(m *fv.Mesh, w []fv.Data, t float64) {
	const weight = 2.5
	clear(s.reacting)
	for _, term := range s.terms.all {
		s.crossing.summed += weight * term.rate(m, w, t, s) * s.spacing(0) / fastestWave
	}
}

// measureForces returns the range of the force, since pressure takes up a uniform one; or its magnitude along
// a periodic direction, where nothing can. The round-off in what pressure takes up counts too.
func (s *scales) measureForces(m *fv.Mesh, t float64) (largest float64) {
	s.gross = s.largestGivenPressure(m.Levels[0], t) / s.cfg.Domain.length()
	for d := range s.dim {
		lo, hi := 0.0, 0.0
		for _, term := range s.terms.all {
			least, most := term.acceleration(d, t, s)
			lo, hi = lo+least, hi+most
		}
		if s.gross = max(s.gross, hi, -lo); s.kind(2*d) == Periodic {
			largest = max(largest, hi, -lo)
		} else {
			largest = max(largest, hi-lo)
		}
	}
	return max(largest, 100*noise*s.gross)
}

// narrowestChannel returns the least distance between two opposite sides that let no fluid out, or else the longest side.
func (s *setup) narrowestChannel() float64 {
	width := s.cfg.Domain.length()
	for d := range s.dim {
		if ends := s.closures.potential[2*d:][:2]; s.kind(2*d) != Periodic && !slices.Contains(ends, fv.Dirichlet) {
			width = min(width, s.cfg.Domain.Hi[d]-s.cfg.Domain.Lo[d])
		}
	}
	return width
}

// measureSides starts the extremes with the values that the sides of level 0 fix. Those of the velocity go in entry 0.
func (s *scales) measureSides(m *fv.Mesh, t float64) {
	clear(s.largest)
	s.crossing = crossingSpeeds{}
	b, level := s.boundaries.wallsAt(m.Only(0), t), m.Levels[0]
	for c := range s.unknowns {
		entry, fastest := 0, 0.0
		if c >= s.dim {
			entry, s.above[c], s.below[c] = c, math.Inf(-1), math.Inf(-1)
		}
		for i := range level.Strips {
			if strip := &level.Strips[i]; s.closures.given[c][strip.Side].Pins() {
				for f, v := range strip.Of(b.value[c][0]) {
					if s.bodies.Dry(0, strip.First+f) {
						continue
					}
					s.above[entry], s.below[entry] = max(s.above[entry], v), max(s.below[entry], -v)
					fastest = max(fastest, v, -v)
				}
			}
		}
		if s.bodies.any() {
			s.bodies.EachDatum(s.boundaries.wallsAt(m.All(), t).surface[c], func(body int, v float64) {
				if !s.bodies.fluxes[c][body] {
					s.above[entry], s.below[entry], fastest = max(s.above[entry], v), max(s.below[entry], -v), max(fastest, v, -v)
				}
			})
		}
		if c < s.dim {
			s.crossing.speed = max(s.crossing.speed, fastest*s.fineness(c))
		}
	}
}

// measureFields takes the truncation error from the level whose valid cells have most: its error spreads to all.
// A fourth-order first derivative errs by δ⁵/30h, where δ is the undivided difference.
func (s *scales) measureFields(m *fv.Mesh, state []fv.Data) {
	n := len(s.unknowns)
	sums := s.sums[:n*(2*len(m.Levels)+1)]
	totals := sums[len(sums)-n:]
	clear(sums)
	crossing, shared := &s.crossing, s.largest[4*n:]
	crossing.atInterfaces = s.interfaceSpeed(m, state)
	for l, level := range m.Levels {
		s.measureSpeeds(level, l, state)
		for c, w := range state {
			if c < s.dim {
				c = 0
				addIntegral(&totals[c], m, l, w[l], fv.Magnitudes, 1)
			} else {
				lo, hi := s.extremes(m, l, w[l], -s.below[c], s.above[c])
				s.below[c], s.above[c], s.size[c] = -lo, hi, max(s.size[c], level.LocalMax(w[l]))
				addIntegral(&totals[c], m, l, w[l], fv.Plain, 1)
			}
			s.measureLevel(m, l, c, w[l], sums[2*(l*n+c):])
		}
	}
	s.comm.Total(sums)
	shared[0], shared[1], shared[2], shared[3] = crossing.flow, crossing.speed, crossing.summed, crossing.atInterfaces
	s.comm.Max(s.largest)
	*crossing = crossingSpeeds{shared[0], shared[1], shared[2], shared[3]}
	for c := range n {
		s.truncation[c], s.mean[c] = 0, totals[c].Value()/s.bodies.cellVolume
		for l := range m.Levels {
			total, cells := sums[2*(l*n+c)].Value(), sums[2*(l*n+c)+1].Value()
			s.truncation[c] = max(s.truncation[c], total/(30*s.widest(l)*max(cells, 1)))
		}
		if c < s.dim {
			s.size[c], s.ripple[c], s.truncation[c] = s.size[0], s.ripple[0], s.truncation[0]
		}
	}
}

// measureSpeeds adds this rank's part of the velocity on level l to its size and the crossing speeds.
func (s *scales) measureSpeeds(level *fv.Level, l int, u []fv.Data) {
	components, fineness := componentsOn(l, u[:s.dim]), [3]float64{s.fineness(0), s.fineness(1), s.fineness(s.dim - 1)}
	for _, p := range level.Pass {
		largest, summed := kernel.Speeds(&components, fineness, s.dim, &p.Cells)
		s.crossing.summed = max(s.crossing.summed, summed)
		for d, size := range largest {
			s.size[0], s.crossing.flow = max(s.size[0], size), max(s.crossing.flow, size*fineness[d])
		}
	}
}

// measureLevel adds this rank's part of x, a field of level l, to the scales of unknown c.
// It sums |δ⁵x| in sums[0] and counts the terms in sums[1].
func (s *scales) measureLevel(m *fv.Mesh, l, c int, x field.Field, sums []comm.Sum) {
	level := m.Levels[l]
	for i := range level.Patches {
		p := &level.Patches[i]
		for d := range s.dim {
			inner := p.Box.Along(d, p.Box.Lo[d]+2, p.Box.Hi[d]-3) // where the patch's own cells suffice
			for _, valid := range s.openCells(m, l, i) {
				if valid = valid.Intersect(inner); !valid.Empty() {
					cells := p.Span(valid)
					sum, largest := kernel.FifthDifference(x, &cells, d)
					sums[0].Add(sum)
					sums[1].Add(float64(valid.Cells()))
					s.ripple[c] = max(s.ripple[c], largest/32)
				}
			}
		}
	}
}
