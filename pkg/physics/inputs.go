package physics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/amrns/amrns/internal/scatter"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

// inputs watches the forces, sources and boundary data that depend on time. An error estimate sees only the stages
// of a step, and would miss a pulse between two of them.
type inputs struct {
	*setup
	list []input

	sums     []comm.Sum
	shapeSum [1]comm.Sum
	sampled  []bool                // scratch, by input: its products could not stand in for it
	signals  [2 * stages][]float64 // scratch, by input
	// The range of each signal over the run up to peaksUntil.
	peaks      []float64
	peaksUntil float64
}

// An input is a function that depends on time.
type input struct {
	f       Function
	side    int // fv.Interface if it acts on the cells, and fv.Sides + b on body b
	unknown int // the one that it drives
	// A value sets the unknown. Any other input, times gain, is a rate of change of it.
	value bool
	gain  float64
	// Its size is then that of the present state, and says nothing of the whole run.
	followsFlow bool

	// If f is a sum of products: those, and the signal of each shape on the level named.
	products     *products
	shapeSignals []float64
	signalled    *fv.Level
}

func newInputs(s *setup, of *scales) *inputs {
	in := &inputs{setup: s, peaksUntil: math.NaN()}
	add := func(i input) {
		if i.f != nil && !i.f.Steady() {
			if i.side < fv.Sides {
				i.products = newProducts(s, i.f, i.side)
			}
			if i.products != nil {
				i.shapeSignals = make([]float64, len(i.products.shapes))
			}
			in.list = append(in.list, i)
		}
	}
	length := s.cfg.Domain.length()
	for c, u := range s.unknowns {
		add(input{f: u.source, side: fv.Interface, unknown: c, gain: 1})
		if u.response.rest != nil {
			typical := &typicalResponse{responseAt{u.response.rest, make([][]float64, len(s.unknowns))}, of}
			add(input{f: typical, side: fv.Interface, unknown: c, gain: 1, followsFlow: true})
		}
		for b, f := range s.bodies.data[c] {
			add(input{f: f, side: fv.Sides + b, unknown: c, value: !s.bodies.fluxes[c][b], gain: u.diffusivity / length})
		}
		for side := range s.sides {
			if s.kind(side) != Periodic {
				add(input{f: u.boundary[side], side: side, unknown: c, value: s.closures.given[c][side].Pins(), gain: u.diffusivity / length})
			}
		}
	}
	for side := range s.sides {
		if s.kind(side) == Open {
			add(input{f: s.cfg.Boundary[side/2][side%2].Pressure, side: side, gain: 1 / length})
		}
	}
	in.sums, in.peaks = make([]comm.Sum, len(in.list)), make([]float64, len(in.list))
	in.sampled = make([]bool, len(in.list))
	for i := range in.signals {
		in.signals[i] = make([]float64, len(in.list))
	}
	return in
}

// sampleCentres visits this rank's values of f at the centres of a side's faces, or of the cells for fv.Interface, a box at a time.
// On a body it takes the points that have data.
func (s *setup) sampleCentres(level *fv.Level, f Function, side int, t float64, visit func(b boxlayout.Box, values []float64)) {
	if side >= fv.Sides {
		s.bodies.Visit(side-fv.Sides, f, t, func(cell boxlayout.Index, value float64) { visit(boxlayout.Cell(cell), []float64{value}) })
		return
	}
	centre := [3]float64{0.5, 0.5, 0.5}
	if side == fv.Interface {
		for i := range level.Patches {
			b := level.Patches[i].Box
			visit(b, s.sampler.evaluate(f, b, centre, level.Width, t))
		}
		return
	}
	centre[side/2] = float64(side % 2)
	for i := range level.Strips {
		if strip := &level.Strips[i]; strip.Side == side {
			visit(strip.Cells, s.sampler.evaluate(f, strip.Cells, centre, level.Width, t))
		}
	}
}

// signal sets dst to one number for each input at time t: a mean with scattered weights, which no pattern cancels.
func (in *inputs) signal(dst []float64, level *fv.Level, t float64) {
	sums := in.sums[:0]
	for i := range in.list {
		of := &in.list[i]
		if in.sampled[i] = !of.products.standIn(level, t); in.sampled[i] {
			sums = append(sums, comm.Sum{})
			in.addSignal(&sums[len(sums)-1], level, of.f, of.side, t)
			continue
		}
		dst[i] = 0
		for j, signal := range in.shapeSignals(level, of) {
			dst[i] += of.products.amplitudes[j] * signal
		}
	}
	in.comm.Total(sums)
	for i, sampled := range in.sampled {
		if sampled {
			dst[i], sums = sums[0].Value(), sums[1:]
		}
	}
}

// addSignal adds this rank's share of the signal of f to total.
func (in *inputs) addSignal(total *comm.Sum, level *fv.Level, f Function, side int, t float64) {
	points := level.Box().Cells()
	if side >= fv.Sides {
		points /= level.Cells[0] // of the order of a surface's
	} else if side != fv.Interface {
		points /= level.Cells[side/2]
	}
	in.sampleCentres(level, f, side, t, func(b boxlayout.Box, values []float64) {
		sum, seed := 0.0, scatter.Mix(uint64(b.Lo[0]+b.Lo[1]<<20+b.Lo[2]<<40+1))
		for _, v := range values {
			seed = seed*6364136223846793005 + 1442695040888963407 // Knuth's linear congruential generator
			sum += v * float64(int64(seed>>40))
		}
		total.Add(sum / (1 << 23) / float64(points))
	})
}

// shapeSignals returns the signal of each shape of an input. It is collective.
func (in *inputs) shapeSignals(level *fv.Level, of *input) []float64 {
	if of.signalled != level {
		of.signalled, of.shapeSignals = level, of.shapeSignals[:0]
		for _, f := range of.products.shapes {
			in.shapeSum[0] = comm.Sum{}
			in.addSignal(&in.shapeSum[0], level, f, of.side, in.cfg.Time.Start)
			in.comm.Total(in.shapeSum[:])
			of.shapeSignals = append(of.shapeSignals, in.shapeSum[0].Value())
		}
	}
	return of.shapeSignals
}

const (
	// looks is how often the inputs are sampled over the run so far: shorter pulses may be missed.
	looks = 512
	// offBeat places a sample in its share of an interval. It is far from any simple fraction, so that an oscillation
	// cannot hide behind its zeros.
	offBeat = 0.854
)

// resolved reports that the polynomial through the stages of v follows the inputs in between. It looks only if
// the stages lie too far apart for a run that has to reach until.
func (in *inputs) resolved(level *fv.Level, v interval, until float64) bool {
	const misfit = 0.01 // of how much a signal varies in the step
	n := int(looks * v.length() / (until - in.cfg.Time.Start))
	if len(in.list) == 0 || n <= stages {
		return true
	}
	atStages, now, lo, hi, worst := in.signals[:stages], in.signals[stages], in.signals[stages+1], in.signals[stages+2], in.signals[stages+3]
	for j, fraction := range stageFraction {
		in.signal(atStages[j], level, v.at(fraction))
	}
	copy(lo, atStages[0])
	copy(hi, atStages[0])
	clear(worst)
	for look := range n {
		fraction := (float64(look) + offBeat) / float64(n)
		in.signal(now, level, v.at(fraction))
		weights, _ := lagrange(stageFraction[:], fraction)
		for i, value := range now {
			lo[i], hi[i] = min(lo[i], value), max(hi[i], value)
			for j := range stages {
				value -= weights[j] * atStages[j][i]
			}
			worst[i] = max(worst[i], math.Abs(value))
		}
	}
	for i := range in.list {
		if !(worst[i] <= misfit*(hi[i]-lo[i])+100*noise*max(hi[i], -lo[i])) {
			return false
		}
	}
	return true
}

// reach returns how much the inputs, at their liveliest before until, change unknown c in a step of length k.
func (in *inputs) reach(level *fv.Level, c int, k, until float64) (largest float64) {
	if until != in.peaksUntil && len(in.list) > 0 && finite(until) {
		now, lo, hi := in.signals[0], in.signals[1], in.signals[2]
		in.signal(lo, level, in.cfg.Time.Start)
		copy(hi, lo)
		for look := range looks {
			in.signal(now, level, interval{in.cfg.Time.Start, until}.at((float64(look)+offBeat)/looks))
			for i, value := range now {
				if finite(value) {
					lo[i], hi[i] = min(lo[i], value), max(hi[i], value)
				}
			}
		}
		floats.SubTo(in.peaks, hi, lo)
		in.peaksUntil = until
	}
	for i, of := range in.list {
		if until != in.peaksUntil || of.followsFlow || !finite(in.peaks[i]) || of.unknown != c && max(of.unknown, c) >= in.dim {
			continue
		}
		if of.value {
			largest = max(largest, in.peaks[i])
		} else {
			largest = max(largest, in.peaks[i]*of.gain*k)
		}
	}
	return largest
}

// steady reports that from the start of v to its end, no input will change an unknown faster than rate.
func (in *inputs) steady(level *fv.Level, v interval, rate float64) bool {
	for i := range in.list {
		of, trusted, steady := &in.list[i], true, false
		if p := of.products; p != nil {
			steady = of.steady(v, rate, p.distance, func(dst []float64, t float64) []float64 {
				trusted = trusted && p.standIn(level, t)
				return append(dst, p.amplitudes...)
			})
		}
		if of.products == nil || !trusted {
			distance := func(a, b []float64) float64 { return in.comm.MaxOf(floats.Distance(a, b, math.Inf(1))) }
			steady = of.steady(v, rate, distance, func(dst []float64, t float64) []float64 {
				in.sampleCentres(level, of.f, of.side, t, func(_ boxlayout.Box, values []float64) { dst = append(dst, values...) })
				return dst
			})
		}
		if !steady {
			return false
		}
	}
	return true
}

// steady is like [inputs.steady]. sample appends numbers that describe the input at a time, and distance
// returns the largest change in the input between two such samples.
func (of *input) steady(v interval, rate float64, distance func(a, b []float64) float64, sample func(dst []float64, t float64) []float64) bool {
	first, before := sample(nil, v.from), v.from
	previous, now := slices.Clone(first), slices.Clone(first)
	for look := range looks + 1 {
		// The samples crowd towards the start, where a change matters first.
		fraction := min(1, (float64(look)+offBeat)/looks)
		t := v.at(fraction * math.Sqrt(fraction))
		now = sample(now[:0], t)
		var change float64
		if of.value {
			change = distance(now, previous) / (t - before)
		} else {
			change = of.gain * distance(now, first)
		}
		if t > before && !(change < rate) {
			return false
		}
		copy(previous, now)
		before = t
	}
	return true
}

// Steady reports that in the last step nothing changed as fast as rate, and that the forces, sources and boundary data
// will not make it do so before Time.End. Without a Time.End, data that depend on time are never steady.
// A steady flow counts as finished, so [Solver.Notes] then has the warnings that are due at the end.
func (s *Solver) Steady(rate float64) bool {
	if !s.steady(rate) {
		return false
	}
	s.notes = append(s.notes, s.state.criteria.unused()...)
	return true
}

func (s *Solver) steady(rate float64) bool {
	now, in, end := &s.state.clock, s.chooser.inputs, s.setup.cfg.Time.End
	switch {
	case now.steps == 0 || !(now.change < rate):
		return false
	case len(in.list) == 0:
		return true
	default:
		return end > s.setup.cfg.Time.Start && in.steady(s.mesh.Levels[0], interval{now.time, max(end, now.time)}, rate)
	}
}
