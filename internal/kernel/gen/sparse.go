package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layouts of kernel.bundle and kernel.quad.
const (
	indexBytes   = 4
	bundleLength = 16
	bundleBytes  = 20
	quadWeights  = 16
	quadBytes    = 32
)

// An indexed is an array whose cells are named by a list of 32-bit indices.
// Single loads fetch them, because the gather instructions are slow on many processors.
type indexed struct {
	base, list reg.Register
	length     reg.Register // if not nil, an index from there on leads to outside
	outside    operand.LabelRef
}

// cell returns the one that entry i of the list names.
func (x indexed) cell(i int) operand.Mem {
	index := build.GP64()
	build.MOVL(operand.Mem{Base: x.list, Disp: i * indexBytes}, index.As32())
	if x.length != nil {
		build.CMPQ(index, x.length)
		build.JCC(x.outside)
	}
	return operand.Mem{Base: x.base, Index: index, Scale: cellBytes}
}

// twice returns cells i, i, i+1, i+1.
func (x indexed) twice(i int) vector {
	low, high := broadcast(x.cell(i)), broadcast(x.cell(i+1))
	build.VBLENDPD(operand.U8(0b1100), high, low, low)
	return low
}

// four returns the first four cells.
func (x indexed) four() vector {
	low, high := broadcast(x.cell(0)), broadcast(x.cell(2))
	build.VBLENDPD(operand.U8(0b0010), broadcast(x.cell(1)), low, low)
	build.VBLENDPD(operand.U8(0b1000), broadcast(x.cell(3)), high, high)
	build.VBLENDPD(operand.U8(0b1100), high, low, low)
	return low
}

func sparse() {
	bundles := build.Param("bundles")
	x := indexed{base: integer(parameter("x")), list: integer(parameter("quads"))}
	dst := indexed{base: integer(parameter("dst")), list: integer(address(bundles.Base()))}
	left, nextBundle, nextQuad := integer(address(bundles.Len())), newLabel("bundle"), newLabel("quad")
	place(nextBundle)
	sums, length, weights := zero(), build.GP32(), newVector()
	build.MOVL(operand.Mem{Base: dst.list, Disp: bundleLength}, length)
	place(nextQuad)
	build.VCVTPS2PD(operand.Mem{Base: x.list, Disp: quadWeights}, weights)
	build.VADDPD(full.mul(weights, x.four()), sums, sums)
	build.ADDQ(operand.U8(quadBytes), x.list)
	build.DECL(length)
	build.JNZ(nextQuad)
	upper := build.XMM()
	build.VEXTRACTF128(operand.U8(1), sums, upper)
	for i, half := range []reg.Register{sums.AsX(), upper} {
		build.VMOVSD(half, dst.cell(2*i))
		build.VMOVHPD(half, dst.cell(2*i+1))
	}
	build.ADDQ(operand.U8(bundleBytes), dst.list)
	build.DECQ(left)
	build.JNZ(nextBundle)
	leave()
}

// A listWalk goes through the indices "at" into "x", and through a dense array beside them.
type listWalk struct {
	indexed
	dense operand.Mem
	pace  int // cells of that for each index
	left  reg.Register
}

func newListWalk(dense string, pace int) listWalk {
	at, x := build.Param("at"), build.Param("x")
	return listWalk{
		indexed{integer(address(x.Base())), integer(address(at.Base())), integer(address(x.Len())), newLabel("outside")},
		operand.Mem{Base: integer(address(build.Param(dense).Base()))}, pace, integer(address(at.Len())),
	}
}

// repeat runs the body for so many indices at a time, while as many are left.
func (k listWalk) repeat(indices int, body func()) {
	loop, done := newLabel("loop"), newLabel("done")
	build.SUBQ(operand.U8(indices), k.left)
	build.JLT(done)
	place(loop)
	body()
	build.ADDQ(operand.U8(indices*indexBytes), k.list)
	build.ADDQ(operand.U8(indices*k.pace*cellBytes), k.dense.Base)
	build.SUBQ(operand.U8(indices), k.left)
	build.JGE(loop)
	place(done)
	build.ADDQ(operand.U8(indices), k.left)
}

// leave returns, as the given result, whether all indices were inside.
func (k listWalk) leave(result int) {
	build.MOVB(operand.U8(1), address(build.ReturnIndex(result)))
	leave()
	place(k.outside)
	build.MOVB(operand.U8(0), address(build.ReturnIndex(result)))
	leave()
}

func gather() {
	x := newListWalk("dst", 1)
	x.repeat(4, func() { full.move(x.four(), x.dense) })
	x.repeat(1, func() { lanes(1).move(lanes(1).load(x.cell(0)), x.dense) })
	x.leave(0)
}

// weighed emits Weigh for one sum, or WeighPairs for two.
func weighed(results int) {
	x := newListWalk("weights", results)
	weights := x.dense
	sums, more := zero(), zero()
	x.repeat(4, func() {
		if results == 1 {
			build.VADDPD(full.mul(x.four(), weights), sums, sums)
			return
		}
		build.VADDPD(full.mul(x.twice(0), weights), sums, sums)
		build.VADDPD(full.mul(x.twice(2), weights.Offset(full.bytes())), more, more)
	})
	x.repeat(1, func() {
		w := lanes(results)
		build.VADDPD(w.mul(w.load(weights), broadcast(x.cell(0))), sums, sums)
	})
	if results == 1 {
		build.VMOVSD(fold(build.VADDPD, sums), address(build.ReturnIndex(0)))
	} else {
		sums = full.add(sums, more)
		build.VEXTRACTF128(operand.U8(1), sums, more.AsX())
		build.VADDPD(more.AsX(), sums.AsX(), sums.AsX())
		build.VMOVSD(sums.AsX(), address(build.ReturnIndex(0)))
		build.VMOVHPD(sums.AsX(), address(build.ReturnIndex(1)))
	}
	x.leave(results)
}
