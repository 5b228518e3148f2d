package driver

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/amrns/amrns/internal/casefile"
	"github.com/amrns/amrns/internal/picture"
	"github.com/amrns/amrns/internal/plotfile"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/physics"
)

func plotOptions(cs *casefile.Case) plotfile.Options {
	return plotfile.Options{Chombo: cs.Output.Chombo, VTK: cs.Output.VTK}
}

func plotWarnings(cs *casefile.Case) []string {
	d := cs.Flow.Domain
	if warning := plotfile.Warning(d.Lo, (d.Hi[0]-d.Lo[0])/float64(d.Cells[0]), plotOptions(cs)); warning != "" {
		return []string{warning}
	}
	return nil
}

// plot writes the plot file, the picture and the lines, unless this step has them.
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
	if o := r.Output; o.Pictures {
		options := picture.Options{Title: r.Name, Field: o.PictureField, Range: o.PictureRange, SliceAxis: o.SliceAxis, SliceAt: o.SliceAt}
		if err := picture.Draw(r.comm, r.folder.path(fileOf(pictureSeries(r.Case), step)), fields, options); err != nil {
			return err
		}
	}
	for _, line := range r.Lines {
		if err := r.writeLine(line); err != nil {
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
	names, values, err := r.solver.Sample(points)
	if err != nil {
		return err
	}
	return onRoot(r.comm, func() error {
		rows := header(slices.Concat([]string{"distance"}, axisNames[:dim], names))
		for i, p := range points {
			rows.numbers(math.Hypot(math.Hypot(p[0]-line.From[0], p[1]-line.From[1]), p[2]-line.From[2]))
			rows.numbers(p[:dim]...)
			rows.numbers(values[i]...)
			rows.end()
		}
		return r.folder.write(fileOf(lineSeries(line), r.solver.Steps()), rows)
	})
}

// drawOverview makes the animation and the chart from the folder's files, so they span all restarts.
func (r *run) drawOverview() error {
	defer r.comm.Enter(r.comm.Enter(comm.IO))
	frames, err := r.folder.members(pictureSeries(r.Case))
	if err != nil {
		return err
	}
	for i, name := range frames {
		frames[i] = r.folder.path(name)
	}
	if err := picture.Animate(r.folder.path(animationFile), frames); err != nil {
		return err
	}
	path := r.folder.path(historyFile)
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	history, err := readHistory(file, r.solver.Steps())
	if err = cmp.Or(err, file.Close()); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return picture.Chart(r.folder.path(chartFile), r.Name, history)
}

// readHistory returns the first and last rows of a history, and at most a few thousand between them.
func readHistory(file io.Reader, lastStep int) (h picture.History, err error) {
	const mostRows = 4000
	rows := csv.NewReader(file)
	columns, err := rows.Read()
	if err != nil {
		return h, err
	}
	h.Cells = make([][]float64, physics.MaxLevels)
	series := map[string]*[]float64{"time": &h.Time, "kinetic_energy": &h.Energy, "enstrophy": &h.Enstrophy}
	for l := range h.Cells {
		series[cellsColumn(l)] = &h.Cells[l]
	}
	for n, last := 0, strconv.Itoa(lastStep); ; n++ {
		entries, err := rows.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return h, err
		}
		if n%(lastStep/mostRows+1) != 0 && entries[0] != last {
			continue
		}
		for i, name := range columns {
			if values := series[name]; values != nil {
				v, err := strconv.ParseFloat(entries[i], 64)
				if err != nil {
					return h, err
				}
				*values = append(*values, v)
			}
		}
	}
	h.Cells = slices.DeleteFunc(h.Cells, func(cells []float64) bool { return total(cells) == 0 })
	return h, nil
}
