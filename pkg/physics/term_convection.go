package physics

import (
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// convection is −∇·(u φ).
type convection struct {
	*setup
	givenTerm // the Courant number stands for its rate
	totals    *totals
	transport fv.Transport
	onBodies  []body.Conditions
}

func newConvection(s *setup, t *totals) *convection {
	n := len(s.unknowns)
	return &convection{
		setup: s, totals: t, onBodies: make([]body.Conditions, n),
		transport: fv.Transport{Fields: make([]fv.Data, n), Conditions: make([]fv.Conditions, n), Outward: make([]fv.FaceData, n)},
	}
}

func (*convection) fit(*fv.Mesh)                                        {}
func (*convection) acceleration(int, float64, *scales) (lo, hi float64) { return 0, 0 }

// calmShare is the part of the flow's speed up to which flow through a boundary is put down to round-off.
const calmShare = 1e-12

func (k *convection) add(x []fv.Data, flow instant) {
	t := &k.transport
	copy(t.Fields, flow.w)
	copy(t.Fields, flow.u[:k.dim])
	for c := range k.unknowns {
		k.onBodies[c] = k.convected(flow.boundary, c)
		t.Conditions[c] = k.onBodies[c].Conditions
	}
	t.Calm = calmShare * flow.speed
	if copy(t.Outward, flow.outward); flow.Lo == flow.Hi {
		clear(t.Outward[:k.dim]) // the momentum's are needed only to reflux
	}
	t.Carrier, t.Registers, t.Weight = nil, nil, flow.weight
	if flow.carrier != nil {
		if t.Carrier = flow.carrier.faces; k.totals.registering(flow.Range) {
			t.Registers = k.totals.lost
		}
	}
	flow.Convect(x, t)
	k.bodies.Convect(flow.Range, x, t.Fields, k.onBodies, flow.carrier != nil)
	if flow.carrier != nil {
		k.totals.noteConvection(x, flow)
	}
}

// convected returns the conditions of unknown c in its convection term.
func (s *setup) convected(b *boundary, c int) body.Conditions {
	return s.bodies.conditions(fv.Conditions{Closures: s.closures.convection[c], Data: b.value[c]}, body.Pinned, c, b)
}
