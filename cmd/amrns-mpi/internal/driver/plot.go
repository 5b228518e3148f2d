package driver

import (
	"math"
	"os"
	"slices"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/analysis"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/casefile"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/picture"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/plotfile"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/physics"
)

func plotOptions(cs *casefile.Case) plotfile.Options {
	return plotfile.Options{Chombo: cs.Output.Chombo, VTK: cs.Output.VTK}
}

func plotWarnings(cs *casefile.Case) []string {
	d, widths := cs.Flow.Domain, [3]float64{1, 1, 1}
	for a := range d.Dim {
		widths[a] = (d.Hi[a] - d.Lo[a]) / float64(d.Cells[a])
	}
	if warning := plotfile.Warning(d.Lo, widths, plotOptions(cs)); warning != "" {
		return append(statisticsWarnings(cs), warning)
	}
	return statisticsWarnings(cs)
}

func (r *run) plotIfOwed() error {
	if !r.owesPlot {
		return nil
	}
	err := r.plot()
	r.owesPlot = err != nil
	return err
}

// plot writes the plot file and all that comes with it, unless this step has them.
func (r *run) plot() error {
	step := r.solver.Steps()
	if r.plotted == step {
		return nil
	}
	r.plotted = step
	fields, err := r.solver.Snapshot()
	if err != nil {
		return err
	}
	defer r.comm.Enter(r.comm.Enter(comm.IO))
	if err := plotfile.Write(r.comm, r.folder.path(fileOf(plotSeries, step)), fields, plotOptions(r.Case)); err != nil {
		return err
	}
	if r.Output.Chombo && r.comm.Rank() == 0 {
		// VisIt chooses its reader by the extension. A file system without links is no reason to end a run.
		_ = os.Symlink(fileOf(plotSeries, step), r.folder.path(fileOf(visitSeries, step)))
	}
	if err := r.writeProfiles(fields); err != nil {
		return err
	}
	if r.Output.Spectrum {
		if err := r.writeTable(fileOf(spectrumSeries, step), []string{"k", "energy"}, analysis.Spectrum(fields)); err != nil {
			return err
		}
	}
	if err := r.drawPictures(fields); err != nil {
		return err
	}
	for _, line := range r.Lines {
		if err := r.writeLine(line); err != nil {
			return err
		}
	}
	return r.writeSurfaces()
}

func pictureOptions(cs *casefile.Case, solver *physics.Solver, f casefile.PictureField) picture.Options {
	return picture.Options{
		Title: cs.Name, Field: f.Name, Range: f.Range, SliceAxis: cs.Output.SliceAxis, SliceAt: cs.Output.SliceAt,
		Window: cs.Output.Window, Bodies: solidShape(solver),
	}
}

// drawPictures passes over statistics that have not begun.
func (r *run) drawPictures(fields *field.Hierarchy) error {
	means, covariances := r.Flow.StatisticsFields()
	for _, f := range r.Output.PictureFields {
		if !r.Output.Pictures || slices.Contains(slices.Concat(means, covariances), f.Name) && !slices.Contains(fields.Levels[0].Names, f.Name) {
			continue
		}
		if err := picture.Draw(r.comm, r.folder.path(fileOf(pictureSeries(f), fields.Step)), fields, pictureOptions(r.Case, r.solver, f)); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) writeLine(line casefile.Line) error {
	dim := r.Flow.Domain.Dim
	points := make([][3]float64, line.Points)
	for i := range points {
		for a := range dim {
			points[i][a] = line.From[a] + (line.To[a]-line.From[a])*float64(i)/float64(line.Points-1)
		}
	}
	points[line.Points-1] = line.To // round-off must not carry it out of the domain
	names, values, err := r.sample(points, line.Fields)
	if err != nil {
		return err
	}
	for i, p := range points {
		distance := math.Hypot(math.Hypot(p[0]-line.From[0], p[1]-line.From[1]), p[2]-line.From[2])
		values[i] = slices.Concat([]float64{distance}, p[:dim], values[i])
	}
	return r.writeTable(fileOf(lineSeries(line), r.solver.Steps()), slices.Concat([]string{"distance"}, axisNames[:dim], names), values)
}

// sample returns the chosen fields at some points, or the usual ones if none are chosen.
func (r *run) sample(points [][3]float64, chosen []string) (names []string, values [][]float64, err error) {
	if chosen == nil {
		return r.solver.Sample(points)
	}
	values, err = r.solver.SampleFields(points, chosen)
	return chosen, values, err
}
