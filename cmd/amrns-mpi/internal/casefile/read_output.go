package casefile

import (
	"slices"
	"time"

	"github.com/amrns/amrns/pkg/physics"
)

func readProbes(entries []*section) {
	var taken []string
	for _, s := range entries {
		probe := Probe{Name: s.name(fileNaming, &taken), At: s.place("at")}
		probe.Fields = s.sampledFields(s.flowFields(), probe.At)
		s.c.Probes = append(s.c.Probes, probe)
	}
}

func readLines(entries []*section) {
	var taken []string
	for _, s := range entries {
		line := Line{Name: s.name(fileNaming, &taken), From: s.place("from"), To: s.place("to"), Points: 101}
		s.count("points", &line.Points, anySign)
		if sound(s.get("points")) && (line.Points < 2 || line.Points > maxLinePoints) {
			s.failf("points", "must be from 2 to %d, not %d", maxLinePoints, line.Points)
		}
		line.Fields = s.sampledFields(s.plottedFields(), line.From, line.To)
		s.c.Lines = append(s.c.Lines, line)
	}
}

// place reads a required point of the domain.
func (s *section) place(name string) [3]float64 {
	s.require(name)
	p := s.point(name)
	for a := range s.dim {
		p[a] = s.within(name, a, p[a])
	}
	return p
}

// within checks a coordinate against the domain. One that is outside only by rounding moves onto the side.
func (s *section) within(name string, axis int, x float64) float64 {
	lo, hi := s.c.Flow.Domain.Lo[axis], s.c.Flow.Domain.Hi[axis]
	if slack := 1e-12 * (hi - lo); s.hasDomain && sound(s.get(name)) && (x < lo-slack || x > hi+slack) {
		s.failf(name, "%s = %g is outside the domain, which runs from %g to %g", axes[axis], x, lo, hi)
	}
	return min(max(x, lo), hi)
}

func readOutput(s *section) {
	out := &s.c.Output
	s.number("plot_every", &out.PlotEvery, notNegative)
	checkInterval(s, "plot_every", out.PlotEvery)
	readLayouts(s)
	out.Pictures = s.enabled("pictures")
	readPictureFields(s)
	readSlice(s)
	readWindow(s)
	periodic := func(ends [2]physics.Boundary) bool { return ends[0].Kind == physics.Periodic }
	if out.Spectrum = s.flag("spectrum", false); out.Spectrum && !slices.ContainsFunc(s.c.Flow.Boundary[:s.dim], periodic) {
		s.failf("spectrum", "is taken along the periodic directions, but there is none")
	}
}

func readLayouts(s *section) {
	layouts := []string{"chombo", "vtk"}
	chosen := [2]bool{true, true}
	if v := s.given("layouts"); v == nil {
		s.note("layouts", func() string { return showList([]string{showText(layouts[0]), showText(layouts[1])}) })
	} else {
		chosen = [2]bool{}
		for _, item := range itemsOf(v) {
			chosen[s.toChoice("output.layouts", item, layouts)] = true
		}
	}
	if !slices.Contains(chosen[:], true) {
		s.failf("layouts", `needs "chombo", "vtk" or both`)
	}
	s.c.Output.Chombo, s.c.Output.VTK = chosen[0], chosen[1]
}

// readPictureFields takes one range for the first field, or a table of ranges by field.
func readPictureFields(s *section) {
	allowed := s.plottedFields()
	if s.get("picture_field") == nil {
		s.note("picture_field", func() string { return showText(allowed[0]) })
	}
	names := s.someWords("picture_field", allowed)
	if names == nil {
		names = allowed[:1]
	}
	fields := make([]PictureField, len(names))
	for i, name := range names {
		fields[i].Name = name
	}
	if v := s.get("picture_range"); v != nil && v.kind == kindTable {
		ranges := s.inline("picture_range")
		for i, name := range names {
			fields[i].Range = ranges.interval(name)
		}
		for _, m := range v.items {
			if isGiven(m) && indexFolded(names, m.key) < 0 {
				ranges.rejectf(ranges.keyOf(shorten(m.key)), m, "is not among the fields of output.picture_field")
			}
			ranges.get(m.key) // so that it is not reported as unknown too
		}
	} else {
		fields[0].Range = s.interval("picture_range")
	}
	s.c.Output.PictureFields = fields
}

func readSlice(output *section) {
	out, d := &output.c.Output, output.c.Flow.Domain
	out.SliceAxis = 2
	if d.Dim == 2 {
		if v := output.get("slice"); v != nil {
			output.rejectf("output.slice", v, "is for 3D flows; a picture of a 2D flow shows all of it")
		}
		return
	}
	s := output.inline("slice")
	out.SliceAxis = (2 + s.choice("axis", "z", "x", "y")) % 3
	out.SliceAt = (d.Lo[out.SliceAxis] + d.Hi[out.SliceAxis]) / 2
	s.number("at", &out.SliceAt, anySign)
	out.SliceAt = s.within("at", out.SliceAxis, out.SliceAt)
}

func readWindow(output *section) {
	if output.get("window") == nil {
		return
	}
	s := output.inline("window")
	lo, hi := s.place("lo"), s.place("hi")
	for a, axis := range axes[:s.dim] {
		if s.hasDomain && sound(s.get("lo")) && sound(s.get("hi")) && lo[a] >= hi[a] {
			s.failf("hi", "must lie above lo along %s", axis)
			return
		}
	}
	s.c.Output.Window = [2][3]float64{lo, hi}
}

func readCheckpoint(s *section) {
	checkpoint := &s.c.Checkpoint
	s.count("every_steps", &checkpoint.EverySteps, notNegative)
	checkpoint.Every = s.duration("every")
	if s.get("every_steps") == nil && s.get("every") == nil { // so that no long run is lost for want of a setting
		checkpoint.Every = 30 * time.Minute
		s.note("every", func() string { return showText(checkpoint.Every.String()) })
	}
	checkpoint.Keep = 2
	s.count("keep", &checkpoint.Keep, positive)
}
