package physics

import (
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// historyDepth is the number of times that a cubic needs.
const historyDepth = 4

// A history holds the last steps of a level, oldest first. The next finer level takes its interface conditions from it.
type history struct {
	count   int
	times   [historyDepth]float64
	entries [historyDepth]entry
}

type entry struct {
	// The unknowns, then the components of g − u·∇u + ν Δu.
	fields []field.Field
	traces
}

// keepsHistory reports that a finer level may come to need level l's past.
func (s *Solver) keepsHistory(l int) bool { return l < s.cfg.AMR.MaxLevel && !s.cfg.Time.Synchronized }

// newHistory returns an empty history for level l.
func (s *Solver) newHistory(l int) (h history) {
	for i := range h.entries {
		for n := 0; n < len(s.unknowns)+s.dim && s.keepsHistory(l); n++ {
			h.entries[i].fields = append(h.entries[i].fields, s.mesh.Levels[l].New())
		}
	}
	return h
}

// record adds the state at time t to the histories of level from and the finer ones of r.
func (s *Solver) record(r fv.Range, from int, t float64) {
	if !s.keepsHistory(from) {
		return
	}
	defer s.comm.Enter(s.comm.Enter(comm.Interface))
	a := s.explicit[0]
	s.accelerate(r, a, s.w, s.boundaryAt(r, t), t)
	for l := from; l <= r.Hi && s.keepsHistory(l); l++ {
		e := s.histories[l].push(t)
		for c, w := range s.w {
			copy(e.fields[c], w[l])
			if c < s.dim && s.cfg.AMR.Sync == SyncInterior { // so that the interface gets the coarse fluxes; see [fv.Range.AverageInterior]
				r.Only(l).Close(l, w[l], &fv.Conditions{})
				r.Levels[l].FourthDifference(e.fields[c], w[l], w[l], c, -1.0/30)
			}
		}
		for d := range s.dim {
			copy(e.fields[len(s.w)+d], a[d][l])
		}
	}
}

// push makes room for time t, by dropping the oldest entry if need be.
func (h *history) push(t float64) *entry {
	if h.count == historyDepth {
		oldest := h.entries[0]
		copy(h.entries[:], h.entries[1:])
		copy(h.times[:], h.times[1:])
		h.entries[historyDepth-1] = oldest
		h.count--
	}
	e := &h.entries[h.count]
	h.times[h.count], e.known = t, false
	h.count++
	return e
}
