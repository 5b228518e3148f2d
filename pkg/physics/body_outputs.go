package physics

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// BodyLoads returns the load on each body.
func (s *Solver) BodyLoads() ([]BodyLoad, error) {
	p := s.setup
	if !p.bodies.any() {
		return nil, nil
	}
	if err := s.outputs.update(s.mesh, &s.state); err != nil {
		return nil, err
	}
	n, extents := len(p.unknowns), p.bodies.Extents(p.bodies.blends[0])
	sums, loads := s.outputs.sumBodyLoads(s.mesh.All(), &s.state), make([]BodyLoad, len(extents))
	floats.Sub(sums, s.state.bodies.gaps.rates())
	for b, extent := range extents {
		load, of := &loads[b], sums[b*(n+3):]
		*load = BodyLoad{Area: extent.Area, Resolved: extent.Resolved, ScalarFlux: slices.Clone(of[p.dim:n])}
		copy(load.Force[:p.dim], of)
		centre := cmp.Or(p.cfg.Bodies[b].Centre, &extent.Centroid)
		for _, d := range p.curlDirections() {
			i, j := (d+1)%3, (d+2)%3
			load.Torque[d] = of[n+d] - ((centre[i]-p.sampler.origin[i])*load.Force[j] - (centre[j]-p.sampler.origin[j])*load.Force[i])
		}
	}
	return loads, nil
}

// newTally takes the torques about the domain's corner.
func (s *setup) newTally() *body.Tally {
	return s.bodies.NewTally(len(s.unknowns), s.sampler.origin)
}

// gapContents returns what the gaps hold of the unknowns w.
func (s *setup) gapContents(w []fv.Data) []float64 {
	t := s.newTally()
	for c, x := range w {
		conditions := s.given(nil, c)
		t.AddGap(c, x, &conditions)
	}
	return t.Totals()
}

// sumBodyLoads returns the loads but for what the gaps keep.
func (o *outputs) sumBodyLoads(all fv.Range, st *state) []float64 {
	n, b, t := len(o.unknowns), o.boundaries.at(all, st.time), o.newTally()
	w, sources, references, diffusivities := o.fields[:n], make([]fv.Data, n), make([]float64, n), make([]float64, n)
	given, convected := make([]body.Conditions, n), make([]body.Conditions, n)
	o.scratch.fill(sources)
	defer o.scratch.give(sources...)
	flow := instant{Range: all, t: st.time, u: w, w: w, boundary: b}
	o.setTerms(o.terms.all[1:], sources, flow)
	for c := range w {
		given[c], convected[c], diffusivities[c] = o.given(b, c), o.convected(b, c), o.unknowns[c].diffusivity
	}
	for c, x := range w {
		if c >= o.dim {
			references[c] = o.scales.middle(c)
		} else {
			o.terms.flowRate.addUniform(all, sources[c], o.drivingForce[c])
		}
		o.bodies.Fill(all, x, &given[c])
		t.AddDiffusion(c, x, &given[c], o.unknowns[c].diffusivity)
		t.AddGap(c, sources[c], &given[c])
	}
	t.AddSurfaces(w, given, o.bodies.data, st.time, diffusivities, references)
	t.AddConvection(w, convected, references)
	t.AddPressure(o.pressure, &o.ofPressure)
	return t.Totals()
}

// Surfaces returns the wetted surface of each body, on rank 0 alone.
func (s *Solver) Surfaces() ([][]SurfacePoint, error) {
	p, o := s.setup, s.outputs
	if !p.bodies.any() {
		return nil, nil
	}
	if err := o.update(s.mesh, &s.state); err != nil {
		return nil, err
	}
	elements, probes := p.bodies.Elements()
	pressure, b := probes.Read(o.pressure, &o.ofPressure), s.boundaries.at(s.mesh.All(), s.state.time)
	var velocity [3][]body.Reading
	for d := range p.dim {
		conditions := p.given(b, d)
		velocity[d] = probes.Read(o.fields[d], &conditions)
	}
	var words []int64
	for i, e := range elements {
		point := SurfacePoint{Position: e.Position, Area: e.Area, Pressure: pressure[i].Value}
		for c := range p.dim { // τ = ν (∇u + ∇uᵀ) n
			point.Normal[c] = -e.Normal[c]
			for d := range p.dim {
				point.Shear[c] -= p.cfg.Viscosity * (velocity[c][i].Gradient[d] + velocity[d][i].Gradient[c]) * e.Normal[d]
			}
		}
		floats.AddScaled(point.Shear[:], -floats.Dot(point.Shear[:], point.Normal[:]), point.Normal[:])
		words = append(words, int64(e.Body))
		for _, v := range point.numbers() {
			words = append(words, int64(math.Float64bits(*v)))
		}
	}
	return s.setup.collectSurfaces(words), nil
}

func (p *SurfacePoint) numbers() []*float64 {
	numbers := []*float64{&p.Area, &p.Pressure}
	for d := range p.Position {
		numbers = append(numbers, &p.Position[d], &p.Normal[d], &p.Shear[d])
	}
	return numbers
}

// collectSurfaces takes the body and the numbers of each of this rank's points. It sorts them by place.
func (s *setup) collectSurfaces(words []int64) [][]SurfacePoint {
	surfaces := make([][]SurfacePoint, len(s.cfg.Bodies))
	if words = s.comm.AllGather(words); s.comm.Rank() > 0 {
		return surfaces
	}
	for record := range slices.Chunk(words, 1+len(new(SurfacePoint).numbers())) {
		var point SurfacePoint
		for i, v := range point.numbers() {
			*v = math.Float64frombits(uint64(record[1+i]))
		}
		surfaces[record[0]] = append(surfaces[record[0]], point)
	}
	for _, points := range surfaces {
		slices.SortFunc(points, func(a, b SurfacePoint) int {
			return cmp.Or(slices.Compare(a.Position[:], b.Position[:]), slices.Compare(a.Normal[:], b.Normal[:]), cmp.Compare(a.Area, b.Area), cmp.Compare(a.Pressure, b.Pressure))
		})
	}
	return surfaces
}

// SolidShape returns a function that is negative inside any body or periodic image of one, or nil without bodies.
// One rank may use it alone.
func (s *Solver) SolidShape() Function {
	if !s.setup.bodies.any() {
		return nil
	}
	return s.setup.bodies.set
}

// findPressureWithBodies is the rest of [outputs.findPressure]. It takes the pressure that the steps have applied;
// at the start, the q + π of the state.
func (o *outputs) findPressureWithBodies(at stage, flow instant, tolerance float64, st *state) error {
	all, p, rate, detours := flow.Range, o.pressure, o.rate[:o.dim], &o.terms.flowRate.detours
	o.terms.sum(o.rate, flow)
	if st.bodies.whole {
		all.Copy(p, st.bodies.pressure)
		o.ofPressure, o.drivingForce = o.bodies.free(fv.Conditions{}), st.bodies.force
		o.bodies.Fill(all, p, &o.ofPressure)
		return nil
	}
	for d, w := range flow.w[:o.dim] {
		conditions := o.diffusion(at.boundary, d)
		o.bodies.Fill(all, w, &conditions)
	}
	o.boundaries.acceleration(o.acceleration, at, flow)
	o.projection.preparePressure(rate, flow, o.acceleration)
	o.ofPressure = o.projection.keepConditions(o.sides, o.surface)
	if st.bodies.applied.full() {
		o.drivingForce = st.bodies.applied.extrapolate(all, p)
	} else {
		o.guessPressure(all, st)
		if err := o.projection.solve(outputSystem, all, p, rate, o.projection.surface, tolerance/o.rimAllowance()); err != nil {
			return err
		}
		all.Combine(p, 1, p, 1, st.bodies.pressure)
		o.drivingForce = o.holdingForce(at, flow)
	}
	detours.addPressure(all, p, o.surface, o.drivingForce)
	o.removeMean(all, p)
	o.bodies.Fill(all, p, &o.ofPressure)
	return nil
}

// holdingForce returns the one that keeps the flow rate, given the pressure without it and the explicit terms, which it overwrites.
func (o *outputs) holdingForce(at stage, flow instant) (force [3]float64) {
	detours, rate := &o.terms.flowRate.detours, o.rate[:o.dim]
	if !detours.active() {
		return force
	}
	for d, w := range flow.w[:o.dim] {
		conditions := o.diffusion(at.boundary, d)
		o.bodies.Apply(flow.Range, rate[d], w, fv.Helmholtz{Beta: o.cfg.Viscosity}, 1, rate[d], &conditions)
	}
	o.bodies.Fill(flow.Range, o.pressure, &o.ofPressure)
	o.projection.subtractGradient(flow.Range, rate, rate, o.pressure)
	return detours.drive(flow.Range, rate, nil)
}
