package store

import (
	"fmt"
	"strings"

	"github.com/amrns/amrns/internal/hdf5"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
)

// headerGroup holds the header in checkpoints and plot files alike.
const headerGroup = "/amrns"

// boxColumns is the width of a table of boxes: three entries of Lo, and three of Hi.
const boxColumns = 6

// Header is a hierarchy without its values.
type Header struct {
	Domain      boxlayout.Domain // of level 0
	Origin      [3]float64
	Spacing     float64
	Time        float64
	Ratio, Step int
	Levels      []LevelHeader
}

// LevelHeader is a level without its values.
type LevelHeader struct {
	Boxes []boxlayout.Box
	Names []string
}

// Starts returns how many cells come before each box, and last the number of all cells.
func (l LevelHeader) Starts() []int {
	starts := make([]int, len(l.Boxes)+1)
	for i, b := range l.Boxes {
		starts[i+1] = starts[i] + b.Cells()
	}
	return starts
}

// Cells returns the number of cells in all boxes.
func (l LevelHeader) Cells() int { return l.Starts()[len(l.Boxes)] }

// Values returns the number of values in all fields of all levels.
func (h *Header) Values() int {
	n := 0
	for _, l := range h.Levels {
		n += l.Cells() * len(l.Names)
	}
	return n
}

// Describe returns the header of a hierarchy, or the reason why a file of it could not be read back.
func Describe(hierarchy *field.Hierarchy) (*Header, error) {
	h := &Header{Origin: hierarchy.Origin, Spacing: hierarchy.Spacing, Time: hierarchy.Time, Ratio: hierarchy.Ratio, Step: hierarchy.Step}
	var domain boxlayout.Domain
	for l, level := range hierarchy.Levels {
		if l == 0 {
			h.Domain, domain = level.Grid.Domain, level.Grid.Domain
		}
		if level.Grid.Domain != domain || len(level.Names) != len(level.Fields) {
			return nil, fmt.Errorf("level %d does not fit the refinement ratio or its own names", l)
		}
		domain = domain.Refine(h.Ratio)
		h.Levels = append(h.Levels, LevelHeader{level.Grid.Boxes, level.Names})
	}
	return h, h.check(maxExtent)
}

// Hierarchy deals the boxes to the ranks of c, and returns levels with names but no fields yet.
func (h *Header) Hierarchy(c *comm.Comm) *field.Hierarchy {
	hierarchy := &field.Hierarchy{Origin: h.Origin, Spacing: h.Spacing, Time: h.Time, Ratio: h.Ratio, Step: h.Step}
	domain := h.Domain
	for _, l := range h.Levels {
		hierarchy.Levels = append(hierarchy.Levels, field.Level{Grid: field.NewGrid(c, boxlayout.NewLayout(domain, l.Boxes)), Names: l.Names})
		domain = domain.Refine(h.Ratio)
	}
	return hierarchy
}

func levelGroup(l int) string { return fmt.Sprintf("%s/level_%d", headerGroup, l) }

// Put writes the header.
func (h *Header) Put(f *hdf5.File) {
	var periodic boxlayout.Index
	for d, p := range h.Domain.Periodic {
		if p {
			periodic[d] = 1
		}
	}
	f.Group(headerGroup)
	set := func(name string, a hdf5.Array) { f.SetAttribute(headerGroup, name, a) }
	set("dimension", hdf5.Scalar(int64(h.Domain.Dim)))
	set("cells", hdf5.List(appendIndex(nil, h.Domain.Cells)))
	set("periodic", hdf5.List(appendIndex(nil, periodic)))
	set("origin", hdf5.List(append([]float64(nil), h.Origin[:]...)))
	set("spacing", hdf5.Scalar(h.Spacing))
	set("time", hdf5.Scalar(h.Time))
	set("ratio", hdf5.Scalar(int64(h.Ratio)))
	set("step", hdf5.Scalar(int64(h.Step)))
	set("levels", hdf5.Scalar(int64(len(h.Levels))))
	for l, level := range h.Levels {
		var corners []int64
		for _, b := range level.Boxes {
			corners = appendIndex(appendIndex(corners, b.Lo), b.Hi)
		}
		f.Group(levelGroup(l))
		f.Put(levelGroup(l)+"/boxes", hdf5.Table(corners, boxColumns))
		PutNames(f, levelGroup(l)+"/fields", level.Names)
	}
}

// HasHeader reports that the file holds a header.
func HasHeader(f *hdf5.File) bool { return f.Has(headerGroup) }

// GetHeader reads and checks the header of a file of that many bytes. It must not be used if f has failed.
func GetHeader(f *hdf5.File, bytes int64) *Header {
	integers := func(name string, n int) []int64 { return hdf5.Attribute[int64](f, headerGroup, name, n) }
	reals := func(name string, n int) []float64 { return hdf5.Attribute[float64](f, headerGroup, name, n) }
	h := &Header{
		Domain:  boxlayout.Domain{Dim: int(integers("dimension", 1)[0]), Cells: toIndex(integers("cells", 3))},
		Origin:  [3]float64(reals("origin", 3)),
		Spacing: reals("spacing", 1)[0],
		Time:    reals("time", 1)[0],
		Ratio:   int(integers("ratio", 1)[0]),
		Step:    int(integers("step", 1)[0]),
	}
	for d, p := range integers("periodic", 3) {
		h.Domain.Periodic[d] = p != 0
	}
	for l := range min(int(integers("levels", 1)[0]), maxLevels+1) {
		level := LevelHeader{Names: GetNames(f, levelGroup(l)+"/fields")}
		for corners := hdf5.Get[int64](f, levelGroup(l)+"/boxes"); len(corners) >= boxColumns; corners = corners[boxColumns:] {
			level.Boxes = append(level.Boxes, boxlayout.Box{Lo: toIndex(corners), Hi: toIndex(corners[3:])})
		}
		h.Levels = append(h.Levels, level)
	}
	if !f.Failed() {
		f.Fail(h.check(float64(bytes / 8)))
	}
	return h
}

func appendIndex(dst []int64, i boxlayout.Index) []int64 {
	return append(dst, int64(i[0]), int64(i[1]), int64(i[2]))
}

func toIndex(v []int64) boxlayout.Index { return boxlayout.Index{int(v[0]), int(v[1]), int(v[2])} }

// PutNames writes names as one dataset of characters, each name ended by a newline.
func PutNames(f *hdf5.File, path string, names []string) {
	var text []byte
	for _, name := range names {
		if strings.ContainsAny(name, "\n\x00") {
			f.Fail(fmt.Errorf("the name %q holds a control character", name))
		}
		text = append(append(text, name...), '\n')
	}
	f.Put(path, hdf5.List(text))
}

// GetNames is the inverse of [PutNames].
func GetNames(f *hdf5.File, path string) []string {
	var names []string
	for line := range strings.Lines(string(hdf5.Get[byte](f, path))) {
		names = append(names, strings.TrimSuffix(line, "\n"))
	}
	return names
}
