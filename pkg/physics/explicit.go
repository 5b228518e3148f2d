package physics

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/fv"
)

// evaluateExplicit stores X = g − u·∇u − ∇q for the stage. The scalars are those of w.
func (s *Solver) evaluateExplicit(at moment, u, w []fv.Data) error {
	x, t := s.explicit[at.stage], at.time()
	s.transportAndForce(at.Range, x, u, w, at.boundary, t)
	for l := at.Lo; l <= at.Hi; l++ {
		s.guesses[l].predict(at.Levels[l], s.q[l], t)
	}
	if err := s.solvePressure(pressureSystem, at.Range, x, u, s.pressureTolerance(at.Range, at.length())); err != nil {
		return err
	}
	at.SubtractGradient(x, x, s.q, s.rhs)
	if !at.implicit {
		s.addDiffusion(at, x, w)
	}
	if at.stage == 1 { // only first-order accurate, and so a poor node to extrapolate from
		return nil
	}
	if at.Lo < at.Hi && !s.closures.open {
		s.mesh.RemoveMean(s.q)
	}
	for l := at.Lo; l <= at.Hi; l++ {
		s.q[l] = s.guesses[l].remember(s.q[l], t)
	}
	return nil
}

// transportAndForce sets x to g − ∇·(u φ) for each unknown φ, where g includes buoyancy.
func (s *Solver) transportAndForce(r fv.Range, x, u, w []fv.Data, b *boundary, t float64) {
	copy(s.transport.Fields, w)
	copy(s.transport.Fields, u[:s.dim])
	for c := range s.unknowns {
		s.transport.Conditions[c] = fv.Conditions{Closures: s.closures.convection[c], Data: b.value[c]}
	}
	s.transport.Calm = 1e-12 * s.scales.speed
	r.Convect(x, &s.transport)

	for c := range s.unknowns {
		for l := r.Lo; l <= r.Hi; l++ {
			sum := kernel.Term{X: x[c][l], W: 1}
			if s.unknowns[c].source != nil {
				r.Levels[l].Combine(x[c][l], sum, kernel.Term{X: s.source(c, l, t), W: 1})
			}
			for i := range s.cfg.Scalars {
				if c < s.dim && s.cfg.Scalars[i].Buoyancy[c] != 0 {
					r.Levels[l].Combine(x[c][l], sum, kernel.Term{X: w[s.dim+i][l], W: s.cfg.Scalars[i].Buoyancy[c]})
				}
			}
		}
		r.AverageDown(x[c])
	}
}

// accelerate sets a to g − u·∇u + ν Δu, with the conditions on u as they are given.
func (s *Solver) accelerate(r fv.Range, a, u []fv.Data, b *boundary, t float64) {
	s.transportAndForce(r, a, u, u, b, t)
	for d := range s.dim {
		r.Fill(u[d], &fv.Conditions{Closures: s.closures.given[d], Data: b.value[d]})
		r.Apply(a[d], u[d], fv.Helmholtz{Beta: s.cfg.Viscosity}, 1, a[d])
		r.AverageDown(a[d])
	}
}

// findBoundaryAcceleration stores what the Neumann data of q need of w, whose ghosts must be those
// of its diffusion term. On an interface that is n·∇q itself. On a wall it is
//
//	n·(g − u·∇u − ∇q) = n·(∂uᵇ/∂t − ν Δw − λ (w − uᵇ)).
//
// The penalty λ is the flow's speed over the domain's length, so that it holds in any units.
func (s *Solver) findBoundaryAcceleration(at moment, w []fv.Data) {
	s.findWallAcceleration(at)
	nu, penalty := s.cfg.Viscosity, s.scales.speed/s.cfg.Domain.length()
	for l := at.Lo; l <= at.Hi; l++ {
		level := at.Levels[l]
		for i := range level.Strips {
			strip := &level.Strips[i]
			if strip.Side == fv.Interface || s.kind(strip.Side) != Wall {
				continue
			}
			d := strip.Direction
			a, across, face := strip.Of(s.acceleration[l]), strip.Of(s.datum[l]), strip.Of(s.face[l])
			strip.Curvatures(across, w[d][l], strip.Of(at.boundary.diffusive[d][l]), level.H)
			strip.Values(face, w[d][l], 1)
			wall, along := strip.Of(at.boundary.value[d][l]), strip.Of(at.boundary.curvature[l])
			for f := range a {
				a[f] -= strip.Sign() * (nu*(across[f]+along[f]) + penalty*(face[f]-wall[f]))
			}
		}
	}
	if at.Lo > 0 {
		s.interpolatePressureGradient(&at)
	}
}

// findWallAcceleration stores n·∂uᵇ/∂t, from the polynomial through the walls of all stages.
func (s *Solver) findWallAcceleration(at moment) {
	_, slopes := lagrange(stageFraction[:], stageFraction[at.stage])
	for l := at.Lo; l <= at.Hi; l++ {
		clear(s.acceleration[l])
		for i := range at.Levels[l].Strips {
			strip := &at.Levels[l].Strips[i]
			if strip.Side == fv.Interface || s.steadySide(strip.Side) {
				continue
			}
			a, now := strip.Of(s.acceleration[l]), strip.Of(at.boundary.value[strip.Direction][l])
			for j := range stages {
				weight := strip.Sign() * slopes[j] / at.length()
				for f, then := range strip.Of(s.boundaries[j].value[strip.Direction][l]) {
					a[f] += weight * (then - now[f])
				}
			}
		}
	}
}

// solvePressure improves q as the solution of L q = D f, with the data of [Solver.findBoundaryAcceleration].
func (s *Solver) solvePressure(kind system, r fv.Range, f, u []fv.Data, tolerance float64) error {
	s.divergence(r, f)
	for l := r.Lo; l <= r.Hi; l++ {
		copy(s.datum[l], s.acceleration[l])
		for i := range r.Levels[l].Strips {
			if strip := &r.Levels[l].Strips[i]; strip.Side == fv.Interface {
				subtractFrom(strip.Of(s.datum[l]), strip.Of(s.face[l]))
			}
		}
	}
	r.Balance(s.datum, &s.closures.potential)
	s.makeNeumannData(r)
	s.resistBackflow(r, u)
	return s.solve(kind, r, laplacian, fv.Conditions{Closures: s.closures.potential, Data: s.datum}, tolerance, s.q, s.rhs)
}

// resistBackflow lowers the pressure of an outflow by ½|u|² where fluid comes back in,
// so that it brings no net energy (Dong, Karniadakis and Chryssostomidis, J. Comput. Phys. 261, 2014).
func (s *Solver) resistBackflow(r fv.Range, u []fv.Data) {
	for l := r.Lo; l <= r.Hi && s.closures.open; l++ {
		for i := range r.Levels[l].Strips {
			strip := &r.Levels[l].Strips[i]
			if s.closures.potential[strip.Side] != fv.Dirichlet {
				continue
			}
			q := strip.Of(s.datum[l])
			for f, at := range strip.At {
				squared := 0.0
				for d := range s.dim {
					squared += u[d][l][at] * u[d][l][at]
				}
				// The switch is smooth: fully on once the inward speed is a tenth of the top speed.
				on := min(1, max(0, -10*strip.Sign()*u[strip.Direction][l][at]/s.scales.speed))
				if on > 0 {
					q[f] = -squared / 2 * on * on * (3 - 2*on)
				}
			}
		}
	}
}
