package physics

import (
	"maps"
	"math"
	"slices"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// A tagSet collects the blocks that one level must cover.
type tagSet struct {
	boxlayout.Blocks
	tags map[boxlayout.Index]bool
}

func (s *Solver) newTagSet(l int) *tagSet {
	return &tagSet{boxlayout.Blocks{Domain: s.domain(l), Width: s.cfg.AMR.Block}, map[boxlayout.Index]bool{}}
}

// add tags the blocks that hold any of the cells.
func (t *tagSet) add(cells boxlayout.Box) {
	for _, blocks := range t.Covering(cells) {
		for block := range blocks.All {
			t.tags[block] = true
		}
	}
}

func (t *tagSet) list() []boxlayout.Index { return slices.Collect(maps.Keys(t.tags)) }

// dynamic reports that the mesh follows the flow.
func (s *Solver) dynamic() bool {
	a := &s.cfg.AMR
	return len(a.Vorticity)+len(a.Where) > 0 || a.Error > 0 ||
		slices.ContainsFunc(s.cfg.Scalars, func(c Scalar) bool { return len(c.RefineGradient) > 0 })
}

// tagFlow returns the blocks of level l+1 that the flow on level l asks for, on all ranks.
func (s *Solver) tagFlow(l int) *tagSet {
	t := s.newTagSet(l + 1)
	if l > s.finest() || !s.dynamic() {
		return t
	}
	a, level, x, scratch := &s.cfg.AMR, s.mesh.Levels[l], s.phi[l], s.rhs[l]
	s.fillForOutput(l)
	if l < len(a.Vorticity) {
		clear(x)
		for _, d := range s.curlDirections() {
			s.curl(scratch, l, d)
			addSquares(x, scratch)
		}
		s.tagWhere(t, l, x, a.Vorticity[l]*a.Vorticity[l])
	}
	for i, scalar := range s.cfg.Scalars {
		if l < len(scalar.RefineGradient) {
			clear(x)
			for d := range s.dim {
				level.Derivative(scratch, nil, s.w[s.dim+i][l], d, 1)
				addSquares(x, scratch)
			}
			s.tagWhere(t, l, x, scalar.RefineGradient[l]*scalar.RefineGradient[l])
		}
	}
	if l < len(a.Where) {
		s.sampler.integrate(x, level, &centreRule, a.Where[l], s.time)
		for i, v := range x {
			if !(v > 0) {
				x[i] = 0
			}
		}
		s.tagWhere(t, l, x, math.SmallestNonzeroFloat64)
	}
	if a.Error > 0 {
		s.tagError(t, l)
	}
	s.share(t)
	return t
}

// tagError estimates the local error as that of a face value, δ⁴/30, relative to the field's largest magnitude.
func (s *Solver) tagError(t *tagSet, l int) {
	for c, w := range s.w {
		scale := s.scales.size[c]
		if c < s.dim {
			scale = s.scales.speed
		}
		for d := 0; d < s.dim && scale > 0; d++ {
			s.mesh.Levels[l].FourthDifference(s.rhs[l], nil, w[l], d, 1.0/30)
			s.tagWhere(t, l, s.rhs[l], s.cfg.AMR.Error*scale)
		}
	}
}

func addSquares(sum, x field.Field) {
	for i, v := range x {
		sum[i] += v * v
	}
}

// tagWhere tags the cells of level l where |x| reaches the threshold, and a buffer around them.
// It works in small tiles, each of which tags the bounding box of its cells.
func (s *Solver) tagWhere(t *tagSet, l int, x field.Field, threshold float64) {
	const tileWidth = 4
	buffer := s.buffer(l)
	for _, p := range s.mesh.Levels[l].Patches {
		if kernel.MaxAbs(x, &p.Cells) < threshold {
			continue
		}
		for tile := range p.Box.Coarsen(s.dim, tileWidth).All {
			cells := boxlayout.Cell(tile).Refine(s.dim, tileWidth).Intersect(p.Box)
			bounds := boxlayout.Box{Lo: cells.Hi, Hi: cells.Lo}
			for i := range cells.All {
				if math.Abs(x[p.At(i)]) >= threshold {
					for d := range i {
						bounds.Lo[d], bounds.Hi[d] = min(bounds.Lo[d], i[d]), max(bounds.Hi[d], i[d]+1)
					}
				}
			}
			if !bounds.Empty() {
				t.add(bounds.Grow(s.dim, buffer).Refine(s.dim, s.mesh.Ratio))
			}
		}
	}
}

// buffer returns how many cells of level l around a tag are refined too: as many as the flow can cross
// before the next regrid, and those that the interface's stencils reach.
func (s *Solver) buffer(l int) int {
	if s.cfg.AMR.Buffer > 0 {
		return s.cfg.AMR.Buffer
	}
	k := s.cfg.Time.Step
	if k == 0 {
		k = s.cfg.Time.Courant * s.spacing(0) / max(s.scales.speed, math.SmallestNonzeroFloat64)
	}
	if s.cfg.Time.MaxStep > 0 {
		k = min(k, s.cfg.Time.MaxStep)
	}
	travel := 0.0
	if s.scales.flow > 0 {
		travel = float64(s.cfg.AMR.RegridEvery) * k * s.scales.flow / s.spacing(l)
	}
	return int(min(math.Round(travel), float64(slices.Max(s.cfg.Domain.Cells[:]))*s.cfg.refinement(l))) + fv.Nesting
}

// share gives every rank the tags of all.
func (s *Solver) share(t *tagSet) {
	if s.comm.Size() == 1 {
		return
	}
	mine := make([]int64, 0, 3*len(t.tags))
	for block := range t.tags {
		mine = append(mine, int64(block[0]), int64(block[1]), int64(block[2]))
	}
	for block := range slices.Chunk(s.comm.AllGather(mine), 3) {
		t.tags[boxlayout.Index{int(block[0]), int(block[1]), int(block[2])}] = true
	}
}
