package physics

import (
	"math"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// A responseSurvey holds the extremes of the responses F over the centres of the cells.
type responseSurvey struct {
	largest      []float64   // holds the rest, for one reduction; empty if nothing responds
	above, below []float64   // by unknown: the largest F, and minus the least
	slope        [][]float64 // the largest |∂Fc/∂φj|, by c and j; nil for a c that does not respond

	values, ahead, kept []float64 // along a row
}

func newResponseSurvey(s *setup) (survey responseSurvey) {
	n, responding := len(s.unknowns), 0
	for c := range n {
		if s.unknowns[c].response.whole != nil {
			responding++
		}
	}
	if responding == 0 {
		return survey
	}
	all := make([]float64, (2+responding)*n)
	survey = responseSurvey{
		largest: all, above: all[:n], below: all[n : 2*n], slope: make([][]float64, n),
		values: make([]float64, longestRow), ahead: make([]float64, longestRow), kept: make([]float64, longestRow),
	}
	for c, rest := 0, all[2*n:]; c < n; c++ {
		if s.unknowns[c].response.whole != nil {
			survey.slope[c], rest = rest[:n], rest[n:]
		}
	}
	return survey
}

// rate estimates the largest eigenvalue of ∂F/∂φ as max Σ √|∂Fc/∂φj ∂Fj/∂φc|, which does not depend on the units of the unknowns.
func (r *responses) rate(m *fv.Mesh, w []fv.Data, t float64, of *scales) (fastest float64) {
	survey := &r.survey
	if len(survey.largest) == 0 {
		return 0
	}
	clear(survey.largest)
	for c, slopes := range survey.slope {
		if slopes == nil {
			continue
		}
		survey.above[c], survey.below[c] = math.Inf(-1), math.Inf(-1)
		for l, level := range m.Levels {
			r.eachFluidRow(level, l, func(p *field.Patch, row boxlayout.Box) { r.surveyRow(c, level, p, row, w, l, t, of) })
		}
	}
	r.comm.Max(survey.largest)
	for c, slopes := range survey.slope {
		sum := 0.0
		for j, slope := range slopes {
			if survey.slope[j] != nil {
				sum += math.Sqrt(slope * survey.slope[j][c])
			}
		}
		if slopes != nil {
			of.reacting[r.entry(c)] = max(of.reacting[r.entry(c)], survey.above[c], survey.below[c])
		}
		fastest = max(fastest, sum)
	}
	return fastest
}

func (r *responses) surveyRow(c int, level *fv.Level, p *field.Patch, row boxlayout.Box, w []fv.Data, l int, t float64, of *scales) {
	survey, response := &r.survey, &r.unknowns[c].response
	at, n := p.At(row.Lo), row.Size()[0]
	values := survey.values[:n]
	clear(values)
	if response.rest != nil {
		r.current.responsive = response.rest
		for _, j := range response.rest.Unknowns() {
			copy(r.rows[j], w[j][l][at:at+n])
			r.clamp(j, r.rows[j][:n])
		}
		copy(values, r.atCentres(level, row, t))
	}
	for _, j := range response.whole.Unknowns() {
		slope := math.Abs(response.weights[j])
		if response.rest != nil {
			slope += r.steepest(j, level, row, t, of)
		}
		survey.slope[c][j] = max(survey.slope[c][j], slope)
	}
	for j, weight := range response.weights {
		if weight != 0 {
			addScaled(values, weight, w[j][l][at:at+n])
		}
	}
	lo, hi := rowExtremes(values)
	survey.above[c], survey.below[c] = max(survey.above[c], hi), max(survey.below[c], -lo)
}

func (r *responses) atCentres(level *fv.Level, row boxlayout.Box, t float64) []float64 {
	return r.sampler.evaluate(&r.current, row, [3]float64{0.5, 0.5, 0.5}, level.Width, t)
}

// steepest returns the largest slope along unknown j of the function whose values are in the survey. Each cell counts with the lesser
// of two one-sided differences, over a good part of the unknown's range, so that a jump or a square root does not stop the run.
func (r *responses) steepest(j int, level *fv.Level, row boxlayout.Box, t float64, of *scales) (largest float64) {
	const share = 0.01
	n, step := row.Size()[0], max(share*of.of(j), vanishing)
	if j < r.dim {
		step = max(share*max(of.size[0], of.above[0], of.below[0]), vanishing) // the speed is not known yet
	}
	survey, x := &r.survey, r.rows[j][:n]
	copy(survey.kept, x)
	shifted := func(by float64) []float64 {
		for i := range x {
			x[i] = survey.kept[i] + by
		}
		return r.atCentres(level, row, t)
	}
	copy(survey.ahead, shifted(step))
	for i, behind := range shifted(-step) {
		up, down := math.Abs(survey.ahead[i]-survey.values[i]), math.Abs(behind-survey.values[i])
		if down < up || math.IsNaN(up) {
			up = down
		}
		if up > largest {
			largest = up
		}
	}
	copy(x, survey.kept)
	return largest / step
}

func (r *responses) acceleration(d int, _ float64, _ *scales) (lo, hi float64) {
	if r.unknowns[d].response.whole == nil {
		return 0, 0
	}
	return -r.survey.below[d], r.survey.above[d]
}

// A typicalResponse is a response at typical values of the unknowns. It shows how the response varies with time.
type typicalResponse struct {
	responseAt
	scales *scales
}

func (r *typicalResponse) Eval(dst, x, y, z []float64, t float64) {
	for _, c := range r.Unknowns() {
		value := offBeat * r.scales.speed / float64(1+c)
		if c >= r.scales.dim {
			value = r.scales.middle(c) + (offBeat-0.5)*r.scales.spread(c)
		}
		r.flow[c] = r.flow[c][:0]
		for range dst {
			r.flow[c] = append(r.flow[c], value)
		}
	}
	r.responseAt.Eval(dst, x, y, z, t)
}
