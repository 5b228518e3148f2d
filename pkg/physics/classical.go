package physics

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

// classical takes steps of the classical Runge-Kutta scheme on one level, with explicit diffusion. One projection in each
// stage does the work of both q and φ, so a step has four Poisson solves where GePUP-E has twelve.
type classical struct {
	operators
	guesses *guesses
	totals  *totals
	dense   denseOutput
	errors  []comm.Sum // as in [imex]

	// These are on loan during a step. Slices of Data are by unknown.
	u         []fv.Data // at the present stage
	next      []fv.Data // X = g − u·∇u + ν Δu there, and then the start of the next stage
	remainder []fv.Data // k Σ (b − a₄) X: what the step adds to its last stage
	phi       fv.Data
	carrier   carrier // if there are scalars
	fields    []fv.Data

	outward []fv.FaceData
	sums    []comm.Sum
}

// The tableau. Each stage starts from the step's start, with the rate of the stage before.
var (
	classicalFraction  = [...]float64{0, 0.5, 0.5, 1}
	classicalWeight    = [...]float64{1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}
	classicalRemainder = [...]float64{1.0 / 6, 1.0 / 3, -2.0 / 3, 1.0 / 6}
)

// allowsClassical reports that the flow suits those steps. Where fluid crosses a side their error is larger.
func (s *setup) allowsClassical() bool {
	return s.cfg.Numerics.Explicit && !s.bodies.any() && s.impermeable() && (s.cfg.AMR.MaxLevel == 0 || !s.cfg.Time.Synchronized)
}

// impermeable reports that no fluid crosses the sides.
func (s *setup) impermeable() bool {
	for side := range s.sides {
		if s.unknowns[side/2].boundary[side] != nil {
			return false
		}
	}
	return !s.closures.open
}

// startsFromOutputs reports that the first stage of a classical step is the rate and the pressure of the outputs, which then
// cost nothing. A scalar's rate needs a carrier, which those lack.
func (s *setup) startsFromOutputs() bool {
	return s.allowsClassical() && s.cfg.AMR.MaxLevel == 0 && len(s.cfg.Scalars) == 0
}

// classicalFields returns the number of fields that a step borrows.
func (s *setup) classicalFields() int { return 2*len(s.unknowns) + 1 + s.carrierFields() }

func newClassical(shared operators, g *guesses, t *totals, errors []comm.Sum) *classical {
	return &classical{
		operators: shared, guesses: g, totals: t, dense: denseOutput{boundaries: shared.boundaries}, errors: errors,
		fields: make([]fv.Data, shared.classicalFields()), sums: make([]comm.Sum, 2*len(shared.unknowns)),
	}
}

func (s *classical) fit(m *fv.Mesh) {
	s.outward = s.facesByUnknown(m)
	s.dense.fit(m)
}

// borrowFields takes over the outputs' rate and pressure, if they are the first stage, and takes the rest from the pool.
func (s *classical) borrowFields(first *outputs) {
	n, taken := len(s.unknowns), 0
	if s.startsFromOutputs() {
		taken = first.surrender(s.fields)
	}
	first.forget()
	s.scratch.fill(s.fields[taken:])
	s.remainder, s.phi, s.u = s.fields[:n], s.fields[n], s.fields[n+1:2*n+1]
	if rest := s.fields[2*n+1:]; len(rest) > 0 {
		s.carrier = carrier{rest[1:], rest[0]}
	}
}

// step sets end to the state after v, on r, a single level. The level below must have just passed through v.
func (s *classical) step(r fv.Range, v interval, end, start []fv.Data, first *outputs) error {
	defer s.comm.Enter(s.comm.Enter(comm.Operators))
	s.borrowFields(first)
	defer s.scratch.give(s.fields...)
	s.next = end // it changes places with u after each stage but the first, and the last one is written to it
	k, completeStage, withPressure := v.length(), (*classical).projectStage, s.scales.usesPressure(r.Lo)
	if withPressure {
		completeStage = (*classical).subtractPressure
	}
	flow := instant{Range: r, u: start, w: start, speed: s.scales.speed, outward: s.outward}
	if len(s.cfg.Scalars) > 0 {
		flow.carrier = &s.carrier
	}
	s.dense.steps[r.Lo] = v
	for i, fraction := range classicalFraction {
		flow.t, flow.stage, flow.weight = v.at(fraction), i, k*classicalWeight[i]
		flow.boundary = s.boundaryAt(r, v, i)
		if err := completeStage(s, i, v, flow, start); err != nil {
			return err
		}
		if i > 0 {
			s.evaluate(s.next, i, flow)
			s.sumStage(i, flow, k, start, withPressure)
			s.u, s.next = s.next, s.u
		} else if !s.startsFromOutputs() {
			s.evaluate(s.remainder, i, flow)
			s.sumStage(i, flow, k, start, withPressure)
		}
		flow.u, flow.w = s.u, s.u
	}
	addClassicalError(s.errors, s.comm, s.sums)
	// uⁿ⁺¹ = P (u + k Σ (b − a₄) X). So the step's whole pressure gradient is projected twice, as in GePUP-E.
	s.filter(r, end, k, s.scales.crossing.flow)
	r.Clear(s.phi)
	walls := s.boundaryAt(r, interval{v.to, v.to}, 0)
	if err := s.projection.project(r, end, end, s.phi, walls, s.scales.projectionTolerance(r, stageProjectionShare)); err != nil {
		return err
	}
	s.dense.recordEnd(r, end)
	return nil
}

// interfacePenalty is the weight of the interface value in the diffusion term's; the rest is extrapolated from the cells.
// Both are of fifth order. With all the weight, and convection's own pull where fluid comes in, the cells there would decay so fast
// as to halve the stable step. TestClassicalLevelsAreStableInAStream holds the limit.
const interfacePenalty = 0.4

// evaluate sets x to the explicit terms of stage i, and fills the ghosts for its diffusion.
// Those of convection hold everywhere but at an interface.
func (s *classical) evaluate(x []fv.Data, i int, flow instant) {
	s.terms.sum(x, flow)
	for c, w := range flow.w {
		if l := flow.Lo; s.unknowns[c].diffusivity > 0 {
			flow.Levels[l].CloseInterface(w[l], flow.boundary.value[c][l], interfacePenalty)
			s.totals.noteDiffusion(flow.Range, flow.weight, c, w)
		}
	}
	s.dense.record(flow.Range, i, flow.w)
}

// boundaryAt is like [boundaries.at], for a stage of a step through v. The walls let nothing through, and need no balance.
func (s *classical) boundaryAt(r fv.Range, v interval, stage int) *boundary {
	b := s.boundaries.wallsAt(r, v.at(classicalFraction[stage]))
	if r.Lo > 0 {
		s.dense.interpolate(b, r, v, stage)
	}
	return b
}

// sumStage adds diffusion to the rate of stage i, adds that to the remainder, and starts the next stage with it, or leaves it
// for that stage to project. The last stage ends the step instead, and sums its change and its remainder over the valid cells.
func (s *classical) sumStage(i int, flow instant, k float64, state []fv.Data, withPressure bool) {
	l, level := flow.Lo, flow.Levels[flow.Lo]
	weights := kernel.Stage{Kept: 1, ToSum: k * classicalRemainder[i]}
	if i == 1 { // the first stage has left its rate in the remainder
		weights.Kept = k * classicalRemainder[0]
	}
	clear(s.sums)
	share := level.CellVolume() / flow.Volume()
	for j, p := range level.Pass {
		for c := range state {
			start, u, next, sum := state[c][l], flow.w[c][l], s.next[c][l], s.remainder[c][l]
			diffusion := fv.Helmholtz{Beta: s.unknowns[c].diffusivity}.OblongStar(s.dim, 2, level.Width)
			switch {
			case i == 0:
				diffusion.B, diffusion.SkipMax = 1, true
				kernel.Apply(sum, u, sum, &p.Cells, &diffusion)
			case i == 1 && withPressure:
				kernel.ApplyStage(next, sum, nil, u, &p.Cells, &diffusion, weights)
			case i < 3:
				weights.ToNext = k * classicalFraction[i+1]
				kernel.ApplyStage(next, sum, start, u, &p.Cells, &diffusion, weights)
			default:
				for _, b := range flow.From(l).Covered(l, j) {
					cells := p.Span(b)
					kernel.ApplyLastStage(next, sum, start, u, &cells, &diffusion, weights)
				}
				for _, b := range flow.From(l).Valid(l, j) {
					cells := p.Span(b)
					change, remainder := kernel.ApplyLastStage(next, sum, start, u, &cells, &diffusion, weights)
					s.sums[2*s.entry(c)].Add(share * change)
					s.sums[2*s.entry(c)+1].Add(share * remainder)
				}
			}
		}
	}
}

// addClassicalError adds to the errors. For a wave with z = ω k, the step changes the flow by z, the remainder is z³/12,
// and the error z⁵/120. So the error is about the remainder's square over the change.
func addClassicalError(errors []comm.Sum, ranks *comm.Comm, sums []comm.Sum) {
	const largestRatio = 0.1 // that of z = 1.1; a flow that has stopped changing would have any
	ranks.Total(sums)
	for c := 0; c < len(errors) && ranks.Rank() == 0; c++ {
		if change, remainder := sums[2*c].Value(), sums[2*c+1].Value(); remainder != 0 {
			errors[c].Add(remainder * min(1.2*remainder/change, largestRatio))
		}
	}
}
