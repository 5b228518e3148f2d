package main

import (
	"fmt"
	"log"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func address(c gotypes.Component) operand.Mem {
	basic, err := c.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return basic.Addr
}

func integer(from operand.Op) reg.GPVirtual {
	r := build.GP64()
	build.MOVQ(from, r)
	return r
}

func parameter(name string) operand.Mem { return address(build.Param(name)) }

// spill moves a value to the stack, which leaves the registers to the inner loop.
func spill(r reg.Register) operand.Mem {
	slot := build.AllocLocal(8)
	build.MOVQ(r, slot)
	return slot
}

var labels int

func newLabel(name string) operand.LabelRef {
	labels++
	return operand.LabelRef(fmt.Sprintf("%s%d", name, labels))
}

func place(l operand.LabelRef) { build.Label(string(l)) }

// specialize emits a variant for each value from low to high, and the search that picks one.
// A variant must not fall through.
func specialize(value operand.Op, low, high int, variant func(int)) {
	if low == high {
		variant(low)
		return
	}
	middle, above := (low+high)/2, newLabel("above")
	build.CMPQ(value, operand.U8(middle))
	build.JGT(above)
	specialize(value, low, middle, variant)
	place(above)
	specialize(value, middle+1, high, variant)
}

// span is a *kernel.Span parameter.
type span struct{ gotypes.Component }

func newSpan(name string) span { return span{build.Dereference(build.Param(name))} }

func (s span) field(name string) operand.Mem { return address(s.Field(name)) }
func (s span) size(axis int) operand.Mem     { return address(s.Field("N").Index(axis)) }

// stride is a distance in bytes, and its negative.
type stride struct{ forward, back reg.Register }

func inBytes(cells operand.Op) reg.Register {
	r := integer(cells)
	build.SHLQ(operand.U8(3), r)
	return r
}

func newStride(cells operand.Op) stride {
	forward := inBytes(cells)
	back := integer(forward)
	build.NEGQ(back)
	return stride{forward, back}
}

// strides returns those of the axes from y up to dim.
func (s span) strides(dim int) (strides []stride) {
	for _, name := range []string{"Row", "Plane"}[:dim-1] {
		strides = append(strides, newStride(s.field(name)))
	}
	return strides
}

// cursor is a pointer that follows a walk through an array.
type cursor struct {
	pointer            reg.Register
	pace               int         // cells moved for each cell of the walk
	nextRow, nextPlane operand.Mem // bytes from the end of one to the start of the next
}

func (s span) cursor(array string) cursor { return s.refinedCursor(array, 0) }

// refinedCursor moves twice as fast as the walk along the first dim axes.
func (s span) refinedCursor(array string, dim int) cursor {
	c := cursor{pointer: integer(parameter(array)), pace: 1}
	build.LEAQ(operand.Mem{Base: c.pointer, Index: integer(s.field("At")), Scale: cellBytes}, c.pointer)
	row, rows, plane := inBytes(s.field("Row")), inBytes(s.field("Row")), inBytes(s.field("Plane"))
	build.IMULQ(s.size(1), rows)
	if dim >= 1 {
		c.pace = 2
	}
	if dim >= 2 {
		build.ADDQ(row, row)
	}
	if dim == 3 {
		build.ADDQ(plane, plane)
	}
	build.SUBQ(inBytes(s.size(0)), row)
	build.SUBQ(rows, plane)
	c.nextRow, c.nextPlane = spill(row), spill(plane)
	return c
}

func (c cursor) here() operand.Mem { return operand.Mem{Base: c.pointer} }

func (c cursor) plus(bytes reg.Register, times uint8) operand.Mem {
	return operand.Mem{Base: c.pointer, Index: bytes, Scale: times}
}

// around returns the cells at n strides before and after the cursor.
func (c cursor) around(s stride, n uint8) (before, after operand.Mem) {
	return c.plus(s.back, n), c.plus(s.forward, n)
}

// walk is the loop nest over the planes, rows and cells of a span that is not empty.
type walk struct {
	size    [3]operand.Mem
	cursors []cursor

	unroll   int                        // vectors in a turn of the main loop: 1 or 2
	startRow func()                     // optional: runs before a row's main loop, if that will
	body     func(w lanes, vectors int) // handles that many vectors at the cursors
	crowded  bool                       // there is no register left to count rows in
}

func (s span) walk(unroll int, cursors ...cursor) *walk {
	k := &walk{cursors: cursors, unroll: unroll}
	for axis := range k.size {
		k.size[axis] = spill(integer(s.size(axis)))
	}
	return k
}

// run emits the loops, for rows of any length.
func (k *walk) run() { k.overRows(k.anyRow) }

// runNarrow is like run, and then returns. Ghost slabs across x are one or two cells wide, and get loops without branches.
func (k *walk) runNarrow() {
	specialize(k.size[0], 1, 3, func(width int) {
		if width <= 2 {
			k.overRows(func() { k.step(lanes(width), 1) })
		} else {
			k.run()
		}
		leave()
	})
}

func (k *walk) overRows(row func()) {
	planes, rows := newLabel("plane"), newLabel("row")
	place(planes)
	count := integer(k.size[1])
	var rowsLeft operand.Op = count
	if k.crowded {
		rowsLeft = spill(count)
	}
	place(rows)
	row()
	for _, c := range k.cursors {
		build.ADDQ(c.nextRow, c.pointer)
	}
	build.DECQ(rowsLeft)
	build.JNZ(rows)
	for _, c := range k.cursors {
		build.ADDQ(c.nextPlane, c.pointer)
	}
	build.DECQ(k.size[2])
	build.JNZ(planes)
}

func (k *walk) anyRow() {
	loop, tail, done := newLabel("loop"), newLabel("tail"), newLabel("done")
	turn := k.unroll * int(full)
	left := integer(k.size[0])
	build.SUBQ(operand.U8(turn), left)
	build.JLT(tail)
	if k.startRow != nil {
		k.startRow()
	}
	place(loop)
	k.step(full, k.unroll)
	build.SUBQ(operand.U8(turn), left)
	build.JGE(loop)
	build.TESTQ(operand.U32(turn-1), left)
	build.JZ(done)

	// The low bits of the count are still those of the row's length.
	place(tail)
	for w := lanes(turn / 2); w > 0; w /= 2 {
		skip := done
		if w > 1 {
			skip = newLabel("tail")
		}
		build.TESTQ(operand.U32(w), left)
		build.JZ(skip)
		k.step(w, 1)
		place(skip)
	}
}

func (k *walk) step(w lanes, vectors int) {
	k.body(w, vectors)
	for _, c := range k.cursors {
		build.ADDQ(operand.U8(c.pace*vectors*w.bytes()), c.pointer)
	}
}
