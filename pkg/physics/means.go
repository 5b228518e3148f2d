package physics

import (
	"fmt"
	"math"
	"slices"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// meansKey names, in a State, when the time means began and the weight that they have gathered.
const meansKey = "statistics"

// timeMeans carries the means and covariances in time of the velocity, the pressure and the scalars, by the trapezoidal rule.
//
// A state gets both halves of its weight at once, when the step that leaves it is known. So the sums lack the present state,
// which a plot adds to its own copy of them.
type timeMeans struct {
	*setup
	mesh   *fv.Mesh
	since  float64
	weight float64
	names  []string  // of the means, then of the covariances
	sums   []fv.Data // under those names; nil until they have a weight
	notes  []string

	flow, departures []fv.Data // by variable; scratch
}

// averagedNames returns the names of the variables that have statistics.
func (c Config) averagedNames() (names []string) {
	for _, axis := range axisNames[:c.Domain.Dim] {
		names = append(names, "velocity_"+axis)
	}
	names = append(names, pressureName)
	for _, s := range c.Scalars {
		names = append(names, s.Name)
	}
	return names
}

// StatisticsFields returns the names of the fields that [Config.Statistics] adds to a snapshot: mean_A for each variable,
// and cov_A_B for each pair in which A does not come after B, by A and then B. c must be valid.
func (c Config) StatisticsFields() (means, covariances []string) {
	if c.Statistics == nil {
		return nil, nil
	}
	variables := c.averagedNames()
	for i, a := range variables {
		means = append(means, "mean_"+a)
		for _, b := range variables[i:] {
			covariances = append(covariances, "cov_"+a+"_"+b)
		}
	}
	return means, covariances
}

func (c Config) validateStatistics() error {
	if c.Statistics == nil {
		return nil
	}
	if !finite(c.Statistics.Start) {
		return badSetting("statistics.start", "must be a finite number")
	}
	means, covariances := c.StatisticsFields()
	names := slices.Concat(c.averagedNames(), means, covariances)
	slices.Sort(names)
	for i, name := range names[1:] {
		if name == names[i] {
			return badSetting("statistics", "two fields would have the name %q; rename the scalar", name)
		}
	}
	return nil
}

func newTimeMeans(s *setup) *timeMeans {
	means, covariances := s.cfg.StatisticsFields()
	return &timeMeans{setup: s, names: slices.Concat(means, covariances), flow: make([]fv.Data, len(means)), departures: make([]fv.Data, len(means))}
}

// fieldsOn counts the copies that a plot makes, too.
func (t *timeMeans) fieldsOn(int) int { return 2 * len(t.names) }

func (t *timeMeans) start(m *fv.Mesh) {
	if t.mesh = m; t.cfg.Statistics != nil {
		t.since = max(t.cfg.Statistics.Start, t.cfg.Time.Start)
	}
}

func (t *timeMeans) stored(i int) *storedField {
	return &storedField{name: meansKey + "." + t.names[i], data: &t.sums[i]}
}

func (t *timeMeans) save(st *State) {
	for i := range t.sums {
		t.stored(i).save(st)
	}
	if t.sums != nil {
		st.Numbers[meansKey] = []float64{t.since, t.weight}
	}
}

// restore keeps the saved sums unless they hold times that are no longer wanted. The past cannot be made up for.
func (t *timeMeans) restore(from *savedState, m *fv.Mesh) {
	t.start(m)
	wanted, sinceSaved := t.since, 0.0
	_, saved := from.Numbers[meansKey]
	if saved {
		sinceSaved = from.number(meansKey, 0)
	}
	switch t.since = max(wanted, from.Time); {
	case saved && t.cfg.Statistics != nil && wanted <= sinceSaved:
		t.since, t.weight, t.sums = sinceSaved, from.number(meansKey, 1), make([]fv.Data, len(t.names))
		for i := range t.sums {
			t.stored(i).restore(from, m)
		}
	case saved:
		t.notes = append(t.notes, fmt.Sprintf("the checkpoint's statistics, from t = %g on, are dropped: the case no longer asks for that span", sinceSaved))
	}
	if t.cfg.Statistics != nil && t.since > wanted {
		t.notes = append(t.notes, fmt.Sprintf("the statistics count from t = %g, not from %g: the checkpoint has none that are earlier", t.since, wanted))
	}
}

func (t *timeMeans) regrid(to *transfer) {
	for i, x := range t.sums {
		t.mesh.All().AverageDown(x)
		t.stored(i).regrid(to)
	}
	t.mesh = to.Mesh
}

// prepare adds the state with which step v begins. Of the part of v that counts, l long, it stands for l²/2k.
// When a step is tried again, shorter, this takes back the excess.
func (t *timeMeans) prepare(v interval, o *outputs, st *state) error {
	if t.cfg.Statistics == nil {
		return nil
	}
	if v.to <= t.since {
		t.sums, t.weight = nil, 0
		return nil
	}
	if err := o.update(t.mesh, st); err != nil {
		return err
	}
	if v.from <= t.since { // the first state
		t.sums, t.weight = make([]fv.Data, len(t.names)), 0
		for i := range t.sums {
			t.sums[i] = t.mesh.New()
		}
	}
	counted := v.to - max(v.from, t.since)
	weight := max(v.from-t.since, 0) + counted/2*(counted/v.length())
	t.add(t.sums, o, (weight-t.weight)/weight)
	t.weight = weight
	return nil
}

// add gives the present outputs a share f of the sums, by West's update (Commun. ACM 22, 1979), which subtracts no large squares:
//
//	δ = x − mean,  mean += f δ,  cov = (1 − f) (cov + f ⟨δ δ⟩).
func (t *timeMeans) add(sums []fv.Data, o *outputs, f float64) {
	all, means := t.mesh.All(), sums[:len(t.flow)]
	copy(t.flow, o.fields[:t.dim])
	t.flow[t.dim] = o.pressure
	copy(t.flow[t.dim+1:], o.fields[t.dim:])
	t.scratch.fill(t.departures)
	defer t.scratch.give(t.departures...)
	for i, departure := range t.departures {
		for l, level := range all.Levels {
			for _, p := range level.Pass {
				kernel.UpdateMean(means[i][l], departure[l], t.flow[i][l], &p.Cells, f)
			}
		}
		free := t.bodies.free(fv.Conditions{})
		t.bodies.Pad(all, departure, &free)
		t.bodies.Fill(all, departure, &free)
	}
	for l, level := range all.Levels {
		for _, p := range level.Pass {
			t.addProducts(sums[len(means):], l, p, f)
		}
	}
}

// addProducts updates the covariances on a patch a plane at a time, so that the departures stay in cache.
func (t *timeMeans) addProducts(covariances []fv.Data, l int, p *field.Patch, f float64) {
	for z := p.Box.Lo[2]; z < p.Box.Hi[2]; z++ {
		cells, next := p.Span(p.Box.Along(2, z, z+1)), 0
		for i, a := range t.departures {
			for _, b := range t.departures[i:] {
				kernel.AddMeanProduct(covariances[next][l], a[l], b[l], &cells, t.dim, 1-f, f*(1-f))
				next++
			}
		}
	}
}

// upTo returns copies of the statistics up to the present time, or nil if they have not begun. The outputs must be up to date.
func (t *timeMeans) upTo(now float64, o *outputs) (copies []fv.Data) {
	if t.sums == nil {
		return nil
	}
	all := t.mesh.All()
	for i, x := range t.sums {
		copies = append(copies, t.mesh.New())
		all.Copy(copies[i], x)
	}
	t.add(copies, o, 1-t.weight/(now-t.since))
	for _, variance := range t.variances() {
		for _, x := range copies[variance] {
			for cell, v := range x {
				x[cell] = max(v, 0) // interpolation may have taken it below
			}
		}
	}
	for _, x := range copies {
		all.AverageDown(x)
	}
	return copies
}

// variances returns their indices in the sums.
func (t *timeMeans) variances() (indices []int) {
	for index, pairs := len(t.flow), len(t.flow); pairs > 0; index, pairs = index+pairs, pairs-1 {
		indices = append(indices, index)
	}
	return indices
}

// valuesAt returns the statistics by point.
func (t *timeMeans) valuesAt(points [][3]float64, o *outputs, now float64) ([][]float64, error) {
	if t.sums == nil {
		return slices.Repeat([][]float64{slices.Repeat([]float64{math.NaN()}, len(t.names))}, len(points)), nil
	}
	values, err := t.setup.valuesAt(t.mesh, points, t.upTo(now, o), func(int) body.Conditions { return t.bodies.free(fv.Conditions{}) })
	for _, atPoint := range values {
		for _, variance := range t.variances() {
			atPoint[variance] = max(atPoint[variance], 0)
		}
	}
	return values, err
}
