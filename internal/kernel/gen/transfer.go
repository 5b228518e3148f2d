package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// children addresses the rows of fine cells under one row of coarse cells.
type children struct {
	cursor
	rows [][2]operand.Mem // by plane, then row
}

func newChildren(fs span, dim int) children {
	c := children{cursor: fs.refinedCursor("fine", dim)}
	row := inBytes(fs.field("Row"))
	c.rows = append(c.rows, [2]operand.Mem{c.here(), c.plus(row, 1)})
	if dim == 3 {
		plane, both := inBytes(fs.field("Plane")), integer(row)
		build.ADDQ(plane, both)
		c.rows = append(c.rows, [2]operand.Mem{c.plus(plane, 1), c.plus(both, 1)})
	}
	return c
}

// refined returns how the children along x of w cells fill registers: their width and number.
func (w lanes) refined() (width lanes, registers int) {
	if w == 1 {
		return 2, 1
	}
	return w, 2
}

// swapMiddle exchanges lanes 1 and 2, to make up for shuffles that work within each half.
func (w lanes) swapMiddle(v vector) vector {
	if w == full {
		build.VPERMPD(operand.U8(0b11_01_10_00), v, v)
	}
	return v
}

func restrict() {
	specialize(parameter("dim"), 2, 3, func(dim int) {
		cs := newSpan("cs")
		coarse, fine := cs.cursor("coarse"), newChildren(newSpan("fs"), dim)
		weight := constant(math.Float64bits(math.Ldexp(1, -dim)))
		loops := cs.walk(1, coarse, fine.cursor)
		loops.body = func(w lanes, _ int) {
			f, registers := w.refined()
			columns := make([]vector, registers)
			for i := range columns {
				pair := func(rows [2]operand.Mem) vector {
					return f.add(rows[0].Offset(i*f.bytes()), rows[1].Offset(i*f.bytes()))
				}
				columns[i] = pair(fine.rows[0])
				if dim == 3 {
					columns[i] = f.add(columns[i], pair(fine.rows[1]))
				}
			}
			sums := build.YMM()
			build.VHADDPD(f.of(columns[registers-1]), f.of(columns[0]), f.of(sums))
			w.move(w.scale(w.swapMiddle(sums), weight), coarse.here())
		}
		loops.run()
		leave()
	})
}

func prolong() {
	specialize(parameter("dim"), 2, 3, func(dim int) {
		cs := newSpan("cs")
		coarse, fine := cs.cursor("coarse"), newChildren(newSpan("fs"), dim)
		eighth := constant(math.Float64bits(1.0 / 8))
		loops := cs.walk(1, coarse, fine.cursor)
		strides := cs.strides(dim)
		loops.body = func(w lanes, _ int) {
			slope := func(d vector) vector { return w.swapMiddle(w.scale(d, eighth)) }
			centre := w.swapMiddle(w.load(coarse.here()))
			x := slope(w.sub(coarse.here().Offset(cellBytes), coarse.here().Offset(-cellBytes)))
			low, high := w.sub(centre, x), w.add(centre, x)
			var across []vector
			for _, s := range strides {
				across = append(across, slope(difference(w, coarse, s)))
			}
			fine.add(w, low, high, across)
		}
		loops.run()
		leave()
	})
}

// add adds the values of the low and high children along x, with the slopes along y and z.
func (c children) add(w lanes, low, high vector, across []vector) {
	f, registers := w.refined()
	for i, unpack := range []func(...operand.Op){build.VUNPCKLPD, build.VUNPCKHPD}[:registers] {
		interleave := func(a, b reg.Register) vector {
			v := build.YMM()
			unpack(f.of(b), f.of(a), f.of(v))
			return v
		}
		planes, y := []vector{interleave(low, high)}, interleave(across[0], across[0])
		if len(across) == 2 {
			z := interleave(across[1], across[1])
			planes = []vector{f.sub(planes[0], z), f.add(planes[0], z)}
		}
		for p, value := range planes {
			below, above := c.rows[p][0].Offset(i*f.bytes()), c.rows[p][1].Offset(i*f.bytes())
			f.move(f.add(f.sub(value, y), below), below)
			f.move(f.add(f.add(value, y), above), above)
		}
	}
}

// move emits Copy, or Add.
func move(adding bool) {
	ds := newSpan("ds")
	dst, src := ds.cursor("dst"), newSpan("ss").cursor("src")
	loops := ds.walk(int(widest/full), dst, src)
	loops.body = func(w lanes, vectors int) {
		values := make([]vector, vectors)
		for v := range values {
			values[v] = w.load(src.here().Offset(v * w.bytes()))
			if adding {
				values[v] = w.add(values[v], dst.here().Offset(v*w.bytes()))
			}
		}
		for v, value := range values {
			w.move(value, dst.here().Offset(v*w.bytes()))
		}
	}
	loops.runNarrow()
}

func difference(w lanes, c cursor, s stride) vector {
	before, after := c.around(s, 1)
	return w.sub(after, before)
}
