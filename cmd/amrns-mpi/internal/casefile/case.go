package casefile

import (
	"time"

	"github.com/amrns/amrns/pkg/physics"
)

// Case is a checked case with every default filled in.
type Case struct {
	Name     string // of the built-in case, or of the file without its extension; safe as a folder name
	Flow     physics.Config
	Exact    physics.Exact // Scalars has an entry, perhaps nil, for each scalar of the flow
	Start    Start
	Warnings []string

	ShapeFiles []ShapeFile

	End       float64
	Steady    float64       // stop when nothing changes faster than this; 0: never
	MaxSteps  int           // level-0 steps since the start time; 0: no limit
	WallLimit time.Duration // 0: no limit

	Probes     []Probe
	Lines      []Line
	Output     Output
	Checkpoint Checkpoint

	source   source
	origins  origins
	resolved []byte
	flowHash int64
}

// Start is the part of the initial flow that is no function of place.
type Start struct {
	File     string           // whose fields stand instead of the flow's own; "" for none
	Spectrum physics.Function // of random waves for the velocity, with the wavenumber in the place of x
}

// ShapeFile is the file that gives a body its shape.
type ShapeFile struct {
	Body, Path string
	Checksum   uint32
}

// Probe is a point that is sampled at every step.
type Probe struct {
	Name   string
	At     [3]float64
	Fields []string // nil for the velocity, the pressure and the scalars
}

// Line is a row of evenly spaced points, both ends included, that is sampled at every plot.
type Line struct {
	Name     string
	From, To [3]float64
	Points   int      // at least 2
	Fields   []string // as for a probe
}

// Output says what is plotted, and when.
type Output struct {
	PlotEvery     float64        // in simulated time; 0: only the final state
	Chombo, VTK   bool           // the layouts in a plot file; at least one
	Pictures      bool           // whether each plot comes with a picture
	PictureFields []PictureField // at least one
	SliceAxis     int            // pictures of a 3D flow show the plane where this coordinate equals SliceAt
	SliceAt       float64
	Window        [2][3]float64 // the low and high corner of what pictures show; both 0: the domain
	Spectrum      bool          // whether each plot comes with a spectrum
	ProfilesOver  [3]bool       // the directions over which the statistics are averaged; none: no profiles
}

// PictureField is a field that is drawn.
type PictureField struct {
	Name  string     // a field of the plot file, or "speed"; in 3D "vorticity" stands for its magnitude
	Range [2]float64 // of the colour bar; both 0: suited to the field
}

// Checkpoint says when the state is saved, besides at the end.
type Checkpoint struct {
	EverySteps int           // 0: not by steps
	Every      time.Duration // of wall time; 0: not by time
	Keep       int           // at least 1
}

// Resolved returns a case file that spells out every setting, and loads to the same case.
func (c *Case) Resolved() []byte { return c.resolved }

// FlowHash is the same for cases that differ only in what they write and when they stop. A float64 holds it exactly.
func (c *Case) FlowHash() int64 { return c.flowHash }

// HasExact reports whether the case gives an exact solution for any field.
func (c *Case) HasExact() bool {
	for _, f := range c.Exact.Scalars {
		if f != nil {
			return true
		}
	}
	return c.Exact.Velocity[0] != nil || c.Exact.Pressure != nil
}
