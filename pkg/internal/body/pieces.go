package body

import (
	"gonum.org/v1/gonum/floats"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/graphmg"
)

// A system holds what the solves on one range of levels share.
type system struct {
	fv.Range
	*graphmg.Hierarchy
	blocks  []block
	volumes []float64 // by connected piece of fluid

	sums []comm.Sum
	row  []float64
}

// A block is some valid fluid cells of one piece.
type block struct {
	level, piece int
	cells        kernel.Span
}

func (m *Mesh) system(r fv.Range) *system {
	for _, s := range m.solver.systems {
		if s.Lo == r.Lo && s.Hi == r.Hi {
			return s
		}
	}
	finest, g := r.Levels[r.Hi], m.graph(r)
	s := &system{Range: r, Hierarchy: graphmg.New(g, vector(finest.Width).scaled(1/finest.H))}
	s.findBlocks(g)
	m.solver.systems = append(m.solver.systems, s)
	return s
}

// findBlocks joins the nodes to rows, and like rows to planes.
func (s *system) findBlocks(g *graphmg.Graph) {
	s.sums = make([]comm.Sum, s.Pieces())
	for from, to := 0, 0; from < len(g.Nodes); from = to {
		first := &g.Nodes[from]
		for to < len(g.Nodes) && g.Nodes[to].Group == first.Group && int(g.Nodes[to].At-first.At) == to-from {
			to++
		}
		group := &g.Groups[first.Group]
		b := block{group.Array, int(s.Piece[from]), kernel.Span{At: int(first.At), N: [3]int{to - from, 1, 1}, Row: group.View.Stride[1]}}
		s.sums[b.piece].Add(float64(to-from) * s.Levels[b.level].CellVolume())
		if len(s.row) < to-from {
			s.row = make([]float64, to-from)
		}
		if from > 0 && g.Nodes[from-1].Group == first.Group {
			last := &s.blocks[len(s.blocks)-1]
			if c := &last.cells; last.piece == b.piece && c.N[0] == to-from && c.At+c.N[1]*c.Row == b.cells.At {
				c.N[1]++
				continue
			}
		}
		s.blocks = append(s.blocks, b)
	}
	g.Comm.Total(s.sums)
	for i := range s.sums {
		s.volumes = append(s.volumes, s.sums[i].Value())
	}
	s.Piece = nil
}

// means returns those of x, by piece.
func (s *system) means(x fv.Data) []float64 {
	clear(s.sums)
	for i := range s.blocks {
		b := &s.blocks[i]
		s.sums[b.piece].Add(s.Levels[b.level].CellVolume() * kernel.Sum(x[b.level], &b.cells))
	}
	s.Levels[0].Comm.Total(s.sums)
	means := make([]float64, len(s.sums))
	for i := range means {
		means[i] = s.sums[i].Value() / s.volumes[i]
	}
	return means
}

// removeMeans subtracts from x its mean in each of the chosen pieces.
func (s *system) removeMeans(x fv.Data, chosen []bool) {
	if chosen == nil {
		return
	}
	means := s.means(x)
	floats.Scale(-1, means)
	s.addByPiece(x, means, chosen)
}

// addByPiece adds to x a value in each of the chosen pieces.
func (s *system) addByPiece(x fv.Data, values []float64, chosen []bool) {
	filled := -1
	for i := range s.blocks {
		b := &s.blocks[i]
		if !chosen[b.piece] {
			continue
		}
		for j := 0; filled != b.piece && j < len(s.row); j++ {
			s.row[j] = values[b.piece]
		}
		filled = b.piece
		kernel.Add(x[b.level], &b.cells, s.row, &kernel.Span{N: b.cells.N}) // without strides, one row serves for all
	}
}

// floating returns the pieces in which the conditions leave a constant open, or nil if there are none.
func (s *system) floating(pinned []bool) []bool {
	floating := s.Floating(pinned)
	for _, f := range floating {
		if f {
			return floating
		}
	}
	return nil
}

// pinned returns the classes of boundaries on which the conditions fix the value.
func (m *Mesh) pinned(c *Conditions) []bool {
	pinned := make([]bool, fv.Sides+len(m.set.shapes))
	for class := range pinned {
		if class < fv.Sides {
			pinned[class] = c.Closures[class].Pins()
		} else {
			pinned[class] = fitOf[c.kind(class-fv.Sides)] == valueFit
		}
	}
	return pinned
}

// RemoveMeans subtracts from x its mean in each connected piece of fluid in which the conditions leave a constant open.
func (m *Mesh) RemoveMeans(r fv.Range, x fv.Data, c *Conditions) {
	s := m.system(r)
	s.removeMeans(x, s.floating(m.pinned(c)))
	r.AverageDown(x)
}

// ClosedIntegrals returns those of x over these pieces.
func (m *Mesh) ClosedIntegrals(r fv.Range, x fv.Data, c *Conditions) (integrals []float64) {
	s := m.system(r)
	means := s.means(x)
	for piece, closed := range s.floating(m.pinned(c)) {
		if closed {
			integrals = append(integrals, means[piece]*s.volumes[piece])
		}
	}
	return integrals
}
