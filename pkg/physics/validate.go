package physics

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// MaxLevels bounds the depth of the hierarchy: AMR.MaxLevel is less than this.
const MaxLevels = 12

const (
	minCells = 8       // the one-sided formulas reach five cells in
	maxIndex = 1 << 30 // cells along one direction of the finest level; files store 32-bit indices
)

// SettingError reports bad input.
type SettingError struct {
	Key    string // as in a case file, such as "amr.ratio"
	Reason string
}

func (e *SettingError) Error() string { return e.Key + ": " + e.Reason }

func badSetting(key, format string, args ...any) error {
	return &SettingError{Key: key, Reason: fmt.Sprintf(format, args...)}
}

// defaultTimeTolerance keeps the error in time of a whole run below 0.1%: see TestTheStepFollowsEveryKindOfInput.
const defaultTimeTolerance = 1e-4

// WithDefaults returns c with the defaults in place of zero values.
// AMR.Buffer stays zero, because its default follows the flow.
func (c Config) WithDefaults() Config {
	if c.Time.Step == 0 {
		c.Time.Courant = cmp.Or(c.Time.Courant, 1.2)
	}
	c.Time.Tolerance = cmp.Or(c.Time.Tolerance, defaultTimeTolerance)
	a := &c.AMR
	a.Ratio = cmp.Or(a.Ratio, 2)
	a.RegridEvery = cmp.Or(a.RegridEvery, 4)
	a.Block = cmp.Or(a.Block, minCells)
	a.Efficiency = cmp.Or(a.Efficiency, 0.8)
	a.MaxBox = cmp.Or(a.MaxBox, max(c.defaultMaxBox(), a.Block))
	c.Numerics.Tolerance = cmp.Or(c.Numerics.Tolerance, 1)
	return c
}

// defaultMaxBox trades ghost cells against load balance. It must not depend on the number of ranks.
// A refined level is taken to cover a quarter of the domain.
func (c Config) defaultMaxBox() int {
	d, maxLevel := c.Domain, min(c.AMR.MaxLevel, MaxLevels)
	switch cells, finest := d.cellCount(), c.refinement(maxLevel); {
	case d.Dim == 2 && max(cells, cells*finest*finest/4) >= 256*256:
		return 128
	case d.Dim == 2 || cells >= 128*128*128 || maxLevel == 0:
		return 64
	default:
		return 32
	}
}

func (d Domain) cellCount() float64 {
	n := 1.0
	for a := range min(d.Dim, 3) {
		n *= float64(d.Cells[a])
	}
	return n
}

// Validate returns a [*SettingError] for the first setting that is out of range.
func (c Config) Validate() error {
	c = c.WithDefaults()
	for _, check := range []func() error{c.Domain.validate, c.validateRanges, c.validateFlow, c.validateAMR, c.validateStatistics, c.validateBodies} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

var axisNames = [3]string{"x", "y", "z"}

func (d Domain) validate() error {
	if d.Dim != 2 && d.Dim != 3 {
		return badSetting("domain.cells", "needs two or three entries, not %d", d.Dim)
	}
	for a := range d.Dim {
		switch length := d.Hi[a] - d.Lo[a]; {
		case d.Cells[a] < minCells || d.Cells[a] > maxIndex:
			return badSetting("domain.cells", "must be from %d to %d along %s, not %d", minCells, maxIndex, axisNames[a], d.Cells[a])
		case !(length > 0):
			return badSetting("domain.hi", "must lie above domain.lo along %s", axisNames[a])
		case length < 1e-30 || length > 1e30:
			return badSetting("domain.hi", "the domain must be from 1e-30 to 1e30 long, not %g", length)
		}
	}
	return d.validateAspect()
}

// A limit is the closed range of one numeric setting.
type limit struct {
	key           string
	value, lo, hi float64
}

func (c Config) validateRanges() error {
	const huge = math.MaxFloat64
	limits := []limit{
		{"fluid.viscosity", c.Viscosity, 0, huge},
		{"initial.projections", float64(c.Initial.Projections), 0, 1000},
		{"initial.noise", c.Initial.Noise, 0, huge},
		{"time.start", c.Time.Start, -huge, huge},
		{"time.courant", c.Time.Courant, 0, huge},
		{"time.step", c.Time.Step, 0, huge},
		{"time.max_step", c.Time.MaxStep, 0, huge},
		{"time.tolerance", c.Time.Tolerance, 0, 1},
		{"amr.max_level", float64(c.AMR.MaxLevel), 0, MaxLevels - 1},
		{"amr.sync", float64(c.AMR.Sync), float64(SyncInterior), float64(SyncAverage)},
		{"amr.error", c.AMR.Error, 0, 1},
		{"amr.regrid_every", float64(c.AMR.RegridEvery), 1, huge},
		{"amr.buffer", float64(c.AMR.Buffer), 0, 1024},
		{"amr.max_box", float64(c.AMR.MaxBox), float64(c.AMR.Block), 4096},
		{"amr.efficiency", c.AMR.Efficiency, 0, 1},
		{"solver.tolerance", c.Numerics.Tolerance, 0, 1e6},
		{"solver.dissipation", c.Numerics.Dissipation, 0, 1},
	}
	for _, v := range c.AMR.Vorticity {
		limits = append(limits, limit{"amr.vorticity", v, 0, huge})
	}
	for _, s := range c.Scalars {
		limits = append(limits, limit{"scalar.diffusivity", s.Diffusivity, 0, huge})
		for _, v := range s.RefineGradient {
			limits = append(limits, limit{"scalar.refine_gradient", v, 0, huge})
		}
	}
	for _, l := range limits {
		switch {
		case l.lo <= l.value && l.value <= l.hi:
		case math.IsNaN(l.value) || math.IsInf(l.value, 0):
			return badSetting(l.key, "must be a finite number")
		case l.hi == huge:
			return badSetting(l.key, "must be at least %g, not %g", l.lo, l.value)
		default:
			return badSetting(l.key, "must be from %g to %g, not %g", l.lo, l.hi, l.value)
		}
	}
	return nil
}

func (c Config) validateFlow() error {
	for d, ends := range c.Boundary[:c.Domain.Dim] {
		if sideKinds[ends[0].Kind] == nil || sideKinds[ends[1].Kind] == nil {
			return badSetting("boundary", "unknown kind along %s", axisNames[d])
		}
		if (ends[0].Kind == Periodic) != (ends[1].Kind == Periodic) {
			return badSetting("boundary", "%s is periodic at one end only", axisNames[d])
		}
		if bulk := c.BulkVelocity[d]; bulk != nil && !finite(*bulk) {
			return badSetting("fluid.bulk_velocity", "must be a finite number")
		} else if bulk != nil && ends[0].Kind != Periodic {
			return badSetting("fluid.bulk_velocity", "the domain is not periodic along %s; make it so, or give the inflow's velocity instead", axisNames[d])
		}
	}
	if c.Initial.Vorticity != nil && (c.Domain.Dim != 2 || anyGiven(c.Initial.Velocity[:])) {
		return badSetting("initial.vorticity", "is for 2D flows, and stands instead of initial.velocity")
	}
	taken := []string{"", "velocity", pressureName, vorticityName}
	for _, axis := range axisNames {
		taken = append(taken, "velocity_"+axis, vorticityName+"_"+axis)
	}
	for _, s := range c.Scalars {
		if slices.Contains(taken, s.Name) || strings.Contains(s.Name, ".") {
			return badSetting("scalar.name", "%q is empty, holds a dot, or is already the name of a field", s.Name)
		}
		if s.bounded() && !(s.Bounds[0] < s.Bounds[1]) {
			return badSetting("scalar.bounds", "the first must be less than the second, but they are %g and %g", s.Bounds[0], s.Bounds[1])
		}
		taken = append(taken, s.Name)
	}
	return nil
}

func (c Config) validateAMR() error {
	a, d := c.AMR, c.Domain
	if a.Ratio != 2 && a.Ratio != 4 {
		return badSetting("amr.ratio", "must be 2 or 4, not %d", a.Ratio)
	}
	if !slices.Contains([]int{8, 16, 32, 64}, a.Block) {
		return badSetting("amr.block", "must be 8, 16, 32 or 64, not %d", a.Block)
	}
	if finest := float64(slices.Max(d.Cells[:d.Dim])) * c.refinement(a.MaxLevel); finest > maxIndex {
		return badSetting("amr.max_level", "gives %g cells across the finest level; the limit is %d", finest, maxIndex)
	}
	for _, r := range a.Regions {
		if r.Level < 1 || r.Level >= MaxLevels {
			return badSetting("amr.region", "level must be from 1 to %d, not %d", MaxLevels-1, r.Level)
		}
		for i := range d.Dim {
			if !(max(r.Lo[i], d.Lo[i]) < min(r.Hi[i], d.Hi[i])) {
				return badSetting("amr.region", "from %g to %g along %s holds no part of the domain", r.Lo[i], r.Hi[i], axisNames[i])
			}
		}
	}
	return nil
}

func anyGiven(functions []Function) bool {
	return slices.ContainsFunc(functions, func(f Function) bool { return f != nil })
}

// refinement returns how many cells of level l span one of level 0.
func (c Config) refinement(l int) float64 { return math.Pow(float64(c.AMR.Ratio), float64(l)) }

const (
	pressureName  = "pressure"
	vorticityName = "vorticity"
)
