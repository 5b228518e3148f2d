package physics

import (
	"github.com/amrns/amrns/pkg/fv"
)

// averageCovered updates the covered cells of r, as far as the mode of synchronization asks. Only bodies need the boundary.
func (s *Solver) averageCovered(r fv.Range, b *boundary) {
	p := s.setup
	scratch := p.scratch.take()
	defer p.scratch.give(scratch)
	for c, w := range s.state.w {
		switch {
		case p.bodies.subcycled:
			conditions, kept := p.given(b, c), p.scratch.take()
			p.bodies.SpareNear(r, w, kept, &conditions, func(pair fv.Range) { p.averageCovered(pair, c, w, scratch) })
			p.scratch.give(kept)
		case !p.bodies.any():
			p.averageCovered(r, c, w, scratch)
		}
	}
}

// averageNearBodies mends the covered cells of r to which a synchronized step has given the zeros of solid children.
func (s *Solver) averageNearBodies(r fv.Range, b *boundary) {
	p := s.setup
	for c, w := range s.state.w {
		conditions := p.given(b, c)
		p.bodies.AveragePadded(r, w, &conditions)
	}
}

func (s *setup) averageCovered(r fv.Range, c int, w, scratch fv.Data) {
	switch s.cfg.AMR.Sync {
	case SyncInterior:
		if c >= s.dim {
			c = fv.NoDirection
		}
		r.AverageInterior(w, c, scratch)
	case SyncAverage:
		r.AverageDown(w)
	case SyncPaper:
	}
}
