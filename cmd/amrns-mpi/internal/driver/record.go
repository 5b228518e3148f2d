package driver

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"time"

	"github.com/amrns/amrns/pkg/physics"
)

var (
	axisNames = [3]string{"x", "y", "z"}
	endNames  = [2]string{"lo", "hi"}
)

// diagnose measures the state, and refuses it if it has blown up.
func (r *run) diagnose() error {
	s := r.solver
	d := s.Diagnostics()
	if sum := d.KineticEnergy + d.Enstrophy + d.DivergenceMax + total(d.ScalarTotals); math.IsNaN(sum) || math.IsInf(sum, 0) {
		return fmt.Errorf("the flow's integrals are not finite at step %d, t = %g: try a smaller time.courant or time.step", s.Steps(), s.Time())
	}
	r.diagnostics = d
	return nil
}

// record adds a row to the history and to each probe's file.
func (r *run) record(took time.Duration) error {
	s := r.solver
	walls, err := s.WallLoads()
	if err != nil {
		return err
	}
	bodies, err := r.bodyLoads()
	if err != nil {
		return err
	}
	driving, err := r.drivingForces()
	if err != nil {
		return err
	}
	names, samples, err := r.sampleProbes()
	if err != nil {
		return err
	}
	if s.Steps() == r.firstStep {
		r.warnOfBuriedProbes(samples)
		if err := onRoot(r.comm, func() error { return r.openTables(walls, names) }); err != nil {
			return err
		}
	}
	if r.comm.Rank() != 0 {
		return nil
	}
	r.tables[0].add(s.Steps(), r.historyRow(took, walls, bodies, driving))
	for i, values := range samples {
		r.row.reset()
		r.row.counts(s.Steps())
		r.row.numbers(s.Time())
		r.row.numbers(values...)
		r.row.end()
		r.tables[1+i].add(s.Steps(), r.row)
	}
	return nil
}

// sampleProbes returns the names and values of each probe. Those with the usual fields share one reduction.
func (r *run) sampleProbes() (names [][]string, values [][]float64, err error) {
	// The statistics need the pressure too. Found here, its failure is that of an output, and leaves a checkpoint.
	if s := r.Flow.Statistics; len(r.Probes) == 0 && (s == nil || r.solver.Time() < s.Start) {
		return nil, nil, nil
	}
	points := make([][3]float64, len(r.Probes))
	for i, p := range r.Probes {
		points[i] = p.At
	}
	usual, values, err := r.solver.Sample(points)
	if err != nil {
		return nil, nil, err
	}
	names = slices.Repeat([][]string{usual}, len(points))
	for i, p := range r.Probes {
		if p.Fields != nil {
			chosen, err := r.solver.SampleFields(points[i:i+1], p.Fields)
			if err != nil {
				return nil, nil, err
			}
			names[i], values[i] = p.Fields, chosen[0]
		}
	}
	return names, values, nil
}

// historyColumns names the entries of historyRow. They depend on nothing that a restart may change.
func (r *run) historyColumns(walls []physics.WallLoad) []string {
	columns := []string{"step", "time", "dt", "kinetic_energy", "enstrophy", "divergence_max", "seconds", "ideal_speedup"}
	for _, s := range r.Flow.Scalars {
		columns = append(columns, "total_"+s.Name)
	}
	for _, w := range walls {
		side := axisNames[w.Direction] + "_" + endNames[w.End]
		for _, axis := range axisNames[:r.Flow.Domain.Dim] {
			columns = append(columns, "force_"+axis+"_"+side)
		}
		for _, s := range r.Flow.Scalars {
			columns = append(columns, "flux_"+s.Name+"_"+side)
		}
	}
	for _, c := range bodyColumns(&r.Flow) {
		columns = append(columns, c.name)
	}
	for d, bulk := range r.Flow.BulkVelocity {
		if bulk != nil {
			columns = append(columns, "driving_force_"+axisNames[d])
		}
	}
	for l := range physics.MaxLevels {
		columns = append(columns, cellsColumn(l))
	}
	return columns
}

// drivingForces returns one for each direction that has a bulk velocity.
func (r *run) drivingForces() (forces []float64, err error) {
	for d, bulk := range r.Flow.BulkVelocity {
		if bulk != nil && err == nil {
			var all [3]float64
			all, err = r.solver.DrivingForce()
			forces = append(forces, all[d])
		}
	}
	return forces, err
}

func cellsColumn(level int) string { return fmt.Sprint("cells_", level) }

func (r *run) historyRow(took time.Duration, walls []physics.WallLoad, bodies, driving []float64) row {
	s, d, cells := r.solver, r.diagnostics, r.solver.Cells()
	r.row.reset()
	r.row.counts(s.Steps())
	r.row.numbers(s.Time(), s.LastStep(), d.KineticEnergy, d.Enstrophy, d.DivergenceMax)
	r.row.numbers(float64(took.Microseconds())/1e6, idealSpeedup(&r.Flow, cells))
	r.row.numbers(d.ScalarTotals...)
	for i := range walls {
		r.row.numbers(walls[i].Force[:r.Flow.Domain.Dim]...)
		r.row.numbers(walls[i].ScalarFlux...)
	}
	r.row.numbers(bodies...)
	r.row.numbers(driving...)
	var all [physics.MaxLevels]int
	copy(all[:], cells)
	r.row.counts(all[:]...)
	r.row.end()
	return r.row
}

// idealSpeedup is that of Zhao and Zhang: the cell updates of a uniform grid as fine as amr.max_level,
// over those of the hierarchy,
//
//	S = 1 / Σ_l (k_max / k_l) (N_l / N_uniform).
func idealSpeedup(flow *physics.Config, cells []int) float64 {
	ratio, deepest := float64(flow.AMR.Ratio), max(flow.AMR.MaxLevel, len(cells)-1)
	work := 0.0
	for l, n := range cells {
		if flow.Time.Synchronized {
			l = len(cells) - 1
		}
		work += float64(n) * math.Pow(ratio, float64(l-deepest))
	}
	return float64(cells[0]) * math.Pow(ratio, float64(flow.Domain.Dim*deepest)) / work
}

func (r *run) openTables(walls []physics.WallLoad, sampled [][]string) error {
	err := r.addTable(historyFile, r.historyColumns(walls))
	for i, p := range r.Probes {
		err = cmp.Or(err, r.addTable(probeFile(p), append([]string{"step", "time"}, sampled[i]...)))
	}
	return err
}

func (r *run) addTable(name string, columns []string) error {
	path := r.folder.path(name)
	t, err := openTable(path, columns, r.firstStep)
	if errors.Is(err, errOtherColumns) {
		r.console.warn(fmt.Sprintf("%s has other columns than this run writes: it is now %s", path, name+supersededSuffix))
		if err = os.Rename(path, path+supersededSuffix); err == nil {
			t, err = openTable(path, columns, r.firstStep)
		}
	}
	if err != nil {
		return err
	}
	if t.last >= 0 && t.last < r.firstStep-1 {
		r.console.warn(fmt.Sprintf("%s lacks the rows of steps %d to %d", path, t.last+1, r.firstStep-1))
	}
	r.tables = append(r.tables, t)
	return nil
}

// eachTable calls f for all of this rank's tables, and returns the first error.
func (r *run) eachTable(f func(*table) error) (err error) {
	for _, t := range r.tables {
		err = cmp.Or(err, f(t))
	}
	return err
}

func (r *run) closeRecords() error {
	err := r.eachTable((*table).close)
	if len(r.residuals.rows) > 0 {
		err = cmp.Or(err, r.folder.write(residualsFile, r.residuals.rows))
	}
	return err
}
