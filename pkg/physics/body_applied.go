package physics

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/amrns/amrns/pkg/fv"
)

const (
	appliedSteps = 3
	appliedKey   = "applied"
)

// appliedPressure holds the means of the pressure over the last steps of all levels, the newest first: Σ b q + π.
//
// That is the pressure to which the flow has answered. Where a body is not resolved, q differs much from stage to stage,
// π makes up for that and for the errors of the solves, and the q + π of a state would miss the force by a tenth.
type appliedPressure struct {
	fields [appliedSteps]fv.Data
	steps  []appliedStep // of the fields that are in use
}

type appliedStep struct {
	length float64
	force  [3]float64 // the mean of that which held the flow rate
}

// open starts a step.
func (a *appliedPressure) open(m *fv.Mesh, length float64) {
	oldest := a.fields[appliedSteps-1]
	copy(a.fields[1:], a.fields[:])
	a.fields[0] = m.Reuse(oldest)
	m.All().Clear(a.fields[0])
	a.steps = slices.Insert(a.steps[:min(len(a.steps), appliedSteps-1)], 0, appliedStep{length: length})
}

// add counts a part of the step's pressure, and of its force.
func (a *appliedPressure) add(all fv.Range, share float64, q fv.Data, force [3]float64) {
	all.Combine(a.fields[0], 1, a.fields[0], share, q)
	for d, f := range force {
		a.steps[0].force[d] += share * f
	}
}

func (a *appliedPressure) full() bool { return len(a.steps) == appliedSteps }

// extrapolate sets p to the end of the parabola in time that has those means, and returns the same for the force.
func (a *appliedPressure) extrapolate(all fv.Range, p fv.Data) (force [3]float64) {
	steps, times := a.steps, []float64{0}
	if steps[1].length+steps[2].length < steps[0].length/2 { // the difference of two such short steps would be noise
		steps = steps[:2]
	}
	for _, step := range steps {
		times = append(times, times[len(times)-1]-step.length/a.steps[0].length)
	}
	_, slopes := lagrange(times, 0)
	all.Clear(p)
	for j, step := range steps {
		weight := 0.0
		for _, slope := range slopes[j+1 : len(times)] {
			weight -= slope * step.length / a.steps[0].length
		}
		all.Combine(p, 1, p, weight, a.fields[j])
		for d, f := range step.force {
			force[d] += weight * f
		}
	}
	return force
}

func (a *appliedPressure) copy(m *fv.Mesh, from *appliedPressure) {
	a.steps = append(a.steps[:0], from.steps...)
	for j := range a.steps {
		a.fields[j] = m.Reuse(a.fields[j])
		m.All().Copy(a.fields[j], from.fields[j])
	}
}

func (a *appliedPressure) stored(j int) *storedField {
	return &storedField{name: fmt.Sprint(appliedKey, ".", j), data: &a.fields[j]}
}

func (a *appliedPressure) save(st *State) {
	for j, step := range a.steps {
		a.stored(j).save(st)
		st.Numbers[appliedKey] = append(append(st.Numbers[appliedKey], step.length), step.force[:]...)
	}
}

func (a *appliedPressure) restore(from *savedState, m *fv.Mesh) {
	for j := range min(len(from.Numbers[appliedKey])/4, appliedSteps) {
		number := func(i int) float64 { return from.number(appliedKey, 4*j+i) }
		a.steps = append(a.steps, appliedStep{number(0), [3]float64{number(1), number(2), number(3)}})
		a.stored(j).restore(from, m)
	}
}

// appliedShare returns the weight of one of a subcycled level's steps within that of level 0. A level that takes enough of them
// is extrapolated from its own, which follow the flow at a body more closely. The others take the mean.
func appliedShare(number, steps int) float64 {
	switch left := steps - 1 - number; {
	case steps < appliedSteps:
		return 1 / float64(steps)
	case left < appliedSteps:
		return [appliedSteps]float64{11.0 / 6, -7.0 / 6, 2.0 / 6}[left]
	}
	return 0
}

// joinApplied ends a subcycled step. It gives each level's pressure the constant of the level below, and returns the largest
// mean jump that is left at an interface. A level that has been extrapolated gets that value for all the steps.
func (s *setup) joinApplied(m *fv.Mesh, a *appliedPressure) (jump float64) {
	l := 1
	for ; l < len(m.Levels) && s.cfg.refinement(l) < appliedSteps; l++ {
		jump = max(jump, s.alignPressure(m.Only(l), a.fields[0]))
	}
	p := s.scratch.take()
	defer s.scratch.give(p)
	for a.extrapolate(m.Only(l-1), p); l < len(m.Levels); l++ {
		m.Only(l).Copy(p, a.fields[0])
		jump = max(jump, s.alignPressure(m.Only(l), p))
		for _, x := range a.fields {
			m.Only(l).Copy(x, p)
		}
	}
	return jump
}

// alignPressure does that for a single level.
func (s *setup) alignPressure(r fv.Range, p fv.Data) float64 {
	l, level, jumps, faces := r.Lo, r.Levels[r.Lo], s.scratch.take(), s.scratch.take()
	defer s.scratch.give(jumps, faces)
	coarse, fine := make([]float64, level.Faces), make([]float64, level.Faces)
	r.Trace(l, coarse, p[l-1], fv.NoDirection)
	measure := func() {
		r.Clear(jumps)
		r.Clear(faces)
		for i := range level.Strips {
			if strip := &level.Strips[i]; strip.Side == fv.Interface {
				strip.Extrapolations(strip.Of(fine), p[l], 1)
				for f, at := range strip.At {
					jumps[l][at] += strip.Of(coarse)[f] - strip.Of(fine)[f]
					faces[l][at]++
				}
			}
		}
		s.bodies.Mask(r, jumps, faces)
	}
	measure()
	conditions := s.potential(nil, nil)
	s.bodies.AddMeans(r, p, jumps, faces, &conditions)
	measure()
	return r.Integral(jumps, fv.Magnitudes) / cmp.Or(r.Integral(faces, fv.Plain), 1)
}
