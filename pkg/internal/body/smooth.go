package body

import (
	"math"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/graphmg"
)

// top returns the largest eigenvalue of the operator on level l in open fluid.
func (s *solution) top(l int) float64 {
	level, top := s.Range.Levels[l], s.Alpha
	for _, h := range level.Width[:level.Dim] {
		top -= s.Beta * 16 / 3 / h / h
	}
	return top
}

// maxCondition is the condition number up to which sweeps alone are cheaper than coarser graphs.
const maxCondition = 20

func (s *solution) wellConditioned() bool {
	return math.Abs(s.top(s.Hi)) <= maxCondition*math.Abs(s.Alpha)
}

// sketchGain is about the most that sweeps with a [sketch] can gain.
const sketchGain = 200

const (
	fineSweeps = 3    // before the coarse correction, and again after it
	fineCutoff = 0.4  // of the least eigenvalue that they damp, as a share of that of the shortest wave along one axis
	headroom   = 1.03 // for the eigenvalues at interfaces and rims
)

// precondition sets z to about A⁻¹ b. If sweeps alone serve, they aim at the given gain.
func (s *solution) precondition(z, b fv.Data, gain float64) {
	if s.system == nil {
		s.sweepAlone(z, b, gain)
		return
	}
	weights := s.smoothingWeights(fineSweeps)
	s.cycle(z, b, weights, weights)
}

// preconditionLightly does so with a third of the sweeps. Helmholtz sweeps must still gain what the extrapolated guesses magnify an error by.
func (s *solution) preconditionLightly(z, b fv.Data) {
	const gain = 8
	if s.system == nil {
		s.sweepAlone(z, b, gain)
		return
	}
	weights := s.smoothingWeights(2)
	s.cycle(z, b, weights[:1], weights[1:])
}

func (s *solution) sweepAlone(z, b fv.Data, gain float64) {
	const mostSweeps = 12
	if !s.smallRim {
		gain = min(gain, sketchGain)
	}
	bottom := s.Alpha / s.top(s.Hi)
	sweeps := math.Ceil(math.Acosh(max(1.5*gain, 1)) / math.Acosh((headroom+bottom)/(headroom-bottom)))
	s.smooth(z, b, graphmg.ChebyshevWeights(bottom, headroom, int(max(1, min(sweeps, mostSweeps)))), true)
	s.Mask(s.Range, z)
}

// cycle takes the weights of the sweeps before and after the coarse correction.
func (s *solution) cycle(z, b fv.Data, before, after []float64) {
	s.smooth(z, b, before, true)
	s.AverageDown(z)
	s.Fill(s.Range, z, s.homogeneous)
	s.Range.Apply(s.spare, z, fv.Helmholtz{Alpha: -s.Alpha, Beta: -s.Beta}, 1, b)
	for l := s.Lo; l <= s.Hi; l++ {
		s.levels[l].correctRoughly(l, s.spare[l], z[l], s.homogeneous, -s.Beta)
	}
	s.system.Correct(&s.coarse, z, s.spare)
	s.smooth(z, b, after, false)
	s.Mask(s.Range, z)
}

// smoothingWeights damp the waves that the next graph cannot hold.
func (s *solution) smoothingWeights(sweeps int) []float64 {
	all, weakest := s.shares()
	if s.poorlyModelled() {
		return graphmg.ChebyshevWeights(fineCutoff/2*weakest/all, headroom, 2*sweeps)
	}
	return graphmg.ChebyshevWeights(fineCutoff*weakest/all, headroom, sweeps)
}

// shares returns those in the top eigenvalue of all directions, and of the weakest one along a short side of the cells.
func (s *solution) shares() (all, weakest float64) {
	level, weakest := s.Range.Levels[s.Hi], 1.0
	for _, h := range level.Width[:level.Dim] {
		fineness := level.H * level.H / h / h
		if all += fineness; fineness > 0.5 {
			weakest = min(weakest, fineness)
		}
	}
	return all, weakest
}

// poorlyModelled reports an interface with a ratio of 4, or oblong cells. The graphs are a poorer model of that, and of their rim.
func (s *solution) poorlyModelled() bool {
	all, _ := s.shares()
	return s.Lo < s.Hi && s.Range.Ratio == 4 || all < float64(s.Range.Levels[0].Dim)-0.5
}

// smooth makes Jacobi sweeps on all levels at once, with weights that count from each level's top eigenvalue.
// It exchanges the arrays of z with spare ones.
func (s *solution) smooth(z, b fv.Data, weights []float64, fromZero bool) {
	for i, weight := range weights {
		if i == 0 && fromZero {
			for l := s.Lo; l <= s.Hi; l++ {
				s.Range.Levels[l].Combine(z[l], kernel.Term{X: b[l], W: weight / s.top(l)})
				s.dampAtSides(l, z[l], nil)
			}
			continue
		}
		s.AverageDown(z)
		s.Fill(s.Range, z, s.homogeneous)
		for l := s.Lo; l <= s.Hi; l++ {
			level, scale := s.levels[l], weight/s.top(l)
			star := fv.Helmholtz{Alpha: -scale * s.Alpha, Beta: -scale * s.Beta}.OblongStar(level.Dim, 2, level.Width)
			star.B, star.Update, star.SkipMax = scale, true, true
			for _, p := range level.Pass {
				kernel.Apply(s.spare[l], z[l], b[l], &p.Cells, &star)
			}
			if s.system == nil && s.smallRim {
				level.close(l, z[l], s.homogeneous, fv.NoDirection)
				level.correctLaplacian(s.spare[l], -scale*s.Beta)
			} else {
				level.correctRoughly(l, s.spare[l], z[l], s.homogeneous, -scale*s.Beta)
			}
			if l < s.Hi {
				s.Range.Reflux(l+1, s.spare[l], z, -scale*s.Beta)
			}
			s.dampAtSides(l, s.spare[l], z[l])
		}
		for l := s.Lo; l <= s.Hi; l++ {
			z[l], s.spare[l] = s.spare[l], z[l]
		}
	}
}

// dampAtSides shortens the change from old, or from zero, where the diagonal is larger than in open fluid: beside a side
// with a fixed value, and beside the narrow cells of a level that is four times as fine.
func (s *solution) dampAtSides(l int, x, old []float64) {
	const besideFiner = 5 // what those add to the diagonal of −h²L
	level, top := s.Range.Levels[l], s.top(l)
	damp := func(strip *fv.Strip, stiffening float64) {
		h := level.Width[strip.Direction]
		factor := top / (top - s.Beta*stiffening/h/h)
		for _, at := range strip.At {
			if old == nil {
				x[at] *= factor
			} else {
				x[at] = old[at] + factor*(x[at]-old[at])
			}
		}
	}
	for i := range level.Strips {
		if strip := &level.Strips[i]; s.Bounds(l, strip) && s.homogeneous.Closures[strip.Side] == fv.Dirichlet {
			damp(strip, fv.Dirichlet.Stiffening())
		}
	}
	for i := 0; s.Range.Ratio == 4 && i < len(s.Shore(l)); i++ {
		damp(&s.Shore(l)[i], besideFiner)
	}
}
