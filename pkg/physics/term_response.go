package physics

import (
	"math"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// A responsive Function is a force or source that may depend on the unknowns φ: the velocity's components, then the scalars.
type responsive interface {
	Function
	// Unknowns lists those that it depends on.
	Unknowns() []int
	// EvalFlow is like Eval, with the values of each of those unknowns c in flow[c].
	EvalFlow(dst, x, y, z []float64, t float64, flow [][]float64)
	// Split writes it as plain(x, t) + Σ weights[c] φc + rest(x, t, φ). plain and rest may be nil; rest is responsive.
	Split() (plain Function, weights []float64, rest Function)
}

// A response is the part of a force or source that depends on the flow.
type response struct {
	weights []float64
	rest    responsive
	whole   responsive // nil if there is no such part
}

func splitSource(f Function) (plain Function, r response) {
	whole, ok := f.(responsive)
	if !ok || len(whole.Unknowns()) == 0 {
		return f, r
	}
	plain, weights, rest := whole.Split()
	r = response{weights: weights, whole: whole}
	r.rest, _ = rest.(responsive)
	return plain, r
}

// responses is the term of all of them: Coriolis forces, drag, sponges and reactions.
type responses struct {
	*setup
	rows    [][]float64 // by unknown: values along a row of cells
	slopes  [][3][]float64
	survey  responseSurvey
	sum     []float64
	current responseAt
}

func newResponses(s *setup) *responses {
	r := &responses{setup: s, rows: make([][]float64, len(s.unknowns)), slopes: make([][3][]float64, len(s.unknowns)), sum: make([]float64, longestRow)}
	r.current.flow = r.rows
	for c := range s.unknowns {
		if whole := s.unknowns[c].response.whole; whole != nil {
			for _, j := range whole.Unknowns() {
				r.rows[j] = make([]float64, longestRow)
				r.slopes[j] = [3][]float64{make([]float64, longestRow), make([]float64, longestRow), make([]float64, longestRow)}
			}
		}
	}
	r.survey = newResponseSurvey(s)
	return r
}

// A responseAt is a responsive function at given values of the unknowns.
type responseAt struct {
	responsive
	flow [][]float64
}

func (r *responseAt) Eval(dst, x, y, z []float64, t float64) { r.EvalFlow(dst, x, y, z, t, r.flow) }

func (*responses) fit(*fv.Mesh) {}

func (r *responses) add(x []fv.Data, flow instant) {
	for c, row := range r.rows {
		if row != nil && r.bodies.any() { // the slopes at the rim read solid cells
			w, conditions := flow.whole(c), r.given(flow.boundary, c)
			r.bodies.Pad(flow.Range, w, &conditions)
			defer r.bodies.Mask(flow.Range, w)
		}
	}
	for c := range x {
		of := &r.unknowns[c].response
		for l := flow.Lo; l <= flow.Hi && of.whole != nil; l++ {
			r.addLinear(x[c][l], of.weights, l, &flow)
			if of.rest != nil {
				r.addRest(x[c][l], of.rest, l, &flow)
			}
		}
	}
}

// whole returns unknown c. The velocity is the solenoidal one.
func (flow *instant) whole(c int) fv.Data {
	if c < flow.Levels[0].Dim {
		return flow.u[c]
	}
	return flow.w[c]
}

func (flow *instant) unknown(c, l int) field.Field { return flow.whole(c)[l] }

func (*responses) addLinear(x field.Field, weights []float64, l int, flow *instant) {
	for c, weight := range weights {
		if weight != 0 {
			flow.Levels[l].Combine(x, kernel.Term{X: x, W: 1}, kernel.Term{X: flow.unknown(c, l), W: weight})
		}
	}
}

var responseRule = newRule(2)

// addRest adds the cell averages of f, from 2 Gauss points along each direction, at which each unknown is its average
// plus its slope's part. That is of fourth order: the quadratic part has no mean over the cell, and odd terms cancel.
func (r *responses) addRest(x field.Field, f responsive, l int, flow *instant) {
	level := flow.Levels[l]
	r.current.responsive = f
	eachShortRow(level, func(p *field.Patch, row boxlayout.Box) {
		at, n := p.At(row.Lo), row.Size()[0]
		for _, c := range f.Unknowns() {
			for d := range r.dim {
				slopeAlong(r.slopes[c][d][:n], flow.unknown(c, l), p, row, d)
			}
		}
		clear(r.sum[:n])
		for node := range responseRule.nodeBox(r.dim).All {
			var offset [3]float64
			for d := range r.dim {
				offset[d] = responseRule.nodes[node[d]]
			}
			for _, c := range f.Unknowns() {
				r.reconstruct(c, flow.unknown(c, l)[at:at+n], offset)
			}
			addScaled(r.sum, 1, r.sampler.evaluate(&r.current, row, offset, level.Width, flow.t))
		}
		addScaled(x[at:], 1/float64(int(1)<<r.dim), r.sum[:n])
	})
}

// reconstruct sets the row of unknown c to its values at an offset in the cells, within its bounds if it has any.
func (r *responses) reconstruct(c int, averages []float64, offset [3]float64) {
	terms := [4]kernel.Term{{X: averages, W: 1}}
	for d := range r.dim {
		terms[1+d] = kernel.Term{X: r.slopes[c][d], W: offset[d] - 0.5}
	}
	all := kernel.Flat(len(averages))
	kernel.Combine(r.rows[c], &all, terms[:1+r.dim]...)
	r.clamp(c, r.rows[c][:len(averages)])
}

func (s *setup) clamp(c int, values []float64) {
	if c < s.dim || !s.cfg.Scalars[c-s.dim].bounded() {
		return
	}
	for i, v := range values {
		values[i] = math.Min(math.Max(v, s.cfg.Scalars[c-s.dim].Bounds[0]), s.cfg.Scalars[c-s.dim].Bounds[1])
	}
}

// slopeAlong sets dst to h ∂x/∂d on a row, to second order. It is one-sided at the ends of the patch, and so needs no ghosts.
func slopeAlong(dst []float64, x field.Field, p *field.Patch, row boxlayout.Box, d int) {
	stride, lo, hi := p.Stride[d], p.Box.Lo[d], p.Box.Hi[d]
	for _, part := range [...]struct {
		from, to int
		first    int // the first of three cells, relative to the one whose slope it is
		weights  [3]float64
	}{{lo, lo + 1, 0, [3]float64{-1.5, 2, -0.5}}, {lo + 1, hi - 1, -1, [3]float64{-0.5, 0, 0.5}}, {hi - 1, hi, -2, [3]float64{0.5, -2, 1.5}}} {
		cells := row.Intersect(row.Along(d, part.from, part.to))
		if cells.Empty() {
			continue
		}
		var terms [3]kernel.Term
		for i, w := range part.weights {
			terms[i] = kernel.Term{X: x[p.At(cells.Lo)+(part.first+i)*stride:], W: w}
		}
		all := kernel.Flat(cells.Cells())
		kernel.Combine(dst[cells.Lo[0]-row.Lo[0]:], &all, terms[:]...)
	}
}
