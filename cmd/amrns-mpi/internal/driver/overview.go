package driver

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/casefile"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/columns"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/picture"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/physics"
)

// What one chart shows at most.
const (
	chartedRows   = 8000
	chartedPanels = 12
	chartedPlots  = 5 // of the spectra
)

// A chart is drawn from the folder's CSV files. Without panels there is none.
type chart struct {
	file   string
	panels func(*run) ([][]picture.Panel, error)
}

func chartsOf(cs *casefile.Case) []chart {
	charts := []chart{{historyChart, (*run).historyPanels}}
	bounded := func(ends [2]physics.Boundary) bool { return ends[0].Kind != physics.Periodic }
	if slices.ContainsFunc(cs.Flow.Boundary[:cs.Flow.Domain.Dim], bounded) || len(cs.Flow.Bodies) > 0 {
		charts = append(charts, chart{forcesChart, (*run).forcePanels})
	}
	if len(cs.Probes) > 0 {
		charts = append(charts, chart{probesChart, (*run).probePanels})
	}
	if len(profileAxes(cs)) == 1 {
		charts = append(charts, chart{profilesChart, (*run).profilePanels})
	}
	if cs.Output.Spectrum {
		charts = append(charts, chart{spectrumChart, (*run).spectrumPanels})
	}
	return charts
}

// drawOverview makes the animations and the charts from the folder's files, so they span all restarts.
func (r *run) drawOverview() error {
	defer r.comm.Enter(r.comm.Enter(comm.IO))
	for i, f := range r.Output.PictureFields {
		frames, err := r.folder.members(pictureSeries(f))
		for j, name := range frames {
			frames[j] = r.folder.path(name)
		}
		if err == nil && len(frames) > 0 {
			err = picture.Animate(r.folder.path(animationOf(r.Case, i)), frames)
		}
		if err != nil {
			return err
		}
	}
	for _, c := range chartsOf(r.Case) {
		panels, err := c.panels(r)
		if err == nil && len(panels) > 0 {
			err = picture.Chart(r.folder.path(c.file), r.Name, panels)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *run) readColumns(name string) (*columns.Table, error) {
	return columns.Read(r.folder.path(name), chartedRows)
}

var timeAxis = picture.Axis{Label: "time"}

func (r *run) historyPanels() (rows [][]picture.Panel, err error) {
	history, err := r.readColumns(historyFile)
	if err != nil {
		return nil, err
	}
	times := history.Column("time")
	for _, name := range []string{"kinetic_energy", "enstrophy"} {
		values := history.Column(name)
		axis := picture.Axis{Label: strings.ReplaceAll(name, "_", " "), Log: picture.Grows(values)}
		rows = append(rows, []picture.Panel{{Y: axis, Curves: []picture.Curve{{X: times, Y: values}}}})
	}
	cells := picture.Panel{X: timeAxis, Y: picture.Axis{Label: "cells", FromZero: true}}
	for l := range physics.MaxLevels {
		if counts := history.Column(cellsColumn(l)); total(counts) > 0 {
			cells.Curves = append(cells.Curves, picture.Curve{Label: fmt.Sprint("level ", l), X: times, Y: counts})
		}
	}
	return append(rows, []picture.Panel{cells}), nil
}

// A panelList sorts curves into panels by their quantity, and drops those for which a chart has no room.
type panelList []picture.Panel

func (list *panelList) add(x picture.Axis, quantity string, curve picture.Curve) {
	i := slices.IndexFunc(*list, func(p picture.Panel) bool { return p.Y.Label == quantity })
	if i < 0 && len(*list) < chartedPanels {
		i, *list = len(*list), append(*list, picture.Panel{X: x, Y: picture.Axis{Label: quantity}})
	}
	if i >= 0 && len((*list)[i].Curves) < picture.MaxCurves {
		(*list)[i].Curves = append((*list)[i].Curves, curve)
	}
}

// withMagnitudes gives each panel a row, and beside it the magnitudes on a logarithmic axis, where growth is a straight line.
func (list *panelList) withMagnitudes() (rows [][]picture.Panel) {
	for _, p := range *list {
		magnitudes := p
		magnitudes.Y = picture.Axis{Label: "|" + p.Y.Label + "|", Log: true}
		row := []picture.Panel{p, magnitudes}
		if !slices.ContainsFunc(p.Curves, func(c picture.Curve) bool { return floats.Norm(c.Y, 1) > 0 }) {
			row = row[:1]
		}
		rows = append(rows, row)
	}
	return rows
}

var loadColumn = regexp.MustCompile(`^((?:force|flux)_.+|driving_force)_([xyz](?:_lo|_hi)?)$`)

func (r *run) forcePanels() ([][]picture.Panel, error) {
	history, err := r.readColumns(historyFile)
	if err != nil {
		return nil, err
	}
	var panels panelList
	var ofBodies []string
	for _, c := range bodyColumns(&r.Flow) { // in panels of their own, since the sides' forces may be far larger
		ofBodies = append(ofBodies, c.name)
		panels.add(timeAxis, c.quantity+" on bodies", picture.Curve{Label: r.Flow.Bodies[c.body].Name, X: history.Column("time"), Y: history.Column(c.name)})
	}
	for _, name := range history.Names {
		if m := loadColumn.FindStringSubmatch(name); m != nil && !slices.Contains(ofBodies, name) {
			panels.add(timeAxis, m[1], picture.Curve{Label: m[2], X: history.Column("time"), Y: history.Column(name)})
		}
	}
	return panels.withMagnitudes(), nil
}

func (r *run) probePanels() ([][]picture.Panel, error) {
	var panels panelList
	for _, p := range r.Probes {
		probe, err := r.readColumns(probeFile(p))
		if err != nil {
			return nil, err
		}
		for _, name := range probe.Names {
			if name != "step" && name != "time" {
				panels.add(timeAxis, name, picture.Curve{Label: p.Name, X: probe.Column("time"), Y: probe.Column(name)})
			}
		}
	}
	return panels.withMagnitudes(), nil
}

var component = regexp.MustCompile(`velocity_([xyz])`)

// profilePanels puts the components of the velocity together.
func (r *run) profilePanels() ([][]picture.Panel, error) {
	if !r.folder.has(profilesFile) {
		return nil, nil
	}
	profiles, err := r.readColumns(profilesFile)
	if err != nil {
		return nil, err
	}
	var panels panelList
	axis := profiles.Names[0]
	for _, name := range profiles.Names[1:] {
		curve := picture.Curve{X: profiles.Column(axis), Y: profiles.Column(name)}
		for _, m := range component.FindAllStringSubmatch(name, -1) {
			curve.Label += m[1]
		}
		panels.add(picture.Axis{Label: axis}, component.ReplaceAllString(name, "velocity"), curve)
	}
	return slices.Collect(slices.Chunk([]picture.Panel(panels), 2)), nil
}

// spectrumPanels shows the last spectrum, and a few before it at even intervals.
func (r *run) spectrumPanels() ([][]picture.Panel, error) {
	names, err := r.folder.members(spectrumSeries)
	panel := picture.Panel{X: picture.Axis{Label: "k", Log: true}, Y: picture.Axis{Label: "E(k)", Log: true}}
	for i := len(names) - 1; i >= 0 && err == nil; i -= (len(names) + chartedPlots - 1) / chartedPlots {
		var spectrum *columns.Table
		if spectrum, err = r.readColumns(names[i]); err == nil {
			_, step, _ := seriesOf(names[i])
			panel.Curves = append(panel.Curves, picture.Curve{Label: fmt.Sprint("step ", step), X: spectrum.Column("k"), Y: spectrum.Column("energy")})
		}
	}
	return [][]picture.Panel{{panel}}, err
}
