package physics

import (
	"math"
	"slices"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/tags"
)

func (s *regridder) newTagSet(l int) *tags.Set {
	return tags.New(boxlayout.Blocks{Domain: s.domain(l), Width: s.cfg.AMR.Block})
}

// dynamic reports that the mesh follows the flow.
func (s *regridder) dynamic() bool {
	a := &s.cfg.AMR
	return len(a.Vorticity)+len(a.Where) > 0 || a.Error > 0 ||
		slices.ContainsFunc(s.cfg.Scalars, func(c Scalar) bool { return len(c.RefineGradient) > 0 })
}

// tagFlow returns the blocks of level l+1 that the flow on level l asks for, on all ranks.
func (s *regridder) tagFlow(m *fv.Mesh, l int, w []fv.Data, time float64) *tags.Set {
	t := s.newTagSet(l + 1)
	s.criteria.try(l)
	if l >= len(m.Levels) || !s.dynamic() {
		return t
	}
	var borrowed [2]fv.Data
	s.scratch.fill(borrowed[:])
	defer s.scratch.give(borrowed[:]...)
	a, level, x, scratch := &s.cfg.AMR, m.Levels[l], borrowed[0][l], borrowed[1][l]
	s.boundaries.fillAlone(m.Only(l), w, time)
	tag := func(key string, threshold float64) {
		if key != entryKey(whereKey, l) {
			s.bodies.MaskNear(l, x)
		}
		s.criteria.note(s.comm, key, s.tagWhere(t, level, s.buffer(l), x, threshold))
	}
	if l < len(a.Vorticity) {
		clear(x)
		for _, d := range s.curlDirections() {
			curl(scratch, m, l, w, d)
			addSquares(x, scratch)
		}
		tag(entryKey(vorticityKey, l), a.Vorticity[l]*a.Vorticity[l])
	}
	for i, scalar := range s.cfg.Scalars {
		if l < len(scalar.RefineGradient) {
			clear(x)
			for d := range s.dim {
				level.Derivative(scratch, nil, w[s.dim+i][l], d, 1)
				addSquares(x, scratch)
			}
			tag(entryKey(gradientKey(&scalar), l), scalar.RefineGradient[l]*scalar.RefineGradient[l])
		}
	}
	known := s.knownTags(l)
	if l < len(a.Where) && a.Where[l] != nil && known == nil {
		s.markWhere(x, scratch, level, l, time)
		tag(entryKey(whereKey, l), math.SmallestNonzeroFloat64)
	}
	// The local error is estimated as that of a face value, δ⁴/30.
	for c := 0; c < len(w) && a.Error > 0; c++ {
		for d := 0; d < s.dim && s.scales.of(c) > 0; d++ {
			level.FourthDifference(x, nil, w[c][l], d, 1.0/30)
			tag(errorKey, a.Error*s.scales.of(c))
		}
	}
	t.Share(s.comm)
	if known != nil {
		for _, cells := range known.Cells(time) {
			t.Add(cells)
		}
	}
	return t
}

func addSquares(sum, x field.Field) {
	for i, v := range x {
		sum[i] += v * v
	}
}

// tagWhere tags the cells of a level where |x| reaches the threshold, and a buffer around them.
// It works in small tiles, each of which tags the bounding box of its cells.
func (s *regridder) tagWhere(t *tags.Set, level *fv.Level, buffer int, x field.Field, threshold float64) (tagged bool) {
	const tileWidth = 4
	for _, p := range level.Patches {
		if kernel.MaxAbs(x, &p.Cells) < threshold {
			continue
		}
		for tile := range p.Box.Coarsen(s.dim, tileWidth).All {
			cells := boxlayout.Cell(tile).Refine(s.dim, tileWidth).Intersect(p.Box)
			if bounds := reaching(x, &p, cells, threshold); !bounds.Empty() {
				t.Add(bounds.Grow(s.dim, buffer).Refine(s.dim, s.cfg.AMR.Ratio))
				tagged = true
			}
		}
	}
	return tagged
}

// reaching returns the bounding box of those of the cells where |x| reaches the threshold.
func reaching(x field.Field, p *field.Patch, cells boxlayout.Box, threshold float64) boxlayout.Box {
	lo, hi := cells.Hi, cells.Lo
	for k := cells.Lo[2]; k < cells.Hi[2]; k++ {
		for j := cells.Lo[1]; j < cells.Hi[1]; j++ {
			for i, v := range x[p.At(boxlayout.Index{cells.Lo[0], j, k}):][:cells.Hi[0]-cells.Lo[0]] {
				if i += cells.Lo[0]; math.Abs(v) >= threshold {
					lo = boxlayout.Index{min(lo[0], i), min(lo[1], j), min(lo[2], k)}
					hi = boxlayout.Index{max(hi[0], i+1), max(hi[1], j+1), max(hi[2], k+1)}
				}
			}
		}
	}
	return boxlayout.Box{Lo: lo, Hi: hi}
}

// buffer returns how many cells of level l around a tag are refined too: as many as the flow can cross
// before the next regrid, and those that the interface's stencils reach.
func (s *regridder) buffer(l int) int {
	if s.cfg.AMR.Buffer > 0 {
		return s.cfg.AMR.Buffer
	}
	k := s.cfg.Time.Step
	if k == 0 {
		k = min(s.scales.courantStep(), math.MaxFloat64)
	}
	if s.cfg.Time.MaxStep > 0 {
		k = min(k, s.cfg.Time.MaxStep)
	}
	travel := 0.0
	if s.scales.flow > 0 {
		travel = float64(s.cfg.AMR.RegridEvery) * k * s.scales.crossing.flow / s.spacing(l)
	}
	return int(min(math.Round(travel), float64(slices.Max(s.cfg.Domain.Cells[:]))*s.cfg.refinement(l))) + fv.Nesting
}
