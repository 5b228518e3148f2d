package store

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/boxlayout"
)

// Limits that keep all index arithmetic far from overflow.
const (
	maxLevels = 32
	maxRatio  = 16
	maxExtent = 1 << 50
)

// check makes sure that the header describes nested levels with no more than room values.
// It allocates in proportion to the cells only after it has counted them.
func (h *Header) check(room float64) error {
	if err := h.checkDomain(); err != nil {
		return err
	}
	domain := h.Domain
	var coarser *boxlayout.Layout
	for l, level := range h.Levels {
		values, err := level.count(domain)
		if err != nil {
			return fmt.Errorf("level %d: %w", l, err)
		}
		if room -= values; room < 0 {
			return fmt.Errorf("level %d claims %.3g values, more than the file can hold", l, values)
		}
		layout := boxlayout.NewLayout(domain, level.Boxes)
		for i, b := range level.Boxes {
			if len(layout.Overlaps(b)) > 1 {
				return fmt.Errorf("level %d: box %d overlaps another", l, i)
			}
			if l > 0 && !coarser.Surrounds(b.Coarsen(domain.Dim, h.Ratio), 0) {
				return fmt.Errorf("level %d: box %d is not nested in the level below", l, i)
			}
		}
		if l == 0 && float64(layout.Count()) != volume(domain.Box()) {
			return errors.New("level 0 does not cover the domain")
		}
		coarser, domain = layout, domain.Refine(h.Ratio)
	}
	return nil
}

func (h *Header) checkDomain() error {
	d, levels := h.Domain, len(h.Levels)
	finest := float64(slices.Max(d.Cells[:])) * math.Pow(float64(h.Ratio), float64(levels-1))
	switch sum := h.Origin[0] + h.Origin[1] + h.Origin[2] + h.Spacing + h.Time; {
	case levels < 1 || levels > maxLevels:
		return fmt.Errorf("the number of levels is not between 1 and %d", maxLevels)
	case levels > 1 && (h.Ratio < 2 || h.Ratio > maxRatio):
		return fmt.Errorf("the refinement ratio is %d", h.Ratio)
	case d.Dim != 3 && (d.Dim != 2 || d.Cells[2] != 1), d.Box().Empty(), finest > maxExtent:
		return fmt.Errorf("the domain has %d dimensions and %v cells", d.Dim, d.Cells)
	case h.Spacing <= 0 || math.IsNaN(sum) || math.IsInf(sum, 0):
		return fmt.Errorf("the origin is %v, the spacing %v and the time %v", h.Origin, h.Spacing, h.Time)
	}
	return nil
}

// count returns the number of the level's values, if its names and each of its boxes are sound.
func (l LevelHeader) count(domain boxlayout.Domain) (float64, error) {
	if len(l.Names) == 0 && len(l.Boxes) > 0 {
		return 0, errors.New("there is no field")
	}
	if len(slices.Compact(slices.Sorted(slices.Values(l.Names)))) < len(l.Names) {
		return 0, errors.New("two fields have the same name")
	}
	cells := 0.0
	for i, b := range l.Boxes {
		if b.Empty() || b.Intersect(domain.Box()) != b {
			return 0, fmt.Errorf("box %d is empty or leaves the domain", i)
		}
		cells += volume(b)
	}
	return cells * float64(len(l.Names)), nil
}

// volume counts cells without overflow.
func volume(b boxlayout.Box) float64 {
	n := b.Size()
	return float64(n[0]) * float64(n[1]) * float64(n[2])
}
