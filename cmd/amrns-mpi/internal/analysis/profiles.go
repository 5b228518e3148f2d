package analysis

import (
	"math"
	"slices"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// Profiles averages the statistics of a snapshot over some directions, and returns the rows on rank 0. A row is a cell of the
// remaining directions, on the finest level that spans the others there. It holds the coordinates of its centre, the means, and
// the covariances about those means. The names are those of physics.Config.StatisticsFields.
// With bodies, the averages are over the fluid cells, and NaN in a row that has none.
func Profiles(h *field.Hierarchy, means, covariances []string, over [3]bool) (rows [][]float64) {
	p := profiler{Range: meshOf(h).All(), origin: h.Origin, means: dataOf(h, means...), covariances: dataOf(h, covariances...)}
	for d := range p.Levels[0].Dim {
		if over[d] {
			p.over = append(p.over, d)
		} else {
			p.remaining = append(p.remaining, d)
		}
	}
	if p.solid = solidCells(h); p.solid != nil {
		for i, mean := range p.means { // for their slopes
			p.means[i] = cloned(mean)
			extend(h, p.means[i], p.solid)
		}
	}
	for _, mean := range p.means {
		p.Fill(mean, &fv.Conditions{})
	}
	var finer []boxlayout.Box
	for l, level := range slices.Backward(p.Levels) {
		spanned := p.spanned(level)
		for _, b := range spanned {
			for _, part := range b.Subtract(finer) {
				for _, line := range p.lines(part) {
					if some := p.rowsOf(l, line); level.Comm.Rank() == 0 {
						rows = append(rows, some...)
					}
				}
			}
		}
		finer = finer[:0]
		for _, b := range spanned {
			finer = append(finer, b.Coarsen(level.Dim, p.Ratio))
		}
	}
	slices.SortFunc(rows, slices.Compare)
	return rows
}

// A profiler works on boxes of rows, which have the one index 0 along the averaged directions.
type profiler struct {
	fv.Range
	origin             [3]float64
	means, covariances []fv.Data
	over, remaining    []int
	solid              fv.Data // nil without bodies
}

// rowsThrough returns the rows that the cells of b belong to.
func (p *profiler) rowsThrough(b boxlayout.Box) boxlayout.Box {
	for _, d := range p.over {
		b = b.Along(d, 0, 1)
	}
	return b
}

// cellsOf returns all cells of some rows of a level.
func (p *profiler) cellsOf(level *fv.Level, rows boxlayout.Box) boxlayout.Box {
	for _, d := range p.over {
		rows = rows.Along(d, 0, level.Cells[d])
	}
	return rows
}

// spanned returns the rows whose cells the level has all.
func (p *profiler) spanned(level *fv.Level) (rows []boxlayout.Box) {
	for _, b := range level.Boxes {
		if candidates := p.rowsThrough(b); candidates.Lo == b.Lo {
			holes := level.Uncovered(p.cellsOf(level, candidates))
			for i, hole := range holes {
				holes[i] = p.rowsThrough(hole)
			}
			rows = append(rows, candidates.Subtract(holes)...)
		}
	}
	return rows
}

// lines cuts a box of rows into straight lines of them, which bounds the room for their exact sums.
func (p *profiler) lines(rows boxlayout.Box) (lines []boxlayout.Box) {
	if len(p.remaining) < 2 {
		return []boxlayout.Box{rows}
	}
	d := p.remaining[1]
	for i := rows.Lo[d]; i < rows.Hi[d]; i++ {
		lines = append(lines, rows.Along(d, i, i+1))
	}
	return lines
}

// A rowPart is the cells that one patch has of one row.
type rowPart struct {
	row, level int
	patch      *field.Patch
	cells      boxlayout.Box
}

// average returns n averages for each row of a line of level r.Lo. add sums their terms over some valid fluid cells of r.
func (p *profiler) average(r fv.Range, line boxlayout.Box, n int, add func(sums []float64, part rowPart)) [][]float64 {
	base, totals, sums := p.Levels[r.Lo], make([]comm.Sum, (n+1)*line.Cells()), make([]float64, n)
	fluid := totals[n*line.Cells():] // the share of each row
	for l, ratio := r.Lo, 1; l <= r.Hi; l, ratio = l+1, ratio*p.Ratio {
		refined := func(rows boxlayout.Box) boxlayout.Box { return p.cellsOf(base, rows).Refine(base.Dim, ratio) }
		weight := 1 / float64(refined(boxlayout.Cell(line.Lo)).Cells())
		for i := range p.Levels[l].Patches {
			for _, valid := range r.Valid(l, i) {
				for row := range p.rowsThrough(valid.Coarsen(base.Dim, ratio)).Intersect(line).All {
					at := row.Add(line.Lo.Neg())
					part := rowPart{at[0] + at[1] + at[2], l, &p.Levels[l].Patches[i], valid.Intersect(refined(boxlayout.Cell(row)))}
					clear(sums)
					for _, cells := range p.fluidOf(part) {
						add(sums, rowPart{part.row, l, part.patch, cells})
						fluid[part.row].Add(weight * float64(cells.Cells()))
					}
					for j, sum := range sums {
						totals[n*part.row+j].Add(weight * sum)
					}
				}
			}
		}
	}
	base.Comm.Total(totals)
	values := make([]float64, n*line.Cells())
	for i := range values {
		if values[i] = totals[i].Value(); p.solid != nil {
			values[i] /= fluid[i/n].Value()
		}
	}
	return slices.Collect(slices.Chunk(values, n))
}

// fluidOf returns the fluid cells of a part.
func (p *profiler) fluidOf(part rowPart) (boxes []boxlayout.Box) {
	if cells := part.patch.Span(part.cells); p.solid == nil || kernel.Sum(p.solid[part.level], &cells) == 0 {
		return []boxlayout.Box{part.cells}
	}
	for cell := range part.cells.All {
		if p.solid[part.level][part.patch.At(cell)] == 0 {
			boxes = append(boxes, boxlayout.Cell(cell))
		}
	}
	return boxes
}

// rowsOf returns a line of rows of level l. With M the means in time, and P their averages over the directions, a covariance gains
//
//	avg ⟨(Ma − Pa)(Mb − Pb)⟩ = avg ⟨(Ma − ⟨Pa⟩)(Mb − ⟨Pb⟩)⟩ − h²/12 ∇Pa·∇Pb,
//
// where ⟨⟩ is the average over a cell. The last term keeps the profile's own slope from counting as a fluctuation.
func (p *profiler) rowsOf(l int, line boxlayout.Box) (rows [][]float64) {
	n, fields := len(p.means), slices.Concat(p.means, p.covariances)
	whole := p.Only(l) // whose covered cells hold the means of the finer ones, but not those over the fluid
	if p.solid != nil {
		whole = p.From(l)
	}
	plain := p.average(whole, line, len(fields), func(sums []float64, part rowPart) {
		cells := part.patch.Span(part.cells)
		for i, x := range fields {
			sums[i] += kernel.Sum(x[part.level], &cells)
		}
	})
	variables := make([][4]float64, n)
	jumps := p.average(p.Only(l), line, 3*n, func(sums []float64, part rowPart) {
		for cell := range part.cells.All {
			p.load(variables, part, cell, plain[part.row])
			for i := range variables {
				for _, d := range p.remaining {
					sums[3*i+d] += variables[i][d]
				}
			}
		}
	})
	spread := p.average(p.From(l), line, len(p.covariances), func(sums []float64, part rowPart) {
		for cell := range part.cells.All {
			p.load(variables, part, cell, plain[part.row])
			addMeanProducts(sums, variables, 1)
		}
	})
	for cell := range line.All {
		row, covariances := len(rows), plain[len(rows)][n:]
		for i := range variables {
			variables[i] = [4]float64{jumps[row][3*i], jumps[row][3*i+1], jumps[row][3*i+2]}
			if math.IsNaN(variables[i][0]) { // only finer cells of the row are fluid
				variables[i] = [4]float64{}
			}
		}
		addMeanProducts(spread[row], variables, -1)
		for i, variance := 0, 0; i < n; i, variance = i+1, variance+n-i {
			spread[row][variance] = max(spread[row][variance], 0)
		}
		for i, gain := range spread[row] {
			covariances[i] += gain
		}
		var centre []float64
		for _, d := range p.remaining {
			centre = append(centre, p.origin[d]+(float64(cell[d])+0.5)*p.Levels[l].Width[d])
		}
		rows = append(rows, append(centre, plain[row]...))
	}
	return rows
}

// load sets each variable to the jumps of its mean across a cell, by direction, and last to its departure from a centre.
func (p *profiler) load(variables [][4]float64, part rowPart, cell boxlayout.Index, centre []float64) {
	at := part.patch.At(cell)
	for i, mean := range p.means {
		x := mean[part.level]
		variables[i] = [4]float64{3: x[at] - centre[i]}
		for d, stride := range part.patch.Stride[:p.Levels[0].Dim] {
			variables[i][d] = x[at+stride] - x[at-stride]
		}
	}
}

// addMeanProducts adds weight times ⟨a b⟩ = ⟨a⟩⟨b⟩ + h²/12 ∇a·∇b for each pair of variables.
func addMeanProducts(sums []float64, variables [][4]float64, weight float64) {
	next := 0
	for i := range variables {
		for j := i; j < len(variables); j++ {
			a, b := &variables[i], &variables[j]
			sums[next] += weight * (a[3]*b[3] + (a[0]*b[0]+a[1]*b[1]+a[2]*b[2])/48)
			next++
		}
	}
}
