package physics

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/amrns/amrns/internal/symptom"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

// hydrostatics finds the pressure that holds the fluid on the outflows against its weight: P = Σ ∫ Fₐ dxₐ, where Fₐ(xₐ)
// is the mean of the force along a over the outflows that run along a. One P serves all outflows, so they agree
// at their edges. Its mean over them is zero.
type hydrostatics struct {
	*setup
	terms  *terms
	varies [3]bool // P does, along each direction

	// P along each direction, at the faces of level 0: at its stages, and at the present time of any level.
	stages  [stages][3][]float64
	times   [stages]float64
	present [3][]float64

	sums   []comm.Sum // for each row of cells: of the force, and of the fluid cells
	forces []fv.Data
	means  [3][]float64
}

func newHydrostatics(s *setup, ts *terms) *hydrostatics {
	h := &hydrostatics{setup: s, terms: ts, forces: make([]fv.Data, s.dim)}
	cells := s.domain(0).Cells
	for a := range s.dim {
		for side := range s.sides {
			if s.kind(side) == Outflow && side/2 != a && s.forced(a) {
				h.varies[a] = true
			}
		}
		if !h.varies[a] {
			continue
		}
		for i := range stages {
			h.stages[i][a] = make([]float64, cells[a]+1)
		}
		h.present[a], h.sums = make([]float64, cells[a]+1), append(h.sums, make([]comm.Sum, 2*cells[a])...)
	}
	return h
}

// forced reports that a force or buoyancy acts along d.
func (s *setup) forced(d int) bool {
	return s.cfg.Force[d] != nil || slices.ContainsFunc(s.cfg.Scalars, func(c Scalar) bool { return c.Buoyancy[d] != 0 })
}

// update finds P for the flow. A subcycled level interpolates between the stages of level 0, but for the poor second one.
func (h *hydrostatics) update(flow instant) {
	if len(h.sums) == 0 {
		return
	}
	if flow.Lo == 0 {
		h.integrate(flow)
		h.times[flow.stage] = flow.t
		for a, p := range h.present {
			copy(h.stages[flow.stage][a], p)
		}
		return
	}
	nodes := h.times
	nodes[1] = nodes[0]
	weights, _ := lagrange(nodes[1:], flow.t)
	for a, p := range h.present {
		scaleInto(p, weights[0], h.stages[0][a])
		for i := 2; i < stages; i++ {
			addScaled(p, weights[i-1], h.stages[i][a])
		}
	}
}

func (h *hydrostatics) integrate(flow instant) {
	h.scratch.fill(h.forces)
	defer h.scratch.give(h.forces...)
	h.setTerms(h.terms.all[1:], h.forces, flow)
	level := flow.Levels[0]
	clear(h.sums)
	var solid []float64
	if h.bodies.any() {
		solid = h.bodies.solidCells()[0]
	}
	rest := h.sums
	for a, p := range h.present {
		for i := 0; i < len(level.Strips) && p != nil; i++ {
			if strip := &level.Strips[i]; strip.Direction != a && h.kind(strip.Side) == Outflow {
				for cell := range strip.Cells.All {
					if at := strip.Patch.At(cell); solid == nil || solid[at] == 0 {
						rest[2*cell[a]].Add(h.forces[a][0][at])
						rest[2*cell[a]+1].Add(1)
					}
				}
			}
		}
		rest = rest[2*max(0, len(p)-1):]
	}
	h.comm.Total(h.sums)
	rest = h.sums
	for a, p := range h.present {
		if p == nil {
			continue
		}
		n := len(p) - 1
		p[0] = 0
		for j := range n {
			p[j+1] = rest[2*j].Value() * level.Width[a] / rest[2*j+1].Value()
		}
		fillGaps(p[1:])
		for j := range n {
			p[j+1] += p[j]
		}
		for j := 0; j <= n && level.Periodic[a]; j++ { // no pressure can hold the mean force there
			p[j] -= p[n] * float64(j) / float64(n)
		}
		rest = rest[2*n:]
		floats.AddConst(-h.meanOverOutflows(a), p)
	}
}

// fillGaps replaces each NaN, where bodies cover a whole row, by the line through the nearest two numbers; or by the only one, or zero.
func fillGaps(values []float64) {
	if !floats.HasNaN(values) {
		return
	}
	var known []int
	for j, v := range values {
		if !math.IsNaN(v) {
			known = append(known, j)
		}
	}
	for j := range values {
		switch next, found := slices.BinarySearch(known, j); {
		case found:
		case len(known) == 0:
			values[j] = 0
		case len(known) == 1:
			values[j] = values[known[0]]
		default:
			next = min(max(next, 1), len(known)-1)
			a, b := known[next-1], known[next]
			values[j] = values[a] + (values[b]-values[a])*float64(j-a)/float64(b-a)
		}
	}
}

// meanOverOutflows returns the mean of the part of P that varies along a.
func (h *hydrostatics) meanOverOutflows(a int) float64 {
	p, sum, area := h.present[a], 0.0, 0.0
	n := len(p) - 1
	for side := range h.sides {
		if h.kind(side) != Outflow {
			continue
		}
		share, mean := h.fineness(side/2)/float64(h.cfg.Domain.Cells[side/2]), p[side%2*n]
		if side/2 != a {
			mean = 0
			for j := range n {
				mean += meanBetween(p, float64(j), float64(j+1)) / float64(n)
			}
		}
		sum, area = sum+share*mean, area+share
	}
	return sum / area
}

// meanBetween returns the mean from a to b, within one cell, of the quintic through the nearest values of p.
func meanBetween(p []float64, a, b float64) (mean float64) {
	nodes := [...]float64{0, 1, 2, 3, 4, 5}
	first := min(max(int((a+b)/2)-2, 0), len(p)-len(nodes))
	for i, node := range cellRule.nodes {
		weights, _ := lagrange(nodes[:], a+node*(b-a)-float64(first))
		for j := range nodes {
			mean += cellRule.mean[i] * weights[j] * p[first+j]
		}
	}
	return mean
}

// add adds P to q, on a strip whose cells have that least width.
func (h *hydrostatics) add(q []float64, strip *fv.Strip, width float64) {
	scale, box := width/h.spacing(0), strip.Cells
	for a, p := range h.present {
		if p == nil {
			continue
		}
		means := h.means[a][:0]
		for j := box.Lo[a]; j < box.Hi[a]; j++ {
			if a == strip.Direction {
				means = append(means, p[strip.End*(len(p)-1)])
			} else {
				means = append(means, meanBetween(p, scale*float64(j), scale*float64(j+1)))
			}
		}
		h.means[a] = means
		f := 0
		for cell := range box.All {
			q[f] += means[cell[a]-box.Lo[a]]
			f++
		}
	}
}

// doubts returns warnings about forces that the outflows cannot balance without knowing what the user means.
func (h *hydrostatics) doubts() (notes []string) {
	for d := range h.dim {
		switch {
		case !h.forced(d) || !h.has(Outflow):
		case h.has(Open):
			return []string{"an outflow's pressure has a mean of zero, whatever the weight of the fluid between it and a side with a given pressure, " +
				symptom.UnbalancedOutflow}
		case h.kind(2*d) == Outflow && h.kind(2*d+1) == Outflow && !h.varies[d]:
			notes = append(notes, fmt.Sprintf("the outflows at both ends of %s have the same mean pressure, %s", axisNames[d], symptom.UnbalancedOutflow))
		}
	}
	return notes
}
