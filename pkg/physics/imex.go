package physics

import (
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

// imex takes steps of GePUP-E on a range of levels, by an implicit-explicit Runge-Kutta scheme.
type imex struct {
	operators
	guesses  *guesses
	totals   *totals
	stokes   *stokes
	state    *bodyState
	ties     *ties
	flowRate stiffFlowRate
	errors   []comm.Sum // the mean error of the steps since they were cleared, by unknown; entry 0 for all the velocity

	// These are on loan during a step. Slices of Data are by unknown.
	w        []fv.Data         // at the present stage
	u        []fv.Data         // its projection; the velocity only
	explicit [stages][]fv.Data // X = g − u·∇u − ∇q at each stage
	diffused [stages][]fv.Data // kγν L w at each stage
	q, phi   fv.Data
	carrier  carrier   // if there are scalars
	recalled []fv.Data // −G p̄, if there are bodies
	fields   []fv.Data // all of them
	forces   []fv.Data // g and the sources at the present stage, in a stiff step

	acceleration fv.FaceData
	outward      []fv.FaceData
}

// imexFields returns the number of fields that a step borrows.
func (s *setup) imexFields() int {
	return 2*stages*len(s.unknowns) + s.dim + 2 + s.recalledFields() + s.carrierFields()
}

func (s *setup) recalledFields() int { return min(1, len(s.cfg.Bodies)) * s.dim }

func (s *setup) carrierFields() int { return min(1, len(s.cfg.Scalars)) * (s.dim + 1) }

func newIMEX(shared operators, t *totals, st *state) *imex {
	stokes, b := newStokes(shared), st.bodies
	return &imex{
		operators: shared, guesses: st.guesses, totals: t, state: b, ties: st.ties, stokes: stokes,
		flowRate: stiffFlowRate{flowRate: shared.terms.flowRate, linear: shared.linear, around: stiffDetours{detours: &shared.terms.flowRate.detours, stokes: stokes, state: b}},
		forces:   make([]fv.Data, len(shared.unknowns)), errors: make([]comm.Sum, len(shared.unknowns)), fields: make([]fv.Data, shared.imexFields()),
	}
}

func (s *imex) fit(m *fv.Mesh) {
	s.acceleration, s.outward = m.NewFaces(), s.facesByUnknown(m)
	s.stokes.fit(m)
}

func (s *imex) borrowFields() {
	s.scratch.fill(s.fields)
	rest, n := s.fields, len(s.unknowns)
	next := func(count int) (some []fv.Data) {
		some, rest = rest[:count], rest[count:]
		return some
	}
	s.q, s.phi, s.u, s.w = next(1)[0], next(1)[0], next(s.dim), next(n)
	for i := range last {
		s.explicit[i], s.diffused[i] = next(n), next(n)
	}
	s.explicit[last], s.diffused[last] = next(n), s.diffused[0] // the sum for the last stage is the last use of the first
	if s.recalled = next(s.recalledFields()); len(rest) > 0 {
		s.carrier = carrier{rest[1:], rest[0]}
	}
}

// A stage is one stage of one step on a range of levels.
type stage struct {
	fv.Range
	interval
	index    int
	boundary *boundary
	implicit bool // if not, the diffusion term is part of X
	stiff    stiffness
}

func (at stage) time() float64 { return at.at(stageFraction[at.index]) }

func (at stage) homogeneous() stage {
	at.boundary = nil
	return at
}

// weight returns the stage's share of the step.
func (at stage) weight() float64 { return at.length() * implicitTableau[last][at.index] }

// step takes the state on the levels of r through v.
func (s *imex) step(r fv.Range, v interval, stiff stiffness, state []fv.Data) error {
	defer s.comm.Enter(s.comm.Enter(comm.Operators))
	s.borrowFields()
	defer s.scratch.give(s.fields...)
	if stiff.any() {
		s.scratch.fill(s.forces)
		defer s.scratch.give(s.forces...)
		s.flowRate.borrow()
		defer s.flowRate.giveBack()
	}
	s.boundaries.sampleStages(r, v)
	if s.bodies.any() && !stiff.viscosity {
		s.recallPressure(r, v)
	}
	at := stage{Range: r, interval: v, implicit: stiff.any() || s.needsImplicit(r, v.length()), stiff: stiff}
	flow := instant{Range: r, u: state, w: state, speed: s.scales.speed, outward: s.outward}
	if len(s.cfg.Scalars) > 0 {
		flow.carrier = &s.carrier
	}
	takeStage := (*imex).takeStage
	if stiff.viscosity {
		takeStage = (*imex).takeStokesStage
	}
	for at.index = range stages {
		at.boundary = &s.boundaries.stages[at.index]
		flow.t, flow.boundary, flow.stage, flow.weight = at.time(), at.boundary, at.index, at.weight()
		s.boundaries.complete(at)
		if err := s.diffuseScalars(at, flow, state); err != nil {
			return err
		}
		if err := takeStage(s, at, flow, state); err != nil {
			return err
		}
		flow.u, flow.w = s.u, s.w
	}
	if err := s.estimateError(at, state); err != nil {
		return err
	}
	// wⁿ⁺¹ = P (w + k Σ (b − aᴱ) X)
	if err := s.finish(at, state); err != nil {
		return err
	}
	s.filter(r, state, v.length(), s.scales.crossing.flow)
	if stiff.viscosity {
		s.keepStokesPressure(at)
		return nil
	}
	if r.Lo > 0 {
		at.boundary = s.boundaries.at(r, v.to) // the last stage's interface is not that of the solution
	}
	err := s.projection.project(r, state, state, s.phi, at.boundary, s.scales.projectionTolerance(r, stateProjectionShare))
	if s.bodies.any() {
		s.keepPressure(at, state)
	}
	return err
}

// takeStage is a stage of GePUP-E, for the velocity.
func (s *imex) takeStage(at stage, flow instant, start []fv.Data) error {
	// (I − kγν L) w = wⁿ + k Σ aᴱ X + kν Σ aᴵ L w
	for c, w := range flow.w[:s.dim] {
		if err := s.diffuse(at, c, w, start[c]); err != nil {
			return err
		}
	}
	s.boundaries.acceleration(s.acceleration, at, flow)
	// u = P w
	if at.index > 0 || flow.carrier != nil {
		if err := s.findPotential(at, flow); err != nil {
			return err
		}
	}
	if at.index > 0 {
		s.projection.subtractGradient(at.Range, flow.u, flow.w, s.phi)
	}
	// X = g − u·∇u − ∇q
	return s.evaluateExplicit(at, flow)
}

// findPotential solves for the φ of the stage's w, and finds the carrier. The step starts from a solenoidal field,
// so the guess is that φ grows in proportion to time.
func (s *imex) findPotential(at stage, flow instant) error {
	if at.index <= 1 {
		at.Clear(s.phi)
	} else {
		at.Scale(s.phi, stageFraction[at.index]/stageFraction[at.index-1])
	}
	err := s.projection.findPotential(at.Range, flow.w, s.phi, at.boundary, s.scales.projectionTolerance(at.Range, stageProjectionShare))
	if err == nil && flow.carrier != nil {
		s.projection.findCarrier(flow.carrier, at.Range, flow.w, s.phi, at.boundary)
	}
	return err
}

// evaluateExplicit stores X for the stage.
func (s *imex) evaluateExplicit(at stage, flow instant) error {
	x := s.explicit[at.index]
	s.sumExplicit(at, flow)
	if s.bodies.any() {
		s.guesses.repeat(at.Range, s.q)
	} else {
		s.guesses.predict(at.Range, s.q, flow.t)
	}
	tolerance := s.scales.pressureTolerance(at.Range, at.length()) * s.scales.withoutGuess(&s.guesses.levels[at.Hi])
	if err := s.projection.solvePressure(pressureSystem, s.q, x, flow, s.acceleration, tolerance); err != nil {
		return err
	}
	s.projection.subtractGradient(at.Range, x, x, s.q)
	if !at.implicit {
		s.addDiffusion(at, x, flow.w)
	}
	if s.bodies.any() {
		s.completeWithBodies(at, x)
	}
	if at.index == 1 { // only first-order accurate, and so a poor node to extrapolate from
		return nil
	}
	if at.Lo < at.Hi {
		s.removeMean(at.Range, s.q)
	}
	s.guesses.remember(at.Range, s.q, flow.t)
	return nil
}

// withAcceleration calls use with g − u·∇u + ν Δu of the state at time t.
func (s *imex) withAcceleration(r fv.Range, t float64, state []fv.Data, use func(a []fv.Data)) {
	a := s.fields[:len(state)]
	s.scratch.fill(a)
	defer s.scratch.give(a...)
	s.accelerate(a, instant{Range: r, t: t, u: state, w: state, boundary: s.boundaries.at(r, t), speed: s.scales.speed, outward: s.outward})
	use(a)
}
