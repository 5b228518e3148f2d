package body

import (
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/internal/gather"
)

// A cellList numbers cells of a level, and gathers a value for each.
type cellList struct {
	*locator
	numbers map[boxlayout.Index]int32
	wants   []gather.Want
	plan    *gather.Plan
}

func newCellList(grid *field.Grid) *cellList {
	return &cellList{locator: &locator{Grid: grid}, numbers: map[boxlayout.Index]int32{}}
}

// number takes a cell in the domain, or a ghost cell beyond a wall. One that the level lacks keeps a value of zero.
func (c *cellList) number(cell boxlayout.Index) int32 {
	n, ok := c.numbers[cell]
	if !ok {
		want := gather.Want{Rank: -1}
		if id, found := c.box(cell); found {
			want = gather.Want{Rank: c.Owner[id], Key: c.key(id, cell)}
		}
		n = int32(len(c.wants))
		c.numbers[cell], c.wants = n, append(c.wants, want)
	}
	return n
}

// A locator finds cells in a grid.
type locator struct {
	*field.Grid
	last int
}

// box returns the one that holds a cell, or has it as a ghost beyond a wall.
func (l *locator) box(cell boxlayout.Index) (id int, found bool) {
	for d, n := range l.Cells {
		cell[d] = min(max(cell[d], 0), n-1)
	}
	if !l.Boxes[l.last].Contains(cell) {
		overlaps := l.Overlaps(boxlayout.Cell(cell))
		if len(overlaps) == 0 {
			return 0, false
		}
		l.last = overlaps[0].ID
	}
	return l.last, true
}

// position returns where a cell lies in a field, or −1 if this rank does not own it.
func (l *locator) position(cell boxlayout.Index) int {
	if id, found := l.box(cell); found && l.Owner[id] == l.Comm.Rank() {
		return l.Patch(id).At(cell)
	}
	return -1
}

const keyBits = 13 // for each coordinate within a box

func (l *locator) key(id int, cell boxlayout.Index) int64 {
	key := int64(id)
	for d, lo := range l.Boxes[id].Lo {
		key = key<<keyBits | int64(cell[d]-lo+field.Ghosts)
	}
	return key
}

func (l *locator) decode(key int64) (id int, cell boxlayout.Index) {
	id = int(key >> (3 * keyBits))
	for d, lo := range l.Boxes[id].Lo {
		cell[d] = lo + int(key>>((2-d)*keyBits)&(1<<keyBits-1)) - field.Ghosts
	}
	return id, cell
}

func (l *locator) positionOfKey(key int64) int {
	id, cell := l.decode(key)
	return l.Patch(id).At(cell)
}
