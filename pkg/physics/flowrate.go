package physics

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

// flowRate holds the mean velocity along periodic directions, by a uniform force G. In each stage that is minus the mean of all
// other terms. Subcycled levels take G(t) from the stages of level 0.
type flowRate struct {
	*setup
	held  []int      // the directions
	force [3]float64 // G at the last instant that included level 0

	// The stages of the last step of level 0.
	count          int
	times, weights [stages]float64
	forces         [3][stages]float64

	detours detours // take the place of a uniform acceleration if there are bodies

	sums []comm.Sum
	row  []float64
}

func newFlowRate(s *setup) *flowRate {
	f := &flowRate{setup: s, sums: make([]comm.Sum, s.dim)}
	for d, bulk := range s.cfg.BulkVelocity[:s.dim] {
		if bulk != nil {
			f.held = append(f.held, d)
		}
	}
	f.detours = detours{setup: s, held: f.held}
	return f
}

// DrivingForce returns the uniform force that holds each [Config.BulkVelocity] at the present time.
func (s *Solver) DrivingForce() ([3]float64, error) {
	err := s.outputs.update(s.mesh, &s.state)
	return s.outputs.drivingForce, err
}

// drive adds G to x, a sum of terms. With friction it makes up for the walls' too.
func (f *flowRate) drive(x []fv.Data, flow instant, friction bool) {
	if len(f.held) == 0 || f.bodies.any() {
		return
	}
	if flow.Lo > 0 {
		for _, d := range f.held {
			f.addUniform(flow.Range, x[d], f.forceAt(d, flow.t))
		}
		return
	}
	clear(f.sums)
	for _, d := range f.held {
		if flow.Accumulate(&f.sums[d], x[d], fv.Plain, 1); friction {
			f.addFriction(&f.sums[d], d, flow)
		}
	}
	f.comm.Total(f.sums)
	for _, d := range f.held {
		f.force[d] = -f.sums[d].Value() / flow.Volume()
		f.addUniform(flow.Range, x[d], f.force[d])
	}
	f.note(flow)
}

// addFriction adds ∫ ν ∂w/∂n over the walls, for component d. The weights are those of the diffusion term's closure.
func (f *flowRate) addFriction(sum *comm.Sum, d int, flow instant) {
	for l := flow.Lo; l <= flow.Hi; l++ {
		level, w := flow.Levels[l], flow.w[d][l]
		for i := range level.Strips {
			strip := &level.Strips[i]
			if strip.Side == fv.Interface || f.kind(strip.Side) != Wall {
				continue
			}
			f.row = atLeast(f.row, level.Faces)
			slopes, wall, in := strip.Of(f.row), strip.Of(flow.boundary.value[d][l]), strip.Inward
			for face, p := range strip.At {
				slopes[face] = (300*wall[face] - 415*w[p] + 161*w[p+in] - 55*w[p+2*in] + 9*w[p+3*in]) / 72
			}
			total, _ := flow.SumExposed(l, strip, f.row)
			sum.Add(f.cfg.Viscosity * total / level.Width[strip.Direction] * level.FaceArea(strip.Direction))
		}
	}
}

// note keeps the force of a stage. A step that starts from the outputs has no finer level to pass it to.
func (f *flowRate) note(flow instant) {
	if flow.weight == 0 && flow.stage == 0 {
		return
	}
	f.count, f.times[flow.stage], f.weights[flow.stage] = flow.stage+1, flow.t, flow.weight
	for _, d := range f.held {
		f.forces[d][flow.stage] = f.force[d]
	}
}

// forceAt returns the parabola that fits the stages by least squares under the step's own weights. The errors of the stages
// cancel in those, and the parabola has the step's integral. It is summed in the polynomials that are orthogonal under them.
func (f *flowRate) forceAt(d int, t float64) (force float64) {
	n, from, length := f.count, f.times[0], f.times[f.count-1]-f.times[0]
	var basis [3][stages + 1]float64 // at the stages, and last at t
	var weighted [3][stages]float64
	for degree := range basis {
		p := &basis[degree]
		for i, time := range f.times[:n] {
			p[i] = math.Pow((time-from)/length, float64(degree))
		}
		p[stages] = math.Pow((t-from)/length, float64(degree))
		for lower := range degree {
			floats.AddScaled(p[:], -floats.Dot(weighted[lower][:n], p[:n]), basis[lower][:])
		}
		w := floats.MulTo(weighted[degree][:n], f.weights[:n], p[:n])
		floats.Scale(1/floats.Dot(w, p[:n]), w)
		force += floats.Dot(w, f.forces[d][:n]) * p[stages]
	}
	return force
}

func (f *flowRate) addUniform(r fv.Range, x fv.Data, value float64) {
	for l := r.Lo; l <= r.Hi; l++ {
		f.row = addUniform(r.Levels[l], x[l], value, f.row)
	}
}

// addUniform adds a value to all cells of x. It returns row, its scratch, which it may have had to lengthen.
func addUniform(level *fv.Level, x []float64, value float64, row []float64) []float64 {
	for _, p := range level.Pass {
		row = atLeast(row, p.Cells.N[0])
		for i := range p.Cells.N[0] {
			row[i] = value
		}
		kernel.Add(x, &p.Cells, row, &kernel.Span{N: p.Cells.N}) // without strides, one row serves for all
	}
	return row
}

func atLeast(scratch []float64, n int) []float64 {
	if len(scratch) < n {
		return make([]float64, n)
	}
	return scratch
}

func (f *flowRate) mean(r fv.Range, x fv.Data) float64 {
	f.sums[0] = comm.Sum{}
	r.Accumulate(&f.sums[0], x, fv.Plain, 1)
	f.comm.Total(f.sums[:1])
	return f.sums[0].Value() / r.Volume()
}

// enforce gives the velocity its mean at once: at the start, and after each step, for round-off and for the momentum that
// subcycled levels do not keep.
func (f *flowRate) enforce(all fv.Range, w []fv.Data) {
	if f.detours.active() {
		f.detours.enforce(all, &f.detours.detourSet, w)
		return
	}
	for _, d := range f.held {
		f.addUniform(all, w[d], *f.cfg.BulkVelocity[d]-f.mean(all, w[d]))
	}
}

// A stiffFlowRate holds the mean in stages with stiff viscosity, whose friction is not known before they are solved.
type stiffFlowRate struct {
	*flowRate
	linear        *linearSolver
	around        stiffDetours // takes over if there are bodies
	response      [3]fv.Data   // to a uniform force, scaled to a mean of 1; on loan during a step
	target, first [3]float64   // the mean and G at the start of the step
}

// open solves (I − kγν L) r = 1. Nothing varies along a periodic direction in that, so it needs no pressure.
func (f *stiffFlowRate) open(at stage, start []fv.Data) error {
	const tolerance = 1e-6
	if f.around.active() {
		return f.around.open(at)
	}
	one := f.scratch.take()
	defer f.scratch.give(one)
	for _, d := range f.held {
		r := f.response[d]
		at.Clear(one)
		at.Clear(r)
		f.addUniform(at.Range, one, 1)
		op := fv.Helmholtz{Alpha: 1, Beta: -at.length() * gamma * f.cfg.Viscosity}
		if err := f.linear.solve(helmholtzSystem, at.Range, op, f.given(nil, d), tolerance, r, one); err != nil {
			return err
		}
		at.Scale(r, 1/f.mean(at.Range, r))
		f.target[d] = f.mean(at.Range, start[d])
	}
	return nil
}

func (f *stiffFlowRate) borrow() {
	for _, d := range f.held {
		f.response[d] = f.scratch.take()
	}
}

func (f *stiffFlowRate) giveBack() {
	for _, d := range f.held {
		f.scratch.give(f.response[d])
	}
}

// guess adds to the forces of a stage the G of the first.
func (f *stiffFlowRate) guess(forces []fv.Data, flow instant) {
	if f.around.active() {
		f.first = f.around.guess(flow)
	} else if flow.stage == 0 {
		f.drive(forces, flow, true)
		f.first = f.force
		return
	}
	for _, d := range f.held {
		f.addUniform(flow.Range, forces[d], f.first[d])
	}
}

// correct adds to w, a stage's solution, what the missing part of G would have.
func (f *stiffFlowRate) correct(at stage, w []fv.Data, q fv.Data) {
	r := at.Range
	if f.around.active() {
		f.around.correct(at, w, q)
		return
	}
	for _, d := range f.held {
		r.Combine(w[d], 1, w[d], f.target[d]-f.mean(r, w[d]), f.response[d])
	}
}
