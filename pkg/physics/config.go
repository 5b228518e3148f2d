package physics

import "github.com/amrns/amrns/pkg/field"

// A Function gives the values of a field at a row of points. A nil Function is zero everywhere.
type Function interface {
	// Eval sets dst[i] to the value at (x[i], y[i], z[i]) and time t. The slices are equally long.
	Eval(dst, x, y, z []float64, t float64)
	// Steady reports that the values do not depend on t, so that they may be computed once.
	Steady() bool
}

// Func adapts an ordinary function to a [Function].
type Func func(x, y, z, t float64) float64

// Eval calls f at each point.
func (f Func) Eval(dst, x, y, z []float64, t float64) {
	for i := range dst {
		dst[i] = f(x[i], y[i], z[i], t)
	}
}

// Steady is false: nothing is known of f.
func (Func) Steady() bool { return false }

// Config describes a flow and how to solve it. Only Domain is required: zero values stand for the defaults.
type Config struct {
	Domain    Domain
	Viscosity float64
	Force     [3]Function
	Initial   Initial
	Boundary  [3][2]Boundary // by direction, then low and high end
	Scalars   []Scalar
	Time      Time
	AMR       AMR
	Numerics  Numerics

	Statistics *Statistics // nil for none
	// BulkVelocity, where it is not nil, is the mean velocity along a periodic direction. A uniform force holds it.
	BulkVelocity [3]*float64
	Bodies       []Body
}

// Statistics asks for the means and covariances in time of the velocity, the pressure and the scalars.
// Snapshots have them from the first step that passes Start. They do not change the flow.
type Statistics struct {
	Start float64
}

// Domain is a rectangle or cuboid of equal cells, whose widths differ by at most 16 to 1. Entries beyond Dim are ignored.
type Domain struct {
	Dim    int
	Lo, Hi [3]float64
	Cells  [3]int // on level 0; at least 8 each
}

// Initial gives the flow at the start.
type Initial struct {
	Velocity    [3]Function
	Vorticity   Function // instead of Velocity, in 2D
	Projections int      // how often the field is projected before the first step
	Noise       float64  // the rms speed of solenoidal noise that is added; it is smooth over a few cells, and fades at the sides
	Seed        int      // of that noise
	Fields      Fields   // if not nil, gives some or all of the unknowns instead
}

// Fields gives initial values that no [Function] describes, such as those of a file.
type Fields interface {
	// Fill sets the cells of dst, on a grid of the domain, to the averages of the named unknown, if it has those. It is collective.
	Fill(dst field.Field, g *field.Grid, name string) (found bool)
}

// BoundaryKind is the type of one side of the domain.
type BoundaryKind int

// The kinds of boundary.
const (
	Wall     BoundaryKind = iota // prescribed velocity; no-slip where that is zero
	Periodic                     // on both ends of a direction
	Slip                         // no flow through it, and no shear
	Outflow                      // for fluid that leaves: hydrostatic pressure, zero normal gradient of velocity
	Open                         // a given pressure, zero normal gradient of velocity; fluid may enter or leave
)

// Boundary is the condition on one side of the domain.
type Boundary struct {
	Kind     BoundaryKind
	Velocity [3]Function // of a Wall
	Pressure Function    // of an Open side
}

// Scalar is a quantity that the flow carries, such as a dye or a temperature.
type Scalar struct {
	Name        string
	Diffusivity float64
	Initial     Function
	Source      Function
	Buoyancy    [3]float64 // this times the scalar is added to the force
	Boundary    [3][2]ScalarBoundary
	// RefineGradient refines level l where the length of the scalar's gradient reaches entry l.
	RefineGradient []float64
	// Bounds, unless both are zero, are the least and the largest value that the scalar may take.
	Bounds [2]float64
}

// ScalarBoundary prescribes a scalar's outward normal gradient or, if Fixed, its value.
type ScalarBoundary struct {
	Fixed bool
	Datum Function
}

// Time controls the step of level 0.
type Time struct {
	Start        float64
	Courant      float64 // step × largest velocity component / cell size; default 1.2, or less for stability
	Step         float64 // a fixed step, instead of Courant
	MaxStep      float64
	Synchronized bool // all levels take the finest level's step, instead of subcycling
	// Tolerance bounds the estimated error of one step, relative to each field; default 1e-4.
	Tolerance float64
	// End, if it lies after Start, is the last time at which walls, forces and sources are defined.
	End float64
}

// Sync says which covered coarse cells take the average of the fine cells when levels meet in time.
type Sync int

// The modes of synchronization.
const (
	SyncInterior Sync = iota // those more than three cells from the interface
	SyncPaper                // none
	SyncAverage              // all, which costs an order of accuracy
)

// AMR controls refinement. A cell is refined if any criterion asks for it.
// A list of thresholds that is shorter than MaxLevel refines no further than its length.
type AMR struct {
	MaxLevel    int
	Ratio       int // 2 (default) or 4
	Sync        Sync
	Regions     []Region
	Vorticity   []float64  // refine level l where |curl u| reaches entry l
	Where       []Function // refine level l where entry l is positive at the cell's centre
	Error       float64    // refine where the estimated local error, relative to the top speed, reaches this
	RegridEvery int        // level-0 steps; default 4
	Buffer      int        // cells around a tag; default: as far as the flow moves between regrids, and a margin
	MaxBox      int        // longest side of a patch; the default depends on the domain
	Block       int        // patches are made of blocks this wide: 8 (default), 16, 32 or 64
	Efficiency  float64    // least share of tagged blocks in a patch; default 0.8
}

// Region is always refined up to Level. It grows to whole blocks, and coarser levels grow around it.
type Region struct {
	Level  int
	Lo, Hi [3]float64
}

// Numerics holds settings that few flows need.
type Numerics struct {
	Tolerance float64 // multiplies the tolerances of the linear solves; default 1
	Jacobi    bool    // smooth by Jacobi ⅔ (4, 4), as Zhao and Zhang do, instead of Chebyshev weights
	// Explicit treats diffusion explicitly, which is faster, in each step that is short enough to allow it.
	Explicit    bool
	Dissipation float64 // from 0 to 1: strength of an eighth-order filter for under-resolved flow
}
