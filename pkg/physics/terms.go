package physics

import (
	"slices"

	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// An instant is the flow on a range of levels at one time.
type instant struct {
	fv.Range
	t        float64
	u        []fv.Data // the solenoidal velocity
	w        []fv.Data // the unknowns
	boundary *boundary
	speed    float64       // the scale of the velocity
	outward  []fv.FaceData // receives, by unknown, the convective flux through each boundary face

	// Within a step: the stage, its weight k·b, and what carries the scalars if there are any.
	stage   int
	weight  float64
	carrier *carrier
}

// A term is one part of the explicit right-hand side.
type term interface {
	fit(m *fv.Mesh)
	// add adds the term to x, by unknown.
	add(x []fv.Data, flow instant)
	// rate returns how fast the term can change the unknowns w by depending on them, in 1/time. It is collective.
	rate(m *fv.Mesh, w []fv.Data, t float64, of *scales) float64
	// acceleration follows rate, and returns bounds on the force that the term exerts along d, on level 0 at time t. It is collective.
	acceleration(d int, t float64, of *scales) (lo, hi float64)
}

// A givenTerm does not depend on the unknown that it drives.
type givenTerm struct{}

func (givenTerm) rate(*fv.Mesh, []fv.Data, float64, *scales) float64 { return 0 }

// terms are summed in order. The first one, convection, sets x rather than adding to it.
type terms struct {
	*setup
	all      []term
	moving   []term // the first of all: they depend on the velocity, and so stay explicit in a stiff step
	given    []term // the others
	flowRate *flowRate
}

func newTerms(s *setup, t *totals) *terms {
	moving := []term{
		newConvection(s, t),
		newResponses(s),
	}
	given := []term{
		newSources(s),
		buoyancy{setup: s},
	}
	return &terms{setup: s, all: slices.Concat(moving, given), moving: moving, given: given, flowRate: newFlowRate(s)}
}

func (ts *terms) fit(m *fv.Mesh) {
	for _, t := range ts.all {
		t.fit(m)
	}
	ts.flowRate.detours.fit(m)
}

// sum sets x to g − ∇·(u φ) for each unknown φ.
func (ts *terms) sum(x []fv.Data, flow instant) {
	ts.addTerms(ts.all, x, flow)
	ts.flowRate.drive(x, flow, true)
}

// setTerms sets x to the sum of some terms, without convection.
func (s *setup) setTerms(some []term, x []fv.Data, flow instant) {
	for _, component := range x {
		flow.Clear(component)
	}
	s.addTerms(some, x, flow)
}

func (s *setup) addTerms(some []term, x []fv.Data, flow instant) {
	for _, t := range some {
		t.add(x, flow)
	}
	s.bodies.Mask(flow.Range, x...)
	for _, component := range x {
		flow.AverageDown(component)
	}
}

// accelerate is like sum, but adds diffusion, with the conditions as they are given.
func (o *operators) accelerate(a []fv.Data, flow instant) {
	o.terms.sum(a, flow)
	for c, w := range flow.w {
		if diffusivity := o.unknowns[c].diffusivity; c < o.dim || flow.carrier != nil && diffusivity > 0 { // only a step needs the scalars'
			conditions := o.given(flow.boundary, c)
			o.refill(flow, c, &conditions)
			o.bodies.Apply(flow.Range, a[c], w, fv.Helmholtz{Beta: diffusivity}, 1, a[c], &conditions)
			flow.AverageDown(a[c])
		}
	}
}

// refill gives unknown c, which has just been convected, the ghosts of its conditions as they are given.
// Those of convection differ only where fluid may cross a side or an interface.
func (o *operators) refill(flow instant, c int, given *body.Conditions) {
	if flow.Hi > 0 || !o.impermeable() || o.bodies.any() {
		o.bodies.Fill(flow.Range, flow.w[c], given)
	}
}

// facesByUnknown returns zeros on the boundary faces, for each unknown.
func (s *setup) facesByUnknown(m *fv.Mesh) (faces []fv.FaceData) {
	for range s.unknowns {
		faces = append(faces, m.NewFaces())
	}
	return faces
}
