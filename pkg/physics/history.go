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
	// The unknowns, then the normal component of that, on the faces of the finer level's interface.
	traces [][]float64
	traced bool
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

// fitTraces makes room for the traces on the present interfaces.
func (s *Solver) fitTraces() {
	for l := range s.histories {
		for i := range s.histories[l].entries {
			e := &s.histories[l].entries[i]
			e.traces, e.traced = nil, false
			for n := 0; n <= len(s.unknowns) && l < s.finest(); n++ {
				e.traces = append(e.traces, make([]float64, s.mesh.Levels[l+1].Faces))
			}
		}
	}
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
			if c < s.dim && s.cfg.AMR.Sync == SyncInterior { // the inverse of what the averaging adds
				r.Only(l).Close(l, w[l], &fv.Conditions{})
				r.Levels[l].FourthDifference(e.fields[c], w[l], w[l], c, -r.FluxMatching())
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
	h.times[h.count], e.traced = t, false
	h.count++
	return e
}

// traced returns the history of level l−1, with its values on the interface of level l.
func (s *Solver) traced(l int) *history {
	h, n := &s.histories[l-1], len(s.unknowns)
	for i := range h.count {
		e := &h.entries[i]
		if e.traced {
			continue
		}
		for c := range n {
			s.mesh.Trace(l, e.traces[c], e.fields[c], fv.NoDirection)
		}
		for d := range s.dim {
			s.mesh.Trace(l, e.traces[n], e.fields[n+d], d)
		}
		e.traced = true
	}
	return h
}

// addTrace adds the weighted sum over the entries of trace c on one strip to dst.
func (h *history) addTrace(dst []float64, c int, strip *fv.Strip, scale float64, weights *[stages]float64) {
	for i := range h.count {
		addScaled(dst, scale*weights[i], strip.Of(h.entries[i].traces[c]))
	}
}

// interpolateInterface sets the values of b on the interface of level l to those at time t.
func (s *Solver) interpolateInterface(b *boundary, l int, t float64) {
	h := s.traced(l)
	weights, _ := lagrange(h.times[:h.count], t)
	for i := range s.mesh.Levels[l].Strips {
		if strip := &s.mesh.Levels[l].Strips[i]; strip.Side == fv.Interface {
			for c := range s.unknowns {
				clear(strip.Of(b.value[c][l]))
				h.addTrace(strip.Of(b.value[c][l]), c, strip, 1, &weights)
			}
		}
	}
}

// interpolatePressureGradient stores n·∇q = n·(g − u·∇u + ν Δu − ∂w/∂t) on the interface of level l.
// With this condition ∇·w diffuses away on the level as it does on the whole domain.
func (s *Solver) interpolatePressureGradient(l int, t float64) {
	defer s.comm.Enter(s.comm.Enter(comm.Interface))
	h := s.traced(l)
	weights, slopes := lagrange(h.times[:h.count], t)
	for i := range s.mesh.Levels[l].Strips {
		if strip := &s.mesh.Levels[l].Strips[i]; strip.Side == fv.Interface {
			gradient := strip.Of(s.acceleration[l])
			clear(gradient)
			h.addTrace(gradient, strip.Direction, strip, -strip.Sign(), &slopes)
			h.addTrace(gradient, len(s.unknowns), strip, strip.Sign(), &weights)
		}
	}
}
