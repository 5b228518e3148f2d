package shape

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/amrns/amrns/pkg/physics"
)

// maxTrials bounds the search for a cell. If they run out, the shape passes.
const maxTrials = 200_000

const millimetreAdvice = "if the file is in millimetres and the domain in metres, set scale = 0.001"

// CheckFit refuses a surface that makes no cell of the flow solid, or all of them. It warns of one that dwarfs the domain.
func (s *Surface) CheckFit(flow *physics.Config, invert bool) error {
	sign := 1.0
	if invert {
		sign = -1
	}
	d := flow.Domain
	var widths, lo, hi, wideLo, wideHi [3]float64 // in cells; wide: with the periodic images
	for a := range d.Dim {
		widths[a], hi[a] = (d.Hi[a]-d.Lo[a])/float64(d.Cells[a]), float64(d.Cells[a]-1)
		if wideHi[a] = hi[a]; flow.Boundary[a][0].Kind == physics.Periodic && !invert {
			wideLo[a], wideHi[a] = -float64(d.Cells[a]), hi[a]+float64(d.Cells[a])
		}
	}
	cells := cellSearch{Surface: s, origin: d.Lo, widths: widths}
	domain := box{vector(d.Lo), vector(d.Hi)}
	extents := fmt.Sprintf("as placed it spans %s, and the domain %s", s.span(s.bounds), s.span(domain))
	var fault string
	switch {
	case invert && len(s.solids.facets) == 0:
		return errors.New("it is open, and has no inside for the fluid of invert = true; close it, beyond the domain's sides where the fluid must pass")
	case !cells.finds(lo, hi, sign, 0):
		fault = "leaves no fluid in"
	case !cells.finds(wideLo, wideHi, -sign, -length(vector(widths))/2):
		fault = "misses"
	case s.dwarfs(domain):
		s.Warnings = append(s.Warnings, extents+"; "+millimetreAdvice)
		return nil
	default:
		return nil
	}
	advice := "check scale, rotate, translate and invert"
	if s.dwarfs(domain) {
		advice = millimetreAdvice
	}
	return fmt.Errorf("it %s the domain: %s; %s", fault, extents, advice)
}

func (s *Surface) span(b box) string {
	var parts []string
	for a := range s.dim {
		parts = append(parts, fmt.Sprintf("[%.4g, %.4g]", components(b.lo)[a], components(b.hi)[a]))
	}
	return strings.Join(parts, " × ")
}

func (s *Surface) dwarfs(domain box) bool {
	const times = 10
	return length(r3.Sub(s.bounds.hi, s.bounds.lo)) > times*length(r3.Sub(domain.hi, domain.lo))
}

type cellSearch struct {
	*Surface
	origin, widths [3]float64
	trials         int
}

// finds reports that sign × distance exceeds least at the centre of some cell with an index from lo to hi.
// It passes over blocks of cells by the rule that a distance changes no faster than the position.
func (c *cellSearch) finds(lo, hi [3]float64, sign, least float64) bool {
	var centre, sides [3]float64
	for a := range c.dim {
		centre[a], sides[a] = c.origin[a]+c.widths[a]*(lo[a]+hi[a]+1)/2, c.widths[a]*(hi[a]-lo[a])
	}
	value, radius := sign*c.at(vector(centre)), length(vector(sides))/2
	most := value
	if value >= c.Exact {
		most /= farShare
	}
	if c.trials++; most+radius <= least {
		return false
	}
	if value-radius > least || radius == 0 || c.trials > maxTrials {
		return true
	}
	a, lowerHi, upperLo := longest(sides), hi, lo
	lowerHi[a] = math.Floor((lo[a] + hi[a]) / 2)
	upperLo[a] = lowerHi[a] + 1
	return c.finds(lo, lowerHi, sign, least) || c.finds(upperLo, hi, sign, least)
}
