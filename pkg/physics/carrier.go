package physics

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/fv"
)

// A carrier is the velocity on the faces that carries the scalars: the face value of w less the face slope of φ.
// L is the divergence of those slopes, so the carrier's divergence is the residual of the projection. That of u's own
// face values is far larger; it would be a false source, which buoyancy feeds back into the flow.
type carrier struct {
	faces      []fv.Data // by direction, on the low face of each cell
	divergence fv.Data
}

// findCarrier follows [projection.findPotential] with the same arguments.
func (p *projection) findCarrier(dst *carrier, r fv.Range, w []fv.Data, phi fv.Data, b *boundary) {
	p.bodies.Apply(r, dst.divergence, phi, fv.Helmholtz{Beta: -1}, 1, p.rhs, &p.ofPotential)
	if p.spared != nil {
		r.Combine(dst.divergence, 1, dst.divergence, 1, p.spared)
	}
	p.bodies.FindCarrier(r, w, p.ofField[:], phi, &p.ofPotential)
	for l := r.Lo; l <= r.Hi; l++ {
		level := r.Levels[l]
		for _, patch := range level.Pass {
			for d, faces := range dst.faces {
				span := patch.Span(patch.Box.Along(d, patch.Box.Lo[d], patch.Box.Hi[d]+1))
				u, f, next, slope := w[d][l], phi[l], patch.Stride[d], 1/(12*level.Width[d])
				kernel.Combine(faces[l], &span,
					kernel.Term{X: f, Shift: -2 * next, W: -slope}, kernel.Term{X: f, Shift: next, W: slope},
					kernel.Term{X: f, Shift: -next, W: 15 * slope}, kernel.Term{X: f, W: -15 * slope},
					kernel.Term{X: u, Shift: -2 * next, W: -1.0 / 12}, kernel.Term{X: u, Shift: next, W: -1.0 / 12},
					kernel.Term{X: u, Shift: -next, W: 7.0 / 12}, kernel.Term{X: u, W: 7.0 / 12})
			}
		}
		for i := range level.Strips { // not even round-off may cross a wall
			if strip := &level.Strips[i]; r.Bounds(l, strip) && !p.closures.potential[strip.Side].Pins() {
				for f, normal := range strip.Of(b.normal[l]) {
					dst.faces[strip.Direction][l][outerFace(strip, f)] = strip.Sign() * normal
				}
			}
		}
	}
}

// outerFace returns where face f of a strip lies in a field of low faces.
func outerFace(strip *fv.Strip, f int) int { return strip.At[f] - strip.End*strip.Inward }

// outward returns the carrier's outward component on face f of a strip of level l.
func (k *carrier) outward(l int, strip *fv.Strip, f int) float64 {
	return strip.Sign() * k.faces[strip.Direction][l][outerFace(strip, f)]
}
