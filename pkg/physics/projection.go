package physics

import (
	"errors"

	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
	"github.com/amrns/amrns/pkg/mg"
)

var laplacian = fv.Helmholtz{Beta: 1}

// A projection finds the potential part of vector fields: of the velocity, and of its rate of change.
type projection struct {
	*setup
	linear *linearSolver
	open   *openSides

	rhs         fv.Data
	spared      fv.Data     // see [projection.spare]
	face, datum fv.FaceData // the field's outward component, and the conditions of its potential
	surface     *body.Data  // those of q on the bodies
	// The conditions of the last divergence, and of the last potential.
	ofField     [3]body.Conditions
	ofPotential body.Conditions
}

func (p *projection) fit(m *fv.Mesh) {
	p.rhs, p.face, p.datum, p.surface = m.Reuse(p.rhs), m.NewFaces(), m.NewFaces(), p.bodies.NewData()
}

// project sets u to w − G φ. It improves the φ that it is given. u may be w.
func (p *projection) project(r fv.Range, u, w []fv.Data, phi fv.Data, b *boundary, tolerance float64) error {
	if err := p.findPotential(r, w, phi, b, tolerance); err != nil {
		return err
	}
	p.subtractGradient(r, u, w, phi)
	return nil
}

// findPotential improves φ as the solution of L φ = D w, such that n·(w − ∇φ) is the boundary's normal velocity.
func (p *projection) findPotential(r fv.Range, w []fv.Data, phi fv.Data, b *boundary, tolerance float64) error {
	p.pinnedDivergence(r, w, b)
	if p.spared != nil {
		r.Combine(p.rhs, 1, p.rhs, -1, p.spared)
	}
	for l := r.Lo; l <= r.Hi; l++ {
		copy(p.datum[l], b.normal[l])
	}
	p.makeNeumannData(r)
	return p.solve(projectionSystem, r, phi, w, nil, tolerance)
}

// solvePressure improves q as the solution of L q = D f, with the data of [boundaries.acceleration].
func (p *projection) solvePressure(kind system, q fv.Data, f []fv.Data, flow instant, acceleration fv.FaceData, tolerance float64) error {
	p.preparePressure(f, flow, acceleration)
	return p.solve(kind, flow.Range, q, f, p.surface, tolerance)
}

// preparePressure finds the right-hand side and the data of that equation.
func (p *projection) preparePressure(f []fv.Data, flow instant, acceleration fv.FaceData) {
	r := flow.Range
	p.freeDivergence(r, f)
	var velocity [3]body.Conditions
	for d := range p.dim {
		velocity[d] = p.given(flow.boundary, d)
	}
	p.bodies.PressureData(r, p.surface, f, flow.w, velocity[:p.dim], p.cfg.Viscosity, flow.boundary.rates[:])
	for l := r.Lo; l <= r.Hi; l++ {
		copy(p.datum[l], acceleration[l])
		for i := range r.Levels[l].Strips {
			if strip := &r.Levels[l].Strips[i]; strip.Side == fv.Interface {
				subtractFrom(strip.Of(p.datum[l]), strip.Of(p.face[l]))
			}
		}
	}
	p.balance(r, p.datum)
	p.makeNeumannData(r)
	p.open.setPressure(p.datum, flow)
}

// balance is [fv.Range.Balance]. With bodies the solves see to that: the surfaces have their own fluxes.
func (s *setup) balance(r fv.Range, outward fv.FaceData) {
	if !s.bodies.any() {
		r.Balance(outward, &s.closures.potential)
	}
}

// leadPast takes from a uniform force f the gradient of the pressure q that it causes in fluid at rest, and keeps the data of that.
func (p *projection) leadPast(r fv.Range, f []fv.Data, q fv.Data, surface *body.Data, rest []fv.Data) error {
	const tolerance = 1e-9 // of the divergence at the rim
	var still [3]body.Conditions
	for d := range p.dim {
		still[d] = p.given(nil, d)
		still[d].Surface = p.bodies.NewData()
	}
	p.freeDivergence(r, f)
	p.bodies.PressureData(r, surface, f, rest, still[:p.dim], 0, make([]*body.Data, p.dim))
	for _, faces := range p.datum {
		clear(faces)
	}
	p.makeNeumannData(r)
	err := p.solve(outputSystem, r, q, f, surface, tolerance/r.Levels[r.Hi].H)
	p.subtractGradient(r, f, f, q)
	return err
}

// keepConditions returns those of the last pressure, with copies of their data in the given room.
func (p *projection) keepConditions(faces fv.FaceData, surface *body.Data) body.Conditions {
	for l := range faces {
		copy(faces[l], p.datum[l])
	}
	surface.Copy(p.surface)
	return p.potential(faces, surface)
}

// solve improves the potential of v. The tolerance comes from the state before the step, which may be far smaller than v
// after a start from rest. Then the round-off in D v, which need not sum to zero, can keep the residual above it.
func (p *projection) solve(kind system, r fv.Range, potential fv.Data, v []fv.Data, surface *body.Data, tolerance float64) error {
	p.ofPotential = p.potential(p.datum, surface)
	err := p.linear.solve(kind, r, laplacian, p.ofPotential, tolerance, potential, p.rhs)
	if err == nil {
		return nil
	}
	var stalled *mg.Error
	for d := 0; d < p.dim && errors.As(err, &stalled); d++ {
		if floor := noise * r.Max(v[d]) / r.Levels[r.Hi].H; finite(floor) && stalled.Residuals[len(stalled.Residuals)-1] <= floor {
			return nil
		}
	}
	return err
}

// subtractGradient sets u to w − G φ, for a φ that has just been solved for.
func (p *projection) subtractGradient(r fv.Range, u, w []fv.Data, phi fv.Data) {
	p.bodies.SubtractGradient(r, u, w, phi, p.rhs, &p.ofPotential)
}

// divergence sets the right-hand side to D v, and the face data to n·v. The ghosts on the sides are extrapolated:
// the conditions on v do not hold closely enough to be imposed here, and would make the step unstable.
func (p *projection) divergence(r fv.Range, v []fv.Data) {
	p.bodies.Divergence(r, p.rhs, v, p.face, p.ofField[:p.dim])
}

// pinnedDivergence is that of a velocity. Unlike on the sides, extrapolated ghosts are unstable on bodies.
func (p *projection) pinnedDivergence(r fv.Range, w []fv.Data, b *boundary) {
	for d := range p.dim {
		p.ofField[d] = p.bodies.conditions(fv.Conditions{Closures: p.closures.divergence}, body.Pinned, d, b)
	}
	p.divergence(r, w)
}

// spare has the projections of r leave the divergence that w has where the mask is 1, until end is called.
func (p *projection) spare(r fv.Range, w []fv.Data, b *boundary, mask fv.Data) (end func()) {
	p.pinnedDivergence(r, w, b)
	p.spared = p.scratch.take()
	for l := r.Lo; l <= r.Hi; l++ {
		multiply(r.Levels[l], p.spared[l], p.rhs[l], mask[l])
	}
	return func() {
		p.scratch.give(p.spared)
		p.spared = nil
	}
}

// freeDivergence is that of a field with no conditions on the bodies either.
func (p *projection) freeDivergence(r fv.Range, v []fv.Data) {
	for d := range p.dim {
		p.ofField[d] = p.bodies.free(fv.Conditions{Closures: p.closures.divergence})
	}
	p.divergence(r, v)
}

// makeNeumannData turns the data from the n·(v − ∇φ) that is wanted into n·∇φ. It uses the face values
// of the divergence, so that the two cancel exactly in the sum over all cells. Open sides get φ = 0.
func (p *projection) makeNeumannData(r fv.Range) {
	for l := r.Lo; l <= r.Hi; l++ {
		for i := range r.Levels[l].Strips {
			if strip := &r.Levels[l].Strips[i]; p.closures.potential[strip.Side] == fv.Neumann {
				subtractFrom(strip.Of(p.datum[l]), strip.Of(p.face[l]))
			} else {
				clear(strip.Of(p.datum[l]))
			}
		}
	}
}

// subtractFrom sets x to y − x.
func subtractFrom(x, y []float64) {
	for i := range x {
		x[i] = y[i] - x[i]
	}
}
