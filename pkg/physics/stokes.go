package physics

import (
	"errors"
	"fmt"
	"slices"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/internal/symptom"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// stokes solves the implicit stage of a step with stiff viscosity, on all levels at once:
//
//	w − kγ (ν L w − G q) = known,    D w + (ε/ν) Σ δ⁴q = 0,
//
// with the whole velocity given on walls. Central differences do not see a pressure that alternates from cell to cell;
// the fourth differences hold it, and are as small as the truncation error.
type stokes struct {
	operators
	gradient      fv.Closures // of q in G q: extrapolated, but on open sides and mirrors
	extrapolated  fv.Closures // of q in δ⁴q
	drag          float64     // the rate at which the walls of a long channel brake its flow, over ν
	face, pressed fv.FaceData
	surface       *body.Data
	values        []float64
	gmres         *gmres
}

// stabilization is ε. With it the fourth differences weigh half as much on the shortest wave as D L⁻¹ G does on long ones.
const stabilization = 1.0 / 32

func newStokes(shared operators) *stokes {
	s := &stokes{operators: shared, gmres: newGMRES(shared.setup, shared.dim+1)}
	for side := range s.sides {
		switch closure := s.closures.potential[side]; closure {
		case fv.Even:
			s.gradient[side], s.extrapolated[side] = closure, closure
		case fv.Dirichlet:
			s.gradient[side] = closure
		default:
		}
	}
	extents := s.extents()
	for d, width := range extents {
		walls := 0
		for _, side := range s.cfg.Boundary[d] {
			if side.Kind == Wall {
				walls++
			}
		}
		if d != slices.Index(extents, slices.Max(extents)) {
			s.drag += [...]float64{0, 3, 12}[walls] / (width * width)
		}
	}
	return s
}

func (s *stokes) fit(m *fv.Mesh) {
	s.face, s.pressed, s.surface = m.NewFaces(), m.NewFaces(), s.bodies.NewData()
}

// ofPressure returns the conditions of q in G q.
func (s *stokes) ofPressure(open fv.FaceData) body.Conditions {
	return s.bodies.conditions(fv.Conditions{Closures: s.gradient, Data: open}, body.Sloped, 0, nil)
}

// implicitTerm sets the valid cells of dst to kγ (ν L w − G q), where q is zero on open sides. A nil boundary has zero data.
func (s *stokes) implicitTerm(at stage, dst, w []fv.Data, q fv.Data, b *boundary) {
	scale, ofPressure := at.length()*gamma, s.ofPressure(nil)
	s.bodies.Fill(at.Range, q, &ofPressure)
	for d := range s.dim {
		conditions := s.given(b, d)
		s.bodies.Fill(at.Range, w[d], &conditions)
		s.bodies.Apply(at.Range, dst[d], w[d], fv.Helmholtz{Beta: scale * s.cfg.Viscosity}, 0, w[d], &conditions)
		s.addGradient(at.Range, dst[d], q, d, -scale)
		for l := range at.Levels {
			s.bodies.CorrectDerivative(l, dst[d][l], q[l], d, -scale, &ofPressure)
		}
	}
}

// addGradient adds scale·∂q/∂d to dst, with refluxing. Viscosity answers the O(h⁴) by which two levels' fluxes differ
// with a ridge of O(h³) in q, which must exert no net force.
func (s *stokes) addGradient(r fv.Range, dst, q fv.Data, d int, scale float64) {
	for l, level := range r.Levels {
		level.Derivative(dst[l], dst[l], q[l], d, scale)
		coarseSide := r.Shore(l)
		for i := range coarseSide {
			if strip := &coarseSide[i]; strip.Direction == d {
				s.values = slices.Grow(s.values[:0], len(strip.At))[:len(strip.At)]
				strip.Values(s.values, q[l], strip.Sign()*scale/level.Width[d])
				for f, at := range strip.At {
					dst[l][at] -= s.values[f]
				}
			}
		}
		if l == 0 {
			continue
		}
		clear(s.face[l])
		for i := range level.Strips {
			if strip := &level.Strips[i]; strip.Direction == d {
				strip.Values(strip.Of(s.face[l]), q[l], strip.Sign())
			}
		}
		r.AddFineFlux(l, dst[l-1], s.face[l], scale)
	}
}

// pushFromBoundaries subtracts from the forces x the part of G q that comes of data: the pressure on the open sides,
// and the slope that holds those forces on bodies.
func (s *stokes) pushFromBoundaries(x []fv.Data, flow instant) {
	if !s.closures.open && !s.bodies.any() {
		return
	}
	q := s.scratch.take()
	defer s.scratch.give(q)
	flow.Clear(q)
	for _, faces := range s.pressed {
		clear(faces)
	}
	s.projection.open.setPressure(s.pressed, flow)
	conditions := s.ofPressure(s.pressed)
	if conditions.Surface = s.surface; s.bodies.any() {
		s.bodies.Balancing(flow.Range, s.surface, x, conditions.Blend)
	}
	s.bodies.Fill(flow.Range, q, &conditions)
	s.bodies.SubtractGradient(flow.Range, x, x, q, s.projection.rhs, &conditions)
}

// constraint sets dst to D w + (ε/ν) Σ δ⁴q. Walls pass their own flux. The fourth differences have
// no flux through a side or interface, nor through the next face: one from extrapolated cells would be unstable.
func (s *stokes) constraint(r stage, dst fv.Data, w []fv.Data, q fv.Data, b *boundary) {
	var conditions [3]body.Conditions
	for d := range s.dim {
		conditions[d] = s.given(b, d)
		conditions[d].Kind = body.Pinned
	}
	s.bodies.Divergence(r.Range, dst, w, s.face, conditions[:s.dim])
	r.Fill(q, &fv.Conditions{Closures: s.extrapolated})
	rough := s.scratch.take()
	defer s.scratch.give(rough)
	for l, level := range r.Levels {
		if weights := s.weights(level, r.length()); s.bodies.any() {
			clear(rough[l])
			s.stabilize(r.Range, l, rough[l], q[l], weights)
			s.bodies.FourthDifferences(l, rough[l], q[l], weights)
			level.Combine(dst[l], kernel.Term{X: dst[l], W: 1}, kernel.Term{X: rough[l], W: 1})
		} else {
			s.stabilize(r.Range, l, dst[l], q[l], weights)
		}
		for i := range level.Strips {
			strip := &level.Strips[i]
			if strip.Side == fv.Interface || s.closures.potential[strip.Side].Pins() {
				continue
			}
			for f, at := range strip.At {
				excess := s.face[l][strip.First+f]
				if b != nil {
					excess -= b.normal[l][strip.First+f]
				}
				dst[l][at] -= excess / level.Width[strip.Direction]
			}
		}
	}
}

// stabilize adds Σ weights[d] δ⁴q to dst, on level l.
func (s *stokes) stabilize(r fv.Range, l int, dst, q field.Field, weights [3]float64) {
	level, coarseSide := r.Levels[l], r.Shore(l)
	for d := range s.dim {
		level.FourthDifference(dst, dst, q, d, weights[d])
	}
	for i := range coarseSide {
		withhold(dst, q, &coarseSide[i], 0, weights[coarseSide[i].Direction])
	}
	for i := range level.Strips {
		if strip := &level.Strips[i]; s.extrapolated[strip.Side] != fv.Even {
			withhold(dst, q, strip, 0, weights[strip.Direction])
			withhold(dst, q, strip, 1, weights[strip.Direction])
		}
	}
}

// weights returns those of δ⁴q along each direction, in a step of length k. Where that is not stiff, as on a coarse level,
// inertia takes the place of viscosity. A wave along a long side of the cells meets more inertia, and more of the walls' drag.
// Below ν k/h² = 1 that does not grow further: a change of the constraint counts as an error, which would shorten the step again.
func (s *stokes) weights(level *fv.Level, k float64) (weights [3]float64) {
	const shortestWave = 16.0 / 3 // −h²L of it
	nu, least := s.cfg.Viscosity, level.H*level.H
	for d, h := range level.Width {
		resistance := 1 + (h*h-least)*(1/max(least, nu*k)+s.drag/shortestWave)
		weights[d] = stabilization / max(nu, least/(10*gamma*k)) / resistance
	}
	return weights
}

// withhold takes a flux, which is a third difference, out of dst = weight·δ⁴q: that through the faces so many cells inside the strip.
func withhold(dst, q field.Field, strip *fv.Strip, depth int, weight float64) {
	in := strip.Inward
	for _, at := range strip.At {
		at += depth * in
		flux := weight * (q[at-2*in] - q[at+in] + 3*(q[at]-q[at-in]))
		if dst[at] -= flux; depth > 0 {
			dst[at-in] += flux
		}
	}
}

// correct sets z to an approximate distance from x, the velocity and then q, to the solution. A nil known, or a nil
// boundary of the stage, stands for zeros. It is a step of the projection method, with one multigrid cycle for each solve, and Cahouet and
// Chabard's update of the pressure (Int. J. Numer. Meth. Fluids 8, 1988), to which the drag of a long channel is added.
func (s *stokes) correct(at stage, z, x, known []fv.Data) error {
	var borrowed [3]fv.Data
	residual, nu, b := borrowed[:s.dim], s.cfg.Viscosity, at.boundary
	s.scratch.fill(residual)
	defer s.scratch.give(residual...)
	r, q, excess, psi := at.Range, x[s.dim], z[s.dim], residual[0]
	s.implicitTerm(at, residual, x, q, b)
	for d, defect := range residual {
		if r.Combine(defect, 1, defect, -1, x[d]); known != nil {
			r.Combine(defect, 1, defect, 1, known[d])
		}
		op := fv.Helmholtz{Alpha: 1, Beta: -at.length() * gamma * nu}
		if err := s.linear.cycle(helmholtzSystem, r, op, s.given(nil, d), z[d], defect); err != nil {
			return err
		}
		r.Combine(defect, 1, x[d], 1, z[d])
	}
	s.constraint(at, excess, residual, q, b)
	s.removeMean(r, excess) // round-off, which is all there is near the solution
	ofPotential := s.potential(nil, nil)
	if err := s.linear.cycle(projectionSystem, r, laplacian, ofPotential, psi, excess); err != nil {
		return err
	}
	s.bodies.SubtractGradient(r, z, z, psi, s.projection.rhs, &ofPotential)
	r.Combine(excess, 1/(at.length()*gamma)+s.drag*nu, psi, -nu, excess)
	s.removeMean(r, excess)
	for _, component := range z {
		r.AverageDown(component)
	}
	return nil
}

// damp sets x to about what a stage without boundary data makes of it.
func (s *stokes) damp(at stage, x []fv.Data) error {
	var borrowed [2][4]fv.Data
	z, zero := borrowed[0][:s.dim+1], borrowed[1][:s.dim+1]
	s.scratch.fill(z)
	s.scratch.fill(zero)
	defer s.scratch.give(z...)
	defer s.scratch.give(zero...)
	for _, component := range zero {
		at.Clear(component)
	}
	err := s.correct(at.homogeneous(), z, zero, x[:s.dim])
	for d := range s.dim {
		at.Copy(x[d], z[d])
	}
	return err
}

// solve improves w and q as the solution for known.
func (s *stokes) solve(at stage, w []fv.Data, q fv.Data, known []fv.Data) error {
	return s.solveTo(at, w, q, known, s.scales.stokesTolerance(), leastGain)
}

// leastGain is the share of its error that a stage's solve leaves at most.
const leastGain = 0.1

func (s *stokes) solveTo(at stage, w []fv.Data, q fv.Data, known []fv.Data, tolerance, gain float64) error {
	g := s.gmres
	copy(g.x, w[:s.dim])
	g.x[s.dim] = q
	for d := range s.dim {
		g.weights[d] = 1
	}
	g.weights[s.dim] = at.Levels[at.Hi].H / s.cfg.Viscosity // the speed that q gives over a cell
	err := g.solve(at.Range, tolerance, gain, func(z, x []fv.Data, homogeneous bool) error {
		if homogeneous {
			return s.correct(at.homogeneous(), z, x, nil)
		}
		return s.correct(at, z, x, known)
	})
	if errors.Is(err, errStalled) {
		return fmt.Errorf("the solve for stiff viscosity failed: %w; %s %s", err, symptom.FailedSolve, s.locate(at.Range, known[:s.dim]...))
	}
	return err
}
